import math
from fractions import Fraction

import numpy as np
import pytest
from flint import arb

from lqcheck.checks.search.ball import BallNumber, to_array, to_matrix
from lqcheck.numerics.errors import UndecidedError


def test_arithmetic_encloses_the_rational_answer():
    third = BallNumber(Fraction(1, 3))
    result = (2 - third) / (third * 3 + 1) ** 2 + 1 / third - abs(-third)
    assert result.arb.overlaps(arb(37) / 12)
    assert result.arb.rad() < 1e-14


def test_numpy_works_on_arrays_of_balls():
    M = to_array(np.array([[1.0, 2.0], [3.0, 4.0]]))
    result = np.float64(2) * (np.eye(2) + M.T @ M) - BallNumber(1) * np.ones((2, 2))
    assert to_matrix(result).tolist() == [[21, 27], [27, 41]]
    assert np.sqrt(np.trace(M) + 4) == 3
    assert np.log(np.exp(M[0, 1])).arb.contains(2)


@pytest.mark.parametrize("lose_rigour", [float, math.sqrt, lambda x: np.linalg.svd([[x]])])
def test_a_ball_never_becomes_a_float(lose_rigour):
    with pytest.raises(TypeError):
        lose_rigour(BallNumber(2))


@pytest.mark.parametrize(
    "compare", [lambda x: x < 1, lambda x: x >= 1, lambda x: x == 1, lambda x: max(x, 1)]
)
def test_a_comparison_of_overlapping_balls_is_undecided(compare):
    with pytest.raises(UndecidedError):
        compare(BallNumber(arb(1, 1e-9)))


def test_a_comparison_of_separate_balls_is_decided():
    near_one = BallNumber(arb(1, 1e-9))
    assert [near_one < 2, near_one > 2, near_one <= 0, near_one != 0] == [True, False, False, True]
