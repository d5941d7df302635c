"""A user's own state feedback, U = gain X."""

from pathlib import Path
from typing import Any

from flint import fmpq_mat

from lqcheck.numerics.entries import exact_matrix
from lqcheck.numerics.errors import InputError
from lqcheck.numerics.system import System
from lqcheck.readers.matrices import Found, find_matrix, is_path
from lqcheck.readers.values import naming

_OTHER_NAMES = ("L", "K")


def read_gain(source: Any, system: System) -> tuple[fmpq_mat, list[str], tuple[Path, ...]]:
    """The gain, notes on how it was read, and its file if it has one."""
    found = _find(source)
    if found.path is None:
        return _shaped(found.value, system), found.notes, ()
    with naming(found.path):
        return _shaped(found.value, system), found.notes, (found.path,)


def _find(source: Any) -> Found:
    try:
        return find_matrix(source, "gain", shorthand=False)
    except InputError as error:
        if is_path(source) and "gain is missing" in str(error):
            for name in _OTHER_NAMES:
                try:
                    return find_matrix(source, name, shorthand=False)
                except InputError as other:
                    if f"{name} is missing" not in str(other):
                        raise
        raise


def _shaped(value: Any, system: System) -> fmpq_mat:
    gain = exact_matrix("gain", value)
    shape, wanted = (gain.nrows(), gain.ncols()), (system.inputs, system.states)
    if shape == wanted:
        return gain
    if shape == wanted[::-1] and 1 in shape:  # a vector can be meant in only one way
        return gain.transpose()
    hint = " Is it transposed?" if shape == wanted[::-1] else ""
    sizes = [f"{rows}×{columns}" for rows, columns in (wanted, shape)]
    raise InputError(f"gain must be {sizes[0]} (inputs × states), but is {sizes[1]}.{hint}")
