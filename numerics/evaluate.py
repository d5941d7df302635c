"""Evaluates the expressions of `theory` on numbers, so that no formula is typed twice."""

import operator
import sys
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp
from flint import arb, arb_mat, ctx

from lqcheck.numerics.types import Array


def ball(expression: sp.Expr, values: Mapping[sp.Symbol, Any]) -> arb:
    """An enclosure of a scalar expression. Values are balls, integers, rationals or doubles."""
    if expression.is_Symbol:
        return arb(values[expression])
    if expression.is_Rational:
        return arb(expression.p) / expression.q
    if expression is sp.pi:
        return arb.pi()
    terms = [ball(argument, values) for argument in expression.args]
    if expression.is_Pow and terms[1].is_integer():
        return terms[0] ** int(terms[1].unique_fmpz())
    if expression.func in _UNARY:
        return getattr(terms[0], _UNARY[expression.func])()
    return reduce(_BINARY[expression.func], terms)


def scalar(expression: sp.Expr, values: Mapping[sp.Symbol, Any]) -> float:
    """The value of a scalar expression, as a double. The caller's precision has no effect."""
    with ctx.workprec(sys.float_info.mant_dig):
        return float(ball(expression, values).mid())


def matrix(expression: sp.Expr, values: Mapping[sp.Basic, Any]) -> Array:
    """The value of a matrix expression or a trace. Leading axes of the values broadcast."""
    if expression in values:
        return np.asarray(values[expression])
    if expression.is_number:
        return np.asarray(float(expression))
    if isinstance(expression, sp.Inverse):
        return np.asarray(np.linalg.inv(matrix(expression.arg, values)))
    terms = [matrix(argument, values) for argument in expression.args]
    if isinstance(expression, sp.Transpose):
        return np.swapaxes(terms[0], -1, -2)
    if isinstance(expression, sp.Trace):
        return np.trace(terms[0], axis1=-2, axis2=-1)
    if isinstance(expression, sp.Add):
        return reduce(operator.add, terms)
    if isinstance(expression, sp.Mul):
        return reduce(lambda a, b: a @ b if a.ndim and b.ndim else a * b, terms)
    raise TypeError(f"cannot evaluate {expression.func.__name__}")


def ball_matrix(expression: sp.Expr, values: Mapping[sp.Basic, arb_mat]) -> arb_mat | arb:
    """An enclosure of a matrix expression or a trace."""
    if expression in values:
        return values[expression]
    if expression.is_number:
        return ball(expression, {})
    if isinstance(expression, sp.Inverse):
        return ball_matrix(expression.arg, values).inv()
    terms = [ball_matrix(argument, values) for argument in expression.args]
    if isinstance(expression, sp.Transpose):
        return terms[0].transpose()
    if isinstance(expression, sp.Trace):
        return terms[0].trace()
    if isinstance(expression, sp.Add | sp.Mul):
        return reduce(operator.add if isinstance(expression, sp.Add) else operator.mul, terms)
    raise TypeError(f"cannot evaluate {expression.func.__name__}")


_UNARY = {sp.sin: "sin", sp.cos: "cos", sp.log: "log", sp.exp: "exp"}
_BINARY: dict[type, Callable[[arb, arb], arb]] = {
    sp.Add: operator.add,
    sp.Mul: operator.mul,
    sp.Pow: operator.pow,
    sp.Min: arb.min,
    sp.Max: arb.max,
}
