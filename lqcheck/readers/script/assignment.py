"""Assignment to a variable, or to a place within one: plant.A(1, :) = value."""

from dataclasses import replace

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.exact_entries import MAX_SIZE
from lqcheck.readers.formats.values import MAX_DEPTH, TOO_DEEP
from lqcheck.readers.script.evaluator import Evaluator
from lqcheck.readers.script.operations import cells, indexing, models
from lqcheck.readers.script.parsing import syntax
from lqcheck.readers.script.parsing.syntax import Node, Suffix
from lqcheck.readers.script.values import (
    Cell,
    Matrix,
    Model,
    Struct,
    StructArray,
    Text,
    Unknown,
    Value,
    first_unknown,
    integer,
    named,
    numeric,
    pinned,
    unreadable,
)


def assign(evaluator: Evaluator, target: Node, value: Value, *, deletes: bool = False) -> None:
    """Put `value` at `target`. With `deletes`, the right-hand side was a literal []."""
    frame, name = evaluator.frame, syntax.path_of(target)[0]
    if name == "~":
        return
    if not isinstance(target, syntax.Access):
        frame.set(name, named(value, name, target.line))
        return
    update = _Update(evaluator, value, target.line, deletes)
    new = update.within(frame.get(name) or frame.unseen, target.suffixes, name)
    frame.set(name, pinned(new, frame.absent.pop(name, None)))


class _Update:
    def __init__(self, evaluator: Evaluator, value: Value, line: int, deletes: bool) -> None:
        self.evaluator, self.arithmetic = evaluator, evaluator.arithmetic
        self.value, self.line, self.deletes = value, line, deletes

    def within(self, old: Value | None, suffixes: list[Suffix], label: str) -> Value:
        """`old` after the assignment. A fault makes only this much of the variable unknown."""
        if not suffixes:
            return named(self.value, label, self.line)
        suffix, *rest = suffixes
        if old is None:  # a new variable takes the type of the value, while [] holds doubles
            logical = isinstance(self.value, Matrix) and self.value.logical
            old = replace(self.arithmetic.filled(0, 0), logical=logical)
        indices = self.evaluator.indices(old, suffix.arguments)
        self.arithmetic.line = self.line
        try:
            if len(suffixes) > MAX_DEPTH:
                raise InputError(TOO_DEEP)
            match suffix.bracket, indices:
                case ".", [Text(text=name) as key]:
                    return pinned(self.field(old, name, rest, f"{label}.{name}"), key.step)
                case _ if unknown := first_unknown([old, *indices]):
                    new: Value = unknown
                case "(", [Matrix() as index] if self.sets_a_struct(rest) and not index.logical:
                    new = self.element(old, index, rest, label)
                case "(", [_, *_] if not rest:
                    new = self.entries(numeric(old), indices)
                case "{", [_, *_] if None not in indices:
                    new = self.item(old, indices, rest, label)
                case _:
                    raise InputError("this way of indexing is not read")
        except InputError as error:
            new = unreadable(error, self.line)
        self.evaluator.unknowns += isinstance(new, Unknown)
        return named(new, label, self.line, assigned=False)

    def field(self, old: Value, name: str, rest: list[Suffix], label: str) -> Value:
        if isinstance(old, Model) and models.is_label(name):
            return old
        if isinstance(old, Model):
            inner = self.within(models.stored(old, name) if rest else None, rest, label)
            return models.with_property(self.arithmetic, old, name, inner)
        if isinstance(old, Unknown) and old.other_plant:
            return old
        if isinstance(old, Unknown):
            old = Struct(rest=old)
        elif isinstance(old, Matrix) and not old.size:
            old = Struct()
        elif not isinstance(old, Struct):
            raise InputError("it is no struct")
        self.arithmetic.exact.spend(len(old.fields) // 10)
        inner = self.within(old.fields.get(name, old.rest), rest, label)
        return replace(old, fields=old.fields | {name: inner})

    def sets_a_struct(self, rest: list[Suffix]) -> bool:
        return rest[0].bracket == "." if rest else isinstance(self.value, Struct)

    def element(self, old: Value, index: Matrix, rest: list[Suffix], label: str) -> Value:
        """`old` after old(index).field = value, or after old(index) = a struct."""
        match old:
            case StructArray():
                items = list(old.items)
            case Struct(rest=None):
                items = [old]
            case Matrix(size=0):
                items = []
            case _:
                raise InputError("it is no struct")
        if not 1 <= (at := integer(index)) <= MAX_SIZE:
            raise InputError("an index is outside the array")
        items += [Struct()] * (at - len(items))
        self.arithmetic.exact.spend(len(items))
        items[at - 1] = self.within(items[at - 1], rest, f"{label}({at})")
        new = StructArray(self.with_same_fields(items)) if len(items) > 1 else items[0]
        return pinned(new, old.step, self.arithmetic.fixed("uses it as an index", index))

    def with_same_fields(self, items: list[Value]) -> tuple[Value, ...]:
        """A field that one struct of an array has is [] in the others."""
        names = [name for item in items if isinstance(item, Struct) for name in item.fields]
        empty: dict[str, Value] = dict.fromkeys(names, self.arithmetic.filled(0, 0))
        self.arithmetic.exact.spend(len(items) * len(empty) // 10)
        return tuple(
            replace(item, fields=empty | item.fields)
            if isinstance(item, Struct) and len(item.fields) < len(empty)
            else item
            for item in items
        )

    def entries(self, old: Matrix, indices: indexing.Indices) -> Value:
        if isinstance(self.value, Unknown):
            return self.value
        if self.deletes:
            return indexing.deleted(self.arithmetic, old, indices)
        return indexing.assigned(self.arithmetic, old, indices, numeric(self.value))

    def item(self, old: Value, indices: indexing.Indices, rest: list[Suffix], label: str) -> Value:
        if isinstance(old, Matrix) and not old.size:
            old = Cell(())
        if not isinstance(old, Cell):
            raise InputError("it is no cell array")
        grown, at = cells.with_place(self.arithmetic, old, indices)
        items = list(grown.items)
        place = ",".join(str(integer(index)) for index in indices if index)
        items[at] = self.within(items[at], rest, f"{label}{{{place}}}")
        return replace(grown, items=tuple(items))
