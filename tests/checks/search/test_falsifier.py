"""Does the search find planted failures, shrink them, and refuse to be fooled by doubles?"""

from fractions import Fraction

import numpy as np
import pytest
from scipy.linalg import expm, solve_continuous_are, solve_discrete_are, solve_discrete_lyapunov

from lqcheck.checks.context import Run
from lqcheck.checks.search.ball import BallNumber
from lqcheck.checks.search.claim import Claim
from lqcheck.checks.search.falsifier import search
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.model.system import System


def outcome(bound, trials=400, **options):
    return search(Claim("A claim.", bound, **options), Run(), trials)


def closed_loop(witness):
    system = System(*(witness[name] for name in "ABQR"))
    K = solve_continuous_are(system.A, system.B, system.Q, system.R)
    return system.A - system.B @ np.linalg.solve(system.R, system.B.T @ K), K, system


def test_a_constant_just_past_the_sharp_one_is_found():
    def bound(factor):
        return lambda c: (factor * c.least_eigenvalue(c.Q) / (2 * c.norm(c.K)), c.decay)

    assert outcome(bound(1), 1500).verdict == "holds"
    D, K, system = closed_loop(outcome(bound(1.002), 1500).witness)
    least = np.linalg.eigvalsh(system.Q)[0]
    assert 1.002 * least / (2 * np.linalg.norm(K, 2)) > -np.linalg.eigvals(D).real.max()


def test_a_hit_is_shrunk_to_the_least_size_and_to_short_entries():
    witness = outcome(lambda c: (c.norm(c.K), 0.1)).witness
    assert np.shape(witness["B"]) == (1, 1)
    assert all(witness[name][0][0] in (0, 1, -1) for name in "ABQR")


def test_a_free_number_is_searched_and_reported():
    witness = outcome(lambda c, t: (c.norm(c.expm(c.D * t)), 1), free=["t"]).witness
    assert np.linalg.norm(expm(closed_loop(witness)[0] * witness["t"]), 2) > 1


def test_the_second_plant_stays_within_its_radius():
    assert outcome(lambda c: (c.error, 0.25), within=lambda c: 0.25).verdict == "holds"
    witness = outcome(lambda c: (c.error, 0.24), within=lambda c: 0.25).witness
    _, _, first = closed_loop(witness)
    second = System(witness["A_other"], witness["B_other"])
    error = np.linalg.norm(first.A - second.A, 2) + np.linalg.norm(first.B - second.B, 2)
    assert 0.24 < error < 0.25


def test_rounding_refutes_no_identity():
    def residual(c):
        return c.norm(c.D.T @ c.K + c.K @ c.D + c.Q + c.L.T @ c.R @ c.L), 0

    assert outcome(residual).verdict == "holds"
    assert outcome(lambda c: (c.norm(c.K) / 3, 1 / 3 * c.norm(c.K))).verdict == "holds"


def test_a_violation_in_doubles_alone_is_no_refutation():
    found = outcome(lambda c: (0.5 if isinstance(c.A[0, 0], BallNumber) else 2, 1), 100, states=[1])
    assert found.verdict == "holds"
    assert "Floating point showed a violation" in found.summary


def test_nor_is_a_violation_in_balls_alone():
    with pytest.raises(UndecidedError, match="Balls break the bound on the system shown"):
        outcome(lambda c: (2 if isinstance(c.A[0, 0], BallNumber) else 0.5, 1), 100)


def test_a_violation_that_balls_cannot_decide_is_inconclusive():
    def bound(c):
        c.assume(c.norm(c.K) / 3 * 3 >= c.norm(c.K))
        return 2, 1

    with pytest.raises(UndecidedError, match="neither confirm nor rule out"):
        outcome(bound, 100, states=[1])


def test_a_vacuous_claim_does_not_hold():
    def bound(c):
        c.assume(c.decay < 0)
        return 0, 1

    with pytest.raises(UndecidedError, match="Only 0 of"):
        outcome(bound)


def test_a_survivor_reports_its_trials_and_least_slack():
    slack, trials = outcome(lambda c: (c.norm(c.K), 4 * c.norm(c.K))).measurements
    assert slack.observed == pytest.approx(0.75)
    assert 350 < trials.observed <= 420


def test_a_claim_that_writes_to_its_case_spoils_no_other_trial():
    def bound(c):
        c.A[:] = 0
        return c.norm(c.Q), 2 * c.norm(c.Q)

    before = outcome(lambda c: (c.norm(c.A), 0.1))
    assert outcome(bound).verdict == "holds"
    assert outcome(lambda c: (c.norm(c.A), 0.1)) == before


def arrays(witness):
    """The witness in doubles. An entry may be a fraction in a string."""
    read = np.vectorize(lambda entry: float(Fraction(entry)))
    return {name: read(np.array(value, object)) for name, value in witness.items()}


def test_scipy_confirms_a_witness_in_discrete_time_with_a_free_gain():
    def squares(c, G):
        return c.K @ c.K, c.cost(G) @ c.cost(G)

    found = outcome(squares, free={"G": "stabilizing-gain"}, time="discrete")
    A, B, Q, R, G = (arrays(found.witness)[name] for name in "ABQRG")
    assert abs(np.linalg.eigvals(A + B @ G)).max() < 1
    K, P = solve_discrete_are(A, B, Q, R), solve_discrete_lyapunov((A + B @ G).T, Q + G.T @ R @ G)
    excess = np.linalg.eigvalsh(K @ K - P @ P)[-1]
    assert 0 < excess == pytest.approx(found.measurements[0].observed)


@pytest.mark.parametrize(
    ("kind", "true", "false"),
    [
        ("positive", lambda c, x: (0, x), lambda c, x: (x, 1000)),
        ("real", lambda c, x: (2 * x, x**2 + 1), lambda c, x: (0, x)),
        ("fraction", lambda c, x: (x**2, x), lambda c, x: (x, 0.999)),
        ("vector", lambda c, x: (0, x @ c.K @ x), lambda c, x: (c.norm(x), max(abs(x)))),
        ("matrix", lambda c, x: (0, x.T @ x), lambda c, x: (0, x @ x + (x @ x).T)),
        ("definite", lambda c, x: (0, x), lambda c, x: (0, x @ c.Q + c.Q @ x)),
        ("symmetric", lambda c, x: (0, x @ x), lambda c, x: (0, x)),
        ("input-definite", lambda c, x: (c.R, c.R + x), lambda c, x: (0, x @ c.R + c.R @ x)),
        ("input-vector", lambda c, x: (0, x @ c.R @ x), lambda c, x: (c.norm(x), max(abs(x)))),
        ("count", lambda c, x: (len(range(x)), 100), lambda c, x: (len(range(x)), 99)),
        ("gain", lambda c, x: (0, x.T @ c.R @ x), lambda c, x: (c.abscissa(c.A + c.B @ x), 0)),
        (
            "stabilizing-gain",
            lambda c, x: (c.abscissa(c.A + c.B @ x), 0),
            lambda c, x: (c.abscissa(c.A + 2 * c.B @ x), 0),
        ),
    ],
)
def test_each_kind_of_variable_stays_in_its_set_and_fills_it(kind, true, false):
    assert outcome(true, 100, free={"x": kind}).verdict == "holds"
    assert "x" in outcome(false, free={"x": kind}).witness


def test_a_count_is_reported_as_the_whole_number_that_breaks_the_bound():
    def bound(c, k):  # true for k = 1, and for every k if A is normal
        return c.norm(c.A) ** k, c.norm(np.linalg.matrix_power(c.A, k))

    witness = outcome(bound, free={"k": "count"}).witness
    A, k = arrays(witness)["A"], witness["k"]
    assert type(k) is int
    assert np.linalg.norm(A, 2) ** k > np.linalg.norm(np.linalg.matrix_power(A, k), 2)


@pytest.mark.parametrize(
    "sides",
    [
        lambda c, k: (k * c.L.T @ c.R @ c.L, c.K @ c.B @ c.inverse(c.R) @ c.B.T @ c.K),
        lambda c, k: (c.D.T @ c.K + c.K @ c.D, -k * c.Q),
        lambda c, k: (k * c.symmetric_eigenvalues(c.Q), c.symmetric_eigenvalues(c.Q + c.K)),
        lambda c, k: (k * c.changed(Q=2 * c.Q, R=2 * c.R).K, 2 * c.K),
    ],
    ids=["semidefinite", "negative", "entry by entry", "changed"],
)
def test_one_percent_tells_true_from_false_between_matrices_and_vectors(sides):
    assert outcome(lambda c: sides(c, 1), 100, states=[3]).verdict == "holds"
    assert outcome(lambda c: sides(c, 1.01), states=[3]).verdict == "refuted"


def test_pythons_max_is_decided_at_the_tie_of_a_complex_pair():
    def bound(c):
        poles = c.eigenvalues(c.A)
        c.assume(poles[0].imag < -1)
        return max(abs(poles)), max(abs(poles.real))

    A = arrays(outcome(bound, states=[2]).witness)["A"]
    assert np.linalg.eigvals(A).imag.max() > 1


def test_a_rounded_constant_refutes_nothing_at_any_scale():
    def bound(scale):  # the double 0.1 exceeds 1/10
        return lambda c: (scale * (0.1 * c.norm(c.K) - c.norm(c.K) / 10), 0)

    assert outcome(bound(1)).verdict == "holds"
    with pytest.raises(UndecidedError):
        outcome(bound(1e30), 100, states=[1])


def test_a_witness_has_a_size_that_the_claim_allows():
    witness = outcome(lambda c: (c.norm(c.K), 0.1), states=[2, 4], inputs=[3]).witness
    assert np.shape(witness["B"]) in ((2, 3), (4, 3))


def test_the_search_leaves_a_bound_that_every_scalar_attains():
    def bound(c):
        return c.norm(c.lyapunov(c.D, np.eye(c.states))), c.norm(
            c.lyapunov(c.D.T, np.eye(c.states))
        )

    assert len(outcome(bound).witness["A"]) >= 2
