"""The value of one MATLAB expression, by recursive descent. Nothing is executed."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.exact_entries import MAX_SIZE, NOT_FINITE, exact_number, quoted
from lqcheck.readers.formats.values import MAX_DEPTH, TOO_DEEP, Unreadable
from lqcheck.readers.script.arithmetic import Arithmetic, Matrix, integers, numeric, size
from lqcheck.readers.script.tokens import Token

ALL = slice(None)  # a lone colon, as an index
_TRANSPOSES = ("'", ".'")
_ENDS_ENTRY = (",", ";", "\n", "]")


class Expression:
    """Reads tokens from left to right. Its faults are InputErrors without a final stop."""

    def __init__(
        self, tokens: list[Token], variables: Mapping[str, Any], arithmetic: Arithmetic
    ) -> None:
        end = Token("end", "", tokens[-1].line if tokens else 1, False)
        self.tokens, self.position = [*tokens, end, end, end], 0
        self.variables, self.arithmetic = variables, arithmetic
        self.depth = 0
        self.in_brackets = False  # where a space may separate two entries
        self.cell = ""  # the entry of the outermost matrix that is being read

    @property
    def token(self) -> Token:
        return self.tokens[self.position]

    def place(self) -> str:
        return f"line {self.token.line}{self.cell}"

    def whole(self) -> Any:
        value = self.rows() if self.is_list_of_rows() else self.range()
        self.expect("")
        return value

    def take(self, *texts: str) -> str | None:
        text = self.token.text
        if text not in texts:
            return None
        self.position += 1
        return text

    def expect(self, text: str) -> None:
        if self.take(text) is None:
            raise self.unexpected()

    def unexpected(self) -> InputError:
        if self.token.kind == "end":
            return InputError("the expression ends too early")
        if self.token.text in ("i", "j") and self.tokens[self.position - 1].kind == "number":
            return InputError("the entry is complex, and entries must be real")
        return InputError(f"{quoted(self.token.text)} is not expected here")

    def range(self) -> Any:
        parts = [self.sum()]
        while len(parts) < 3 and self.take(":"):
            parts.append(self.sum())
        if len(parts) == 2:
            parts.insert(1, self.arithmetic.filled(1, 1, 1))
        return parts[0] if len(parts) == 1 else self.arithmetic.steps(*parts)

    def sum(self) -> Any:
        value = self.product()
        while not self.sign_starts_entry(self.position) and (sign := self.take("+", "-")):
            value = self.arithmetic.binary(sign, value, self.product())
        return value

    def sign_starts_entry(self, at: int) -> bool:
        """[1 -2] has two entries, but [1 - 2] and [1-2] have one."""
        sign, after = self.tokens[at : at + 2]
        return self.in_brackets and sign.text in ("+", "-") and sign.spaced and not after.spaced

    def product(self) -> Any:
        value = self.signed(powers=True)
        while sign := self.take("*", "/", "\\", ".*", "./"):
            value = self.arithmetic.binary(sign, value, self.signed(powers=True))
        return value

    def signed(self, *, powers: bool) -> Any:
        """-2^2 is -4, and 2^-2^2 is (2^-2)^2."""
        negative = False
        while sign := self.take("+", "-"):
            negative ^= sign == "-"
        value = self.primary()
        while powers and (sign := self.take("^", ".^", *_TRANSPOSES)):
            if sign in _TRANSPOSES:
                value = numeric(value).T
            else:
                value = self.arithmetic.binary(sign, value, self.signed(powers=False))
        if negative:
            self.arithmetic.spend(numeric(value).size)
        return -value if negative else value

    def primary(self) -> Any:
        token = self.token
        if token.kind == "number":
            return np.full((1, 1), self.number(""), dtype=object)
        if token.kind == "name":
            return self.named()
        if token.kind == "string":
            self.position += 1
            return token.text[1:-1].replace(2 * token.text[0], token.text[0])
        if token.text == "[":
            return self.matrix()
        if token.text == "(" and len(inside := self.arguments()) == 1:
            return inside[0]
        raise self.unexpected()

    def number(self, sign: str) -> Any:
        try:
            value = exact_number("", sign + self.token.text)
        except InputError as error:
            raise InputError(str(error).strip(": .")) from None
        self.position += 1
        return value

    def named(self) -> Any:
        name = self.token.text
        self.position += 1
        if name not in self.variables:
            if NOT_FINITE.fullmatch(name):
                raise InputError(f"{name} is not a finite number")
            if name in ("i", "j"):
                raise InputError("the entry is complex, and entries must be real")
            return self.arithmetic.call(name, self.arguments() if self.opens_arguments() else [])
        value = self.variables[name]
        while isinstance(value, dict) and self.take("."):
            name = self.token.text
            if name not in value:
                raise InputError(f"the struct has no field {quoted(name)}")
            value, self.position = value[name], self.position + 1
        if isinstance(value, Unreadable):
            _, needs, root = value.reason.partition("it needs ")  # only the first cause is told
            raise InputError(needs + root or f"it needs {name[:40]}, which {value.reason}")
        if not self.opens_arguments():
            return value
        rows, columns = places(numeric(value), self.arguments())
        self.arithmetic.reserve(*rows.shape)
        return value[rows, columns]

    def opens_arguments(self) -> bool:
        return self.token.text == "(" and not (self.in_brackets and self.token.spaced)

    def arguments(self) -> list[Any]:
        outer = self.enter("(")
        values: list[Any] = []
        while not self.take(")"):
            if values:
                self.expect(",")
            values.append(ALL if self.take(":") else self.range())
        self.leave(outer)
        return values

    def enter(self, bracket: str) -> bool:
        self.expect(bracket)
        outer, self.in_brackets, self.depth = self.in_brackets, bracket == "[", self.depth + 1
        if self.depth > MAX_DEPTH:
            raise InputError(TOO_DEEP)
        return outer

    def leave(self, outer: bool) -> None:
        self.in_brackets, self.depth = outer, self.depth - 1

    def matrix(self) -> Matrix:
        outer = self.enter("[")
        rows: list[Matrix] = []
        while not self.take("]"):
            if not self.take(";", "\n"):
                self.append_row(rows, self.row(len(rows) + 1))
        self.leave(outer)
        return self.stacked(rows)

    def row(self, number: int) -> Matrix:
        """Plain numbers are kept as they are, since a large matrix is made of little else."""
        parts: list[Any] = []
        while self.token.text not in (";", "\n", "]"):
            if self.depth == 1:
                self.cell = f", row {number}, column {len(parts) + 1}"
            if self.token.text == ",":
                raise InputError("the entry is empty")
            parts.append(self.entry())
            if not self.take(",") and not self.token.spaced and self.token.text not in _ENDS_ENTRY:
                raise self.unexpected()
        if self.depth == 1:
            self.cell = f", row {number}"
        if not any(isinstance(part, np.ndarray) for part in parts):
            self.arithmetic.reserve(1, len(parts))
            return np.array([parts], dtype=object)
        blocks = [block for block in map(np.atleast_2d, parts) if block.size]
        if len({len(block) for block in blocks}) > 1:
            raise InputError("blocks that stand side by side differ in height")
        return self.stacked([block.T for block in blocks]).T

    def entry(self) -> Any:
        sign = self.token.text if self.token.text in ("+", "-") else ""
        at = self.position + len(sign)
        after = self.tokens[at + 1]
        ended = after.text in _ENDS_ENTRY or (after.kind == "number" and after.spaced)
        if self.tokens[at].kind == "number" and (ended or self.sign_starts_entry(at + 1)):
            self.position = at
            return self.number(sign)
        return numeric(self.range())

    def append_row(self, rows: list[Matrix], row: Matrix) -> None:
        if row.size and rows and row.shape[1] != rows[0].shape[1]:
            raise InputError(f"expected {rows[0].shape[1]} entries, got {row.shape[1]}")
        rows += [row] if row.size else []

    def stacked(self, rows: list[Matrix]) -> Matrix:
        if self.depth == 0:
            self.cell = ""
        if not rows:
            return self.arithmetic.filled(0, 0)
        self.arithmetic.reserve(sum(map(len, rows)), rows[0].shape[1])
        return np.vstack(rows)

    def is_list_of_rows(self) -> bool:
        """[[1, 2], [3, 4]] is one row to MATLAB, but whoever writes it means two."""
        if self.token.text != "[":
            return False
        outline, depth = [], 0
        for token in self.tokens[:-3]:
            depth += (token.text == "[") - (token.text == "]")
            if token.text in (";", *_TRANSPOSES) or (depth > 1 and token.kind == "name"):
                return False
            if depth < 2 and token.text not in (",", "\n"):
                outline.append(token.text)
        return len(outline) > 2 and set(outline[1:]) == {"]"}

    def rows(self) -> Matrix:
        outer = self.enter("[")
        rows: list[Matrix] = []
        while not self.take("]"):
            if not self.take(",", "\n"):
                self.cell = f", row {len(rows) + 1}"
                self.append_row(rows, self.matrix())
        self.leave(outer)
        return self.stacked(rows)


def places(matrix: Matrix, indices: list[Any]) -> tuple[Any, Any]:
    """The rows and the columns that MATLAB's indices pick, as two arrays of the result's shape."""
    if len(indices) == 1 and indices[0] is ALL and matrix.size <= MAX_SIZE:
        columns, rows = np.divmod(np.arange(matrix.size).reshape(-1, 1), max(len(matrix), 1))
        return rows, columns
    if len(indices) == 1 and 1 in matrix.shape and 1 in numeric(indices[0]).shape:
        along_row = matrix.shape[0] == 1 and (matrix.size > 1 or indices[0].shape[0] == 1)
        indices = [ALL, indices[0]] if along_row else [indices[0], ALL]
    if len(indices) != 2:
        raise InputError("a matrix needs a row index and a column index")
    picked = []
    for index, length in zip(indices, matrix.shape, strict=True):
        numbers = list(range(1, length + 1)) if index is ALL else integers(numeric(index).T)
        if not all(1 <= number <= length for number in numbers):
            raise InputError(f"an index is outside the {size(matrix)} matrix")
        picked.append(np.array(numbers, dtype=int) - 1)
    rows, columns = np.meshgrid(*picked, indexing="ij", copy=False)
    return rows, columns
