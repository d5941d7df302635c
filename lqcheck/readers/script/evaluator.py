"""The value of an expression. What is not understood gives an `Unknown`, and never an error."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.exact_entries import exact_number, quoted
from lqcheck.numerics.rigorous.rational import to_double
from lqcheck.readers.script import calls
from lqcheck.readers.script.frame import Frame
from lqcheck.readers.script.operations import cells, models, time_functions
from lqcheck.readers.script.operations.arithmetic import Arithmetic, size_of
from lqcheck.readers.script.operations.functions import FUNCTIONS
from lqcheck.readers.script.operations.indexing import picked
from lqcheck.readers.script.operations.sizes import shape_of
from lqcheck.readers.script.parsing import syntax
from lqcheck.readers.script.parsing.syntax import Node
from lqcheck.readers.script.values import (
    Cell,
    Handle,
    Matrix,
    Model,
    Struct,
    StructArray,
    Text,
    TimeFunction,
    Unknown,
    Value,
    constant,
    first_unknown,
    integer,
    named,
    numeric,
    pinned,
    unreadable,
)

_PLAIN_NUMBERS_PER_EFFORT = 10
_ALL = 0  # as a count of outputs: as many as c{:} stands for


class Evaluator:
    """Evaluates expressions in a frame. `Interpreter` adds statements, and the user's functions."""

    def __init__(self, *, python_rows: bool = False) -> None:
        self.frame = Frame()
        self.arithmetic = Arithmetic()
        self.python_rows = python_rows  # read [[1, 2], [3, 4]] as two rows
        self.has_handles = False  # whether an unknown value might be the handle of a function
        self.unknowns = 0  # how many expressions had no value, any of which may raise in MATLAB
        # For `end`: what is being indexed, and at which of how many places.
        self._ends: list[tuple[Value, int, int]] = []

    def tick(self, effort: int = 1) -> None:
        """Called for each node, so that the work of loops can be bounded."""

    def evaluate(self, node: Node) -> Value:
        return self.outputs(node, 1)[0]

    def outputs(self, node: Node, count: int) -> list[Value]:
        """The first `count` values of an expression. Only a call has more than one."""
        self.tick()
        try:
            if isinstance(node, syntax.Name):
                found = self.access(node, node, [], count)
            elif isinstance(node, syntax.Access):
                found = self.access(node, node.base, node.suffixes, count)
            else:
                found = [self.value(node)]
        except InputError as error:
            found = [unreadable(error, node.line)]
        if len(found) < count:
            missing = unreadable(InputError("that output of the call is not computed"), node.line)
            found += [first_unknown(found) or missing] * (count - len(found))
        self.unknowns += isinstance(found[0], Unknown)
        return found[:count]

    def spread(self, node: Node) -> list[Value]:
        """The values that one argument or entry stands for: several, if it is like c{:}."""
        if not (isinstance(node, syntax.Access) and syntax.ends_in_braces(node)):
            return [self.evaluate(node)]
        try:
            found = self.access(node, node.base, node.suffixes, _ALL)
        except InputError as error:
            found = [unreadable(error, node.line)]
        self.tick(len(found))
        self.unknowns += bool(first_unknown(found))
        return found

    def do(self, node: Node, operation: Callable[..., Value], *operands: Any) -> Value:
        """An operation of the arithmetic, unless one of its operands is unknown."""
        self.arithmetic.line = node.line
        return first_unknown(operands) or time_functions.through(operation, *operands)

    def value(self, node: Node) -> Value:
        arithmetic = self.arithmetic
        match node:
            case syntax.Number(text=text):
                return constant(_number(text))
            case syntax.String(text=text):
                return Text(text, whole=node.double_quoted)
            case syntax.Chain():
                return self.chain(node)
            case syntax.Unary(signs=signs, operand=operand):
                value = self.evaluate(operand)
                for sign in reversed(signs):
                    value = self.do(node, arithmetic.unary, sign, value)
                return value
            case syntax.Range(parts=parts):
                first, *step, last = map(self.evaluate, parts)
                return self.do(node, arithmetic.range, first, *(step or [constant(1)]), last)
            case syntax.Brackets(bracket="["):
                return self.matrix(node)
            case syntax.Brackets():
                return self.cell(node)
            case syntax.Lambda(body=body):
                names = {part.name for part in syntax.walk(body) if isinstance(part, syntax.Name)}
                self.tick(len(names))
                return Handle(node, {name: x for name in names if (x := self.frame.get(name))})
            case syntax.Broken(story=story):
                return Unknown(story)
        raise InputError("a colon stands where a value is needed")

    def chain(self, node: syntax.Chain) -> Value:
        value = self.evaluate(node.first)
        for sign, operand in node.rest:
            if operand is None:
                value = self.do(node, self.arithmetic.transposed, value)
            elif sign in ("&&", "||"):
                value = left = self.do(node, self.single_truth, value)
                if not (isinstance(left, Matrix) and bool(left.exact.item()) == (sign == "||")):
                    right = self.do(node, self.single_truth, self.evaluate(operand))
                    value = self.do(node, self.arithmetic.binary, sign[0], left, right)
                self.run_only_if(operand, left)
            else:
                value = self.do(node, self.binary, sign, value, self.evaluate(operand))
        return value

    def binary(self, sign: str, left: Value, right: Value) -> Matrix:
        if sign in ("==", "~=") and isinstance(left, Text) and isinstance(right, Text):
            if not (left.whole or right.whole or len(left.text) == len(right.text) == 1):
                raise InputError("== compares such text letter by letter: strcmp is read")
            equal = FUNCTIONS["strcmp"](self.arithmetic, left, right)
            return equal if sign == "==" else self.arithmetic.unary("~", equal)
        return self.arithmetic.binary(sign, left, right)

    def single_truth(self, value: Value) -> Matrix:
        if numeric(value).size != 1:
            raise InputError("&& and || are read between single values")
        return self.arithmetic.binary("~=", value, constant(0))

    def matrix(self, node: syntax.Brackets) -> Value:
        rows = node.rows
        if self.python_rows and node.whole:
            rows = list_of_rows(node) or rows
        blocks = [self.row(row, number) for number, row in enumerate(rows, 1)]
        if unknown := first_unknown(blocks):
            return unknown
        if len(blocks) == 1:
            return blocks[0]
        matrices = [numeric(time_functions.formula(block)) for block in blocks]
        filled = [(number, block) for number, block in enumerate(matrices, 1) if block.size]
        for number, block in filled:
            if block.shape[1] != (width := filled[0][1].shape[1]):
                place = f"line {rows[number - 1].line}, row {number}"
                problem = f"expected {width} entries, got {block.shape[1]}"
                return Unknown(f"cannot be read at {place}: {problem}", invalid=True)
        return self.joined(blocks, 0)

    def joined(self, blocks: list[Value], axis: int) -> Value:
        def join(*parts: Value) -> Matrix:
            return self.arithmetic.joined(list(map(numeric, parts)), axis)

        return time_functions.through(join, *blocks)

    def row(self, row: syntax.Row, number: int) -> Value:
        """Plain numbers are taken in runs, since a large matrix is made of little else."""
        self.tick(len(row.entries) // _PLAIN_NUMBERS_PER_EFFORT)
        blocks: list[Value] = []
        run: list[Any] = []
        for column, entry in enumerate(row.entries, 1):
            try:
                if isinstance(entry, str):
                    run.append(_number(entry))
                    continue
                found = self.spread(entry)
            except InputError as error:
                found = [unreadable(error, row.line)]
            if unknown := first_unknown(found):
                found = [_placed(unknown, f", row {number}, column {column}")]
            blocks += [self.numbers(run), *found] if run else found
            run = []
        blocks += [self.numbers(run)] if run else []
        if unknown := first_unknown(blocks):
            return unknown
        return self.joined(blocks, 1)

    def numbers(self, run: list[Any]) -> Matrix:
        self.arithmetic.exact.reserve(1, len(run))
        exact = np.fromiter(run, dtype=object, count=len(run)).reshape(1, -1)
        return Matrix(exact, np.array([list(map(to_double, run))]))

    def cell(self, node: syntax.Brackets) -> Value:
        rows: list[list[Value]] = []
        lists: list[Value] = []  # what may stand for any number of items, if it is unknown
        for row in node.rows:
            rows.append([])
            for entry in row.entries:
                part = syntax.Number(node.line, entry) if isinstance(entry, str) else entry
                found = self.spread(part)
                rows[-1] += found
                if syntax.may_be_list(part):
                    lists += found
        if unknown := first_unknown(lists):
            return unknown
        if len(set(map(len, rows))) > 1 or any(isinstance(x, Cell) for row in rows for x in row):
            raise InputError("a cell array is read if its rows are equally long, and hold no other")
        self.arithmetic.exact.spend(sum(map(len, rows)))
        items = tuple(x for column in zip(*rows, strict=True) for x in column)
        # What decided the length of a list also decided the place of each other item.
        return pinned(Cell(items, len(rows)), *map(size_of, lists))

    def arguments(self, nodes: list[Node]) -> list[Value]:
        lists = list(map(self.spread, nodes))
        for node, values in zip(nodes, lists, strict=True):
            if syntax.ends_in_braces(node) and (unknown := first_unknown(values)):
                return [unknown] * len(nodes)  # no argument is known to be in its place
        return [value for values in lists for value in values]

    def indices(self, indexed: Value, nodes: list[Node]) -> list[Value | None]:
        found: list[Value | None] = []
        for place, node in enumerate(nodes):
            self._ends.append((indexed, place, len(nodes)))
            try:
                found.append(None if isinstance(node, syntax.Colon) else self.evaluate(node))
            finally:
                self._ends.pop()
        return found

    def end(self) -> Value:
        if not self._ends:
            raise InputError("'end' stands outside an index")
        indexed, place, places = self._ends[-1]
        if isinstance(indexed, Unknown):
            return indexed
        rows, columns = shape_of(indexed)
        length = rows * columns if places == 1 else (rows, columns, 1)[min(place, 2)]
        return replace(constant(length), step=size_of(indexed))

    def access(
        self, node: Node, base: Node, suffixes: list[syntax.Suffix], count: int
    ) -> list[Value]:
        label = base.name if isinstance(base, syntax.Name) else ""
        value = self.frame.get(label) if label else self.evaluate(base)
        if label == "end":
            value = self.end()
        elif value is None:
            called = bool(suffixes) and suffixes[0].bracket == "("
            arguments = self.arguments(suffixes[0].arguments) if called else []
            suffixes = suffixes[called:]
            self.arithmetic.line = node.line
            found = self.call(label, arguments, 1 if suffixes else count, node)
            # A branch that was not taken may have made a variable of this name, such as pi.
            found = [pinned(output, self.frame.absent.get(label)) for output in found]
            if not suffixes:
                return found
            value = found[0]
        elif isinstance(value, Unknown) and label:
            value = named(value, label, node.line)
        for suffix in suffixes:
            if isinstance(value, Handle) and suffix.bracket == "(":
                wanted = count if suffix is suffixes[-1] else 1
                found = self.call_handle(value, self.arguments(suffix.arguments), wanted, node)
                found = [pinned(output, value.step) for output in found]
                if suffix is suffixes[-1]:
                    return found
                value = found[0]
            elif isinstance(value, Cell) and suffix.bracket == "{":
                found = self.contents(value, suffix, count if suffix is suffixes[-1] else 1)
                if suffix is suffixes[-1]:
                    return found
                value = found[0]
            else:
                value = self.part(value, suffix)
        return [value]

    def contents(self, cell: Cell, suffix: syntax.Suffix, count: int) -> list[Value]:
        indices = self.indices(cell, suffix.arguments)
        if unknown := first_unknown(indices):
            return [unknown]
        self.arithmetic.line = suffix.line
        found = cells.contents(self.arithmetic, cell, indices)
        if count not in (_ALL, len(found)):
            raise InputError(f"the braces stand for {len(found)} values, and not for {count}")
        return found

    def part(self, value: Value, suffix: syntax.Suffix) -> Value:
        """A field, or some entries."""
        indices = self.indices(value, suffix.arguments)
        if isinstance(value, Unknown) and suffix.bracket == "(" and self.has_handles:
            self.called_elsewhere(suffix.line)
        if unknown := first_unknown([value, *indices]):
            return unknown
        arithmetic = self.arithmetic
        arithmetic.line = suffix.line
        match suffix.bracket, value, indices:
            case ".", Struct(fields=fields, rest=rest), [Text(text=name) as key]:
                if not (found := fields.get(name, rest)):
                    raise InputError(f"the struct has no field {quoted(name)}")
                return pinned(found, value.step, key.step)
            case ".", Model() as model, [Text(text=name) as key]:
                return pinned(models.property_of(arithmetic, model, name), key.step)
            case "(", Matrix() as matrix, _:
                return picked(arithmetic, matrix, indices)
            case "(", Model() as model, _:
                return models.subsystem(arithmetic, model, indices)
            case "(", TimeFunction() as function, _:
                return time_functions.called(function, indices)
            case "(", Cell() as cell, _:
                return cells.part(arithmetic, cell, indices)
            case "(", StructArray(items=items), [Matrix() as index] if not index.logical:
                return pinned(self.item(items, index), value.step)
            case "(", Struct(rest=None), [Matrix() as index] if not index.logical:
                return self.item((value,), index)
        raise InputError("this way of indexing is not read")

    def item(self, items: tuple[Value, ...], index: Matrix) -> Value:
        if not 1 <= integer(index) <= len(items):
            raise InputError("an index is outside the array")
        decision = self.arithmetic.fixed("uses it as an index", index)
        return pinned(items[integer(index) - 1], decision)

    def call(self, name: str, arguments: list[Value], count: int, node: Node) -> list[Value]:
        self.arithmetic.line = node.line
        return calls.call(self.arithmetic, self.frame, name, arguments, count)

    def call_handle(
        self, handle: Handle, arguments: list[Value], count: int, node: Node
    ) -> list[Value]:
        raise InputError("a function handle is not followed here")

    def run_only_if(self, node: Node, test: Value) -> None:
        """`test` decided whether `node` was evaluated, and so whether its calls had effects."""

    def called_elsewhere(self, line: int) -> None:
        """Code that is not followed has run on this line."""


def list_of_rows(node: syntax.Brackets) -> list[syntax.Row] | None:
    """The rows that [[1, 2], [3, 4]] has in Python. None if the brackets have not that form."""
    rows = []
    for entry in (entry for row in node.rows for entry in row.entries):
        if not (isinstance(entry, syntax.Brackets) and entry.bracket == "[" and entry.rows):
            return None
        if len(entry.rows) > 1:
            return None
        rows.append(entry.rows[0])
    return rows if len(rows) > len(node.rows) == 1 else None


def _number(text: str) -> Any:
    if text[-1] in "ijIJ":
        raise InputError(calls.COMPLEX)
    try:
        return exact_number("", text)
    except InputError as error:
        raise InputError(str(error).strip(": .")) from None


def _placed(unknown: Unknown, cell: str) -> Unknown:
    """Add the row and column to a fault that arose within this entry."""
    place, colon, problem = unknown.story.partition(": ")
    if unknown.name or not place.startswith("cannot be read"):
        return unknown
    return replace(unknown, story=place.partition(",")[0] + cell + colon + problem)
