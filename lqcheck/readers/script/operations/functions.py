"""The built-in functions that are followed. `FUNCTIONS` maps MATLAB's names to them.

Each takes the script's `Arithmetic` and known arguments, and returns its first output or a list
of outputs. The names of its parameters say which forms of the call are read: any other is refused.
"""

import math
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from lqcheck.numerics.rigorous.rational import as_written
from lqcheck.readers.script.operations import algebra, building, comparisons, containers, sizes
from lqcheck.readers.script.operations.polynomials import POLYNOMIALS
from lqcheck.readers.script.operations.toolbox import TOOLBOX
from lqcheck.readers.script.parsing.parser import CASE
from lqcheck.readers.script.values import (
    Matrix,
    constant,
    numeric,
    rational,
)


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
    "pi": lambda _: algebra.irrational(math.pi),
    "eps": lambda _: constant(as_written(sys.float_info.epsilon)),
    "true": partial(building.filled, 1, True),
    "false": partial(building.filled, 0, True),
    "zeros": partial(building.filled, 0, False),
    "ones": partial(building.filled, 1, False),
    **dict.fromkeys(("eye", "speye"), building.eye),
    "cell": containers.cell,
    "toeplitz": building.toeplitz,
    "flip": building.flip,
    "circshift": building.circshift,
    "diag": building.diag,
    "blkdiag": building.blkdiag,
    "kron": building.kron,
    "repmat": building.repmat,
    "reshape": building.reshape,
    "linspace": building.linspace,
    "logspace": building.logspace,
    "triu": partial(building.triangle, np.triu),
    "tril": partial(building.triangle, np.tril),
    "fliplr": lambda do, x: do.moved(np.fliplr, numeric(x)),
    "flipud": lambda do, x: do.moved(np.flipud, numeric(x)),
    "horzcat": lambda do, *blocks: do.joined(list(map(numeric, blocks)), 1),
    "vertcat": lambda do, *blocks: do.joined(list(map(numeric, blocks)), 0),
    **dict.fromkeys(("transpose", "ctranspose"), lambda do, x: do.transposed(x)),
    "real": lambda do, x: do.unary("+", x),
    **dict.fromkeys(("full", "sparse"), lambda _, x: numeric(x)),
    "size": sizes.size,
    "numel": partial(sizes.measure, lambda rows, columns: rows * columns),
    "length": partial(
        sizes.measure, lambda rows, columns: max(rows, columns) if rows * columns else 0
    ),
    **dict.fromkeys(("rows", "height"), partial(sizes.measure, lambda rows, _: rows)),
    **dict.fromkeys(("columns", "width"), partial(sizes.measure, lambda _, columns: columns)),
    "isscalar": partial(sizes.measure, lambda rows, columns: rows == columns == 1),
    "isempty": partial(sizes.measure, lambda rows, columns: rows * columns == 0),
    "sum": partial(algebra.reduced, "+"),
    "prod": partial(algebra.reduced, ".*"),
    "all": partial(algebra.reduced, "&"),
    "any": partial(algebra.reduced, "|"),
    "max": partial(algebra.extreme, "max"),
    "min": partial(algebra.extreme, "min"),
    "mean": algebra.mean,
    "find": algebra.find,
    "nnz": lambda do, x: algebra.total(do, do.binary("~=", rational(x), constant(0))),
    "norm": algebra.norm,
    "dot": algebra.dot,
    "cross": algebra.cross,
    "trace": algebra.trace,
    "rank": algebra.rank,
    "inv": lambda do, x: do.inverse(x),
    "det": lambda do, x: do.apply(lambda numbers, array: numbers.determinant(array), numeric(x)),
    "pinv": algebra.pinv,
    "ctrb": algebra.ctrb,
    "obsv": lambda do, A, C: do.transposed(algebra.ctrb(do, do.transposed(A), do.transposed(C))),
    **{name: _of_one(name) for name in _OF_ONE.split()},
    **{name: _of_two(name) for name in ("atan2", "mod", "rem")},
    "sqrt": lambda do, x: do.binary(".^", x, algebra.HALF),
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
        ".^", do.binary("+", do.binary(".*", x, x), do.binary(".*", y, y)), algebra.HALF
    ),
    "struct": containers.struct,
    "isfield": containers.isfield,
    "isequal": comparisons.same,
    "strcmp": partial(comparisons.same_text, str),
    "strcmpi": partial(comparisons.same_text, str.lower),
    CASE: comparisons.case,
    **POLYNOMIALS,
    **TOOLBOX,
}
