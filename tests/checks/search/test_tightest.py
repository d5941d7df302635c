"""Is the tightest system a real one, and is the report honest where balls cannot decide it?"""

import numpy as np
import pytest

from lqcheck import Claim, falsify
from lqcheck.checks.search import free
from lqcheck.checks.search.conclusion import conclude
from lqcheck.checks.search.families import draw
from lqcheck.checks.search.points import Point
from lqcheck.checks.search.referee import Referee


def result(bound, trials=100, **options):
    return falsify(Claim("A claim.", bound, **options), trials=trials)


def is_stabilizable(system):
    """By Hautus's test."""
    A, B = (np.array(system[name], float) for name in "AB")
    pencils = [np.hstack([A - z * np.eye(len(A)), B]) for z in np.linalg.eigvals(A) if z.real >= 0]
    return all(np.linalg.matrix_rank(pencil) == len(A) for pencil in pencils)


def concluded(bound, plants, **options):
    """The conclusion of a search that tried just these diagonal A, each in a family of its own."""
    claim = Claim("A claim.", bound, **options)
    referee = Referee(claim, np.random.default_rng(0))
    for family, diagonal in zip(claim.families, plants, strict=False):
        n = len(diagonal)
        parts = {"A": np.diag(diagonal), "B": np.ones((n, 1)), "q": np.ones(n), "r": np.ones(1)}
        shears = {"q_shear": np.zeros(n * (n - 1) // 2), "r_shear": np.zeros(0)}
        referee.score(Point(family, parts | shears))
    return conclude(referee, len(plants))


def zero(c):
    """It is 0 in doubles, and a ball around 0 at any precision."""
    third = c.norm(c.Q) / 3
    return third - third


@pytest.mark.parametrize(("factor", "verdict"), [(1, "holds"), (0.9, "refuted")])
def test_a_claim_that_ignores_the_plant_gets_a_plain_stabilizable_one(factor, verdict):
    def bound(c, X):
        return c.norm(X), factor * c.frobenius(X)

    found = result(bound, free={"X": "matrix"}, states=[3], inputs=[1])
    assert found.verdict == verdict
    assert not found.warnings
    system = found.witness or found.tightest
    assert is_stabilizable(system)
    assert system["Q"] == np.eye(3).tolist()


def test_a_plant_that_the_claim_ignores_is_replaced_even_if_it_has_no_k():
    outcome, coverage = concluded(lambda c: (c.norm(c.Q), 2), [[1.0, 1.0]], states=[2], inputs=[1])
    assert outcome.verdict == "holds"
    assert is_stabilizable(coverage.tightest)


def test_systems_that_balls_cannot_decide_are_passed_over_with_a_warning():
    def bound(c):
        size = c.norm(c.A)
        return size + (np.sqrt(zero(c)) if size > 2.5 else 0), 10

    outcome, coverage = concluded(bound, [[float(a)] for a in range(9, 0, -1)])
    assert outcome.verdict == "holds"
    assert coverage.largest_ratio < 0.25
    assert "could not decide 7 of the tightest systems" in coverage.warnings[-1]
    assert coverage.warnings[-1] in outcome.summary


def test_more_bits_decide_a_bound_whose_terms_cancel():
    outcome, coverage = concluded(lambda c: (c.norm(c.A) + 2**400 * zero(c), 2), [[1.0]])
    assert outcome.verdict == "holds"
    assert coverage.largest_ratio == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("term", "operation"),
    [
        (lambda c: np.sqrt(zero(c)), "The function sqrt failed"),
        (lambda c: zero(c) ** 0.25, "A power failed"),
        (lambda c: 0 * c.eigenvector_condition(c.Q / 3), "case.eigenvector_condition failed"),
    ],
)
def test_an_undecided_claim_names_the_operation_and_shows_the_system(term, operation):
    outcome, coverage = concluded(lambda c: (c.norm(c.A) + term(c), 4), [[-1.0, 3.0]], states=[2])
    assert outcome.verdict == "inconclusive"
    assert operation in outcome.summary
    assert "with case.assume" in outcome.summary
    assert np.linalg.norm(coverage.tightest["A"], 2) == 3


def test_an_equality_that_is_shown_is_counted_at_its_own_size():
    _, coverage = concluded(lambda c: (c.norm(c.A), c.abscissa(c.A)), [[3.0, 1.0]])
    assert coverage.attained
    assert len(coverage.tightest["A"]) == 1
    assert [(size.states, size.equalities) for size in coverage.sizes] == [(1, 1), (2, 1)]


def test_free_matrices_start_tiny_often_enough_to_expose_a_wrong_power():
    rng = np.random.default_rng(0)
    point = draw(rng, "chain", 3)
    drawn = [free.draw_variable(rng, "E", "matrix", point)["E:matrix"] for _ in range(300)]
    sizes = np.abs(drawn).max(axis=(1, 2))
    assert np.mean(sizes < 1e-4) > 0.1
    assert np.mean(sizes > 0.1) > 0.4
