"""Reading, setting and deleting entries by MATLAB's indices. None stands for a lone colon."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.exact_entries import MAX_SIZE
from lqcheck.readers.script.operations.arithmetic import Arithmetic
from lqcheck.readers.script.values import (
    Matrix,
    SizeError,
    Value,
    constant,
    integers,
    numeric,
    pinned,
    size_text,
)

Indices = Sequence[Value | None]


def picked(arithmetic: Arithmetic, matrix: Matrix, indices: Indices) -> Matrix:
    """matrix(indices)."""
    if not indices:
        return matrix
    if len(indices) == 1:
        places = _positions(arithmetic, indices[0], matrix.size)
        _require_within(places, matrix.size, matrix)
        shape = _linear_shape(matrix, indices[0], len(places))
        columns, rows = np.divmod(places.reshape(shape, order="F"), max(matrix.shape[0], 1))
    else:
        down, across = _rows_and_columns(arithmetic, indices, matrix.shape)
        _require_within(down, matrix.shape[0], matrix)
        _require_within(across, matrix.shape[1], matrix)
        shape = len(down), len(across)
        rows, columns = np.ix_(down, across)
    arithmetic.exact.reserve(*shape)
    return _by(arithmetic, indices, arithmetic.moved(lambda array: array[rows, columns], matrix))


def assigned(arithmetic: Arithmetic, old: Matrix, indices: Indices, value: Matrix) -> Matrix:
    """The matrix after old(indices) = value. It grows to fit, and is padded with zeros."""
    if len(indices) == 1:
        places = _positions(arithmetic, indices[0], old.size)
        shape = _grown(old, int(places.max(initial=-1)) + 1)
        columns, rows = np.divmod(places, max(shape[0], 1))
        target: tuple[int, ...] = (len(places),)
        fits = value.size == len(places)
    else:
        lengths = old.shape if old.shape != (0, 0) else _lengths_from(value, indices)
        down, across = _rows_and_columns(arithmetic, indices, lengths)
        shape = (
            max(old.shape[0], int(down.max(initial=-1)) + 1),
            max(old.shape[1], int(across.max(initial=-1)) + 1),
        )
        rows, columns = np.ix_(down, across)
        target = len(down), len(across)
        fits = [n for n in target if n != 1] == [n for n in value.shape if n != 1]
    if not (fits or value.size == 1):
        raise SizeError("the two sides differ in size")
    if not np.prod(target) and shape != old.shape:
        raise InputError("a matrix is enlarged by an empty index")
    if old.logical:  # the matrix keeps its type, so a number becomes true or false
        value = arithmetic.binary("~=", value, constant(0))
    result = placed(arithmetic, _padded(arithmetic, old, shape), (rows, columns), value, target)
    result.logical = old.logical
    return _by(arithmetic, indices, result)


def placed(
    arithmetic: Arithmetic, base: Matrix, where: Any, value: Matrix, shape: tuple[int, ...]
) -> Matrix:
    """A copy of `base` with `value`, taken in this shape, at the NumPy index `where`."""

    def put(array: Any, entries: Any) -> Any:
        array = array.copy()
        array[where] = entries.flat[0] if entries.size == 1 else entries.reshape(shape, order="F")
        return array

    arithmetic.exact.spend(int(np.prod(shape)) + base.size // 100)  # a copy makes no new numbers
    return arithmetic.moved(put, base, value)


def deleted(arithmetic: Arithmetic, old: Matrix, indices: Indices) -> Matrix:
    """The matrix after old(indices) = []."""
    if len(indices) == 1 and indices[0] is not None and 1 in old.shape:
        axis, index = int(old.shape[0] == 1), indices[0]
    elif len(indices) == 2 and (indices[0] is None) != (indices[1] is None):
        axis = int(indices[0] is None)
        index = numeric(indices[axis] or old)
    else:
        raise InputError("only whole rows or columns can be deleted")
    places = _positions(arithmetic, index, old.shape[axis])
    _require_within(places, old.shape[axis], old)
    arithmetic.exact.spend(old.size)
    result = arithmetic.moved(lambda array: np.delete(array, places, axis), old)
    return _by(arithmetic, indices, result)


def _by(arithmetic: Arithmetic, indices: Indices, result: Matrix) -> Matrix:
    return pinned(result, arithmetic.fixed("uses it as an index", *filter(None, indices)))


def _positions(arithmetic: Arithmetic, index: Value | None, length: int) -> Any:
    """The places that one index picks, counted from zero."""
    if index is None:
        return np.arange(length)
    index = numeric(index)
    arithmetic.exact.spend(index.size)
    numbers = integers(index)
    if index.logical:
        return np.flatnonzero(numbers)
    if min(numbers, default=1) < 1:
        raise InputError("an index is not a positive whole number")
    if max(numbers, default=1) > MAX_SIZE**2:
        raise InputError(f"an index is past the limit of {MAX_SIZE} rows or columns")
    return np.array(numbers, dtype=int) - 1


def _rows_and_columns(
    arithmetic: Arithmetic, indices: Indices, lengths: tuple[int, int]
) -> tuple[Any, Any]:
    if len(indices) < 2 or any(_positions(arithmetic, i, 1).tolist() != [0] for i in indices[2:]):
        raise InputError("only arrays of two axes are read")
    down, across = (_positions(arithmetic, indices[axis], lengths[axis]) for axis in (0, 1))
    return down, across


def _require_within(places: Any, length: int, matrix: Matrix) -> None:
    if places.max(initial=-1) >= length:
        raise SizeError(f"an index is outside the {size_text(matrix)} matrix")


def _linear_shape(matrix: Matrix, index: Value | None, count: int) -> tuple[int, int]:
    """The result has the shape of its one index, unless both are vectors."""
    if index is None:
        return count, 1
    index = numeric(index)
    shape = index.shape
    if index.logical and index.size == 1:
        shape = count, count
    elif index.logical and shape != (0, 0):
        shape = (1, count) if shape[0] == 1 else (count, 1)
    if 1 in shape and 1 in matrix.shape and matrix.size != 1:
        return (1, count) if matrix.shape[0] == 1 else (count, 1)
    return shape


def _grown(old: Matrix, count: int) -> tuple[int, int]:
    """The shape that holds entry number `count`. Only a vector has a direction to grow in."""
    if count <= old.size:
        return old.shape
    if old.shape[0] == 1 or old.shape == (0, 0):
        return 1, count
    if old.shape[1] == 1 and old.size:
        return count, 1
    raise SizeError(f"an index is outside the {size_text(old)} matrix")


def _lengths_from(value: Matrix, indices: Indices) -> tuple[int, int]:
    """In an assignment to a matrix that has no size yet, a colon takes that of the value."""
    if 1 in value.shape and any(i is not None and numeric(i).size == 1 for i in indices[:2]):
        return value.size, value.size
    return value.shape


def _padded(arithmetic: Arithmetic, old: Matrix, shape: tuple[int, int]) -> Matrix:
    if shape == old.shape:
        return old
    corner = slice(old.shape[0]), slice(old.shape[1])
    return placed(arithmetic, arithmetic.filled(*shape), corner, old, old.shape)
