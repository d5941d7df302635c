"""A user's output feedback: z′ = A z + B y and U = C z + D y, where y = outputs·X."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from flint import fmpq_mat

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.exact_entries import count_axes, exact_matrix, exact_number
from lqcheck.numerics.model.feedback import Feedback
from lqcheck.numerics.model.system import System
from lqcheck.numerics.rigorous.rational import identity
from lqcheck.readers.documents import TYPED, parse
from lqcheck.readers.formats.source import Source
from lqcheck.readers.formats.values import listing, naming
from lqcheck.readers.plant import SAMPLE_TIMES
from lqcheck.readers.workspace import Scope, names, refuse_model_objects, scopes
from lqcheck.text import count

_FORM = "z′ = A z + B y, U = C z + D y"
_LABELS = ("name", "source")
_MEANINGS = {
    "A": "its states × its states",
    "B": "its states × measured outputs",
    "C": "the plant's inputs × its states",
    "D": "the plant's inputs × measured outputs",
}


def read_controller(
    source: Any, system: System, outputs: fmpq_mat | None
) -> tuple[Feedback, list[str], tuple[Path, ...]]:
    """The controller, notes on how it was read, and its file if it has one.

    `source` is a file, a mapping, a tuple (A, B, C, D) or a state-space object. Without
    `outputs`, the controller sees the whole state.
    """
    if not isinstance(source, str | os.PathLike):
        notes: list[str] = []
        with naming("The controller"):
            scope = _choose(scopes(_variables(source), True))
            return _feedback(scope, system, outputs, notes), notes, ()
    with naming(source):
        file = Source(source)
        content = parse(file, "the controller")
        if not isinstance(content, dict):
            raise InputError(f"it holds no named matrices. A controller is {_FORM}.")
        scope = _choose(scopes(content, file.suffix in TYPED))
        place = f"{scope.prefix[:-1]} in {file.path.name}" if scope.prefix else file.path.name
        notes = [f"Read the controller {_FORM} from {place}.", *file.notes]
        return _feedback(scope, system, outputs, notes), notes, (file.path,)


def _variables(source: Any) -> Mapping[str, Any]:
    if isinstance(source, Mapping):
        return source
    if isinstance(source, tuple) and len(source) == 4:
        return dict(zip("ABCD", source, strict=True))
    if all(hasattr(source, key) for key in ("A", "B", "C", "D", "dt")):
        if source.dt:
            raise _discrete("dt")
        return {key: np.asarray(getattr(source, key)) for key in "ABCD"}
    raise InputError(
        "give a file, a mapping, a tuple (A, B, C, D) or a state-space object, "
        f"not a {type(source).__name__}. Convert a transfer function with control.ss first."
    )


def _choose(found: list[Scope]) -> Scope:
    """The one place that holds a controller. Of several, none is guessed: one may be the plant."""
    holders = [scope for scope in found if all(map(scope.key, "ABC"))]
    holders = holders or [scope for scope in found if any(map(scope.key, "ABCD"))]
    if len(holders) > 1:
        places = listing(scope.prefix[:-1] or "the top level" for scope in holders)
        raise InputError(f"the controller could be any of {places}. Save the one that is meant.")
    if not holders:
        refuse_model_objects(found)
        held = listing(names(found)) or "nothing"
        raise InputError(f"A, B, C and D of {_FORM} are missing. It holds {held}.")
    return holders[0]


def _feedback(scope: Scope, system: System, outputs: fmpq_mat | None, notes: list[str]) -> Feedback:
    _check_other_keys(scope, notes)
    keys = {name: scope.key(name) for name in "ABCD"}
    values = {name: scope.matrix(key, name, notes) for name, key in keys.items() if key}
    values = {name: value for name, value in values.items() if not _is_empty(value)}
    missing = [name for name in "ABC" if name not in values]
    if missing and list(values) != ["D"]:
        raise InputError(f"it lacks {listing(missing)}. A controller is {_FORM}, or D alone.")
    seen = identity(system.states) if outputs is None else outputs
    order = exact_matrix("A", values["A"]).nrows() if "A" in values else 0
    m, p = system.inputs, seen.nrows()
    shapes = {"A": (order, order), "B": (order, p), "C": (m, order), "D": (m, p)}
    matrices = {name: fmpq_mat(*shape) for name, shape in shapes.items()}
    for name, value in values.items():
        hint = ""
        if outputs is None and name in "BD":
            hint = f" The plant gives no outputs, so y is its whole state of {count(p, 'number')}."
        matrices[name] = _shaped(name, value, shapes[name], hint)
    if "D" not in values:
        notes.append("The controller's D was not given: it is zero.")
    if outputs is None:
        notes.append("The plant gives no outputs, so the controller sees the whole state: y = X.")
    return Feedback(matrices["A"], matrices["B"] * seen, matrices["C"], matrices["D"] * seen)


def _check_other_keys(scope: Scope, notes: list[str]) -> None:
    """Refuse what would change the controller's meaning if it went unread."""
    for key in filter(None, map(scope.key, SAMPLE_TIMES)):
        value = scope.variables[key]
        if value is True or (value is not None and _number(scope, key) != 0):
            raise _discrete(key)
    if mass := scope.key("E"):
        value = scope.matrix(mass, "E", notes)
        if not _is_empty(value) and (E := exact_matrix(mass, value)) != identity(E.nrows()):
            raise InputError(f"it has a matrix {mass}. Multiply A and B by its inverse first.")
    known = set(map(scope.key, (*"ABCDE", *SAMPLE_TIMES, *_LABELS)))
    if others := [key for key in scope.variables if key not in known]:
        if scope.typed:
            raise InputError(f"a controller has A, B, C and D, but this has {listing(others)}.")
        notes.append(f"Of the controller's file, {listing(others)} went unread.")


def _number(scope: Scope, key: str) -> Any:
    value = scope.variables[key]
    return exact_number(key, scope.matrix(key, key, [])) if value is not False else 0


def _discrete(key: str) -> InputError:
    return InputError(
        f"{key} is not 0, so this controller is in discrete time. Give the continuous one, {_FORM}."
    )


def _is_empty(value: Any) -> bool:
    """Both MATLAB and python-control give a static controller an empty A, B and C."""
    if isinstance(value, np.ndarray):
        return value.size == 0
    if isinstance(value, fmpq_mat):
        return 0 in (value.nrows(), value.ncols())
    return isinstance(value, list) and all(isinstance(row, list) and not row for row in value)


def _shaped(name: str, value: Any, wanted: tuple[int, int], hint: str) -> fmpq_mat:
    matrix = exact_matrix(name, value)
    shape = matrix.nrows(), matrix.ncols()
    if shape == wanted:
        return matrix
    if shape == wanted[::-1] and 1 in shape:  # a vector can be meant in only one way
        return matrix.transpose()
    if name == "D" and count_axes(value) == 0 and matrix[0, 0] == 0:  # as in ss(A, B, C, 0)
        return fmpq_mat(*wanted)
    sizes = [f"{rows}×{columns}" for rows, columns in (wanted, shape)]
    raise InputError(f"{name} must be {sizes[0]} ({_MEANINGS[name]}), but is {sizes[1]}.{hint}")
