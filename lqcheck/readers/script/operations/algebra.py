"""The built-in functions that sum up a matrix, and those of linear algebra."""

import math
from dataclasses import replace
from functools import partial, reduce
from typing import Any

import numpy as np
from flint import fmpq

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.rigorous.rational import as_written, to_double
from lqcheck.readers.script.operations.arithmetic import ROUNDING_DECIDES, Arithmetic
from lqcheck.readers.script.operations.building import diag
from lqcheck.readers.script.operations.indexing import picked
from lqcheck.readers.script.operations.sizes import (
    chosen_axis,
    column_of,
    shape_of,
)
from lqcheck.readers.script.values import (
    Matrix,
    SizeError,
    Text,
    Value,
    constant,
    integer,
    numeric,
    pinned,
    rational,
)

HALF = constant(fmpq(1, 2))


def irrational(value: float) -> Matrix:
    return replace(constant(as_written(value)), rounded=True)


def reduced(name: str, do: Arithmetic, value: Value, axis: Value | None = None) -> Matrix:
    """An operator folded along an axis: by default, the first that is longer than 1."""
    matrix = numeric(value)
    if not matrix.size:
        raise InputError("the matrix is empty")
    along = chosen_axis(matrix, axis)
    if name in ("&", "|"):
        matrix = do.binary("~=", matrix, constant(0))
    slices = [
        do.moved(partial(np.take, indices=[k], axis=along), matrix)
        for k in range(matrix.shape[along])
    ]
    result = reduce(partial(do.entrywise, name), slices)
    result.logical = matrix.logical and name not in ("+", ".*")
    return pinned(result, do.fixed("uses it as an index", axis) if axis else None)


def extreme(name: str, do: Arithmetic, value: Value, other: Any = None, axis: Any = None) -> Matrix:
    if any(isinstance(given, Matrix) and given.logical for given in (value, other)):
        raise InputError(f"{name} of true and false is not read")
    if other is None or (axis and not numeric(other).size):
        return reduced(name, do, value, axis)
    if axis:
        raise InputError(f"{name} of two matrices takes no axis")
    return do.entrywise(name, value, other)


def mean(do: Arithmetic, value: Value, axis: Value | None = None) -> Matrix:
    total = reduced("+", do, value, axis)
    return do.binary("/", total, constant(numeric(value).size // total.size))


def total(do: Arithmetic, matrix: Matrix, name: str = "+") -> Matrix:
    return reduced(name, do, reduced(name, do, matrix))


def find(do: Arithmetic, value: Value) -> Matrix:
    """The linear indices of the entries that are not zero."""
    matrix = rational(value)
    places = np.arange(1, matrix.size + 1).reshape(matrix.shape, order="F")
    return picked(do, constant(places), [do.binary("~=", matrix, constant(0))])


def norm(do: Arithmetic, value: Value, kind: Value | None = None) -> Matrix:
    matrix = numeric(value)
    order = kind.text.lower() if isinstance(kind, Text) else integer(kind) if kind else 2
    if order == "fro" or (order == 2 and 1 in matrix.shape):
        result = do.binary(".^", total(do, do.binary(".*", matrix, matrix)), HALF)
    elif order == 1 and 1 in matrix.shape:
        result = total(do, do.entrywise("abs", matrix))
    elif order == 1:
        result = reduced("max", do, reduced("+", do, do.entrywise("abs", matrix)))
    elif order == 2 and matrix.size:
        do.exact.spend(matrix.size * max(matrix.shape) // 50)
        largest = np.linalg.norm(np.vectorize(to_double)(rational(matrix).exact), 2)
        if not math.isfinite(largest):
            raise InputError("a value is complex or infinite")
        step = do.fixed("passes it through the norm of a matrix", matrix)
        result = replace(irrational(float(largest)), step=step)
    else:
        raise InputError("only the norms 1, 2 and 'fro' are read")
    return pinned(result, do.fixed("uses it as the order of a norm", kind) if kind else None)


def dot(do: Arithmetic, left: Value, right: Value) -> Matrix:
    length = numeric(left).size
    return total(do, do.binary(".*", column_of(do, left, length), column_of(do, right, length)))


def cross(do: Arithmetic, left: Value, right: Value) -> Matrix:
    if shape_of(left) != shape_of(right):
        raise InputError("cross is read for two vectors of the same shape")

    def turned(value: Value, by: int) -> Matrix:
        return do.moved(lambda array: np.roll(array, -by), column_of(do, value, 3))

    products = (do.binary(".*", turned(left, k), turned(right, 3 - k)) for k in (1, 2))
    column = do.binary("-", *products)
    return column if shape_of(left) == (3, 1) else do.transposed(column)


def trace(do: Arithmetic, value: Value) -> Matrix:
    if len(set(shape_of(value))) > 1:
        raise SizeError("only a square matrix has a trace")
    return total(do, diag(do, value))


def rank(do: Arithmetic, value: Value) -> Matrix:
    matrix = rational(value)
    rank = do.exact.rank(matrix.exact)
    finite = matrix.size and np.isfinite(matrix.doubles).all()
    if not finite or rank != np.linalg.matrix_rank(matrix.doubles):
        raise InputError(ROUNDING_DECIDES)
    return replace(constant(rank), step=do.fixed("passes it through rank", matrix))


def pinv(do: Arithmetic, value: Value) -> Matrix:
    """With a smaller rank, the result would jump with the parameters, and with rounding."""
    matrix = rational(value)
    rows, columns = matrix.shape
    if integer(rank(do, matrix)) < min(rows, columns):
        raise InputError("pinv is read for a matrix of full rank")
    if rows == columns:
        return do.inverse(matrix)
    turned = do.transposed(matrix)
    if rows > columns:
        return do.binary("*", do.inverse(do.binary("*", turned, matrix)), turned)
    return do.binary("*", turned, do.inverse(do.binary("*", matrix, turned)))


def ctrb(do: Arithmetic, A: Value, B: Value) -> Matrix:
    blocks = [numeric(B)]
    do.exact.reserve(1, numeric(A).shape[0] * blocks[0].shape[1])
    for _ in range(numeric(A).shape[0] - 1):
        blocks.append(do.binary("*", A, blocks[-1]))
    return do.joined(blocks, 1)
