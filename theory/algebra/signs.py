"""Decides the sign and the monotonicity of a scalar expression from its form alone.

True means proved, for all values that the symbols' assumptions allow. False means not proved.
"""

from functools import cache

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
            return bool(exponent.is_real)
        square = bool(exponent.is_even and base.is_real)
        return not strict and _manifest(exponent, True) and (square or _manifest(base, False))
    if expression.func is sp.sin:
        return is_positive(parts[0] / sp.pi) and is_positive(1 - parts[0] / sp.pi)
    if expression.func is sp.log:
        return _sign(parts[0] - 1, strict)
    return expression.func is sp.exp and bool(parts[0].is_real)


def is_defined(expression: sp.Expr) -> bool:
    """Whether every division, root and logarithm is of something that allows it."""
    if expression.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.Float):
        return False
    for power in expression.atoms(sp.Pow):
        base, exponent = power.args
        if exponent.is_integer and (exponent.is_nonnegative or base.is_zero is False):
            continue
        if not (is_positive(base) or (is_nonnegative(base) and is_positive(exponent))):
            return False
    return all(is_positive(logarithm.args[0]) for logarithm in expression.atoms(sp.log))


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
