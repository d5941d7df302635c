"""Logs of t, x and u from a user's own simulator: a table, or a file of named arrays."""

import os
import re
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.exact_entries import quoted
from lqcheck.numerics.model.system import System
from lqcheck.numerics.regret.log_replay import Log
from lqcheck.numerics.types import Array
from lqcheck.readers.documents import read_variables
from lqcheck.readers.formats.tables import read_table
from lqcheck.readers.formats.values import (
    MOST_LOG_NUMBERS,
    listing,
    naming,
    past_log_limit,
    readable,
)

LEAST_ROWS = 3
_TABLES = (".csv", ".tsv", ".txt", ".dat", ".log", ".xlsx")
_MOST_WORK = 1e11  # rows × states³ of the replay. It binds before memory does from 100 states up.
_ROLES = {
    **dict.fromkeys(("t", "time", "times", "tout"), "t"),
    **dict.fromkeys(("x", "state", "states", "xout"), "x"),
    **dict.fromkeys(("u", "input", "inputs", "control", "controls", "action", "actions"), "u"),
}
# "x1", "x_1", "x[0]" or "u(2)", perhaps with a unit: "x1 [rad]", "time (s)".
_COLUMN = re.compile(r"([a-z]+)[ _.]?(?:([0-9]{1,4})|[\[(]([0-9]{1,4})[\])])? *(?:[\[(].*[\])])?")


def read_trajectory(source: Any, system: System, *, hold: bool = False) -> tuple[Log, list[str]]:
    """The log in a file, a mapping or a tuple (t, x, u), and notes on how it was read."""
    notes: list[str] = []
    if isinstance(source, tuple) and len(source) == 3:
        source = dict(zip("txu", source, strict=True))
    if isinstance(source, Mapping):
        return _log(_from_variables(source, notes), system, hold, notes), notes
    if not isinstance(source, str | os.PathLike):
        raise InputError("A trajectory is a file, a tuple (t, x, u), or a mapping with those keys.")
    if Path(source).suffix.lower() in _TABLES:
        table = read_table(source, most_rows(system), partial(_columns, system, notes))
        arrays = dict(zip("txu", np.split(table, [1, 1 + system.states], axis=1), strict=True))
        with naming(source):
            return _log(arrays, system, hold, notes), notes
    variables = read_variables(source, log_rows=most_rows(system))
    with naming(source):
        return _log(_from_variables(variables, notes), system, hold, notes), notes


def most_rows(system: System) -> int:
    """The one limit on a log of this system, in any format."""
    per_row = 1 + system.states + system.inputs
    return int(min(MOST_LOG_NUMBERS / per_row, _MOST_WORK / system.states**3))


def _by_name(header: list[str], system: System, notes: list[str]) -> list[int] | None:
    """The columns of t, x and u in that order if their names leave no doubt, or else None."""
    labels, kept = [_label(name) for name in header], []
    for role, size in _sizes(system).items():
        found = sorted((number, i) for i, (held, number) in enumerate(labels) if held == role)
        firsts = (-1, 0, 1) if size == 1 else (0, 1)
        if [number for number, _ in found] not in [list(range(k, k + size)) for k in firsts]:
            return None
        kept += [i for _, i in found]
    if unused := [name or f"column {i + 1}" for i, name in enumerate(header) if i not in kept]:
        notes.append(f"Ignored in the log: {listing(unused)}.")
    return kept


def _sizes(system: System) -> dict[str, int]:
    return {"t": 1, "x": system.states, "u": system.inputs}


def _columns(system: System, notes: list[str], header: list[str] | None, count: int) -> list[int]:
    """Where t, x and u stand in a table: in order, unless names say otherwise."""
    if header and (named := _by_name(header, system, notes)):
        return named
    sizes, labels = _sizes(system), [_label(name) for name in header or ()]
    order = [role for role, size in sizes.items() for _ in range(size)]
    wanted = f"t, then {system.states} of x, then {system.inputs} of u"
    if count != len(order):
        raise InputError(
            f"expected {len(order)} columns ({wanted}), got {count}. Columns named t, "
            "x1, x2, … and u1, … may stand in any order, among others."
        )
    for name, (role, _), expected in zip(header or (), labels, order, strict=False):
        if role not in (None, expected):
            raise InputError(
                f"the column {quoted(name)} stands where {expected} is expected ({wanted}). "
                "Name the columns t, x1, x2, … and u1, …."
            )
    for role in "xu":
        numbers = [number for held, number in labels if held == role and number >= 0]
        if numbers != sorted(set(numbers)):
            raise InputError(f"the columns of {role} must be numbered in one run, from 0 or 1.")
    shown = f": {listing(header)}" if header else ""
    notes.append(f"The log's columns were taken in order as {wanted}{shown}.")
    return list(range(count))


def _label(name: str) -> tuple[str | None, int]:
    """What a column holds, and its number, which is -1 if it has none."""
    match = _COLUMN.fullmatch(name.strip().lower()[:100])
    if not match:
        return None, -1
    return _ROLES.get(match[1]), int(match[2] or match[3] or -1)


def _from_variables(variables: Mapping[Any, Any], notes: list[str]) -> dict[str, Array]:
    if len(variables) == 1 and isinstance(inner := next(iter(variables.values())), Mapping):
        variables = inner  # one struct
    arrays, used = {}, set()
    for role in "txu":
        names = [name for name in variables if _ROLES.get(str(name).lower()) == role]
        name, *others = [role] if role in names else names or [None]
        if name is None:
            held = listing(map(str, variables)) or "nothing"
            raise InputError(f"the log needs t, x and u, and has no {role}. It holds {held}.")
        if others:
            raise InputError(f"{listing(names)} could each be {role}. Keep one, or name it {role}.")
        arrays[role] = _numbers(name, readable(name, variables[name]))
        used.add(name)
    if unused := [str(name) for name in variables if name not in used]:
        notes.append(f"Ignored in the log: {listing(unused)}.")
    return arrays


def _numbers(name: str, value: Any) -> Array:
    try:
        given = np.asarray(value.tolist() if hasattr(value, "nrows") else value)
        array = given.astype(float) if given.dtype.kind in "iufO" else None
    except (TypeError, ValueError, OverflowError):
        array = None
    if array is None or array.ndim not in (1, 2):
        raise InputError(f"{name} must be a vector or a matrix of real numbers.")
    if not np.isfinite(array).all():
        place = ", ".join(str(i + 1) for i in np.argwhere(~np.isfinite(array))[0])
        raise InputError(f"{name}({place}) is not a finite number.")
    return array[:, None] if array.ndim == 1 else array


def _log(arrays: dict[str, Array], system: System, hold: bool, notes: list[str]) -> Log:
    if (rows := max(arrays["t"].shape)) > most_rows(system):
        raise InputError(f"it has {rows:,} rows, {past_log_limit(most_rows(system))}.")
    times = _times(arrays["t"])
    states = _samples("x", arrays["x"], (len(times),), system.states)
    inputs = _samples("u", arrays["u"], (len(times), len(times) - 1), system.inputs)
    if len(inputs) < len(times):
        inputs, hold = np.vstack([inputs, inputs[-1:]]), True
        notes.append("The log has one input for each step, so each was taken as held over it.")
    return Log(times - times[0], states, inputs, hold)


def _times(column: Array) -> Array:
    if min(column.shape) > 1:
        raise InputError(f"t must be a vector, but is {column.shape[0]}×{column.shape[1]}.")
    times = column.ravel()
    if len(times) < LEAST_ROWS:
        raise InputError(f"a log needs at least {LEAST_ROWS} samples, and this has {len(times)}.")
    if np.abs(times).max() > 1e100:
        raise InputError("t is past the limit of 1e100.")
    if len(stalls := np.flatnonzero(np.diff(times - times[0]) < 1e-100)):
        k = int(stalls[0])
        if times[-1] <= times[0]:
            raise InputError(
                "it seems to have no time column: what stands in the place of t does not increase. "
                "Add the time of each sample, under the name t."
            )
        raise InputError(
            f"t must increase, but sample {k + 2} is at {times[k + 1]:.15g}, after {times[k]:.15g}."
        )
    return times


def _samples(name: str, array: Array, counts: tuple[int, ...], size: int) -> Array:
    """One sample to a row, from an array that has one to a row or one to a column."""
    for candidate in (array, array.T):
        if candidate.shape[0] in counts and candidate.shape[1] == size:
            return np.array(candidate, order="C")
    raise InputError(
        f"{name} must be {counts[0]}×{size}, a row for each time, "
        f"but is {array.shape[0]}×{array.shape[1]}."
    )
