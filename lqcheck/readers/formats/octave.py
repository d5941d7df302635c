"""The text that Octave's `save` writes by default, often under the name .mat."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.exact_entries import quoted
from lqcheck.numerics.types import EPS
from lqcheck.readers.formats.models import octave_object
from lqcheck.readers.formats.sparse import from_triplets
from lqcheck.readers.formats.values import (
    MAX_DEPTH,
    MAX_ITEMS,
    TOO_DEEP,
    TOO_MANY,
    Allowance,
    Unreadable,
    Variables,
    naming,
    store,
)

_FIELD = re.compile(r"[#%] (\w+): ?(.*)")
_NUMERIC = re.compile(r"(?:(float|u?int\d+|bool) )?(scalar|bool|matrix|diagonal matrix)")
_CONTAINERS = ("scalar struct", "struct", "class", "function handle")


@dataclass
class _Record:
    """The lines from one "# name:" to the next."""

    name: str
    line: int
    fields: dict[str, str] = field(default_factory=dict)
    body: list[str] = field(default_factory=list)

    def integer(self, key: str) -> int:
        return _integer(self.fields.get(key, ""))

    def shape(self) -> tuple[int, ...]:
        """With `ndims`, the first line of the body is the shape."""
        if "ndims" in self.fields:
            return tuple(map(_integer, "".join(self.body[:1]).split()[:64] or [""]))
        return self.integer("rows"), self.integer("columns")


def is_octave(text: str) -> bool:
    return re.search(r"(?m)^[#%] name: \S+[ \t]*\n[#%] type: ", text[:1000]) is not None


def parse_octave(text: str, allowance: Allowance) -> Variables:
    if text.count("\n") + text.count(" ") > MAX_ITEMS:
        raise InputError(f"{TOO_MANY}.")
    variables: Variables = {}
    records = iter(_records(text, allowance))
    for record in records:
        with naming(f"{record.name} at line {record.line}"):
            value = _value(record, records, allowance, 1)
        store(variables, record.name, value)
    if not text.endswith("\n"):  # the last number may have lost digits
        raise InputError(f"the file is cut short, at or after {''.join(list(variables)[-1:])}.")
    return variables


def _records(text: str, allowance: Allowance) -> list[_Record]:
    records: list[_Record] = []
    owed = -1  # bytes of a string that are still to come. They may look like anything.
    for number, line in enumerate(text.split("\n"), 1):
        found = _FIELD.fullmatch(line.rstrip())
        if owed >= 0:
            records[-1].body.append(line)
            owed -= len(line.encode(errors="replace")) + 1
        elif found and found[1] == "name":
            allowance.variable()
            records.append(_Record(found[2][:64], number))
        elif found and records:
            records[-1].fields[found[1]] = found[2]
            if found[1] == "length" and records[-1].fields.get("type", "").endswith("string"):
                owed = _integer(found[2])
        elif records and line.strip():
            records[-1].body.append(line)
    return records


def _value(
    record: _Record,
    rest: Iterator[_Record],
    allowance: Allowance,
    depth: int,
    wrapped: bool = False,
) -> Any:
    """Each field of an object is `wrapped` in a cell of its own."""
    kind = record.fields.get("type", "").removeprefix("global ")
    if kind in (*_CONTAINERS, "cell"):
        members = _members(record, kind, rest, allowance, depth)
        if kind == "class":
            return octave_object(record.fields.get("classname", "")[:64], members)
        if kind == "cell" and wrapped and record.shape() == (1, 1):
            return next(iter(members.values()))
        return members if kind == "scalar struct" else Unreadable(f"is an Octave {kind}")
    if kind.endswith("string"):
        return " ".join(record.body)
    if kind == "null_matrix":
        return np.zeros((0, 0))
    if kind == "sparse matrix":
        return allowance.refuse(record.shape()) or _sparse(record)
    if kind in ("range", "double_range"):
        return _range(record, allowance)
    if kind == "permutation matrix":
        return allowance.refuse((record.integer("size"),) * 2) or _permutation(record)
    if not (found := _NUMERIC.fullmatch(kind)):
        return Unreadable(f"has the type {quoted(kind)}, not that of a real matrix")
    shape = record.shape() if "matrix" in kind else (1, 1)
    if refusal := allowance.refuse(shape):
        return refusal
    with np.errstate(over="ignore"):
        return _full(record, found[2], shape).astype("f4" if found[1] == "float" else "f8")


def _members(
    record: _Record, kind: str, rest: Iterator[_Record], allowance: Allowance, depth: int
) -> Variables:
    if depth >= MAX_DEPTH:
        raise InputError(f"{TOO_DEEP}.")
    if kind == "function handle" and "length" not in record.fields:
        return {}
    members = {}
    for _ in range(math.prod(record.shape()) if kind == "cell" else record.integer("length")):
        if (member := next(rest, None)) is None:
            raise InputError("the file is cut short.")
        members[member.name] = _value(member, rest, allowance, depth + 1, kind == "class")
    return members


def _full(record: _Record, form: str, shape: tuple[int, ...]) -> Any:
    by_columns = "ndims" in record.fields
    if form != "diagonal matrix":
        values = _doubles(record.body[by_columns:], math.prod(shape))
        return values.reshape(shape, order="F" if by_columns else "C")
    places = np.arange(min(shape))
    return from_triplets(shape, places, places, _doubles(record.body, len(places)))


def _range(record: _Record, allowance: Allowance) -> Any:
    """A line of names, then base, limit and increment. With no increment, the limit is a count."""
    base, limit, step = _doubles(record.body[1:], 3)
    with np.errstate(all="ignore"):
        # Octave allows three roundings, so that 0:0.1:0.3 reaches its end.
        slack = 3 * EPS * max(abs(base), abs(limit)) / abs(step)
        count = np.floor((limit - base) / step + slack) + 1 if step else limit
    if not np.isfinite([base, step, count]).all():
        return Unreadable("is a range without an end")
    count = max(int(count), 0)
    if refusal := allowance.refuse((1, count)):
        return refusal
    values = base + step * np.arange(count)
    return (values.clip(min(base, limit), max(base, limit)) if step else values)[None]


def _permutation(record: _Record) -> Any:
    """The place of the 1 in each row, or in each column."""
    size = record.integer("size")
    lines, places = np.arange(size), _doubles(record.body, size) - 1
    rows, columns = (places, lines) if record.fields.get("orient") == "c" else (lines, places)
    return from_triplets((size, size), rows, columns, np.ones(size))


def _sparse(record: _Record) -> Any:
    rows, columns, values = _doubles(record.body, 3 * record.integer("nnz")).reshape(-1, 3).T
    return from_triplets(record.shape(), rows - 1, columns - 1, values)


def _doubles(lines: list[str], count: int) -> Any:
    """Octave prints a double with 17 digits: it is the double that is meant, not that decimal."""
    words = " ".join(lines).replace("NA", "NaN").split()
    if len(words) != count:
        raise InputError(f"expected {count} numbers, got {len(words)}. Is the file cut short?")
    try:
        return np.array(list(map(float, words)))
    except ValueError as error:
        raise InputError(f"an entry is not a number ({str(error)[:80]}).") from None


def _integer(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", text.strip()):
        raise InputError("its size is missing: the file is damaged or cut short.")
    return int(text)
