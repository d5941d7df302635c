"""MATLAB's operators on matrices. Each is done exactly and in doubles, and leaves a trace."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from flint import fmpq

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.rigorous.rational import to_double
from lqcheck.readers.script.operations.numbers import COMPARISONS, ENTRYWISE, Doubles, Rationals
from lqcheck.readers.script.operations.terms import Terms
from lqcheck.readers.script.trace import Formula, Kind, Step
from lqcheck.readers.script.values import (
    Matrix,
    SizeError,
    Symbolic,
    Value,
    constant,
    fixed,
    integer,
    numeric,
    pinned,
    rational,
)

ROUNDING_DECIDES = "the result depends on how MATLAB rounds"
_TESTS = (*COMPARISONS, "&", "|", "~")
_NO_FORMULA = (*_TESTS, "floor", "ceil", "fix", "round", "mod", "rem")
_MAX_MATRIX_POWER = 64
# Past a jump, exact and rounded results differ in their first digits. Otherwise they share most.
_AGREEMENT = 1e-9


class Arithmetic:
    """The operations of one script. `line` is that of the expression at hand."""

    def __init__(self) -> None:
        self.exact, self.doubles, self.terms = Rationals(), Doubles(), Terms()
        self.line = 1

    def apply(self, formula: Formula, *operands: Matrix, kind: Kind = "computed") -> Matrix:
        """The one place where a matrix is made from others."""
        inputs = tuple(matrix.step for matrix in operands if matrix.step)
        if any(isinstance(matrix, Symbolic) for matrix in operands):
            lifted = (
                x.exact if isinstance(x, Symbolic) else self.terms.lifted(x) for x in operands
            )
            terms = formula(self.terms, *lifted)
            return Symbolic(terms, np.full(terms.shape, np.nan), Step(kind, inputs))
        roundings = self.exact.roundings
        exact = formula(self.exact, *(matrix.exact for matrix in operands))
        with np.errstate(all="ignore"):
            doubles = formula(self.doubles, *(matrix.doubles for matrix in operands))
        rounded = self.exact.roundings > roundings or any(matrix.rounded for matrix in operands)
        step = Step(kind, inputs) if inputs else None
        if step and any(source.varies for source in inputs):
            step.formula = formula
            step.operands = tuple(self._operand(matrix) for matrix in operands)
        return Matrix(exact, doubles, step, rounded=rounded)

    def _operand(self, matrix: Matrix) -> Any:
        if matrix.step and matrix.step.varies:
            return matrix.step
        self.exact.spend(matrix.size // 4)  # the trace keeps it in memory
        return matrix.exact

    def moved(self, move: Callable[..., Any], *operands: Matrix, kind: Kind = "moved") -> Matrix:
        """The result of `move`, which rearranges arrays whatever their entries are."""
        result = self.apply(lambda _, *arrays: move(*arrays), *operands, kind=kind)
        result.logical = all(matrix.logical for matrix in operands)
        return result

    def fixed(self, use: str, *values: Value) -> Step | None:
        return fixed(use, self.line, *values)

    def filled(self, rows: int, columns: int, value: int = 0) -> Matrix:
        self.exact.reserve(rows, columns)
        shape = rows, columns
        return Matrix(np.full(shape, fmpq(value), dtype=object), np.full(shape, float(value)))

    def identity(self, rows: int, columns: int) -> Matrix:
        matrix = self.filled(rows, columns)
        places = np.arange(min(rows, columns))
        matrix.exact[places, places], matrix.doubles[places, places] = fmpq(1), 1
        return matrix

    def entrywise(self, name: str, *values: Value) -> Matrix:
        operands = list(map(numeric, values))
        result = self.apply(lambda numbers, *arrays: numbers.entrywise(name, *arrays), *operands)
        if isinstance(result, Symbolic):
            return result
        if ENTRYWISE[name].jumps:
            exact = np.array(list(map(to_double, result.exact.flat))).reshape(result.shape)
            if not np.all(np.abs(exact - result.doubles) <= _AGREEMENT * np.abs(exact)):
                raise InputError(ROUNDING_DECIDES)
        if name in _NO_FORMULA:
            use = "uses it in a test" if name in _TESTS else f"passes it through {name}"
            result.step, result.logical = self.fixed(use, *operands), name in _TESTS
        return result

    def binary(self, sign: str, left: Value, right: Value) -> Matrix:
        left, right = numeric(left), numeric(right)
        if sign in ("\\", ".\\") and (sign == ".\\" or left.size == 1):
            return self.entrywise("./", right, left)
        if sign == "\\":
            return self.binary("*", self.inverse(left), right)
        if sign == "/" and right.size != 1:
            if left.shape[1] != right.shape[1]:
                raise SizeError("the two sides of / differ in their number of columns")
            return self.binary("*", left, self.inverse(right))
        if sign == "*" and 1 not in (left.size, right.size):
            return self.apply(lambda numbers, a, b: numbers.product(a, b), left, right)
        if sign == "^" and not left.size == right.size == 1:
            return self._matrix_power(left, right)
        return self.entrywise(f".{sign}" if sign in ("*", "/", "^") else sign, left, right)

    def unary(self, sign: str, value: Value) -> Matrix:
        if sign == "+":
            return replace(numeric(value), logical=False)
        return self.entrywise("negative" if sign == "-" else sign, value)

    def transposed(self, value: Value) -> Matrix:
        return self.moved(np.transpose, numeric(value), kind="transposed")

    def inverse(self, value: Value) -> Matrix:
        return self.apply(lambda numbers, matrix: numbers.inverse(matrix), numeric(value))

    def _matrix_power(self, base: Matrix, exponent: Matrix) -> Matrix:
        whole = exponent.size == 1 and rational(exponent).exact.item().q == 1
        if not whole or abs(count := integer(exponent)) > _MAX_MATRIX_POWER:
            raise InputError("a matrix may be raised only to a small whole power")
        if base.shape[0] != base.shape[1]:
            raise SizeError("only a square matrix has powers")
        base = self.inverse(base) if count < 0 else base
        result = base if count else pinned(self.identity(*base.shape), size_of(base))
        for _ in range(abs(count) - 1):
            result = self.binary("*", result, base)
        return pinned(result, self.fixed("uses it as the power of a matrix", exponent))

    def range(self, first: Value, step: Value, last: Value) -> Matrix:
        """The row first:step:last."""
        parts = list(map(rational, (first, step, last)))
        if any(part.size != 1 for part in parts):
            raise InputError("a range needs single numbers")
        start, stride, end = (part.exact.item() for part in parts)
        strides = (end - start) / stride if stride else fmpq(-1)
        # MATLAB includes a last value that overshoots by a rounding error.
        if 0 < strides.ceil() - strides < fmpq(1, 10**9):
            raise InputError(ROUNDING_DECIDES)
        count = max(int(strides.floor()) + 1, 0)
        self.exact.reserve(1, count)
        row = self.binary("+", first, self.binary("*", step, constant(list(range(count)))))
        return replace(row, step=self.fixed("uses it as the bound of a range or a loop", *parts))

    def joined(self, blocks: list[Matrix], axis: int) -> Matrix:
        """Blocks one below the other (axis 0), or side by side (axis 1)."""
        if len(blocks) == 1:
            return blocks[0]
        kept = [block for block in blocks if block.shape != (0, 0)]
        if len({block.shape[1 - axis] for block in kept}) > 1:
            kept = [block for block in kept if block.size]
        widths = [block.shape[1 - axis] for block in kept]
        if odd := [width for width in widths if width != widths[0]]:
            if axis:
                raise SizeError("blocks that stand side by side differ in height")
            raise SizeError(f"expected {widths[0]} entries, got {odd[0]}")
        if kept:
            self.exact.reserve(sum(block.shape[axis] for block in kept), widths[0])
            result = self.moved(lambda *arrays: np.concatenate(arrays, axis), *kept)
        else:
            result = self.filled(0, 0)
        # An empty block might not have been empty, had an earlier branch gone the other way.
        result = pinned(result, *(size_of(block) for block in blocks if not block.size))
        return replace(result, logical=result.logical and all(b.logical for b in blocks))


def size_of(value: Value) -> Step | None:
    """The origin of something that depends on a value's size, and not on its entries."""
    return Step("shape", (value.step,)) if value.step else None
