import math
import sys
from fractions import Fraction

import pytest
from flint import arb, fmpq

from lqcheck.numerics.rigorous.safe_side import rounded_down, rounded_up


@pytest.mark.parametrize("kind", [fmpq, Fraction])
@pytest.mark.parametrize("fraction", [(1, 3), (-2, 3), (1, 10), (10**30 + 1, 7), (1, 10**400)])
def test_rounding_is_to_the_safe_side_in_print(kind, fraction):
    low, high = (Fraction(repr(way(kind(*fraction)))) for way in (rounded_down, rounded_up))
    assert low <= Fraction(*fraction) <= high
    assert high - low < max(abs(high) / 10**15, Fraction(1, 10**320))


def test_a_short_decimal_is_kept():
    assert rounded_down(fmpq(1, 10)) == rounded_up(Fraction(1, 10)) == 0.1


def test_a_ball_is_rounded_from_its_ends():
    assert 0.749 < rounded_down(arb(1, 0.25)) <= 0.75
    assert 1.25 <= rounded_up(arb(1, 0.25)) < 1.251
    with pytest.raises(ArithmeticError):
        rounded_down(1 / arb(0))


def test_a_number_past_the_doubles_gives_no_infinite_lower_bound():
    assert rounded_down(Fraction(10**400)) == sys.float_info.max
    assert rounded_up(Fraction(10**400)) == rounded_down(math.inf) == math.inf
