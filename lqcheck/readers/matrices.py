"""One matrix, from a file, a literal or an array."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.exact_entries import DECIMAL, NOT_FINITE
from lqcheck.readers.documents import TYPED, parse
from lqcheck.readers.formats.source import Source
from lqcheck.readers.formats.values import listing, naming, readable
from lqcheck.readers.plant import MATRICES, SAMPLE_TIMES
from lqcheck.readers.script.assignments import parse_literal
from lqcheck.readers.workspace import Scope, names, refuse_model_objects, scopes, with_shorthand

_FILE_NAME = re.compile(
    r"[^\[\]*;]*\.[A-Za-z]{1,5}[0-9]?|[^\[\]()*;]*/[^\W\d][^()*]*|[^\W\d][\w-]*"
)


@dataclass(frozen=True)
class Found:
    """A matrix whose entries and shape are still to be checked."""

    value: Any
    path: Path | None
    notes: list[str]
    name: str = ""  # what the file calls it


def find_matrix(source: Any, name: str, *, shorthand: bool = True) -> Found:
    """From a file of several variables it is the one called `name`.

    With `shorthand`, a single column of a weight in a table stands for its diagonal.
    """
    role = name if shorthand else ""
    if is_path(source):
        with naming(source):
            file = Source(source)
            value, key = _from_file(file, name, role)
            return Found(value, file.path, file.notes, key)
    notes: list[str] = []
    if isinstance(source, str):
        source = with_shorthand(role, parse_literal(source, name, notes))
    return Found(source, None, notes)


def is_path(source: Any) -> bool:
    """Whether a matrix is given as a file. A number never is, even if a file has that name."""
    if not isinstance(source, str):
        return isinstance(source, os.PathLike)
    if len(source) > 4096 or DECIMAL.fullmatch(source) or NOT_FINITE.fullmatch(source):
        return False
    return os.path.lexists(source) or (source != "pi" and bool(_FILE_NAME.fullmatch(source)))


def _from_file(file: Source, name: str, role: str) -> tuple[Any, str]:
    content, typed = parse(file, name), file.suffix in TYPED
    if not isinstance(content, dict):
        file.notes.insert(0, f"Read {name} from {file.path.name}.")
        if content is None:
            raise InputError(f"{name} is empty.")
        return content if typed else with_shorthand(role, readable(name, content)), ""
    found = scopes(content, typed)
    if name in ("A", "B") and not found[0].key(name) and found[0].holds_plant():
        file.notes.insert(0, f"Read {name} from ABCD in {file.path.name}.")
        return found[0].unpacked()[name == "B"], ""
    scope, key = _choose(found, name)
    label = name if scope.prefix + key == name else f"{scope.prefix}{key} (as {name})"
    file.notes.insert(0, f"Read {label} from {file.path.name}.")
    if name == "A" and (others := list(filter(None, map(scope.key, (*SAMPLE_TIMES, "E"))))):
        file.notes.append(f"Its {listing(others)} went unread: the plant is dx/dt = A x + B u.")
    if scope.variables[key] is None:
        raise InputError(f"{name} is empty.")
    return scope.matrix(key, role or name, file.notes) if role else _plain(scope, key, name), key


def _plain(scope: Scope, key: str, name: str) -> Any:
    value = readable(scope.prefix + key, scope.variables[key])
    return parse_literal(value, name, []) if isinstance(value, str) and scope.typed else value


def _choose(found: list[Scope], name: str) -> tuple[Scope, str]:
    """The variable of that name; for the noise, else C; else the only one in the file."""
    for wanted in (name, "C") if name == "noise" else (name,):
        holders = [(scope, key) for scope in found if (key := scope.key(wanted))]
        if len(holders) > 1 and holders[0][0].prefix:
            places = listing(scope.prefix + key for scope, key in holders)
            raise InputError(f"{name} could be any of {places}. Save the one that is meant.")
        if holders:
            return holders[0]
    refuse_model_objects(found)
    held = list(names(found))
    if len(found) == len(held) == 1 and held[0].lower() not in map(str.lower, MATRICES):
        return found[0], held[0]
    raise InputError(f"{name} is missing. It holds {listing(held) or 'nothing'}.")
