"""The sizes of arrays, and the sizes and axes that a call asks for."""

from collections.abc import Callable
from dataclasses import replace

from lqcheck.numerics.errors import InputError
from lqcheck.readers.script.operations.arithmetic import Arithmetic, size_of
from lqcheck.readers.script.values import (
    Cell,
    Matrix,
    StructArray,
    Text,
    Value,
    constant,
    integer,
    integers,
    numeric,
    pinned,
)

AS_SIZE = "uses it as a size"


def asked_shape(sizes: tuple[Value, ...]) -> tuple[int, int]:
    """The shape that f(), f(n), f(rows, columns) or f([rows columns]) asks for."""
    if sum(numeric(size).size for size in sizes) > 2 or not all(numeric(s).size for s in sizes):
        raise InputError("only arrays of two axes are read")
    lengths = [max(length, 0) for size in sizes for length in integers(size)] or [1]
    return lengths[0], lengths[-1]


def shape_of(value: Value) -> tuple[int, int]:
    if isinstance(value, Text) and value.whole:
        return 1, 1
    if isinstance(value, Text):
        return int(bool(value.text)), len(value.text)
    if isinstance(value, Cell):
        return value.shape
    if isinstance(value, StructArray):
        return 1, len(value.items)
    return numeric(value).shape


def measure(function: Callable[[int, int], int], _: Arithmetic, value: Value) -> Matrix:
    result = function(*shape_of(value))
    return replace(constant(result, logical=isinstance(result, bool)), step=size_of(value))


def size(do: Arithmetic, value: Value, axis: Value | None = None) -> Matrix:
    lengths = list(shape_of(value))
    if axis is None:
        return replace(constant(lengths), step=size_of(value))
    length = replace(constant(lengths[axis_of(axis)]), step=size_of(value))
    return pinned(length, do.fixed(AS_SIZE, axis))


def axis_of(axis: Value) -> int:
    if integer(axis) not in (1, 2):
        raise InputError("only arrays of two axes are read")
    return integer(axis) - 1


def chosen_axis(matrix: Matrix, axis: Value | None) -> int:
    """The axis that is given, or else the first that is longer than 1."""
    return axis_of(axis) if axis else int(matrix.shape[0] == 1)


def column_of(do: Arithmetic, value: Value, length: int) -> Matrix:
    matrix = numeric(value)
    if 1 not in matrix.shape or matrix.size != length:
        raise InputError(f"a vector of {length} entries is needed")
    return do.moved(lambda array: array.reshape(-1, 1), matrix)
