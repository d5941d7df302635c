"""The `parameters` of a typed file or a mapping, the entries that use them, and its `outputs`.

Each entry that is a formula becomes a `Formula`, which every other reader takes for a number: its
nominal value. Only `robustness` looks at what is behind it.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from numbers import Rational
from typing import TYPE_CHECKING, Any

from flint import fmpq

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.exact_entries import MAX_SIZE, exact_matrix, exact_number, quoted
from lqcheck.numerics.model.system import System
from lqcheck.readers.formats.values import MAX_DEPTH, listing
from lqcheck.readers.script.literal import parse_literal

if TYPE_CHECKING:  # SymPy is slow to import, and most files have no formulas
    from lqcheck.numerics.model.parametric import Parameter
    from lqcheck.readers.formulas import Formulas

MAX_PARAMETERS = 1000

_MATRICES = ("a", "b", "q", "r", "noise", "x0", "outputs", "gain")
_REMARKS = ("unit", "units", "description", "note", "comment")  # keys that are for the reader
_WORD = re.compile(r"[^\W\d][\w.]*")


@dataclass(frozen=True)
class Formula:
    """An entry that was written in terms of parameters. As a number, it is its nominal value."""

    numerator: int
    denominator: int
    expression: Any
    divisors: tuple[Any, ...]
    parameters: tuple[Parameter, ...] = field(repr=False)


Rational.register(Formula)


def with_nominal_values(document: Any) -> Any:
    """The document without its `parameters`, and with a `Formula` for each entry that uses them.

    A document that has no formulas is returned as it is: its `parameters` may be anything.
    """
    key = _key(document, "parameters")
    if key is None or not isinstance(document[key], Mapping):
        return document
    reader = _Reader(document[key])
    rest = reader.table({k: value for k, value in document.items() if k != key}, 0)
    return rest if reader.formulas else document


def split_outputs(document: Mapping[str, Any]) -> tuple[Mapping[str, Any], dict[str, Any]]:
    """The document without its `outputs`, and the start of `System.written`.

    That has "outputs" as (rows, columns, entries), or else the fault that `--controller` will
    report. Other commands have no use for it, so no fault is raised here.
    """
    if (key := _key(document, "outputs")) is None:
        return document, {}
    value = document[key]
    try:
        exact = exact_matrix(key, parse_literal(value, key, []) if type(value) is str else value)
    except InputError as error:
        return document, {"outputs_fault": str(error)}
    rest = {k: item for k, item in document.items() if k != key}
    return rest, {"outputs": (exact.nrows(), exact.ncols(), formulas_in(value) or exact.entries())}


def record_formulas(
    system: System, values: Mapping[str, Any], written: Mapping[str, Any], given: Collection[str]
) -> None:
    """Complete `System.written`, with the entries of "A" and "B" if they have formulas.

    Its "file" is the source's, which may be a script. "replaced" says that A or B was `given`
    separately.
    """
    system.written.update(written)
    for key in "AB":
        if key in given or key not in written:
            system.written[key] = formulas_in(values[key])
    if "A" in given or "B" in given:
        system.written["replaced"] = True


def formulas_in(matrix: Any) -> list[Any] | None:
    """The entries row by row, if any is a `Formula`."""
    if not isinstance(matrix, list | Formula):
        return None
    rows = matrix if isinstance(matrix, list) else [matrix]
    entries = [entry for row in rows for entry in (row if isinstance(row, list) else [row])]
    return entries if any(isinstance(entry, Formula) for entry in entries) else None


def read_range(name: str, given: Any, value: fmpq) -> tuple[fmpq, fmpq]:
    """A range from "20%", "low:high" or a pair. It must hold the nominal value."""
    place = f"The range of {name}"
    if isinstance(given, str) and given.strip().endswith("%") and ":" not in given:
        share = exact_number(place, given.strip()[:-1].removeprefix("±").removeprefix("+-")) / 100
        if share < 0:
            raise InputError(f"{place} is a negative share. For one side only, write -20%:0%.")
        if value == 0:
            raise InputError(f"{name} is 0, so a share of it is no range. Give its two ends.")
        return value - share * abs(value), value + share * abs(value)
    ends = given.split(":") if isinstance(given, str) else given
    ends = ends.tolist() if hasattr(ends, "tolist") else ends
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise InputError(
            f"{place} must be a share such as 20%, or its two ends such as 1.5:3 or [1.5, 3], "
            f"but is {quoted(given)}."
        )
    low, high = (_end(place, end, value) for end in ends)
    if low > high:
        raise InputError(f"{place} runs backward: write its lower end first.")
    if not low <= value <= high:
        span = f"{float(low):.15g} to {float(high):.15g}"
        raise InputError(f"{place}, {span}, must hold its nominal value, {float(value):.15g}.")
    return low, high


def _end(place: str, end: Any, value: fmpq) -> fmpq:
    """A number, or a change by a share of the nominal value such as "-10%"."""
    if isinstance(end, str) and end.strip().endswith("%"):
        return value + abs(value) * exact_number(place, end.strip()[:-1]) / 100
    return exact_number(place, end)


def _key(document: Any, name: str) -> str | None:
    keys = document if isinstance(document, Mapping) else ()
    return next((key for key in keys if str(key).strip().lower() == name), None)


def _is_formula(entry: Any) -> bool:
    if not isinstance(entry, str):
        return bool(getattr(entry, "free_symbols", None))
    try:
        exact_number("", entry)
    except InputError as error:
        return str(error).endswith("is not a number.")
    return False


class _Reader:
    """Reads the parameters only when it meets the first formula."""

    def __init__(self, given: Mapping[Any, Any]) -> None:
        self.given = {str(name).strip(): each for name, each in given.items()}
        self.repeated = len(self.given) < len(given)
        self.formulas: Formulas | None = None
        self.parameters: tuple[Parameter, ...] = ()
        self.shared_divisors: tuple[Any, ...] = ()

    def table(self, table: Mapping[Any, Any], depth: int) -> dict[Any, Any]:
        found = dict(table)
        for key, value in table.items():
            if isinstance(value, Mapping) and depth < MAX_DEPTH:
                found[key] = self.table(value, depth + 1)
            elif str(key).strip().lower() in _MATRICES:
                found[key] = self.matrix(str(key), value)
        return found

    def matrix(self, name: str, value: Any) -> Any:
        """Whatever is wrong with its shape is left for `System` to say."""
        if isinstance(value, str):  # one formula, or a MATLAB literal such as "[0 1; 0 0]"
            if not self.given.keys() & set(_WORD.findall(value)):
                return value
            if "[" in value:
                raise InputError(f"{name} uses parameters, so write it as a list of rows.")
        holds_objects = getattr(getattr(value, "dtype", None), "kind", "O") in "OU"
        rows = value.tolist() if holds_objects and hasattr(value, "tolist") else value
        if not isinstance(rows, list | tuple):
            return self.entry(name, rows)
        if len(rows) > MAX_SIZE:
            return value
        if name.strip().lower() == "outputs" and not self.mentions_parameter(rows):
            return value  # it may be a list of names
        found = [self.row(name, i, row) for i, row in enumerate(rows, 1)]
        return found if formulas_in(found) else value

    def mentions_parameter(self, rows: Any) -> bool:
        nested = all(isinstance(row, list | tuple) for row in rows)
        entries = [entry for row in rows for entry in row] if nested else rows
        if any(not isinstance(entry, str) or not _is_formula(entry) for entry in entries):
            return any(map(_is_formula, entries))
        return nested and bool(self.given.keys() & set(_WORD.findall(" ".join(entries))))

    def row(self, name: str, i: int, row: Any) -> Any:
        if not isinstance(row, list | tuple):
            return self.entry(f"{name}, entry {i}", row)
        return [self.entry(f"{name}, row {i}, column {j}", e) for j, e in enumerate(row, 1)]

    def entry(self, place: str, entry: Any) -> Any:
        if not _is_formula(entry):
            return entry
        formulas = self.formulas or self.start()
        formulas.divisors.clear()
        expression = formulas.read(place, entry)
        value = formulas.value(expression)
        divisors = (*self.shared_divisors, *formulas.divisors)
        return Formula(int(value.p), int(value.q), expression, divisors, self.parameters)

    def start(self) -> Formulas:
        """A name whose value is a formula in earlier ones is an abbreviation, and is not varied."""
        from lqcheck.numerics.model.parametric import Parameter
        from lqcheck.readers.formulas import Formulas

        if len(self.given) > MAX_PARAMETERS:
            raise InputError(f"it is past the limit of {MAX_PARAMETERS} parameters.")
        if self.repeated:
            raise InputError("two parameters have the same name.")
        parts = {name: _value_and_range(name, each) for name, each in self.given.items()}
        derived = {name for name, (value, _) in parts.items() if self.is_derived(value)}
        values = {}
        for name in (name for name in parts if name not in derived):
            value, constants = parts[name][0], Formulas({})
            if _is_formula(value):
                value = constants.value(constants.read(f"The parameter {name}", value))
            values[name] = exact_number(f"The parameter {name}", value)
        self.formulas, parameters = Formulas(values), []
        for name, (value, span) in parts.items():
            if name not in derived:
                ends = None if span is None else read_range(name, span, values[name])
                parameters.append(Parameter(name, values[name], ends))
                continue
            if span is not None:
                raise InputError(f"{name} is computed from other parameters, so it has no range.")
            self.formulas.names[name] = self.formulas.read(f"The parameter {name}", value)
        self.parameters, self.shared_divisors = tuple(parameters), tuple(self.formulas.divisors)
        return self.formulas

    def is_derived(self, value: Any) -> bool:
        if not _is_formula(value):
            return False
        return not isinstance(value, str) or bool(self.given.keys() & set(_WORD.findall(value)))


def check_name(name: str) -> None:
    """Brackets are kept for the name that certificates give the frequency."""
    if not name or "`" in name or name[0] == "(" or not name.isprintable() or len(name) > 64:
        raise InputError(f"{quoted(name)} cannot be the name of a parameter.")


def _value_and_range(name: str, given: Any) -> tuple[Any, Any]:
    check_name(name)
    if not isinstance(given, Mapping):
        return given, None
    keys = {str(key).strip().lower(): value for key, value in given.items()}
    if unknown := [key for key in keys if key not in ("value", "range", *_REMARKS)]:
        raise InputError(f"The parameter {name} has {listing(unknown)}: use value and range.")
    if "value" not in keys:
        raise InputError(f"The parameter {name} has no value.")
    return keys["value"], keys.get("range")
