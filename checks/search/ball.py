"""A ball that NumPy can hold in an array, and that refuses whatever would lose its rigour.

Arb's own type turns into a float when asked, and answers False to a comparison that it cannot
decide. Either would let a claim's `math.sqrt` or `max` pass an unproved number off as proved.
"""

import operator
from collections.abc import Callable
from fractions import Fraction
from numbers import Integral
from typing import Any, NoReturn

import numpy as np
from flint import arb, arb_mat, fmpq

from lqcheck.numerics.errors import UndecidedError


def to_arb(value: Any) -> arb:
    """An enclosure of a real number. A double stands for exactly itself."""
    if isinstance(value, BallNumber):
        return value.arb
    if isinstance(value, Integral):
        return arb(int(value))
    if isinstance(value, Fraction):
        return arb(value.numerator) / value.denominator
    if isinstance(value, arb | fmpq | float):
        return arb(value)
    raise TypeError(f"expected a real number, got {type(value).__name__}")


def _arithmetic(
    operation: Callable[[arb, arb], arb],
) -> Callable[["BallNumber", Any], "BallNumber"]:
    def method(self: "BallNumber", other: Any) -> "BallNumber":
        if isinstance(other, np.ndarray):
            return NotImplemented
        return BallNumber(operation(self.arb, to_arb(other)))

    return method


def _comparison(
    yes: Callable[..., bool], no: Callable[..., bool]
) -> Callable[["BallNumber", Any], bool]:
    def method(self: "BallNumber", other: Any) -> bool:
        if isinstance(other, np.ndarray):
            return NotImplemented
        if yes(self.arb, to_arb(other)):
            return True
        if no(self.arb, to_arb(other)):
            return False
        raise UndecidedError("The claim compares two numbers whose enclosures overlap.")

    return method


def _function(name: str) -> Callable[["BallNumber"], "BallNumber"]:
    return lambda self: BallNumber(getattr(self.arb, name)())


def _power(base: arb, exponent: arb) -> arb:
    return base ** (int(exponent.unique_fmpz()) if exponent.is_integer() else exponent)


class BallNumber:
    """A real number, known to lie in an interval."""

    __slots__ = ("arb",)

    def __init__(self, value: Any) -> None:
        self.arb = to_arb(value)

    __add__ = __radd__ = _arithmetic(operator.add)
    __mul__ = __rmul__ = _arithmetic(operator.mul)
    __sub__, __rsub__ = _arithmetic(operator.sub), _arithmetic(lambda a, b: b - a)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv), _arithmetic(lambda a, b: b / a)
    __pow__, __rpow__ = _arithmetic(_power), _arithmetic(lambda a, b: _power(b, a))
    __neg__, __pos__, __abs__ = map(_function, ("__neg__", "__pos__", "__abs__"))

    __lt__, __ge__ = _comparison(operator.lt, operator.ge), _comparison(operator.ge, operator.lt)
    __gt__, __le__ = _comparison(operator.gt, operator.le), _comparison(operator.le, operator.gt)
    __eq__, __ne__ = _comparison(operator.eq, operator.ne), _comparison(operator.ne, operator.eq)

    # NumPy's functions of the same names look for these.
    sqrt, exp, log, sin, cos = map(_function, ("sqrt", "exp", "log", "sin", "cos"))

    def __bool__(self) -> bool:
        return self != 0

    def __float__(self) -> NoReturn:
        raise TypeError("a ball cannot become a float")

    def __repr__(self) -> str:
        return str(self.arb)


def to_array(matrix: Any) -> np.ndarray:
    """A matrix of Arb or FLINT as an array of balls."""
    return np.array([[BallNumber(entry) for entry in row] for row in matrix.tolist()], dtype=object)


def to_matrix(array: Any) -> arb_mat:
    """An array of balls as a matrix of Arb. A vector becomes a row."""
    return arb_mat([[to_arb(entry) for entry in row] for row in np.atleast_2d(array)])
