"""Each cited theorem applies where its premises hold, and nowhere else."""

from dataclasses import replace

import numpy as np
import pytest
import sympy as sp
from scipy import integrate

from lqcheck.lessons.step_values import Reader
from lqcheck.theory.algebra.claims import at_most, below, equal, stable
from lqcheck.theory.algebra.quantities import mixture, norm
from lqcheck.theory.algebra.terms import (
    IllFormed,
    horizon,
    identity,
    integral,
    mean,
    named,
    symbol,
    time,
    zero,
)
from lqcheck.theory.checker import limit_rules, probability_theorems, riccati_theorems
from lqcheck.theory.checker import matrix_rules as rules
from lqcheck.theory.checker.calculus_rules import Change, at, dW, ito, zero_mean
from lqcheck.theory.derivations import lemma2_self_normalized as lemma2
from lqcheck.theory.derivations import lemma3_lipschitz_gain as lemma3
from lqcheck.theory.derivations import lemma6_equal_gains as lemma6
from lqcheck.theory.derivations import notation
from lqcheck.theory.derivations.catalog import derivation
from lqcheck.theory.derivations.notation import GENERAL, OTHER, SYSTEM, A, B, C, K, V, X
from lqcheck.theory.formulas import d_U, d_X
from tests.theory.support import a, b, scratch, x

pytestmark = pytest.mark.usefixtures("no_search_after_a_refusal")

HALF, UNIT = sp.S.Half, identity(1)


def stands(p):
    return all(step.ok for step in p.steps)


@pytest.mark.parametrize(("f", "ok"), [(X.T @ K @ X, True), (X.T @ X @ X.T @ X, False)])
def test_zero_mean_needs_a_square_integrable_integrand(f, ok):
    p = scratch()
    noise = ito(p, X.T @ K @ X, {X: (A @ X + B @ V, C)}, "")
    zero_mean(p, noise if ok else replace(noise, noise=f @ X.T @ C @ dW))
    assert stands(p) is ok


@pytest.mark.parametrize(
    ("drift", "is_stable", "ok"),
    [
        (A @ X, True, True),
        (A @ X, False, False),
        (-A @ X, True, False),
        (A @ X + B @ V, True, False),
    ],
)
def test_slow_growth_needs_a_stable_loop_and_no_input(drift, is_stable, ok):
    p = scratch()
    if is_stable:
        p.assume(stable(A))
    change = ito(p, X @ X.T, {X: (drift, C)}, "")
    limit_rules.state_grows_slowly(p, X, A, "")
    limit_rules.martingale_grows_slowly(p, change, X, A, "")
    assert [step.ok for step in p.steps[1:]] == [ok, ok]


@pytest.mark.parametrize("factor", [time * X, horizon * X, B @ V, X @ X.T @ X])
def test_the_strong_law_needs_an_integrand_that_grows_no_faster_than_the_state(factor):
    p = scratch()
    p.assume(stable(A))
    p.move(X, A @ X, C)
    limit_rules.martingale_grows_slowly(p, Change(None, None, factor.T @ C @ dW), X, A, "")
    assert not stands(p)


def test_a_limit_is_computed_term_by_term():
    p, whole = scratch(), (3 * horizon + a) * A + K
    assert limit_rules.take_limit(p, p.identity(whole, whole, ""), "").right == 3 * A
    assert stands(p)
    for fast in (horizon**2 * A, sp.sqrt(horizon) * A, integral(X), at(X, horizon)):
        with pytest.raises(IllFormed, match="how fast"):
            limit_rules.take_limit(p, equal(fast, fast), "")


def test_no_limit_is_taken_under_a_hypothesis_on_the_horizon():
    p = scratch()
    bound = p.assume(at_most(horizon * UNIT, UNIT))  # whose limit would read 1 ≤ 0
    with pytest.raises(IllFormed, match="cannot tend to infinity"):
        limit_rules.take_limit(p, bound, "")


@pytest.mark.parametrize(
    ("extra", "weight", "ok"), [(horizon, a, True), (horizon**2, a, False), (horizon, x, False)]
)
def test_the_end_term_is_dropped_only_within_a_linear_budget(extra, weight, ok):
    p, f, J = scratch(), X.T @ X, mean(integral(V.T @ V))
    low = at_most(b * horizon * UNIT, J + mean(at(f, horizon)))
    budget = at_most(mean(integral(f)), weight * J + extra * UNIT)
    for given in (low, budget):
        p.record(given, "", "given", "")
    claim = limit_rules.average_at_least(p, J, f, low, budget, weight, "")
    assert stands(p) is ok
    assert not ok or claim.left == b * UNIT


@pytest.mark.parametrize(
    ("start", "loop", "ok"), [(True, A, True), (False, A, False), (True, K, False)]
)
def test_the_isometry_needs_the_motion_and_a_start_at_zero(start, loop, ok):
    p = scratch()
    p.move(X, A @ X, C)
    if start:
        p.assume(equal(at(X, 0), 0))
    probability_theorems.isometry(p, X, loop, K, "W", "")
    assert stands(p) is ok


def test_variation_of_constants_speaks_only_of_new_symbols():
    p, start, N = scratch(), symbol("x", d_X, 1), symbol("N", d_X, 1, "varying")
    probability_theorems.after_loop(p, {X: start}, A, a, N, "")
    assert stands(p)
    with pytest.raises(IllFormed, match="not yet used"):
        probability_theorems.after_loop(p, {X: 2 * start}, A, a, symbol("Z", d_X, 1, "varying"), "")
    with pytest.raises(IllFormed, match="fixed"):
        p.move(X, A @ X, C)
    p = scratch()
    probability_theorems.after_loop(p, {X: X + start}, A, a, N, "")
    assert not stands(p)


def gaussian(peak=HALF, weight=1, hypothesis=None):
    p, N, V, H = scratch(), lemma2.N, lemma2.V, lemma2.H
    z, one = symbol("z", *N.shape), identity(H.shape[0])
    if hypothesis:
        p.assume(hypothesis(z))
    squares = probability_theorems.exponential_supermartingale(p, N, V, "")
    known = rules.define(p, H, one + V, rules.order(p, at_most(one, one + V), "", squares), "")
    centre, size = H.inverse @ N, N.T @ H.inverse @ N
    exponent = z.T @ N - HALF * (z.T @ V @ z) - HALF * (z.T @ z)
    square = p.identity(
        exponent, HALF * size - HALF * ((z - centre).T @ H @ (z - centre)), "", known
    )
    claim = probability_theorems.gaussian_integral(
        p, N, V, z, peak=peak * size, centre=weight * centre, H=H, square=square, reason=""
    )
    return p, claim


def test_the_gaussian_integral_is_that_of_the_completed_square():
    p, claim = gaussian()
    assert stands(p)
    total = integrate.quad(lambda z: np.exp(3 * z - 2 * z**2 / 2 - z**2 / 2), -40, 40)[0]
    value = Reader({"N": 3.0, "H": 3.0}).value(claim.right)
    assert value == pytest.approx(np.log(total / np.sqrt(2 * np.pi)))
    for wrong in ({"peak": 1}, {"weight": 2}, {"hypothesis": lambda z: equal(z, 0)}):
        assert [step.ok for step in gaussian(**wrong)[0].steps][-2:] == [True, False]


def test_ville_needs_a_supermartingale_and_a_chance_below_one_and_allows_no_mean():
    M = mixture(lemma2.N, lemma2.V)
    for process, chance, ok in [
        (M, HALF, True),
        (M, sp.S(2), False),
        (M, a, False),
        (2 * M, HALF, False),
    ]:
        p = gaussian()[0]
        probability_theorems.ville(p, process, chance, "")
        assert stands(p) is ok
    with pytest.raises(IllFormed, match="event"):
        rules.apply_map(p, mean, at_most(M * UNIT, 2 * UNIT), "")


@pytest.mark.parametrize(
    ("problem", "hypotheses", "ok"),
    [
        (SYSTEM.problem, ["stable"], True),
        (SYSTEM.problem, [], False),
        (GENERAL.problem, ["stable", "semidefinite"], True),
        (GENERAL.problem, ["stable"], False),
        (replace(GENERAL.problem, K=K), ["stable", "semidefinite"], False),
        (replace(SYSTEM.problem, A=-A), ["stable"], False),
    ],
)
def test_a_solution_exists_only_for_a_stabilizable_plant_and_a_semidefinite_q(
    problem, hypotheses, ok
):
    p, gain = scratch(), symbol("G", d_U, d_X)
    claims = {"stable": stable(A + B @ gain), "semidefinite": at_most(0, GENERAL.Q)}
    for name in hypotheses:
        p.assume(claims[name])
    riccati_theorems.solution_exists(p, problem, A + B @ gain, gain, "")
    assert stands(p) is ok


@pytest.mark.parametrize(
    ("loop", "rates", "ok"),
    [
        (SYSTEM.D, {A: K}, True),
        (A, {A: K}, False),
        (SYSTEM.D, {SYSTEM.Q: A}, False),  # which would ask a symmetric matrix to equal any other
    ],
)
def test_the_implicit_function_theorem_needs_an_equation_that_can_be_solved(loop, rates, ok):
    p = scratch()
    notation.assume_riccati(p)
    p.assume(stable(loop))
    slope = symbol("K′", d_X, d_X, "symmetric")
    riccati_theorems.implicit_derivative(p, SYSTEM.problem, loop, rates, slope, "")
    assert stands(p) is ok


@pytest.mark.parametrize(
    ("more", "ends", "change", "ok"),
    [
        ([], (SYSTEM, OTHER), lemma3.dK, True),
        ([at_most(lemma3.eta, HALF)], (SYSTEM, OTHER), lemma3.dK, False),
        ([below(norm(lemma3.BETWEEN.K), 1)], (SYSTEM, OTHER), lemma3.dK, False),
        ([], (OTHER, SYSTEM), -lemma3.dK, False),
        ([], (SYSTEM, OTHER), 2 * lemma3.dK, False),
    ],
)
def test_the_mean_value_inequality_needs_the_whole_segment(more, ends, change, ok):
    p, between, slope = scratch(), lemma3.BETWEEN, symbol("K′", d_X, d_X, "symmetric")
    for claim in (SYSTEM.riccati, OTHER.riccati, between.riccati, lemma3.ON_SEGMENT, *more):
        p.assume(claim)
    notation.stability(p, between)
    riccati_theorems.implicit_derivative(p, between.problem, between.D, {lemma3.eta: 1}, slope, "")
    problems = tuple(end.problem for end in ends)
    riccati_theorems.steepest_point(p, slope, lemma3.eta, problems, change, "")
    assert stands(p) is ok
    with pytest.raises(IllFormed, match="fixed η"):
        p.assume(equal(lemma3.eta, 0))


@pytest.mark.parametrize("spoil", [None, "a further hypothesis", "no gain", "no converse"])
def test_a_dimension_needs_both_directions_for_exactly_the_same_set(spoil):
    p, source = scratch(), derivation("lemma-6/model-to-loop")
    riccati, gain, loop, stability = source.commitments.assumed
    for claim in (riccati, loop, stability, *([] if spoil == "no gain" else [gain])):
        p.assume(claim)
    if spoil == "a further hypothesis":
        p.assume(equal(A, zero(A.shape)))
    for claim in source.conclusions[: 2 if spoil == "no converse" else 3]:
        p.identity(claim.left, claim.right, "", gain, loop, riccati)
    chart = derivation("lemma-6/loop-to-model")
    riccati_theorems.manifold_dimension(p, chart, lemma6.MODEL, lemma6.LOOP, lemma6.K, "")
    assert stands(p) is (spoil is None)


def test_a_definition_needs_a_symmetric_matrix_that_is_at_least_the_identity():
    one, S = notation.ONE, symbol("S", d_X, d_X, "symmetric")
    for body, floor, ok in [(S, one, True), (named("G", A), one, False), (S, -one, False)]:
        p = scratch()
        rules.define(p, K, body, p.assume(at_most(floor, body)), "")
        assert stands(p) is ok
