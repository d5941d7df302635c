from random import Random

import numpy as np
import pytest
import sympy as sp

from lqcheck.lessons.step_values import Reader
from lqcheck.theory.algebra.claims import equal
from lqcheck.theory.algebra.expansion import as_term, expand, vanishes
from lqcheck.theory.algebra.printing import text
from lqcheck.theory.algebra.quantities import norm, varies
from lqcheck.theory.algebra.terms import IllFormed, Term, flow, integral, mean, symbol, time, trace
from lqcheck.theory.checker.calculus_rules import derivative, dW, ito
from lqcheck.theory.counterexamples.search import symbols_of
from lqcheck.theory.derivations.notation import A, C, K, X
from lqcheck.theory.formulas import d_U, d_X
from tests.theory.support import random_term, scratch

SIZES = {"d_X": 3, "d_U": 2, "d_W": 2}


def draw(rng, *terms):
    values = dict(SIZES)
    for part in symbols_of(*(equal(term, term) for term in terms)):
        if not isinstance(part, Term):
            values[text(part)] = 0.5 + rng.random()
            continue
        M = rng.normal(size=[int(SIZES.get(text(size), 1)) for size in part.shape])
        values[text(part)] = M @ M.T + np.eye(len(M)) if part.has("symmetric") else M
    return values


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize("outward", [False, True])
def test_the_product_rule_matches_a_difference_quotient(seed, outward):
    W, step = symbol("W_d_X", d_X, d_X, "definite"), symbol("step", d_X, d_X, "symmetric")
    term = time * (random_term(Random(seed), d_U, d_X, 2) @ flow(A, 2 * time).T @ W.inverse)
    try:
        rate = derivative(term, {W: step, time: 1}, outward=outward)
    except IllFormed:
        pytest.skip("the term has a moving trace")
    values = draw(np.random.default_rng(seed), term, step)

    def moved(h):
        ahead = {"W_d_X": values["W_d_X"] + h * values["step"], "t": values["t"] + h}
        return Reader(values | ahead).value(term)

    quotient = (moved(1e-6) - moved(-1e-6)) / 2e-6
    assert Reader(values).value(rate) == pytest.approx(quotient, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("f", [X.T @ K @ X, X @ X.T, A @ X @ X.T @ K, X.T @ flow(A, time) @ X])
def test_the_drift_and_noise_match_one_euler_step(f):
    """For a quadratic f, the increments ±√(h d_W) e_j have all the moments that matter."""
    change, h = ito(scratch(), f, {X: (A @ X, C)}, ""), 1e-7
    values = draw(np.random.default_rng(0), f, A, C) | {"t": 0.5}

    def after(w):
        state = values["X"] + h * values["A"] @ values["X"] + values["C"] @ w
        return Reader(values | {"X": state, "t": 0.5 + h}).value(f)

    kicks = [sign * np.sqrt(2 * h) * np.eye(2)[:, [j]] for j in range(2) for sign in (1, -1)]
    drift = (np.mean([after(w) for w in kicks], axis=0) - Reader(values).value(f)) / h
    assert Reader(values).value(change.drift) == pytest.approx(drift, rel=1e-4, abs=1e-4)
    noise = Reader(values | {text(dW): kicks[0]}).value(change.noise)
    assert noise == pytest.approx((after(kicks[0]) - after(kicks[1])) / 2, rel=1e-4)


class TwoInstants(Reader):
    """Reads integrals and means over a path that spends equal time at two values."""

    def __init__(self, path):
        super().__init__(path[0])
        self.path = path

    def _matrix(self, term):
        if term.kind not in ("integral", "mean") or not varies(term):
            return super()._matrix(term)
        average = sum(Reader(instant).value(term.args[0]) for instant in self.path) / 2
        return average * (self.path[0]["T"] if term.kind == "integral" else 1)


@pytest.mark.parametrize("seed", range(20))
def test_only_constants_leave_an_integral_or_a_mean(seed):
    random, rng = Random(seed), np.random.default_rng(seed)
    Y = symbol("Y", d_X, d_X, "varying")
    factors = [random.choice([Y, Y.T, A, K + Y, A.T, X @ X.T]) for _ in range(3)]
    body = factors[0] @ factors[1] @ factors[2] + A
    term = random.choice([integral, mean])(random.choice([body, X.T @ body @ X, trace(body)])).T
    first = draw(rng, term, X, Y) | {"T": 3.0}
    reader = TwoInstants([first, first | draw(rng, X, Y)])
    expanded = as_term(expand(term), term.shape)
    assert reader.value(expanded) == pytest.approx(reader.value(term))


@pytest.mark.parametrize("coefficient", [time, norm(X)])
def test_a_varying_coefficient_stays_inside(coefficient):
    with pytest.raises(IllFormed, match="varies"):
        vanishes(integral(coefficient * A))


def test_a_state_without_a_motion_is_refused():
    with pytest.raises(IllFormed, match="motion"):
        ito(scratch(), X.T @ X, {}, "")


def test_a_norm_is_not_differentiated_as_a_constant():
    with pytest.raises(IllFormed, match="differentiate"):
        derivative(norm(A) * K, {A: K, time: sp.S.One})
