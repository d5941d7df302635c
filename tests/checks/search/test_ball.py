import math
from fractions import Fraction

import numpy as np
import pytest
from flint import arb

from lqcheck.checks.search.ball import BallNumber, to_array, to_matrix
from lqcheck.checks.search.branches import every_way
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.rigorous.arb_balls import precision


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


def test_complex_arrays_keep_their_parts_through_numpy():
    M = to_array(np.array([[1.0, 2.0], [3.0, 4.0]]))
    for Z in (
        M + 1j * M.T,
        np.block([[M + 1j * M.T]]),
        M + BallNumber(1j) * np.array([[1, 3], [2, 4]]),
    ):
        assert to_matrix(Z.real) == to_matrix(np.imag(Z).T) == to_matrix(M)
        assert np.trace(Z.conj().T @ Z) == 60
    assert abs(BallNumber(3 + 4j)) == 5


@pytest.mark.parametrize("misuse", [np.linalg.norm, np.angle, np.max, lambda Z: Z[0, 0] < 1])
def test_what_would_be_wrong_on_complex_balls_is_refused(misuse):
    with pytest.raises(TypeError):
        misuse(1j * to_array(np.eye(2)))


def test_numpys_extremes_need_no_comparison():
    tie = to_array(np.array([[arb(1, 1e-9), arb(1, 1e-9)], [0, 0]]))
    assert tie.max().arb.contains(1)
    assert np.minimum(tie[0, 0], 1).arb.contains(1)
    assert list(tie.min(axis=0)) == [0, 0]


@precision(256)
def test_a_rounded_constant_holds_the_one_that_was_meant():
    assert BallNumber(1 / 3).arb.contains(arb(1) / 3)
    assert BallNumber(math.sqrt(2) * math.pi).arb.contains(arb(2).sqrt() * arb.pi())
    assert BallNumber(54.25).arb.is_exact()


def test_every_way_through_the_ties_is_run():
    x = BallNumber(arb(1, 1e-9))
    assert sorted(every_way(lambda: (x < 1, x < 2, x > 1))) == [
        (first, True, last) for first in (False, True) for last in (False, True)
    ]
    with pytest.raises(UndecidedError):
        list(every_way(lambda: [x < 1 for _ in range(6)]))
