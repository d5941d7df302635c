"""The values that a script's variables may hold. None is ever changed in place."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from flint import fmpq

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.rigorous.rational import to_double
from lqcheck.readers.script.parsing.syntax import Lambda
from lqcheck.readers.script.trace import Step, unchanged


@dataclass(eq=False, slots=True)
class Matrix:
    """Real numbers in rows and columns.

    `exact` holds the rationals that were written, and is the result. `doubles` follows along with
    MATLAB's own rounding, only to notice a comparison or a floor that the rounding would turn.
    """

    exact: Any
    doubles: Any
    step: Step | None = None
    logical: bool = False  # true and false, which pick entries when used as an index
    rounded: bool = False  # an irrational value on the way to it was rounded to a double

    @property
    def shape(self) -> tuple[int, int]:
        return self.exact.shape

    @property
    def size(self) -> int:
        return self.exact.size


@dataclass(eq=False, slots=True)
class Symbolic(Matrix):
    """A matrix that is made from the symbols of `syms`. Its `exact` holds terms, not rationals."""


@dataclass(eq=False, slots=True)
class TimeFunction:
    """What `syms x(t)` makes, and all that is computed from it. It is no `Matrix`."""

    formula: Symbolic
    variable: str
    step: Step | None = None


@dataclass(eq=False, slots=True)
class Text:
    text: str
    step: Step | None = None
    whole: bool = False  # a "string" is one value, where 'characters' are a row of them


@dataclass(eq=False, slots=True)
class Cell:
    """A cell array. Its items are listed column by column."""

    items: tuple[Value, ...]
    rows: int = 1
    step: Step | None = None

    @property
    def shape(self) -> tuple[int, int]:
        return (self.rows, len(self.items) // self.rows) if self.items else (0, 0)


@dataclass(eq=False, slots=True)
class Struct:
    fields: dict[str, Value] = field(default_factory=dict)
    rest: Unknown | None = None  # why it may have more fields than these
    step: Step | None = None


@dataclass(eq=False, slots=True)
class StructArray:
    """A row of two or more structs, as cases(2).Q = … makes."""

    items: tuple[Value, ...]
    step: Step | None = None


@dataclass(eq=False, slots=True)
class Model:
    """An ss or dss object. `fields` are A, B, C, D, E and Ts, and a delay if one was set."""

    fields: dict[str, Value]
    line: int
    step: Step | None = None


@dataclass(eq=False, slots=True)
class Handle:
    definition: Lambda
    captured: dict[str, Value]
    step: Step | None = None


@dataclass(eq=False, slots=True)
class Unknown:
    """What stands for a value that was not understood, and for all that is computed from it."""

    story: str  # follows a name: "cannot be read at line 3: …"
    name: str = ""  # the first variable that held it
    invalid: bool = False  # sizes did not fit, so MATLAB would have stopped here too
    other_plant: bool = False  # it belongs to a kind of model that lqcheck is not for
    step: None = None

    def told_of(self, name: str) -> str:
        """What follows `name` in a sentence on why it has no value."""
        return self.story if self.name in ("", name) else f"needs {self.name}, which {self.story}"


Value = Matrix | TimeFunction | Text | Cell | Struct | StructArray | Model | Handle | Unknown


class SizeError(InputError):
    """Sizes that do not fit together."""


def constant(rows: Any, *, logical: bool = False) -> Matrix:
    """A matrix of integers or rationals that depends on nothing. A flat list is a row."""
    given = np.atleast_2d(np.array(rows, dtype=object))
    entries = [x if isinstance(x, fmpq) else fmpq(int(x)) for x in given.flat]
    exact = np.array(entries, dtype=object).reshape(given.shape)
    doubles = np.array([to_double(x) for x in entries]).reshape(given.shape)
    return Matrix(exact, doubles, logical=logical)


def numeric(value: Value) -> Matrix:
    if not isinstance(value, Matrix):
        kinds = {Text: "text", Cell: "a cell array", Struct: "a struct", Model: "an ss model"}
        kinds |= {StructArray: "a struct array", TimeFunction: "a symbolic function"}
        raise InputError(f"{kinds.get(type(value), 'a function')} stands where numbers are needed")
    return value


def rational(value: Value) -> Matrix:
    if isinstance(value, Symbolic):
        raise InputError("a symbolic expression stands where numbers are needed")
    return numeric(value)


def integers(value: Value) -> list[int]:
    """The entries, column by column, which must be whole numbers."""
    entries = list(rational(value).exact.ravel(order="F"))
    if any(entry.q != 1 for entry in entries):
        raise InputError("a size or an index is not a whole number")
    return [int(entry.p) for entry in entries]


def integer(value: Value) -> int:
    if numeric(value).size != 1:
        raise InputError("a matrix stands where one whole number is needed")
    return integers(value)[0]


def size_text(matrix: Any) -> str:
    return "×".join(map(str, matrix.shape))


def first_unknown(values: Iterable[object]) -> Unknown | None:
    return next((value for value in values if isinstance(value, Unknown)), None)


def with_contents(values: Iterable[Value]) -> list[Value]:
    """The values, and all that they hold."""
    found = {id(value): value for value in values}
    pending = list(found.values())
    while pending:
        match pending.pop():
            case Cell(items=items) | StructArray(items=items):
                held: Iterable[Value] = items
            case Struct(fields=fields) | Model(fields=fields) | Handle(captured=fields):
                held = fields.values()
            case _:
                continue
        new = {id(value): value for value in held if id(value) not in found}
        found |= new
        pending += new.values()
    return list(found.values())


def is_zero(value: Value) -> bool:
    """Whether it is known to be empty, or all zeros."""
    return isinstance(value, Matrix) and not any(value.exact.flat)


def fixed(use: str, line: int, *values: Value) -> Step | None:
    """The record that a line `use`s these values in a way that has no formula."""
    steps = tuple(value.step for value in values if value.step)
    return Step("fixed", steps, use, line) if steps else None


def pinned(value: Any, *reasons: Step | None) -> Any:
    """The same value, marked as resting on a decision, such as a branch or an index."""
    decisions = tuple(filter(None, reasons))
    if not decisions or isinstance(value, Unknown):
        return value
    own = value.step or Step("computed")
    step = Step("pinned", (own, *decisions))
    if own.varies:
        step.formula, step.operands = unchanged, (own,)
    return replace(value, step=step)


def named(value: Value, name: str, line: int, *, assigned: bool = True) -> Value:
    """The value as the variable `name` holds it.

    A plain number that is `assigned` to it makes a parameter. A loop's counter is none.
    """
    if isinstance(value, Unknown):
        return value if value.name else replace(value, name=name[:40])
    if isinstance(value, Struct):  # struct('m', 2) assigns a number to a field
        bare = {key: x for key, x in value.fields.items() if isinstance(x, Matrix) and not x.step}
        fields = {key: named(item, f"{name}.{key}", line) for key, item in bare.items()}
        return replace(value, fields=value.fields | fields)
    if not isinstance(value, Matrix):
        return value
    if assigned and value.step is None and value.size == 1 and not value.logical:
        return replace(value, step=Step("parameter", (), name, line, number=value.exact.item()))
    step = Step("variable", (value.step,) if value.step else (), name, line)
    if value.step and value.step.varies:
        step.formula, step.operands = unchanged, (value.step,)
    return replace(value, step=step)


def unreadable(error: InputError, line: int) -> Unknown:
    """What takes the place of a value whose computation failed."""
    story = f"cannot be read at line {line}: {str(error).rstrip('.')}"
    return Unknown(story, invalid=isinstance(error, SizeError))
