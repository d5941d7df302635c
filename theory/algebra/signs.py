"""Decides the sign and the monotonicity of a scalar expression from its form alone.

True means proved, for all values that the symbols' assumptions allow. False means not proved.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import sympy as sp


def is_zero(expression: sp.Expr) -> bool:
    if expression.is_Atom:
        return bool(expression == 0)
    return bool(sp.expand(expression.as_numer_denom()[0]) == 0)


def is_nonnegative(expression: sp.Expr) -> bool:
    return _sign(expression, strict=False)


def is_positive(expression: sp.Expr) -> bool:
    return _sign(expression, strict=True)


@cache
def _sign(expression: sp.Expr, strict: bool) -> bool:
    if not is_defined(expression):
        return False
    if _manifest(expression, strict):
        return True
    numerator, denominator = expression.as_numer_denom()
    return _manifest(denominator, True) and _manifest(sp.expand(numerator), strict)


def _manifest(expression: sp.Expr, strict: bool) -> bool:
    """Whether the sign is plain without any rearrangement."""
    parts = expression.args
    if expression.is_Atom:
        return bool(expression.is_positive if strict else expression.is_nonnegative)
    if expression.is_Add:
        some = not strict or any(_manifest(part, True) for part in parts)
        return some and all(_manifest(part, False) for part in parts)
    if expression.is_Mul or expression.func is sp.Min:
        return all(_manifest(part, strict) for part in parts)
    if expression.func is sp.Max:
        return any(_manifest(part, strict) for part in parts)
    if expression.is_Pow:
        base, exponent = parts
        if _manifest(base, True):
            return is_real(exponent)
        square = bool(exponent.is_even) and is_real(base)
        return not strict and _manifest(exponent, True) and (square or _manifest(base, False))
    if expression.func is sp.sin:
        return is_positive(parts[0] / sp.pi) and is_positive(1 - parts[0] / sp.pi)
    if expression.func is sp.log:
        return _sign(parts[0] - 1, strict)
    if expression.func is sp.Abs:
        return not strict
    return expression.func is sp.exp and is_real(parts[0])


def _is_ordered(argument: sp.Expr) -> bool:
    return is_real(argument)


# The only functions that a scalar may use, each with the test of its domain. The checker knows
# nothing of any other, not even where it is real.
_DOMAINS: dict[Any, Callable[[sp.Expr], bool]] = {
    sp.Add: lambda _: True,
    sp.Mul: lambda _: True,
    sp.exp: lambda _: True,
    sp.sin: lambda _: True,
    sp.cos: lambda _: True,
    sp.Abs: lambda _: True,
    sp.re: lambda _: True,
    sp.im: lambda _: True,
    sp.log: is_positive,
    sp.Min: _is_ordered,
    sp.Max: _is_ordered,
}


@cache
def is_defined(expression: sp.Expr) -> bool:
    """Whether it is a finite number: exact, of listed functions, each used within its domain."""
    if expression.is_Symbol:
        # An "extended" sign, unlike a plain one, allows an infinite value.
        may_be_infinite = expression.is_extended_real and not expression.is_real
        finite = expression.is_finite is not False and not may_be_infinite
        return bool(expression.is_commutative and finite)
    if expression.is_Atom:
        return bool(expression.is_Rational) or expression in (sp.pi, sp.E, sp.I)
    if expression.func is not sp.Pow and expression.func not in _DOMAINS:
        return False
    if not all(map(is_defined, expression.args)):
        return False
    if expression.func is not sp.Pow:
        return all(map(_DOMAINS[expression.func], expression.args))
    base, exponent = expression.args
    if exponent.is_integer and (exponent.is_nonnegative or base.is_zero is False):
        return True
    return is_positive(base) or (is_nonnegative(base) and is_positive(exponent))


@cache
def is_real(expression: sp.Expr) -> bool:
    """Whether it is defined and real. On its domain, each listed function keeps reals real."""
    if not is_defined(expression):
        return False
    if expression.is_Atom:
        return bool(expression.is_real)
    return expression.func in (sp.re, sp.im, sp.Abs) or all(map(is_real, expression.args))


def direction(expression: sp.Expr, x: sp.Symbol) -> int | None:
    """1 if the expression never falls as x grows, −1 if it never rises, 0 if it is free of x."""
    if not expression.has(x):
        return 0
    if expression == x:
        return 1
    if expression.is_Pow:
        return _power_direction(expression.base, expression.exp, x)
    sign = 1
    parts = expression.args
    if expression.is_Mul:
        constant, moving = expression.as_independent(x, as_Add=False)
        parts = sp.Mul.make_args(moving)
        if len(parts) > 1 and not all(is_nonnegative(part) for part in parts):
            return None
        sign = 1 if is_nonnegative(constant) else -1 if is_nonnegative(-constant) else 0
    elif expression.func not in (sp.Add, sp.Max, sp.Min, sp.exp, sp.log):
        return None
    found = {direction(part, x) for part in parts} - {0}
    return sign if found == {1} and sign else -sign if found == {-1} and sign else None


def _power_direction(base: sp.Expr, exponent: sp.Expr, x: sp.Symbol) -> int | None:
    inner = direction(base, x)
    if exponent.has(x) or inner is None:
        return None
    if is_positive(exponent) and is_nonnegative(base):
        return inner
    return -inner if is_positive(-exponent) and is_positive(base) else None
