"""The one way in for a system."""

import difflib
import os
import re
from collections.abc import Collection, Mapping
from contextlib import nullcontext
from numbers import Integral
from pathlib import Path
from typing import Any, Protocol

from lqcheck.files import PathLike
from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.exact_entries import MatrixLike, quoted
from lqcheck.numerics.model.system import MatrixError, System, record_reading
from lqcheck.numerics.rigorous.working_precision import precision
from lqcheck.readers.builtin import SYSTEMS
from lqcheck.readers.documents import TYPED, blaming_encoding, parse, script_text
from lqcheck.readers.formats.source import Source
from lqcheck.readers.formats.values import discrete_time, listing, naming
from lqcheck.readers.matrices import find_matrix
from lqcheck.readers.parameters import record_formulas, with_nominal_values
from lqcheck.readers.plant import FoundSystem, find_plant
from lqcheck.readers.script_system import script_system
from lqcheck.theory.statements import TITLES

_NO_SCRIPT = "a line chooses a design call in a MATLAB script, and this system is no script."


class StateSpace(Protocol):
    """A state-space object of python-control or SciPy, neither of which has to be imported."""

    @property
    def B(self) -> Any: ...


SystemLike = System | PathLike | Mapping[str, Any] | tuple[Any, ...] | StateSpace


@precision()
def load(
    source: SystemLike | None = None,
    *,
    A: MatrixLike | PathLike | None = None,
    B: MatrixLike | PathLike | None = None,
    Q: MatrixLike | PathLike | None = None,
    R: MatrixLike | PathLike | None = None,
    noise: MatrixLike | PathLike | None = None,
    line: int | None = None,
) -> System:
    """Read a system from a file, a built-in name or a Python object.

    Files are parsed, never executed. docs/systems.md lists the formats.

    Parameters
    ----------
    source : path, str, mapping, tuple, state-space object or System, optional
        A file; a built-in name, such as "x29a"; a mapping with the keys of a system file; a
        tuple (A, B), (A, B, Q) or (A, B, Q, R); a continuous-time state-space object of
        python-control or SciPy; or a `System`. It may be left out if `A` and `B` are given.
    A, B, Q, R, noise : array_like, number, path or str, optional
        Each replaces that matrix of the source: see `System` for their meaning. Text is a file,
        or a literal such as "[0 1; 0 0]".
    line : int, optional
        The line of the design call to read, in a MATLAB script that has several. The default is
        the call on plain A, B, Q and R if there is one, and else the first that is no observer's.

    Returns
    -------
    System
        Its `notes` say what was read, defaulted and ignored.

    Raises
    ------
    InputError
        If the source cannot be read, is in discrete time, is past a limit, or holds no valid
        system.

    Examples
    --------
    >>> import lqcheck
    >>> lqcheck.load("x29a")
    <System 'x29a': 4 states, 2 inputs>
    >>> lqcheck.load("double-integrator", R=0.1).R.tolist()
    [[0.1]]
    >>> lqcheck.load(A="[0 1; 0 0]", B="[0; 1]").states
    2
    """
    matrices = {"A": A, "B": B, "Q": Q, "R": R, "noise": noise}
    given = {key: value for key, value in matrices.items() if value is not None}
    if line is not None and (isinstance(line, bool) or not isinstance(line, Integral) or line < 1):
        raise InputError(f"line must be a whole number from 1 up, but is {quoted(line)}.")
    if line is not None and not isinstance(source, str | os.PathLike):
        raise InputError(_NO_SCRIPT)
    if isinstance(source, System) and not given:
        return source
    plant, files = _open(source, given, line)
    path = files[0] if files else None
    if given and source is not None:
        verbs = ("was", "takes") if len(given) == 1 else ("were", "take")
        plant.notes.append(
            f"{listing(given)} {verbs[0]} given separately and {verbs[1]} precedence."
        )
    found = {key: find_matrix(value, key) for key, value in given.items()}
    for key, matrix in found.items():
        plant.values[key] = matrix.value
        plant.notes += matrix.notes
        files += [matrix.path] if matrix.path else []
    try:
        system = System(**plant.values)
    except MatrixError as error:
        if error.key in found:
            path, hints = found[error.key].path, [n for n in found[error.key].notes if "taken" in n]
        else:
            hints = _hints(error, source)
        place = f"{path}: " if path else ""
        if "line" in plant.written and error.key not in found:
            place += f"in the call on line {plant.written['line']}, "
        raise InputError(" ".join([f"{place}{error}", *hints])) from None
    record_reading(system, list(dict.fromkeys(plant.notes)), files)
    record_formulas(system, plant.values, plant.written, given)
    return system


def _hints(error: MatrixError, source: Any) -> list[str]:
    if error.misfit and isinstance(source, tuple):
        return ["A tuple is read as (A, B, Q, R), not as (A, B, C, D)."]
    return []


def _open(source: Any, given: Collection[str], line: int | None) -> tuple[FoundSystem, list[Path]]:
    if source is None:
        if "A" not in given or "B" not in given:
            raise InputError("Give a system: a file, a built-in name, or both A and B.")
        return FoundSystem(), []
    if isinstance(source, System):
        values = {key: getattr(source.exact, key) for key in source._given}
        labels = {"name": source.name, "source": source.source}
        found = FoundSystem(values | labels, list(source._history), source.written)
        return found, list(source.files)
    if isinstance(source, str) and (name := _built_in(source)):
        if line is not None:
            raise InputError(_NO_SCRIPT)
        return FoundSystem(SYSTEMS[name] | {"name": name}), []
    if isinstance(source, str | os.PathLike):
        with naming(source):
            return _from_file(Source(source), given, line), [Path(source)]
    if isinstance(source, Mapping):
        with naming("The mapping"):
            nominal = with_nominal_values(source)
            return find_plant(nominal, "a mapping", typed=True, replaced=given), []
    if isinstance(source, tuple) and 2 <= len(source) <= 4:
        keys = "ABQR"[: len(source)]
        notes = [f"Read the tuple as ({', '.join(keys)})."]
        return FoundSystem(dict(zip(keys, source, strict=True)), notes), []
    return _from_model(source), []


def _built_in(text: str) -> str | None:
    """The built-in system that is meant. A bare word that is no file gets a suggestion."""
    if text in SYSTEMS:
        return text
    if os.path.lexists(text) or not re.fullmatch(r"[\w -]{0,60}", text):
        return None
    names = {name.replace("-", ""): name for name in SYSTEMS}
    word = re.sub(r"[-_ ]", "", text.lower())
    if word in names:
        return names[word]
    if text in TITLES:
        raise InputError(f"{text} is a statement, not a system. Did you mean --only {text}?")
    close = difflib.get_close_matches(word, names, n=1)
    hint = f"Did you mean {names[close[0]]}?" if close else f"Those are {listing(SYSTEMS)}."
    raise InputError(f"{text!r}: no such file, and no built-in system. {hint}")


def _from_file(file: Source, given: Collection[str], line: int | None) -> FoundSystem:
    if (code := script_text(file)) is not None:
        # Letters in comments cannot be the cause of a fault, however they were decoded.
        plain = all(row.partition("%")[0].isascii() for row in code.split("\n"))
        with nullcontext() if plain else blaming_encoding(file):
            plant = script_system(code, file.path.name, line, given)
    elif line is not None:
        raise InputError(_NO_SCRIPT)
    else:
        plant = _from_variables(file, given)
    values, written = {"name": file.path.stem} | plant.values, plant.written | {"file": file.path}
    return FoundSystem(values, plant.notes + file.notes, written)


def _from_variables(file: Source, given: Collection[str]) -> FoundSystem:
    content = parse(file, "the matrix")
    if not isinstance(content, dict):
        raise InputError(
            "it holds no named matrices, and a system needs A and B. "
            "Give a file of one matrix with --A or --B."
        )
    return find_plant(content, file.path.name, typed=file.suffix in TYPED, replaced=given)


def _from_model(model: Any) -> FoundSystem:
    """Both libraries mark continuous time by a `dt` of 0 or None."""
    kind = type(model).__name__
    if not hasattr(model, "dt") or hasattr(model, "dtype"):
        raise InputError(
            "A system is a file, a built-in name, a mapping, a tuple (A, B, Q, R) or a "
            f"state-space object, but this is of type {kind}."
        )
    if model.dt:
        raise InputError(f"{kind}: {discrete_time(f'dt is {model.dt}')}")
    if not (hasattr(model, "A") and hasattr(model, "B")):
        raise InputError(
            f"{kind}: this is no linear state-space model, and the weights depend on the choice "
            "of states. Convert it first, with control.ss(model) or model.to_ss()."
        )
    notes = [f"Read A and B from a {kind}. Its C and D are about outputs, and were set aside."]
    name = getattr(model, "name", None)
    labels = {"name": name} if isinstance(name, str) and not name.startswith("sys[") else {}
    return FoundSystem({"A": model.A, "B": model.B} | labels, notes)
