"""False conclusions that follow if a rule overlooks what a symbol or a fact depends on."""

import pytest
import sympy as sp

from lqcheck.theory.algebra.claims import at_most, below, equal, square
from lqcheck.theory.algebra.quantities import entry, mixture
from lqcheck.theory.algebra.reduction import Multiple, confirms
from lqcheck.theory.algebra.terms import diagonal, identity, mean, series, shift, symbol, zero
from lqcheck.theory.checker import jordan_rules, probability_theorems
from lqcheck.theory.checker import matrix_rules as rules
from lqcheck.theory.checker.recall_rules import adopt, recall
from lqcheck.theory.checker.riccati_theorems import Riccati, implicit_derivative, solution_exists
from lqcheck.theory.checker.scalar_rules import arithmetic
from lqcheck.theory.derivations.catalog import derivation
from lqcheck.theory.derivations.notation import ONE, B, K, Q, R, X
from lqcheck.theory.formulas import d_X, mu
from tests.theory.support import c, scratch

HALF = sp.S.Half
LOOP = -ONE
# −2K + Q = 0
HALVING = Riccati(LOOP, zero(B.shape), Q, R, K)
SLOPE = symbol("K′", d_X, d_X, "symmetric")


def test_an_index_inside_a_quantity_is_not_summed_as_a_constant():
    # For μ = 2 both entries are 1. Were the first factor constant, they would add up to 0.
    p, one = scratch(), identity(1)
    hidden = entry(12 * diagonal * one - 6 * one)
    entries = hidden * (2**diagonal / (2**mu - 1) - 1 / mu)
    p.setting.recipes[mu] = 2
    p.assume(equal((identity(mu) - shift(mu)) @ series(entries, mu), identity(mu)))
    bound = jordan_rules.sum_of_diagonals(p, entries, sp.S.One, "")
    assert p.finish(bound, scope="").failure is None
    assert bound.right == mu


def test_the_definitions_of_a_failed_chain_prove_nothing():
    source, p, S = scratch(), scratch(), symbol("S", d_X, d_X, "symmetric")
    definition = rules.define(source, K, S, at_most(ONE, S), "")
    p.take_on(source.finish(definition, scope=""))
    every_matrix = rules.order(p, at_most(0, S), "", at_most(0, K), using=[definition])
    assert p.finish(every_matrix, scope="").failure.rule == "earlier result"


def test_a_chain_that_is_taken_on_brings_its_citations():
    p, source = scratch(), derivation("theorem-1/stability")
    p.take_on(source)
    chain = p.finish(source.setting.constraints[-1], scope="")
    assert "Kalman and Wonham's existence theorem" in chain.cites
    assert chain.rests_on == (source.id,)


@pytest.mark.parametrize("use", [adopt, recall])
def test_an_earlier_mean_does_not_cover_a_symbol_that_is_definite_only_on_an_event(use):
    # H = (5 − M²)I is definite where M ≤ 2, but the mean of M² can be as large as one likes.
    source, H = scratch(), symbol("H", d_X, d_X, "definite", "varying")
    positive = source.finish(rules.apply_map(source, mean, at_most(0, H), ""), scope="")
    p, gram = scratch(), symbol("V", d_X, d_X, "varying", "symmetric")
    probability_theorems.exponential_supermartingale(p, X, gram, "")
    M = mixture(X, gram)
    event = probability_theorems.ville(p, M, HALF, "")
    small, body = arithmetic(p, at_most(M**2, 4), "", event.times(M + 2)), (5 - M**2) * ONE
    rules.define(p, H, body, rules.order(p, at_most(ONE, body), "", small), "")
    p.setting.recipes |= {X: zero(X.shape), gram: zero(gram.shape), H: 4 * ONE}
    assert all(step.ok for step in (*positive.steps, *p.steps))
    assert "on an event" in p.finish(use(p, positive, 0, ""), scope="").failure.how


def with_stable_loop():
    p = scratch()
    rules.order(p, at_most(0, ONE), "", square(ONE))
    decrease = rules.order(p, at_most(LOOP.T + LOOP, -2 * ONE), "")
    rules.lyapunov_stability(p, LOOP, ONE, decrease, below(0, 2), "")
    p.setting.recipes |= {K: (1 + c) * ONE, Q: (2 + 2 * c) * ONE}
    return p


def define_multiple(p, H, factor):
    body = factor * ONE
    bound = rules.order(p, at_most(ONE, body), "", square(ONE).times(factor - 1))
    return rules.define(p, H, body, bound, "")


def no_slope(p):
    """The chain that ends in K′ = 0 along c, though K = (1 + c)I."""
    assert all(step.ok for step in p.steps)
    moved = implicit_derivative(p, HALVING, LOOP, {c: 1}, SLOPE, "")
    return p.finish(p.identity(SLOPE, 0, "", moved), scope="")


def test_a_derivative_does_not_hold_a_defined_weight_constant():
    p = with_stable_loop()
    define_multiple(p, Q, 2 + 2 * c)
    solution_exists(p, HALVING, LOOP, zero(B.T.shape), "")
    assert no_slope(p).failure.rule == "citation"


def test_a_defined_matrix_does_not_move_as_the_solution_that_it_happens_to_equal():
    p = with_stable_loop()
    weight = p.assume(equal(Q, (2 + 2 * c) * ONE))
    p.identity(HALVING.equation.left, 0, "", weight, define_multiple(p, K, 1 + c))
    assert no_slope(p).failure.rule == "citation"


def test_a_derivative_says_that_it_ignores_a_hypothesis_that_ties_the_letters():
    p = with_stable_loop()
    p.assume(equal(Q, (2 + 2 * c) * ONE))
    solution_exists(p, HALVING, LOOP, zero(B.T.shape), "")
    assert (
        no_slope(p).hypotheses[-1]
        == "K′ is the partial derivative of K, moving only c at the rate 1"
    )


def test_a_certificate_cannot_divide_by_what_may_be_zero():
    # cK = 0 does not make K zero, since c may be.
    assert not confirms(K, (Multiple(1 / c, (), c * K, ()),), [c * K])
    assert confirms(K, (Multiple(1 / (c + 1), (), (c + 1) * K, ()),), [(c + 1) * K])
