"""Long-run averages, as T → ∞: one checked rule, and the three cited theorems that feed it.

A fact can pass to the limit only if it holds for every horizon, on one and the same path.
"""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from lqcheck.theory.algebra import meaning, signs
from lqcheck.theory.algebra.claims import Assertion, at_most, equal, stable
from lqcheck.theory.algebra.expansion import as_term, expand, vanishes
from lqcheck.theory.algebra.printing import text
from lqcheck.theory.algebra.quantities import contents, depends_on_horizon, is_random, varies
from lqcheck.theory.algebra.terms import (
    SCALAR,
    IllFormed,
    Term,
    horizon,
    integral,
    ito_integral,
    long_run,
    long_run_upper,
    lyapunov,
    mean,
    time,
    total,
    zero,
)
from lqcheck.theory.checker.calculus_rules import Change, at, dW
from lqcheck.theory.checker.citations import Theorem
from lqcheck.theory.checker.proof import Proof


def take_limit(p: Proof, fact: Assertion, reason: str, *limits: Assertion) -> Assertion:
    """Divides both sides by T and lets T → ∞, using the known `limits` of terms on the right.

    An equation gives the limit of its left side, and a bound on a number gives its upper limit.
    """
    _require_every_horizon(p)
    ok = all(x.relation == "=" and x.is_matrix and x.left.kind == "limit" for x in limits)
    known = {x.left.args[0]: x.right for x in limits} if ok else {}
    value = _average(fact.right, known)
    if fact.relation == "=":
        claim = equal(long_run(fact.left), value)
    else:
        claim = at_most(long_run_upper(fact.left), value)
    how = "The limit of the right side is computed, term by term."
    return p.record(claim, reason, "long-run average", how, ok, [fact, *limits], unbounded=True)


def _require_every_horizon(p: Proof) -> None:
    if not p.setting.leaves_horizon_free:
        raise IllFormed("T cannot tend to infinity where a hypothesis may depend on it")


def _average(term: Term, known: Mapping[Term, Term]) -> Term:
    """The limit of term / T."""
    nothing = zero(term.shape)
    if term in known:
        return known[term]
    if _is_steady(term):
        return nothing
    kind, args = term.kind, term.args
    if kind == "named":
        return _average(args[1], known)
    if kind == "sum":
        return total([x for part in args if (x := _average(part, known)) != nothing], term.shape)
    if kind == "scaled" and _is_steady(args[0]):
        inner = _average(args[1], known)
        return nothing if inner == nothing else args[0] * inner
    if kind == "scaled" and _is_steady(args[1]) and (slope := _slope(args[0])) is not None:
        return slope * args[1]
    if kind == "lyapunov" and _is_steady(args[0]):
        inner = _average(args[1], known)
        return nothing if inner == nothing else lyapunov(args[0], inner)
    raise IllFormed(f"nothing says how fast {text(term)} grows")


def _is_steady(expression: Any) -> bool:
    """Whether it is the same for every horizon."""
    return not depends_on_horizon(expression) and time not in contents(expression)


def _slope(coefficient: sp.Expr) -> sp.Expr | None:
    """The b of a coefficient a + bT."""
    if not all(map(_is_steady, coefficient.free_symbols - {horizon})):
        return None
    if not coefficient.is_polynomial(horizon):
        return None
    slope = sp.expand(coefficient).diff(horizon)
    return None if slope.has(horizon) else slope


def follows_loop(p: Proof, X: Term, D: Term) -> bool:
    """Whether dX = DX dt + C dW is a hypothesis, with a constant D."""
    motion = p.setting.motions.get(X)
    return motion is not None and not varies(D) and vanishes(motion[0] - D @ X)


def state_grows_slowly(p: Proof, X: Term, D: Term, reason: str) -> Assertion:
    """Under a stable loop ‖X(T)‖² = O(log T) almost surely, so X(T)X(T)ᵀ / T → 0."""
    _require_every_horizon(p)
    claim = equal(long_run(at(X @ X.T, horizon)), 0)
    return p.record_citation(Theorem.GROWTH, claim, reason, follows_loop(p, X, D), [stable(D)])


def martingale_grows_slowly(p: Proof, change: Change, X: Term, D: Term, reason: str) -> Assertion:
    """A stochastic integral of a linear function of such a state is o(T), almost surely.

    Its quadratic variation is O(T log T), and the integral is smaller than any power of that
    above 1/2.
    """
    _require_every_horizon(p)
    noise = change.noise
    moving = {x for x in contents(noise) if x not in (X, dW) and _is_moving_symbol(x)}
    ok = follows_loop(p, X, D) and not moving and meaning.is_linear(noise, besides=dW)
    claim = equal(long_run(ito_integral(noise)), 0)
    return p.record_citation(Theorem.STRONG_LAW, claim, reason, ok, [stable(D)])


def _is_moving_symbol(part: Any) -> bool:
    is_symbol = not isinstance(part, Term) or part.kind == "symbol"
    return is_symbol and (varies(part) or depends_on_horizon(part))


def average_at_least(
    p: Proof, J: Term, f: Term, low: Assertion, budget: Assertion, weight: sp.Expr, reason: str
) -> Assertion:
    """From a + cT ≤ J + 𝔼f(T) and 𝔼∫f dt ≤ weight · J + a′ + c′T, to c ≤ limsup J/T.

    Otherwise 𝔼f(T) would grow in proportion to T and its integral like T², but by the second bound
    that integral is O(T). So there are arbitrarily long horizons at which the end term is small.
    """
    _require_every_horizon(p)
    ok = J.shape == SCALAR and _is_mean(J) and not depends_on_horizon(f)
    ok = ok and signs.is_nonnegative(weight) and _is_steady(weight) and not is_random(weight)
    floor = _affine(J + mean(at(f, horizon)) - low.gap)
    allowance = _affine(budget.gap + mean(integral(f)) - weight * J)
    ok = ok and floor is not None and allowance is not None
    claim = at_most(zero(SCALAR) if floor is None else floor, long_run_upper(J))
    return p.record_citation(Theorem.MEAN_VALUE_INTEGRAL, claim, reason, ok, [low, budget])


def _is_mean(term: Term) -> bool:
    return _is_mean(term.args[1]) if term.kind == "named" else term.kind == "mean"


def _affine(term: Term) -> Term | None:
    """The c of a term that expands to a + cT, with a constant c. None if it does not."""
    polynomial = {word: c for word, c in expand(term).items() if not signs.is_zero(c)}
    try:
        slope = _average(as_term(polynomial, term.shape), {})
    except IllFormed:
        return None
    return None if is_random(slope) else slope
