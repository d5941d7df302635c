"""Bands of low gain: the search, and both ways of proving them."""

import math

import numpy as np
import pytest
from flint import acb_mat

from lqcheck.numerics.linear import bands
from lqcheck.numerics.rigorous import bounded_gain
from lqcheck.numerics.rigorous.working_precision import precision

# H(s) = 5e-6 / (s + 3e-6 − 7i) has a gain of 1 or more exactly where |ω − 7| ≤ 4e-6.
PEAK = [[-3e-6 + 7j]], [[1e-3]], [[5e-3]]


def test_the_search_finds_a_narrow_peak():
    low, high = bands.low_gain_bands(*map(np.array, PEAK))
    assert (*low, *high) == pytest.approx((0, 7 - 4e-6, 7 + 4e-6, math.inf), abs=1e-8)


@pytest.mark.parametrize("without", ["_discs_miss", "_polynomial_misses"])
@pytest.mark.parametrize(
    ("claimed", "is_true"),
    [
        ([(0.0, 7 - 5e-6), (7 + 5e-6, math.inf)], True),
        ([(0.0, 7 - 3e-6)], False),
        ([(1.0, 100.0)], False),
        ([(6.0, math.inf)], False),
        ([(7 - 1e-6, 7 + 1e-6)], False),  # wholly above 1, so no crossing gives it away
    ],
)
@precision(256)
def test_only_true_bands_are_proved(claimed, is_true, without, monkeypatch):
    monkeypatch.setattr(bounded_gain, without, lambda *_: False)
    assert bounded_gain.gain_is_below_one(*map(acb_mat, PEAK), claimed) == is_true


@precision(256)
def test_a_hidden_pole_on_the_band_is_no_proof():
    A, B, C = acb_mat([[2j, 0], [0, -1]]), acb_mat([[0], [0.5]]), acb_mat([[1, 1]])
    assert bounded_gain.gain_is_below_one(A, B, C, [(3.0, 9.0)])
    assert not bounded_gain.gain_is_below_one(A, B, C, [(1.0, 9.0)])


def test_gaps_are_what_the_bands_leave():
    assert bands.gaps([(2, 3), (0, 1), (2.5, 4)]) == [(1, 2), (4, math.inf)]
    assert bands.intersection([(0, 2), (3, 5)], [(2, 4)]) == [(3, 4)]
