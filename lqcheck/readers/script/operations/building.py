"""The built-in functions that make a matrix, or move its entries."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from flint import fmpq

from lqcheck.numerics.errors import InputError
from lqcheck.readers.script.operations.arithmetic import Arithmetic
from lqcheck.readers.script.operations.indexing import placed
from lqcheck.readers.script.operations.sizes import (
    AS_SIZE,
    asked_shape,
    chosen_axis,
    column_of,
)
from lqcheck.readers.script.values import (
    Matrix,
    Value,
    constant,
    integer,
    integers,
    numeric,
    pinned,
)


def filled(value: int, logical: bool, do: Arithmetic, *sizes: Value) -> Matrix:
    matrix = do.filled(*asked_shape(sizes), value)
    return replace(matrix, step=do.fixed(AS_SIZE, *sizes), logical=logical)


def eye(do: Arithmetic, *sizes: Value) -> Matrix:
    return replace(do.identity(*asked_shape(sizes)), step=do.fixed(AS_SIZE, *sizes))


def diag(do: Arithmetic, value: Value, offset: Value | None = None) -> Matrix:
    matrix, k = numeric(value), integer(offset) if offset else 0
    if 1 in matrix.shape:
        base, along = do.filled(*[matrix.size + abs(k)] * 2), np.arange(matrix.size)
        result = placed(do, base, (along + max(-k, 0), along + max(k, 0)), matrix, along.shape)
    elif not -matrix.shape[0] < k < matrix.shape[1]:
        raise InputError("the matrix has no such diagonal")
    else:
        result = do.moved(lambda array: array.diagonal(k).reshape(-1, 1), matrix)
    return pinned(result, do.fixed("uses it as an index", offset) if offset else None)


def blkdiag(do: Arithmetic, first: Value, *others: Value) -> Matrix:
    blocks = list(map(numeric, (first, *others)))
    result = do.filled(*(sum(block.shape[axis] for block in blocks) for axis in (0, 1)))
    i = j = 0
    for block in blocks:
        rows, columns = block.shape
        result = placed(do, result, np.s_[i : i + rows, j : j + columns], block, block.shape)
        i, j = i + rows, j + columns
    return result


def triangle(keep: Callable[..., Any], do: Arithmetic, value: Value, k: Any = None) -> Matrix:
    matrix = numeric(value)
    offset = max(-matrix.shape[0], min(integer(k), matrix.shape[1])) if k else 0
    mask = keep(np.ones(matrix.shape, dtype=bool), offset)
    result = do.moved(partial(np.where, mask), matrix, do.filled(*matrix.shape))
    result.logical = matrix.logical
    return pinned(result, do.fixed("uses it as an index", k) if k else None)


def repmat(do: Arithmetic, value: Value, count: Value, *more: Value) -> Matrix:
    matrix, counts = numeric(value), asked_shape((count, *more))
    do.exact.reserve(*(max(n, 1) * k for n, k in zip(matrix.shape, counts, strict=True)))
    result = do.moved(lambda array: np.tile(array, counts), matrix)
    return pinned(result, do.fixed(AS_SIZE, count, *more))


def reshape(do: Arithmetic, value: Value, *sizes: Value) -> Matrix:
    matrix = numeric(value)
    lengths: list[int | None] = []  # None for the [] that leaves one length to be worked out
    for size in sizes:
        lengths += [*integers(size)] if numeric(size).size else [None]
    known = math.prod(length for length in lengths if length is not None)
    shape = [matrix.size // max(known, 1) if length is None else length for length in lengths]
    if len(shape) != 2 or min(shape) < 0 or math.prod(shape) != matrix.size:
        raise InputError("reshape is read for two axes that hold all the entries")
    do.exact.reserve(*shape)
    result = do.moved(lambda array: array.reshape(shape, order="F"), matrix)
    return pinned(result, do.fixed(AS_SIZE, *sizes))


def flip(do: Arithmetic, value: Value, axis: Value | None = None) -> Matrix:
    matrix = numeric(value)
    result = do.moved(partial(np.flip, axis=chosen_axis(matrix, axis)), matrix)
    return pinned(result, do.fixed("uses it as an index", axis) if axis else None)


def circshift(do: Arithmetic, value: Value, by: Value, axis: Value | None = None) -> Matrix:
    matrix = numeric(value)
    along = chosen_axis(matrix, axis)
    do.exact.spend(matrix.size)
    shift = integer(by) % max(matrix.shape[along], 1)
    result = do.moved(partial(np.roll, shift=shift, axis=along), matrix)
    return pinned(result, do.fixed("uses it as an index", *filter(None, (by, axis))))


def toeplitz(do: Arithmetic, first_column: Value, first_row: Value | None = None) -> Matrix:
    column, row = (
        column_of(do, x, numeric(x).size) for x in (first_column, first_row or first_column)
    )
    do.exact.reserve(column.size, row.size)
    below = np.subtract.outer(np.arange(column.size), np.arange(row.size))
    places = np.where(below >= 0, below, column.size - below)  # the column gives the diagonal
    return do.moved(lambda *vectors: np.concatenate(vectors).ravel()[places], column, row)


def kron(do: Arithmetic, first: Value, second: Value) -> Matrix:
    left, right = numeric(first), numeric(second)
    (rows, columns), counts = right.shape, left.shape
    do.exact.reserve(rows * counts[0], columns * counts[1])
    spread = do.moved(lambda array: array.repeat(rows, 0).repeat(columns, 1), left)
    return do.binary(".*", spread, do.moved(lambda array: np.tile(array, counts), right))


def linspace(do: Arithmetic, first: Value, last: Value, count: Value | None = None) -> Matrix:
    points = integer(count) if count else 100
    if points < 2 or numeric(first).size != 1 or numeric(last).size != 1:
        raise InputError("linspace is read between two numbers, for two points or more")
    do.exact.reserve(1, points)
    shares = constant([fmpq(k, points - 1) for k in range(points)])
    row = do.binary("+", first, do.binary("*", do.binary("-", last, first), shares))
    return pinned(row, do.fixed(AS_SIZE, count) if count else None)


def logspace(do: Arithmetic, first: Value, last: Value, count: Value | None = None) -> Matrix:
    if numeric(last).doubles.tolist() == [[math.pi]]:  # which MATLAB takes for 10^last
        raise InputError("logspace up to pi is not read")
    return do.binary(".^", constant(10), linspace(do, first, last, count or constant(50)))
