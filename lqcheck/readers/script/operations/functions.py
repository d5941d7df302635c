"""The built-in functions that are followed. `FUNCTIONS` maps MATLAB's names to them.

Each takes the script's `Arithmetic` and known arguments, and returns its first output or a list
of outputs. The names of its parameters say which forms of the call are read: any other is refused.
"""

import math
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce
from typing import Any

import numpy as np
from flint import fmpq

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.rigorous.rational import as_written, to_double
from lqcheck.readers.script.operations.arithmetic import ROUNDING_DECIDES, Arithmetic, size_of
from lqcheck.readers.script.operations.indexing import picked, placed
from lqcheck.readers.script.operations.polynomials import POLYNOMIALS
from lqcheck.readers.script.operations.toolbox import TOOLBOX
from lqcheck.readers.script.parsing.parser import CASE
from lqcheck.readers.script.values import (
    Cell,
    Matrix,
    SizeError,
    Struct,
    StructArray,
    Text,
    Unknown,
    Value,
    constant,
    integer,
    integers,
    numeric,
    pinned,
    rational,
)

_AS_SIZE = "uses it as a size"
_HALF = constant(fmpq(1, 2))


def _irrational(value: float) -> Matrix:
    return replace(constant(as_written(value)), rounded=True)


def _sizes(sizes: tuple[Value, ...]) -> tuple[int, int]:
    """The shape that f(), f(n), f(rows, columns) or f([rows columns]) asks for."""
    if sum(numeric(size).size for size in sizes) > 2 or not all(numeric(s).size for s in sizes):
        raise InputError("only arrays of two axes are read")
    lengths = [max(length, 0) for size in sizes for length in integers(size)] or [1]
    return lengths[0], lengths[-1]


def _filled(value: int, logical: bool, do: Arithmetic, *sizes: Value) -> Matrix:
    matrix = do.filled(*_sizes(sizes), value)
    return replace(matrix, step=do.fixed(_AS_SIZE, *sizes), logical=logical)


def _cell(do: Arithmetic, *sizes: Value) -> Cell:
    rows, columns = _sizes(sizes)
    if not sizes or (rows == 0) != (columns == 0):
        raise InputError("this form of cell is not read")
    do.exact.reserve(rows, columns)
    return Cell((do.filled(0, 0),) * (rows * columns), rows, do.fixed(_AS_SIZE, *sizes))


def _eye(do: Arithmetic, *sizes: Value) -> Matrix:
    return replace(do.identity(*_sizes(sizes)), step=do.fixed(_AS_SIZE, *sizes))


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


def _measure(function: Callable[[int, int], int], _: Arithmetic, value: Value) -> Matrix:
    result = function(*shape_of(value))
    return replace(constant(result, logical=isinstance(result, bool)), step=size_of(value))


def _size(do: Arithmetic, value: Value, axis: Value | None = None) -> Matrix:
    lengths = list(shape_of(value))
    if axis is None:
        return replace(constant(lengths), step=size_of(value))
    length = replace(constant(lengths[_axis(axis)]), step=size_of(value))
    return pinned(length, do.fixed(_AS_SIZE, axis))


def _axis(axis: Value) -> int:
    if integer(axis) not in (1, 2):
        raise InputError("only arrays of two axes are read")
    return integer(axis) - 1


def _diag(do: Arithmetic, value: Value, offset: Value | None = None) -> Matrix:
    matrix, k = numeric(value), integer(offset) if offset else 0
    if 1 in matrix.shape:
        base, along = do.filled(*[matrix.size + abs(k)] * 2), np.arange(matrix.size)
        result = placed(do, base, (along + max(-k, 0), along + max(k, 0)), matrix, along.shape)
    elif not -matrix.shape[0] < k < matrix.shape[1]:
        raise InputError("the matrix has no such diagonal")
    else:
        result = do.moved(lambda array: array.diagonal(k).reshape(-1, 1), matrix)
    return pinned(result, do.fixed("uses it as an index", offset) if offset else None)


def _blkdiag(do: Arithmetic, first: Value, *others: Value) -> Matrix:
    blocks = list(map(numeric, (first, *others)))
    result = do.filled(*(sum(block.shape[axis] for block in blocks) for axis in (0, 1)))
    i = j = 0
    for block in blocks:
        rows, columns = block.shape
        result = placed(do, result, np.s_[i : i + rows, j : j + columns], block, block.shape)
        i, j = i + rows, j + columns
    return result


def _triangle(keep: Callable[..., Any], do: Arithmetic, value: Value, k: Any = None) -> Matrix:
    matrix = numeric(value)
    offset = max(-matrix.shape[0], min(integer(k), matrix.shape[1])) if k else 0
    mask = keep(np.ones(matrix.shape, dtype=bool), offset)
    result = do.moved(partial(np.where, mask), matrix, do.filled(*matrix.shape))
    result.logical = matrix.logical
    return pinned(result, do.fixed("uses it as an index", k) if k else None)


def _repmat(do: Arithmetic, value: Value, count: Value, *more: Value) -> Matrix:
    matrix, counts = numeric(value), _sizes((count, *more))
    do.exact.reserve(*(max(n, 1) * k for n, k in zip(matrix.shape, counts, strict=True)))
    result = do.moved(lambda array: np.tile(array, counts), matrix)
    return pinned(result, do.fixed(_AS_SIZE, count, *more))


def _reshape(do: Arithmetic, value: Value, *sizes: Value) -> Matrix:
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
    return pinned(result, do.fixed(_AS_SIZE, *sizes))


def _along(matrix: Matrix, axis: Value | None) -> int:
    """The axis that is given, or else the first that is longer than 1."""
    return _axis(axis) if axis else int(matrix.shape[0] == 1)


def _flip(do: Arithmetic, value: Value, axis: Value | None = None) -> Matrix:
    matrix = numeric(value)
    result = do.moved(partial(np.flip, axis=_along(matrix, axis)), matrix)
    return pinned(result, do.fixed("uses it as an index", axis) if axis else None)


def _circshift(do: Arithmetic, value: Value, by: Value, axis: Value | None = None) -> Matrix:
    matrix = numeric(value)
    along = _along(matrix, axis)
    do.exact.spend(matrix.size)
    shift = integer(by) % max(matrix.shape[along], 1)
    result = do.moved(partial(np.roll, shift=shift, axis=along), matrix)
    return pinned(result, do.fixed("uses it as an index", *filter(None, (by, axis))))


def _toeplitz(do: Arithmetic, first_column: Value, first_row: Value | None = None) -> Matrix:
    column, row = (
        _vector(do, x, numeric(x).size) for x in (first_column, first_row or first_column)
    )
    do.exact.reserve(column.size, row.size)
    below = np.subtract.outer(np.arange(column.size), np.arange(row.size))
    places = np.where(below >= 0, below, column.size - below)  # the column gives the diagonal
    return do.moved(lambda *vectors: np.concatenate(vectors).ravel()[places], column, row)


def _kron(do: Arithmetic, first: Value, second: Value) -> Matrix:
    left, right = numeric(first), numeric(second)
    (rows, columns), counts = right.shape, left.shape
    do.exact.reserve(rows * counts[0], columns * counts[1])
    spread = do.moved(lambda array: array.repeat(rows, 0).repeat(columns, 1), left)
    return do.binary(".*", spread, do.moved(lambda array: np.tile(array, counts), right))


def _linspace(do: Arithmetic, first: Value, last: Value, count: Value | None = None) -> Matrix:
    points = integer(count) if count else 100
    if points < 2 or numeric(first).size != 1 or numeric(last).size != 1:
        raise InputError("linspace is read between two numbers, for two points or more")
    do.exact.reserve(1, points)
    shares = constant([fmpq(k, points - 1) for k in range(points)])
    row = do.binary("+", first, do.binary("*", do.binary("-", last, first), shares))
    return pinned(row, do.fixed(_AS_SIZE, count) if count else None)


def _logspace(do: Arithmetic, first: Value, last: Value, count: Value | None = None) -> Matrix:
    if numeric(last).doubles.tolist() == [[math.pi]]:  # which MATLAB takes for 10^last
        raise InputError("logspace up to pi is not read")
    return do.binary(".^", constant(10), _linspace(do, first, last, count or constant(50)))


def _reduced(name: str, do: Arithmetic, value: Value, axis: Value | None = None) -> Matrix:
    """An operator folded along an axis: by default, the first that is longer than 1."""
    matrix = numeric(value)
    if not matrix.size:
        raise InputError("the matrix is empty")
    along = _along(matrix, axis)
    if name in ("&", "|"):
        matrix = do.binary("~=", matrix, constant(0))
    slices = [
        do.moved(partial(np.take, indices=[k], axis=along), matrix)
        for k in range(matrix.shape[along])
    ]
    result = reduce(partial(do.entrywise, name), slices)
    result.logical = matrix.logical and name not in ("+", ".*")
    return pinned(result, do.fixed("uses it as an index", axis) if axis else None)


def _extreme(
    name: str, do: Arithmetic, value: Value, other: Any = None, axis: Any = None
) -> Matrix:
    if any(isinstance(given, Matrix) and given.logical for given in (value, other)):
        raise InputError(f"{name} of true and false is not read")
    if other is None or (axis and not numeric(other).size):
        return _reduced(name, do, value, axis)
    if axis:
        raise InputError(f"{name} of two matrices takes no axis")
    return do.entrywise(name, value, other)


def _mean(do: Arithmetic, value: Value, axis: Value | None = None) -> Matrix:
    total = _reduced("+", do, value, axis)
    return do.binary("/", total, constant(numeric(value).size // total.size))


def _total(do: Arithmetic, matrix: Matrix, name: str = "+") -> Matrix:
    return _reduced(name, do, _reduced(name, do, matrix))


def _find(do: Arithmetic, value: Value) -> Matrix:
    """The linear indices of the entries that are not zero."""
    matrix = rational(value)
    places = np.arange(1, matrix.size + 1).reshape(matrix.shape, order="F")
    return picked(do, constant(places), [do.binary("~=", matrix, constant(0))])


def _norm(do: Arithmetic, value: Value, kind: Value | None = None) -> Matrix:
    matrix = numeric(value)
    order = kind.text.lower() if isinstance(kind, Text) else integer(kind) if kind else 2
    if order == "fro" or (order == 2 and 1 in matrix.shape):
        result = do.binary(".^", _total(do, do.binary(".*", matrix, matrix)), _HALF)
    elif order == 1 and 1 in matrix.shape:
        result = _total(do, do.entrywise("abs", matrix))
    elif order == 1:
        result = _reduced("max", do, _reduced("+", do, do.entrywise("abs", matrix)))
    elif order == 2 and matrix.size:
        do.exact.spend(matrix.size * max(matrix.shape) // 50)
        largest = np.linalg.norm(np.vectorize(to_double)(rational(matrix).exact), 2)
        if not math.isfinite(largest):
            raise InputError("a value is complex or infinite")
        step = do.fixed("passes it through the norm of a matrix", matrix)
        result = replace(_irrational(float(largest)), step=step)
    else:
        raise InputError("only the norms 1, 2 and 'fro' are read")
    return pinned(result, do.fixed("uses it as the order of a norm", kind) if kind else None)


def _vector(do: Arithmetic, value: Value, length: int) -> Matrix:
    matrix = numeric(value)
    if 1 not in matrix.shape or matrix.size != length:
        raise InputError(f"a vector of {length} entries is needed")
    return do.moved(lambda array: array.reshape(-1, 1), matrix)


def _dot(do: Arithmetic, left: Value, right: Value) -> Matrix:
    length = numeric(left).size
    return _total(do, do.binary(".*", _vector(do, left, length), _vector(do, right, length)))


def _cross(do: Arithmetic, left: Value, right: Value) -> Matrix:
    if shape_of(left) != shape_of(right):
        raise InputError("cross is read for two vectors of the same shape")

    def turned(value: Value, by: int) -> Matrix:
        return do.moved(lambda array: np.roll(array, -by), _vector(do, value, 3))

    products = (do.binary(".*", turned(left, k), turned(right, 3 - k)) for k in (1, 2))
    column = do.binary("-", *products)
    return column if shape_of(left) == (3, 1) else do.transposed(column)


def _trace(do: Arithmetic, value: Value) -> Matrix:
    if len(set(shape_of(value))) > 1:
        raise SizeError("only a square matrix has a trace")
    return _total(do, _diag(do, value))


def _rank(do: Arithmetic, value: Value) -> Matrix:
    matrix = rational(value)
    rank = do.exact.rank(matrix.exact)
    finite = matrix.size and np.isfinite(matrix.doubles).all()
    if not finite or rank != np.linalg.matrix_rank(matrix.doubles):
        raise InputError(ROUNDING_DECIDES)
    return replace(constant(rank), step=do.fixed("passes it through rank", matrix))


def _pinv(do: Arithmetic, value: Value) -> Matrix:
    """With a smaller rank, the result would jump with the parameters, and with rounding."""
    matrix = rational(value)
    rows, columns = matrix.shape
    if integer(_rank(do, matrix)) < min(rows, columns):
        raise InputError("pinv is read for a matrix of full rank")
    if rows == columns:
        return do.inverse(matrix)
    turned = do.transposed(matrix)
    if rows > columns:
        return do.binary("*", do.inverse(do.binary("*", turned, matrix)), turned)
    return do.binary("*", turned, do.inverse(do.binary("*", matrix, turned)))


def _ctrb(do: Arithmetic, A: Value, B: Value) -> Matrix:
    blocks = [numeric(B)]
    do.exact.reserve(1, numeric(A).shape[0] * blocks[0].shape[1])
    for _ in range(numeric(A).shape[0] - 1):
        blocks.append(do.binary("*", A, blocks[-1]))
    return do.joined(blocks, 1)


def _struct(do: Arithmetic, *pairs: Value) -> Value:
    """A value that is a cell array gives one item to each struct of a row."""
    keys, values = [key.text for key in pairs[::2] if isinstance(key, Text)], pairs[1::2]
    if 2 * len(keys) != len(pairs):
        raise InputError("struct is read with pairs of a name and a value")
    arrays = [value for value in values if isinstance(value, Cell)]
    rows, count = max((array.shape for array in arrays), default=(1, 1))
    if rows != 1 or any(array.shape not in ((1, 1), (1, count)) for array in arrays):
        raise InputError("struct is read with cell arrays that are rows of one length")
    do.exact.spend(count * len(keys))

    def item(value: Value, at: int) -> Value:
        if not isinstance(value, Cell):
            return value
        return pinned(value.items[at % len(value.items)], value.step)

    structs = tuple(
        Struct({key: item(value, at) for key, value in zip(keys, values, strict=True)})
        for at in range(count)
    )
    return pinned(StructArray(structs) if count > 1 else structs[0], *map(size_of, arrays))


def _isfield(_: Arithmetic, value: Value, key: Value) -> Matrix:
    if not (isinstance(value, Struct) and isinstance(key, Text)):
        raise InputError("isfield is read for one struct and one name")
    held = value.fields.get(key.text, value.rest)
    if isinstance(held, Unknown):  # it may never have been set
        raise InputError(f"the field {key.text[:40]} {held.told_of(key.text)}")
    found = constant(held is not None, logical=True)
    return pinned(found, value.step, key.step, size_of(held) if held else None)


def _same(do: Arithmetic, left: Value, right: Value) -> Matrix:
    if isinstance(left, Text) and isinstance(right, Text):
        equal = left.text == right.text
    else:
        equal = numeric(left).shape == numeric(right).shape
        equal = equal and all(do.binary("==", rational(left), rational(right)).exact.flat)
    return replace(constant(equal, logical=True), step=do.fixed("uses it in a test", left, right))


def _same_text(fold: Callable[[str], str], do: Arithmetic, left: Value, right: Value) -> Matrix:
    if not (isinstance(left, Text) and isinstance(right, Text)):
        raise InputError("only two texts are compared")
    return _same(do, replace(left, text=fold(left.text)), replace(right, text=fold(right.text)))


def _case(do: Arithmetic, subject: Value, case: Value) -> Matrix:
    """Whether a switch on `subject` takes this case."""
    options = case.items if isinstance(case, Cell) else (case,)
    if any(not isinstance(x, Text) and numeric(x).size != 1 for x in (subject, *options)):
        raise InputError("a switch is read on one number, or on text")
    matches = (_same(do, subject, option) for option in options)
    return reduce(partial(do.binary, "|"), matches, constant(0, logical=True))


def _of_one(name: str) -> Callable[..., Matrix]:
    return lambda do, x: do.entrywise(name, x)


def _of_two(name: str) -> Callable[..., Matrix]:
    return lambda do, x, y: do.entrywise(name, x, y)


def _reciprocal(name: str) -> Callable[..., Matrix]:
    return lambda do, x: do.binary("./", constant(1), do.entrywise(name, x))


def _in_degrees(name: str) -> Callable[..., Matrix]:
    return lambda do, x: do.entrywise("rad2deg", do.entrywise(name, x))


_OF_ONE = "sin cos tan asin acos atan sinh cosh tanh exp log log10 log2 sind cosd deg2rad rad2deg"
_OF_ONE += " abs sign floor ceil fix round"

# Other functions change their first output with the number that is asked for, as size does.
WITH_MORE_OUTPUTS = ("max", "min", "tf2ss", "equationsToMatrix")

FUNCTIONS: dict[str, Callable[..., Any]] = {
    "pi": lambda _: _irrational(math.pi),
    "eps": lambda _: constant(as_written(sys.float_info.epsilon)),
    "true": partial(_filled, 1, True),
    "false": partial(_filled, 0, True),
    "zeros": partial(_filled, 0, False),
    "ones": partial(_filled, 1, False),
    **dict.fromkeys(("eye", "speye"), _eye),
    "cell": _cell,
    "toeplitz": _toeplitz,
    "flip": _flip,
    "circshift": _circshift,
    "diag": _diag,
    "blkdiag": _blkdiag,
    "kron": _kron,
    "repmat": _repmat,
    "reshape": _reshape,
    "linspace": _linspace,
    "logspace": _logspace,
    "triu": partial(_triangle, np.triu),
    "tril": partial(_triangle, np.tril),
    "fliplr": lambda do, x: do.moved(np.fliplr, numeric(x)),
    "flipud": lambda do, x: do.moved(np.flipud, numeric(x)),
    "horzcat": lambda do, *blocks: do.joined(list(map(numeric, blocks)), 1),
    "vertcat": lambda do, *blocks: do.joined(list(map(numeric, blocks)), 0),
    **dict.fromkeys(("transpose", "ctranspose"), lambda do, x: do.transposed(x)),
    "real": lambda do, x: do.unary("+", x),
    **dict.fromkeys(("full", "sparse"), lambda _, x: numeric(x)),
    "size": _size,
    "numel": partial(_measure, lambda rows, columns: rows * columns),
    "length": partial(_measure, lambda rows, columns: max(rows, columns) if rows * columns else 0),
    **dict.fromkeys(("rows", "height"), partial(_measure, lambda rows, _: rows)),
    **dict.fromkeys(("columns", "width"), partial(_measure, lambda _, columns: columns)),
    "isscalar": partial(_measure, lambda rows, columns: rows == columns == 1),
    "isempty": partial(_measure, lambda rows, columns: rows * columns == 0),
    "sum": partial(_reduced, "+"),
    "prod": partial(_reduced, ".*"),
    "all": partial(_reduced, "&"),
    "any": partial(_reduced, "|"),
    "max": partial(_extreme, "max"),
    "min": partial(_extreme, "min"),
    "mean": _mean,
    "find": _find,
    "nnz": lambda do, x: _total(do, do.binary("~=", rational(x), constant(0))),
    "norm": _norm,
    "dot": _dot,
    "cross": _cross,
    "trace": _trace,
    "rank": _rank,
    "inv": lambda do, x: do.inverse(x),
    "det": lambda do, x: do.apply(lambda numbers, array: numbers.determinant(array), numeric(x)),
    "pinv": _pinv,
    "ctrb": _ctrb,
    "obsv": lambda do, A, C: do.transposed(_ctrb(do, do.transposed(A), do.transposed(C))),
    **{name: _of_one(name) for name in _OF_ONE.split()},
    **{name: _of_two(name) for name in ("atan2", "mod", "rem")},
    "sqrt": lambda do, x: do.binary(".^", x, _HALF),
    "degtorad": _of_one("deg2rad"),
    "radtodeg": _of_one("rad2deg"),
    "power": _of_two(".^"),
    "logical": lambda do, x: do.binary("~=", rational(x), constant(0)),
    "not": _of_one("~"),
    "sec": _reciprocal("cos"),
    "csc": _reciprocal("sin"),
    "cot": _reciprocal("tan"),
    "tand": lambda do, x: do.binary("./", do.entrywise("sind", x), do.entrywise("cosd", x)),
    **{f"{name}d": _in_degrees(name) for name in ("asin", "acos", "atan")},
    "atan2d": lambda do, y, x: do.entrywise("rad2deg", do.entrywise("atan2", y, x)),
    "hypot": lambda do, x, y: do.binary(
        ".^", do.binary("+", do.binary(".*", x, x), do.binary(".*", y, y)), _HALF
    ),
    "struct": _struct,
    "isfield": _isfield,
    "isequal": _same,
    "strcmp": partial(_same_text, str),
    "strcmpi": partial(_same_text, str.lower),
    CASE: _case,
    **POLYNOMIALS,
    **TOOLBOX,
}
