"""Rules that differentiate: the product rule, and Itô's formula built on it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp

from lqcheck.theory import formulas
from lqcheck.theory.algebra import meaning
from lqcheck.theory.algebra.claims import Assertion, equal
from lqcheck.theory.algebra.expansion import as_product, expand
from lqcheck.theory.algebra.printing import text
from lqcheck.theory.algebra.quantities import Measured, contents, mentions, substitute, varies
from lqcheck.theory.algebra.terms import (
    IllFormed,
    Term,
    horizon,
    integral,
    ito_integral,
    mean,
    named,
    symbol,
    time,
    time_left,
    total,
    trace,
    zero,
)
from lqcheck.theory.checker.citations import Theorem
from lqcheck.theory.checker.proof import Proof

dW = symbol("dW", formulas.noise_dimension, 1, "increment")
_CLOCK = {time: 1, time_left: -1}


def derivative(
    term: Term, rates: Mapping[Any, Any], *, outward: bool = False, mark: str = ""
) -> Term:
    """The product rule. `rates` has the derivative of each matrix or scalar symbol that moves.

    D commutes with exp(Dt): it goes on the left of it, or on the right if `outward`. With a
    `mark`, the derivative of an abbreviation is abbreviated too.
    """
    if not any(part in rates for part in contents(term)):
        return zero(term.shape)
    if term in rates:
        return rates[term]

    def rate(part: Term) -> Term:
        return derivative(part, rates, outward=outward, mark=mark)

    kind, args = term.kind, term.args
    if kind == "named":
        return named(args[0] + mark, rate(args[1])) if mark else rate(args[1])
    if kind == "transpose":
        return rate(args[0]).T
    if kind == "inverse":
        return -(term @ rate(args[0]) @ term)
    if kind == "sum":
        return total([rate(part) for part in args], term.shape)
    if kind == "product":
        moving = [i for i, part in enumerate(args) if rate(part) != zero(part.shape)]
        words = [(*args[:i], rate(args[i]), *args[i + 1 :]) for i in moving]
        return total([as_product(word, term.shape[0]) for word in words], term.shape)
    if kind == "scaled":
        speed = _scalar_rate(args[0], rates)
        parts = [(args[0], rate(args[1])), (speed, args[1])]
        return total([c * x for c, x in parts if c != 0 and x != zero(x.shape)], term.shape)
    if kind == "flow" and not any(part in rates for part in contents(args[0])):
        return _scalar_rate(args[1], rates) * (term @ args[0] if outward else args[0] @ term)
    raise IllFormed(f"cannot differentiate {text(term)}")


def _scalar_rate(scalar: sp.Expr, rates: Mapping[Any, Any]) -> sp.Expr:
    inner = [part for x in scalar.atoms(Measured) for part in contents(x)]
    moving = [x for x in scalar.free_symbols if x in rates]
    # A coefficient with a jump or a pole has a derivative, but is not its integral.
    if any(part in rates for part in inner) or (moving and not scalar.is_polynomial(*moving)):
        raise IllFormed(f"cannot differentiate {text(scalar)}")
    return sum((scalar.diff(x) * rates[x] for x in moving), sp.S.Zero)


def at(term: Term, end: Any) -> Term:
    """The term at the time 0 or at the horizon."""
    end = sp.S(end)
    if end not in (0, horizon) or mentions(term, "at", "integral", "ito", "mean"):
        raise IllFormed("only a function of the present instant has a value at 0 or at T")
    frozen: dict[Any, Any] = {time: end, time_left: horizon - end}
    for part in contents(term):
        if isinstance(part, Term) and part.has("varying") and part.kind == "symbol":
            frozen[part] = Term("at", (part, end), part.shape)
        elif isinstance(part, Term) and part.kind == "named" and varies(part):
            frozen[part] = named(f"{part.args[0]}({end})", substitute(part.args[1], frozen))
    return substitute(term, frozen)


@dataclass(frozen=True)
class Change:
    """f(T) − f(0) = ∫ drift dt + ∫ noise, as the `fact`."""

    fact: Assertion
    drift: Term
    noise: Term


def ito(
    p: Proof,
    f: Term,
    motions: Mapping[Term, tuple[Term, Term]],
    reason: str,
    *,
    outward: bool = False,
) -> Change:
    """The change of f over [0, T], where `motions[X]` = (a, C) says dX = a dt + C dW.

    The formula is cited, and its terms are computed. With no noise it is the product rule.
    """
    _require_motions(f, motions)
    for X, (a, C) in motions.items():
        p.move(X, a, C)
    kicks = {X: C @ dW for X, (_, C) in motions.items()}
    noise = derivative(f, kicks)
    rates: dict[Any, Any] = {X: a for X, (a, _) in motions.items()} | _CLOCK
    drift = derivative(f.args[1] if f.kind == "named" else f, rates, outward=outward, mark="′")
    drift += _contract(sp.S.Half * derivative(noise, kicks))
    change = at(f, horizon) - at(f, 0)
    if not expand(noise):
        how = "The integrand is computed by the product rule."
        fact = p.record(equal(change, integral(drift)), reason, "fundamental theorem", how)
    else:
        claim = equal(change, integral(drift) + ito_integral(noise))
        fact = p.record_citation(Theorem.ITO, claim, reason)
    return Change(fact, drift, noise)


def _require_motions(f: Term, motions: Mapping[Term, tuple[Term, Term]]) -> None:
    moving = {x for x in contents(f) if isinstance(x, Term) and x.has("varying")}
    if not moving <= motions.keys() or not all(X.has("varying") for X in motions):
        raise IllFormed("the varying symbols, and only they, need a motion")
    if mentions(f, "at", "integral", "ito", "mean"):
        raise IllFormed("only a function of the present instant can be followed")


def _contract(quadratic: Term) -> Term:
    """Replaces dW dWᵀ by I, and dWᵀM dW by tr M."""
    parts = []
    for word, coefficient in expand(quadratic).items():
        first, last = (i for i, letter in enumerate(word) if letter in (dW, dW.T))
        if word[first : last + 1] == (dW, dW.T):
            middle: tuple[Term, ...] = ()
        elif (word[first], word[last]) == (dW.T, dW):
            middle = (trace(as_product(word[first + 1 : last], dW.shape[0])),)
        else:
            raise IllFormed("this product of increments has no simple mean")
        kept = (*word[:first], *middle, *word[last + 1 :])
        parts.append(coefficient * as_product(kept, quadratic.shape[0]))
    return total(parts, quadratic.shape)


def zero_mean(p: Proof, change: Change) -> Assertion:
    """The stochastic integral in a change has mean zero, if its integrand is square integrable."""
    ok = meaning.is_linear(change.noise, besides=dW)
    ok = ok and p.commitments.fixed.isdisjoint(contents(change.noise))  # those may look ahead
    claim = equal(mean(ito_integral(change.noise)), 0)
    reason = "The integrand does not look ahead, and is square integrable."
    return p.record_citation(Theorem.ZERO_MEAN, claim, reason, ok)
