"""The operators and functions that a script may use, in exact arithmetic and bounded work.

A matrix here is a two-dimensional NumPy array of rationals.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat, fmpz

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.exact_entries import MAX_DIGITS, MAX_SIZE, exact_number
from lqcheck.numerics.rigorous.rational import as_written

Matrix = Any

MAX_WORK = 8_000_000  # entries made, each weighted by its length in machine words
_MAX_BITS = int(MAX_DIGITS * math.log2(10))
_ENTRYWISE = {"+": operator.add, "-": operator.sub, ".*": operator.mul, "./": operator.truediv}
_IN_DOUBLES: dict[str, Callable[[float], float]] = {
    name: getattr(math, name) for name in ("sin", "cos", "tan", "exp", "log")
} | {"deg2rad": math.radians}


def scalar(value: Any) -> Matrix:
    return np.full((1, 1), fmpq(value), dtype=object)


def numeric(value: Any) -> Matrix:
    if not isinstance(value, np.ndarray):
        raise InputError("text or a struct stands where numbers are needed")
    return value


def integers(value: Any) -> list[int]:
    if numeric(value).size > MAX_SIZE:
        raise InputError("a size or an index is too long")
    entries = list(value.flat)
    if any(entry.q != 1 or entry < 0 for entry in entries):
        raise InputError("a size or an index is not a whole number")
    return [int(entry.p) for entry in entries]


def size(matrix: Matrix) -> str:
    return "×".join(map(str, matrix.shape))


class Arithmetic:
    """Does the sums of one file, and refuses to do too many."""

    def __init__(self) -> None:
        self.work = MAX_WORK
        self.rounded = False  # whether a value had to be computed in doubles

    def spend(self, work: int) -> None:
        if work > self.work:
            raise InputError("the arithmetic is past the limit on work: save a MAT-file instead")
        self.work -= work

    def reserve(self, rows: int, columns: int) -> None:
        if max(rows, columns) > MAX_SIZE:
            raise InputError(f"a matrix is past the limit of {MAX_SIZE} rows or columns")
        self.spend(rows * columns)

    def filled(self, rows: int, columns: int, value: int = 0) -> Matrix:
        self.reserve(rows, columns)
        return np.full((rows, columns), fmpq(value), dtype=object)

    def binary(self, sign: str, left: Matrix, right: Matrix) -> Matrix:
        left, right = numeric(left), numeric(right)
        try:
            if sign in ("^", ".^"):
                return self._power(sign, left, right)
            if sign == "\\":
                return self.binary("*", self._inverse(left), right)
            if sign == "/":
                return self.binary("*", left, self._inverse(right))
            if sign == "*" and 1 not in (left.size, right.size):
                return self._product(left, right)
            return self._entrywise(_ENTRYWISE.get(sign, operator.mul), left, right)
        except ZeroDivisionError:
            raise InputError("it divides by zero, or by a singular matrix") from None

    def call(self, name: str, arguments: list[Any]) -> Any:
        if name == "ss" and len(arguments) in (4, 5):
            return {"Ts": scalar(0)} | dict(
                zip(("A", "B", "C", "D", "Ts"), arguments, strict=False)
            )
        match name, [numeric(argument) for argument in arguments]:
            case (("eye" | "zeros" | "ones"), sizes):
                return self._constant(name, [n for part in sizes[:3] for n in integers(part)])
            case "diag", [matrix]:
                return self._diagonal(matrix)
            case "blkdiag", blocks:
                return self._block_diagonal(blocks)
            case "inv", [matrix]:
                return self.binary("/", scalar(1), matrix)
            case "sqrt", [matrix]:
                return self.binary(".^", matrix, scalar(fmpq(1, 2)))
            case "size", [matrix]:
                return np.array([list(map(fmpq, matrix.shape))], dtype=object)
            case "size", [matrix, axis] if integers(axis) in ([1], [2]):
                return scalar(matrix.shape[integers(axis)[0] - 1])
            case "length", [matrix]:
                return scalar(max(matrix.shape) if matrix.size else 0)
            case "pi", []:
                return scalar(self._rounded(lambda: math.pi))
            case _, [matrix] if name in _IN_DOUBLES:
                function = _IN_DOUBLES[name]
                return self._entrywise(lambda x, _: self._rounded(function, x), matrix, scalar(0))
        raise InputError(f"{name[:40]} is neither a variable nor a call that is read")

    def steps(self, first: Matrix, step: Matrix, last: Matrix) -> Matrix:
        """The row first:step:last."""
        if any(numeric(part).size != 1 for part in (first, step, last)) or step.item() == 0:
            raise InputError("a range needs numbers, and a step other than zero")
        count = max(int(((last.item() - first.item()) / step.item()).floor()) + 1, 0)
        row = self.filled(1, count)
        row[0] = list(map(fmpq, range(count)))
        return self.binary("+", first, self.binary("*", step, row))

    def _entrywise(self, function: Callable[..., fmpq], left: Matrix, right: Matrix) -> Matrix:
        if any(a != b and 1 not in (a, b) for a, b in zip(left.shape, right.shape, strict=True)):
            raise InputError(f"the sizes {size(left)} and {size(right)} do not match")
        pairs = np.broadcast(left, right)
        result = self.filled(*pairs.shape)
        result.flat = [self._checked(function(a, b)) for a, b in pairs]
        return result

    def _checked(self, value: fmpq) -> fmpq:
        bits = value.height_bits()
        self.spend(2 + bits // 64)
        if bits > 1000:
            try:
                exact_number("", value)
            except InputError:
                raise InputError("a value is too long, or outside the range of doubles") from None
        return value

    def _rounded(self, function: Callable[..., float], *arguments: fmpq) -> fmpq:
        self.rounded = True
        self.spend(20)
        try:
            return as_written(function(*(int(x.p) / int(x.q) for x in arguments)))
        except (ValueError, OverflowError):
            raise InputError("a value is complex or infinite") from None

    def _power(self, sign: str, base: Matrix, exponent: Matrix) -> Matrix:
        if sign == ".^" or base.size == exponent.size == 1:
            return self._entrywise(self._scalar_power, base, exponent)
        if exponent.size != 1 or exponent.item().q != 1 or not 1 <= abs(exponent.item()) <= 64:
            raise InputError("a matrix may be raised only to a small whole power")
        result = base = self._inverse(base) if exponent.item() < 0 else base
        for _ in range(int(abs(exponent.item()).p) - 1):
            result = self._product(result, base)
        return result

    def _scalar_power(self, base: fmpq, exponent: fmpq) -> fmpq:
        if exponent.q == 2 and base.p.is_square() and base.q.is_square():
            base, exponent = fmpq(base.p.isqrt(), base.q.isqrt()), 2 * exponent
        if exponent.q != 1:
            return self._rounded(math.pow, base, exponent)
        if abs(exponent.p) * max(base.height_bits(), 1) > _MAX_BITS:
            raise InputError("a value is too long, or outside the range of doubles")
        return base ** int(exponent.p)

    def _product(self, left: Matrix, right: Matrix) -> Matrix:
        if left.shape[1] != right.shape[0]:
            raise InputError(f"a {size(left)} matrix cannot multiply a {size(right)} one")
        words = 1 + (self._bits(left) + self._bits(right)) // 64
        self.spend(left.size * right.shape[1] * words**2 // 500)
        return self._from_flint(_to_flint(left) * _to_flint(right))

    def _inverse(self, matrix: Matrix) -> Matrix:
        rows, columns = matrix.shape
        if rows != columns:
            raise InputError(f"a {size(matrix)} matrix has no inverse")
        words = 1 + rows * self._bits(matrix) // 64
        self.spend(rows**2 * words * (rows + words) // 50)
        return self._from_flint(_to_flint(matrix).inv())

    def _bits(self, matrix: Matrix) -> int:
        """A bound on the length of the entries, once they share a denominator."""
        self.spend(matrix.size)
        common, longest = fmpz(1), 0
        for entry in matrix.flat:
            common, longest = common.lcm(entry.q), max(longest, entry.height_bits())
            if common.bit_length() > _MAX_BITS:
                raise InputError("a value is too long")
        self.spend(matrix.size * common.bit_length() // 256)
        return int(common.bit_length() + longest)

    def _from_flint(self, matrix: fmpq_mat) -> Matrix:
        result = self.filled(matrix.nrows(), matrix.ncols())
        result.flat = list(map(self._checked, matrix.entries()))
        return result

    def _constant(self, name: str, sizes: list[int]) -> Matrix:
        if len(sizes) not in (1, 2):
            raise InputError(f"{name} takes one size or two")
        matrix = self.filled(sizes[0], sizes[-1], int(name == "ones"))
        if name == "eye":
            places = np.arange(min(sizes))
            matrix[places, places] = fmpq(1)
        return matrix

    def _diagonal(self, matrix: Matrix) -> Matrix:
        if 1 not in matrix.shape:
            return matrix.diagonal().reshape(-1, 1)
        return self._block_diagonal(list(matrix.reshape(-1, 1, 1)))

    def _block_diagonal(self, blocks: list[Matrix]) -> Matrix:
        result = self.filled(*(sum(block.shape[axis] for block in blocks) for axis in (0, 1)))
        i = j = 0
        for block in blocks:
            result[i : i + block.shape[0], j : j + block.shape[1]] = block
            i, j = i + block.shape[0], j + block.shape[1]
        return result


def _to_flint(matrix: Matrix) -> fmpq_mat:
    return fmpq_mat(*matrix.shape, list(matrix.flat))
