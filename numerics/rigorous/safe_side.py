"""An exact number or a ball as a double, rounded so that a proved bound stays true."""

import math
import sys
from fractions import Fraction
from typing import TypeAlias

from flint import arb, fmpq

from lqcheck.numerics.rigorous.rational import as_written, to_double

Bound: TypeAlias = arb | fmpq | Fraction | float
_LARGEST = as_written(sys.float_info.max)


def rounded_down(number: Bound) -> float:
    """A double whose decimal, as it is printed, is at most the number. A float stays as it is."""
    if isinstance(number, float):
        return number
    exact = _lower_end(number)
    if abs(exact) > _LARGEST:
        return sys.float_info.max if exact > 0 else -math.inf
    nearest = to_double(exact)
    return nearest if as_written(nearest) == exact else math.nextafter(nearest, -math.inf)


def rounded_up(number: Bound) -> float:
    """A double whose decimal, as it is printed, is at least the number."""
    return 0.0 - rounded_down(-number)  # a plain minus would turn 0 into −0


def _lower_end(number: arb | fmpq | Fraction) -> fmpq:
    if isinstance(number, fmpq):
        return number
    if not isinstance(number, arb):
        return fmpq(number.numerator, number.denominator)
    if not number.is_finite():
        raise ArithmeticError("The enclosure is not finite.")
    return number.lower().fmpq()
