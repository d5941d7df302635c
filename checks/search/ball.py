"""Balls that NumPy can hold in an array, and that refuse whatever would lose their rigour.

Arb's own types turn into a float when asked, and answer False to a comparison that they cannot
decide. Either would let a claim's `math.sqrt` or `max` pass an unproved number off as proved.
"""

import math
import operator
from collections.abc import Callable
from contextvars import ContextVar
from fractions import Fraction
from numbers import Integral
from typing import Any, NoReturn

import numpy as np
from flint import acb, acb_mat, arb, arb_mat, fmpq

from lqcheck.checks.search.branches import either

Ball = Any  # an arb or an acb

# A double with few bits, such as 0.5 or 54.0, is meant as it is. One with more, such as 1 / 3 or
# np.sqrt(2), was rounded. Its ball covers 32 roundings, and so holds the constant that was meant.
_EXACT_BITS = 26
_ROUNDING = 2.0**-48

# The first operation to give a ball that is not finite, since this was last cleared. It is no
# error by itself, as a claim may never use that ball.
first_unbounded: ContextVar[str | None] = ContextVar("first_unbounded", default=None)


def enclosure(value: Any) -> Ball:
    """A ball that holds a real or complex number."""
    if isinstance(value, BallNumber):
        return value.ball
    if isinstance(value, arb | acb):
        return value
    if isinstance(value, Integral | np.bool_):
        return arb(int(value))
    if isinstance(value, Fraction):
        return arb(value.numerator) / value.denominator
    if isinstance(value, fmpq):
        return arb(value)
    if isinstance(value, float):
        short = not math.isfinite(value) or (math.frexp(value)[0] * 2**_EXACT_BITS).is_integer()
        return arb(value) if short else arb(value, abs(value) * _ROUNDING)
    if isinstance(value, complex):
        return acb(enclosure(value.real), enclosure(value.imag))
    raise TypeError(f"expected a number, got {type(value).__name__}")


def to_arb(value: Any) -> arb:
    """A ball that holds a real number."""
    ball = enclosure(value)
    if isinstance(ball, acb):
        raise TypeError("a complex number has no order: take its .real or its abs first")
    return ball


def _watched(name: str, operation: Callable[..., Ball]) -> Callable[..., Ball]:
    def watched(*operands: Ball) -> Ball:
        result = operation(*operands)
        if not result.is_finite() and first_unbounded.get() is None:
            first_unbounded.set(name)
        return result

    return watched


def _arithmetic(operation: Callable[[Ball, Ball], Ball]) -> Callable[..., "BallNumber"]:
    def method(self: "BallNumber", other: Any) -> "BallNumber":
        if isinstance(other, np.ndarray):
            return NotImplemented
        return BallNumber(operation(self.ball, enclosure(other)))

    return method


def _comparison(
    yes: Callable[..., bool], no: Callable[..., bool], convert: Callable[[Any], Ball] = to_arb
) -> Callable[["BallNumber", Any], bool]:
    def method(self: "BallNumber", other: Any) -> bool:
        if isinstance(other, np.ndarray):
            return NotImplemented
        a, b = convert(self), convert(other)
        return bool(yes(a, b)) or (not no(a, b) and either())

    return method


def _function(name: str) -> Callable[["BallNumber"], "BallNumber"]:
    function = _watched(f"The function {name}", operator.methodcaller(name))
    return lambda self: BallNumber(function(self.ball))


def _power(base: Ball, exponent: Ball) -> Ball:
    if isinstance(exponent, arb) and exponent.is_integer():
        # Arb's own power is not finite for a ball around zero.
        count = int(exponent.unique_fmpz())
        if 0 <= count <= 64 and base.contains(0):
            return math.prod([base] * count, start=arb(1))
        return base**count
    return base**exponent


_divided, _raised = _watched("A division", operator.truediv), _watched("A power", _power)


def _extreme(name: str) -> np.ufunc:
    return np.frompyfunc(lambda a, b: BallNumber(getattr(to_arb(a), name)(to_arb(b))), 2, 1)


# These need no comparison, so a tie does not trouble them.
_EXTREMES: dict[Any, np.ufunc] = {np.maximum: _extreme("max"), np.minimum: _extreme("min")}


def _apply_ufunc(self: Any, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
    """Applies one of NumPy's elementwise functions, and keeps its result an array of balls."""
    if "out" in options:
        options["out"] = tuple(map(_unwrapped, options["out"]))
    operands = [_unwrapped(operand) for operand in inputs]
    if ufunc in _EXTREMES and method == "reduce" and options.get("axis", 0) is None:
        operands, options["axis"] = [operands[0].ravel()], 0
    elif ufunc not in _EXTREMES and ufunc.nin == 1 and ufunc is not np.conjugate:
        # A plain 0 among the balls would have no method sqrt.
        operands = [_unwrapped(_as_balls(operands[0]))]
    return _wrapped(getattr(_EXTREMES.get(ufunc, ufunc), method)(*operands, **options))


def _unwrapped(value: Any) -> Any:
    if isinstance(value, BallNumber | BallArray):
        return np.asarray(value, dtype=object)
    return value


def _wrapped(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.dtype == object:
        return value.view(BallArray)
    return value


class BallNumber:
    """A real number, known to lie in an interval, or a complex one, known to lie in a rectangle."""

    __slots__ = ("ball",)

    def __init__(self, value: Any) -> None:
        self.ball = enclosure(value)

    __add__ = __radd__ = _arithmetic(operator.add)
    __mul__ = __rmul__ = _arithmetic(operator.mul)
    __sub__, __rsub__ = _arithmetic(operator.sub), _arithmetic(lambda a, b: b - a)
    __truediv__, __rtruediv__ = _arithmetic(_divided), _arithmetic(lambda a, b: _divided(b, a))
    __pow__, __rpow__ = _arithmetic(_raised), _arithmetic(lambda a, b: _raised(b, a))
    __neg__, __pos__, __abs__ = map(_function, ("__neg__", "__pos__", "__abs__"))

    __lt__, __ge__ = _comparison(operator.lt, operator.ge), _comparison(operator.ge, operator.lt)
    __gt__, __le__ = _comparison(operator.gt, operator.le), _comparison(operator.le, operator.gt)
    __eq__ = _comparison(operator.eq, operator.ne, enclosure)
    __ne__ = _comparison(operator.ne, operator.eq, enclosure)

    # NumPy's functions of the same names look for these.
    sqrt, exp, log, log1p, expm1 = map(_function, ("sqrt", "exp", "log", "log1p", "expm1"))
    sin, cos, tan, sinh, cosh, tanh = map(_function, ("sin", "cos", "tan", "sinh", "cosh", "tanh"))
    arcsin, arccos, arctan = map(_function, ("asin", "acos", "atan"))
    __array_ufunc__ = _apply_ufunc

    @property
    def arb(self) -> Any:
        return to_arb(self)

    @property
    def real(self) -> "BallNumber":
        return BallNumber(self.ball.real)

    @property
    def imag(self) -> "BallNumber":
        return BallNumber(self.ball.imag)

    def conjugate(self) -> "BallNumber":
        return BallNumber(self.ball.conjugate()) if isinstance(self.ball, acb) else self

    conj = conjugate

    def log2(self) -> "BallNumber":
        return BallNumber(self.ball.log() / arb(2).log())

    def log10(self) -> "BallNumber":
        return BallNumber(self.ball.log() / arb(10).log())

    def __bool__(self) -> bool:
        return self != 0

    def __float__(self) -> NoReturn:
        raise TypeError("a ball cannot become a float")

    def __repr__(self) -> str:
        return str(self.ball)


_as_balls = np.frompyfunc(BallNumber, 1, 1)


class BallArray(np.ndarray):
    """An array of balls.

    NumPy takes a plain array of objects to be real: its `imag` is zero, and its norm leaves out
    the conjugate. This one gets those right, or refuses.
    """

    __array_ufunc__ = _apply_ufunc

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        if function in _REFUSED or (function in _REAL_ONLY and is_complex(self)):
            raise TypeError(f"numpy's {function.__name__} is not for balls")
        return _wrapped(super().__array_function__(function, types, args, options))

    @property  # type: ignore[misc]
    def real(self) -> Any:
        return np.frompyfunc(lambda entry: entry.real, 1, 1)(self)

    @property  # type: ignore[misc]
    def imag(self) -> Any:
        return np.frompyfunc(lambda entry: entry.imag, 1, 1)(self)

    def conjugate(self) -> Any:
        return np.conjugate(self)

    conj = conjugate


# These would run on balls, and give another answer than on doubles if those are complex.
_REFUSED = frozenset(
    {np.angle, np.iscomplex, np.iscomplexobj, np.isreal, np.isrealobj, np.real_if_close}
)
_REAL_ONLY = frozenset({np.linalg.norm, np.linalg.matrix_norm, np.linalg.vector_norm})


def is_complex(array: Any) -> bool:
    return any(isinstance(enclosure(entry), acb) for entry in np.asarray(array, object).flat)


def to_array(matrix: Any) -> np.ndarray:
    """A matrix of Arb, of FLINT or of NumPy as an array of balls."""
    return _wrapped(_as_balls(np.array(matrix.tolist(), dtype=object)))


def to_matrix(array: Any) -> arb_mat:
    """An array of real balls as a matrix of Arb. A vector becomes a row."""
    return arb_mat([[to_arb(entry) for entry in row] for row in _rows(array)])


def to_complex_matrix(array: Any) -> acb_mat:
    return acb_mat([[enclosure(entry) for entry in row] for row in _rows(array)])


def _rows(array: Any) -> list[list[Any]]:
    return list(np.atleast_2d(np.asarray(array, dtype=object)).tolist())
