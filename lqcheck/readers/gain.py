"""A user's own state feedback, U = gain X."""

from contextlib import nullcontext
from pathlib import Path
from typing import Any

from flint import fmpq_mat

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.exact_entries import exact_matrix
from lqcheck.numerics.model.system import System
from lqcheck.readers.formats.values import naming
from lqcheck.readers.matrices import Found, find_matrix, is_path

_OTHER_NAMES = ("L", "K")
_MATLABS_SIGN = (
    "Warning: K was taken as it is, for U = +K X. If it comes from MATLAB or python-control, "
    "which use U = −K X, these margins are not your controller's: pass −K."
)


def read_gain(source: Any, system: System) -> tuple[fmpq_mat, list[str], tuple[Path, ...]]:
    """The gain, notes on how it was read, and its file if it has one."""
    wanted = system.inputs, system.states
    candidates = _find(source)
    path = next(iter(candidates.values())).path
    with naming(path) if path else nullcontext():
        gains = {name: exact_matrix(name, found.value) for name, found in candidates.items()}
        fitting = [name for name, gain in gains.items() if (gain.nrows(), gain.ncols()) == wanted]
        if len(gains) > 1 and len(fitting) != 1:
            raise InputError("the gain could be L or K. Name one, as in FILE:K.")
        [name] = fitting or gains
        gain = _shaped(name, gains[name], wanted)
    return gain, candidates[name].notes + [_MATLABS_SIGN] * (name == "K"), (path,) if path else ()


def _find(source: Any) -> dict[str, Found]:
    """The matrix that is called gain or stands alone; failing that, those with its other names."""
    found: dict[str, Found] = {}
    try:
        only = find_matrix(source, "gain", shorthand=False)
        found[only.name if only.name in _OTHER_NAMES else "gain"] = only
    except InputError as error:
        if not (is_path(source) and "gain is missing" in str(error)):
            raise
        for name in _OTHER_NAMES:
            try:
                found[name] = find_matrix(source, name, shorthand=False)
            except InputError as other:
                if f"{name} is missing" not in str(other):
                    raise
        if not found:
            raise
    return found


def _shaped(name: str, gain: fmpq_mat, wanted: tuple[int, int]) -> fmpq_mat:
    shape = gain.nrows(), gain.ncols()
    if shape == wanted:
        return gain
    hint = ""
    if shape == wanted[::-1]:
        if name != "L" and 1 in shape:  # a vector can be meant in only one way
            return gain.transpose()
        hint = " Is it transposed, or an observer's gain?" if name == "L" else " Is it transposed?"
    sizes = [f"{rows}×{columns}" for rows, columns in (wanted, shape)]
    raise InputError(f"{name} must be {sizes[0]} (inputs × states), but is {sizes[1]}.{hint}")
