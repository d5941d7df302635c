"""Polynomials, as vectors of coefficients with the highest power first, and models made of them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from lqcheck.numerics.errors import InputError
from lqcheck.readers.script.operations.arithmetic import Arithmetic
from lqcheck.readers.script.values import Matrix, Value, constant, numeric, pinned, rational


def _coefficients(do: Arithmetic, value: Value) -> Matrix:
    """A vector, as a row."""
    matrix = numeric(value)
    if min(matrix.shape) != 1:
        raise InputError("a matrix stands where a vector of coefficients is needed")
    return do.moved(lambda array: array.reshape(1, -1), matrix)


def _columns(do: Arithmetic, matrix: Matrix, start: int, stop: int | None = None) -> Matrix:
    do.exact.spend(matrix.size // 100 + 1)
    return do.moved(lambda array: array[:, start:stop], matrix)


def _product(do: Arithmetic, left: Matrix, right: Matrix) -> Matrix:
    """Of two rows: the sum of shifted copies of `right`, each times a coefficient of `left`."""
    shifted = [
        do.joined([do.filled(1, k), right, do.filled(1, left.size - 1 - k)], 1)
        for k in range(left.size)
    ]
    return do.binary("*", left, do.joined(shifted, 0))


def _conv(do: Arithmetic, first: Value, second: Value) -> Matrix:
    product = _product(do, _coefficients(do, first), _coefficients(do, second))
    shapes = [numeric(value).shape for value in (first, second)]
    if all(rows == 1 for rows, _ in shapes):
        return product
    if any(rows == 1 for rows, _ in shapes):  # releases differ on the shape of the result
        raise InputError("conv is read for two rows, or for two columns")
    return do.transposed(product)


def _poly(do: Arithmetic, value: Value) -> Matrix:
    if min(numeric(value).shape) != 1:
        raise InputError("poly is read for a vector of roots")
    negated, result = do.unary("-", _coefficients(do, value)), constant(1)
    for k in range(negated.size):
        factor = do.joined([constant(1), _columns(do, negated, k, k + 1)], 1)
        result = _product(do, factor, result)
    return result


def _polyval(do: Arithmetic, value: Value, points: Value) -> Matrix:
    row, result = _coefficients(do, value), constant(0)
    for k in range(row.size):
        result = do.binary("+", do.binary(".*", result, points), _columns(do, row, k, k + 1))
    return result


def _with_width(do: Arithmetic, matrix: Matrix, width: int) -> Matrix:
    """Leading columns of zeros are added or dropped."""
    excess = matrix.shape[1] - width
    if excess <= 0:
        return do.joined([do.filled(matrix.shape[0], -excess), matrix], 1)
    dropped = _columns(do, matrix, 0, excess)
    if any(dropped.exact.flat) or dropped.doubles.any():
        raise InputError("the numerator has a higher degree than the denominator")
    return pinned(_columns(do, matrix, excess), do.fixed("needs it to be zero", dropped))


def _tf2ss(do: Arithmetic, numerators: Value, denominator: Value) -> list[Matrix]:
    """MATLAB's controller canonical form. Each row of `numerators` is one output."""
    top, bottom = rational(numerators), rational(denominator)
    if bottom.shape[0] != 1 or not top.size:
        raise InputError("tf2ss is read for rows of coefficients")
    leading = np.flatnonzero(bottom.exact != 0)[:1].tolist()
    if leading != np.flatnonzero(bottom.doubles)[:1].tolist():
        raise InputError("the degree of the denominator depends on how MATLAB rounds")
    states = bottom.size - 1 - leading[0] if leading else 0
    if not states:
        raise InputError("the transfer function has no pole")
    top, bottom = (_with_width(do, part, states + 1) for part in (top, bottom))
    scale = _columns(do, bottom, 0, 1)
    top, lower = do.binary("./", top, scale), do.binary("./", _columns(do, bottom, 1), scale)
    A = do.joined([do.unary("-", lower), do.identity(states - 1, states)], 0)
    D = _columns(do, top, 0, 1)
    C = do.binary("-", _columns(do, top, 1), do.binary("*", D, lower))
    return [A, do.identity(states, 1), C, D]


POLYNOMIALS: dict[str, Callable[..., Any]] = {
    "conv": _conv,
    "poly": _poly,
    "polyval": _polyval,
    "tf2ss": _tf2ss,
}
