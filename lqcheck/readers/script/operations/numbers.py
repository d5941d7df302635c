"""The two kinds of number that every operation is done in: exact rationals, and doubles."""

import math
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpq_mat, fmpz

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.exact_entries import MAX_DIGITS, MAX_SIZE, exact_number
from lqcheck.numerics.rigorous.rational import as_written, to_double
from lqcheck.readers.script.values import SizeError, size_text

MAX_WORK = 8_000_000  # entries made, each weighted by its length in machine words
_MAX_BITS = int(MAX_DIGITS * math.log2(10))
_TOO_LONG = "a value is too long, or outside the range of doubles"


class Function(NamedTuple):
    """A function of single entries."""

    doubles: Callable[..., Any]
    exact: Callable[..., Any] | None = None  # None if its values are irrational
    jumps: bool = False  # so that a rounding error in its argument could change it greatly


def _sine_of_degrees(degrees: float) -> float:
    """Exact at multiples of 90, as MATLAB's is."""
    return (0, 1, 0, -1)[int(degrees // 90) % 4] if degrees % 90 == 0 else _sine(degrees)


def _sine(degrees: float) -> float:
    return math.sin(math.radians(degrees))


def _toward_zero(x: fmpq) -> fmpz:
    return x.floor() if x >= 0 else x.ceil()


def _nearest(x: fmpq) -> fmpz:
    return _toward_zero(x + fmpq(1 if x >= 0 else -1, 2))


def _test(function: Callable[..., Any]) -> Function:
    return Function(function, lambda *entries: int(function(*entries)), jumps=True)


_SMOOTH = ("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "exp", "log")
COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
COMPARISONS |= {"==": operator.eq, "~=": operator.ne}
ENTRYWISE = {
    "+": Function(operator.add, operator.add),
    "-": Function(operator.sub, operator.sub),
    ".*": Function(operator.mul, operator.mul),
    "./": Function(operator.truediv, operator.truediv),
    ".^": Function(math.pow),
    "negative": Function(operator.neg, operator.neg),
    "abs": Function(abs, abs),
    "max": Function(max, max),
    "min": Function(min, min),
    **{name: Function(getattr(math, name)) for name in (*_SMOOTH, "log10", "log2")},
    "deg2rad": Function(math.radians),
    "rad2deg": Function(math.degrees),
    "sind": Function(_sine_of_degrees),
    "cosd": Function(lambda x: _sine_of_degrees(x + 90)),
    "atan2": Function(math.atan2, jumps=True),
    "sign": Function(np.sign, lambda x: (x > 0) - (x < 0), jumps=True),
    "floor": Function(math.floor, fmpq.floor, jumps=True),
    "ceil": Function(math.ceil, fmpq.ceil, jumps=True),
    "fix": Function(math.trunc, _toward_zero, jumps=True),
    "round": Function(lambda x: math.trunc(x + math.copysign(0.5, x)), _nearest, jumps=True),
    "mod": Function(operator.mod, lambda x, y: x - (x / y).floor() * y, jumps=True),
    "rem": Function(math.fmod, lambda x, y: x - _toward_zero(x / y) * y, jumps=True),
    **{sign: _test(function) for sign, function in COMPARISONS.items()},
    "&": _test(lambda x, y: x != 0 and y != 0),
    "|": _test(lambda x, y: x != 0 or y != 0),
    "~": _test(lambda x: x == 0),
}
_ON_ARRAYS = ("+", "-", ".*", "./", "negative", "abs")  # NumPy does these on whole matrices


class Doubles:
    """Arithmetic as MATLAB does it. What has no value is NaN, which agrees with nothing."""

    def entrywise(self, name: str, *matrices: Any) -> Any:
        function = ENTRYWISE[name].doubles
        if name in _ON_ARRAYS:
            return function(*matrices)
        entries = np.broadcast(*matrices)
        try:
            values = [function(*map(float, operands)) for operands in entries]
        except (ValueError, ArithmeticError):
            return np.full(entries.shape, np.nan)
        return np.array(values, dtype=float).reshape(entries.shape)

    def product(self, left: Any, right: Any) -> Any:
        return left @ right

    def inverse(self, matrix: Any) -> Any:
        try:
            return np.linalg.inv(matrix)
        except np.linalg.LinAlgError:
            return np.full(matrix.shape, np.nan)

    def determinant(self, matrix: Any) -> Any:
        return np.full((1, 1), np.linalg.det(matrix))


class Rationals:
    """Does the exact sums of one file, and refuses to do too many."""

    def __init__(self) -> None:
        self.work = MAX_WORK
        self.roundings = 0  # how many values had to be computed in doubles

    def spend(self, work: int) -> None:
        if work > self.work:
            raise InputError("the arithmetic is past the limit on work: save a MAT-file instead")
        self.work -= work

    def reserve(self, rows: int, columns: int) -> None:
        if max(rows, columns) > MAX_SIZE:
            raise InputError(f"a matrix is past the limit of {MAX_SIZE} rows or columns")
        self.spend(rows * columns)

    def entrywise(self, name: str, *matrices: Any) -> Any:
        for lengths in zip(*(matrix.shape for matrix in matrices), strict=True):
            if len(set(lengths) - {1}) > 1:
                raise SizeError(f"the sizes {' and '.join(map(size_text, matrices))} do not match")
        doubles, exact, _ = ENTRYWISE[name]
        function = self._power if name == ".^" else exact or self._rounding(doubles)
        entries = np.broadcast(*matrices)
        self.reserve(*entries.shape)
        try:
            return self._array([fmpq(function(*operands)) for operands in entries], entries.shape)
        except ZeroDivisionError:
            raise InputError("it divides by zero") from None

    def product(self, left: Any, right: Any) -> Any:
        if left.shape[1] != right.shape[0]:
            raise SizeError(f"a {size_text(left)} matrix cannot multiply a {size_text(right)} one")
        words = 1 + (self._bits(left) + self._bits(right)) // 64
        self.spend(left.size * right.shape[1] * words**2 // 500)
        return self._from_flint(to_flint(left) * to_flint(right))

    def inverse(self, matrix: Any) -> Any:
        try:
            return self._from_flint(self._square(matrix).inv())
        except ZeroDivisionError:
            raise InputError("it divides by zero, or by a singular matrix") from None

    def determinant(self, matrix: Any) -> Any:
        return self._array([self._square(matrix).det()], (1, 1))

    def rank(self, matrix: Any) -> int:
        return int(self._for_elimination(matrix).rank())

    def _square(self, matrix: Any) -> fmpq_mat:
        if matrix.shape[0] != matrix.shape[1]:
            raise InputError(f"a {size_text(matrix)} matrix stands where a square one is needed")
        return self._for_elimination(matrix)

    def _for_elimination(self, matrix: Any) -> fmpq_mat:
        rows = max(matrix.shape)
        words = 1 + rows * self._bits(matrix) // 64  # by Cramer's rule, entries grow `rows`-fold
        self.spend(rows**2 * words * (rows + words) // 50)
        return to_flint(matrix)

    def _rounding(self, function: Callable[..., float]) -> Callable[..., fmpq]:
        def rounded(*arguments: fmpq) -> fmpq:
            self.roundings += 1
            self.spend(20)
            try:
                return as_written(float(function(*map(to_double, arguments))))
            except (ValueError, OverflowError):
                raise InputError("a value is complex or infinite") from None

        return rounded

    def _power(self, base: fmpq, exponent: fmpq) -> fmpq:
        if exponent.q == 2 and base.p.is_square() and base.q.is_square():
            base, exponent = fmpq(base.p.isqrt(), base.q.isqrt()), 2 * exponent
        if exponent.q != 1:
            return self._rounding(math.pow)(base, exponent)
        if abs(exponent.p) * max(base.height_bits(), 1) > _MAX_BITS:
            raise InputError(_TOO_LONG)
        return base ** int(exponent.p)

    def _bits(self, matrix: Any) -> int:
        """A bound on the length of the entries, once they share a denominator."""
        self.spend(matrix.size)
        common, longest = fmpz(1), 0
        for entry in matrix.flat:
            common, longest = common.lcm(entry.q), max(longest, entry.height_bits())
            if common.bit_length() > _MAX_BITS:
                raise InputError(_TOO_LONG)
        self.spend(matrix.size * common.bit_length() // 256)
        return int(common.bit_length() + longest)

    def _from_flint(self, matrix: fmpq_mat) -> Any:
        self.reserve(matrix.nrows(), matrix.ncols())
        return self._array(matrix.entries(), (matrix.nrows(), matrix.ncols()))

    def _array(self, entries: list[fmpq], shape: tuple[int, ...]) -> Any:
        for entry in entries:
            bits = entry.height_bits()
            self.spend(2 + bits // 64)
            if bits > 1000:  # shorter ones are surely within the range of doubles
                try:
                    exact_number("", entry)
                except InputError:
                    raise InputError(_TOO_LONG) from None
        return np.fromiter(entries, dtype=object, count=len(entries)).reshape(shape)


def to_flint(matrix: Any) -> fmpq_mat:
    return fmpq_mat(*matrix.shape, list(matrix.flat))
