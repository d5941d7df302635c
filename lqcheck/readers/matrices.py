"""One matrix, from a file, a literal or an array."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lqcheck.files import PathLike
from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.exact_entries import DECIMAL, NOT_FINITE
from lqcheck.readers.documents import TYPED, parse
from lqcheck.readers.formats.source import Source
from lqcheck.readers.formats.values import listing, naming, readable
from lqcheck.readers.plant import MATRICES, SAMPLE_TIMES
from lqcheck.readers.script.literal import parse_literal
from lqcheck.readers.workspace import Scope, names, refuse_model_objects, scopes, with_shorthand

_FILE_NAME = re.compile(
    r"[^\[\]*;]*\.[A-Za-z]{1,5}[0-9]?|[^\[\]()*;]*/[^\W\d][^()*]*|[^\W\d][\w-]*"
)
_FILE_AND_NAME = re.compile(r"([^\[\]*;]+\.[A-Za-z]{1,5}):([^:/\\]{1,200})")


@dataclass(frozen=True)
class Found:
    """A matrix whose entries and shape are still to be checked."""

    value: Any
    path: Path | None
    notes: list[str]
    name: str = ""  # what the file calls it


def find_matrix(source: Any, name: str, *, shorthand: bool = True) -> Found:
    """From a file of several variables it is the one called `name`, or NAME for FILE:NAME.

    With `shorthand`, a single column of a weight in a table stands for its diagonal.
    """
    role = name if shorthand else ""
    if is_path(source):
        path, chosen = _split(source)
        with naming(path):
            file = Source(path)
            value, key = _from_file(file, name, role, chosen)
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
    path, _ = _split(source)
    return os.path.lexists(path) or (path != "pi" and bool(_FILE_NAME.fullmatch(str(path))))


def files_of(source: Any) -> list[Path]:
    """The file from which a matrix will be read, if there is one."""
    return [Path(_split(source)[0])] if is_path(source) else []


def _split(source: PathLike) -> tuple[PathLike, str]:
    """FILE:NAME as its two parts. A file that really has such a name comes first."""
    if not os.path.lexists(source) and (found := _FILE_AND_NAME.fullmatch(os.fspath(source))):
        return found[1], found[2]
    return source, ""


def _from_file(file: Source, name: str, role: str, chosen: str) -> tuple[Any, str]:
    content, typed = parse(file, name), file.suffix in TYPED
    if not isinstance(content, dict):
        if chosen:
            raise InputError(f"it holds one matrix and no names, so leave out :{chosen}.")
        file.notes.insert(0, f"Read {name} from {file.path.name}.")
        if content is None:
            raise InputError(f"{name} is empty.")
        return content if typed else with_shorthand(role, readable(name, content)), ""
    found = scopes(content, typed)
    if name in ("A", "B") and not (chosen or found[0].key(name)) and found[0].holds_plant():
        file.notes.insert(0, f"Read {name} from ABCD in {file.path.name}.")
        return found[0].unpacked()[name == "B"], ""
    scope, key = _named(found, chosen, name) if chosen else _choose(found, name)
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


def _named(found: list[Scope], chosen: str, name: str) -> tuple[Scope, str]:
    """The variable with that full name. Of a struct or a model, it is the field called `name`."""
    for scope in found:
        if scope.prefix == f"{chosen}." and (key := scope.key(name)):
            return scope, key
    for scope in found:
        key = chosen.removeprefix(scope.prefix)
        if chosen.startswith(scope.prefix) and key in scope.variables:
            if isinstance(scope.variables[key], Mapping):
                raise InputError(f"{chosen} is a struct or a model, and has no field {name}.")
            return scope, key
    raise InputError(f"it has no variable {chosen}. It holds {listing(names(found)) or 'nothing'}.")


def _choose(found: list[Scope], name: str) -> tuple[Scope, str]:
    """The variable of that name; for the noise, else C; else the only one in the file."""
    for wanted in (name, "C") if name == "noise" else (name,):
        holders = [(scope, key) for scope in found if (key := scope.key(wanted))]
        holders = [holder for holder in holders if not holder[0].is_model] or holders
        if len(holders) > 1 and holders[0][0].prefix:
            places = listing(scope.prefix + key for scope, key in holders)
            raise InputError(f"{name} could be any of {places}. Name one, as in FILE:NAME.")
        if holders:
            return holders[0]
    refuse_model_objects(found)
    held = list(names(found))
    if len(found) == len(held) == 1 and held[0].lower() not in map(str.lower, MATRICES):
        return found[0], held[0]
    raise InputError(f"{name} is missing. It holds {listing(held) or 'nothing'}.")
