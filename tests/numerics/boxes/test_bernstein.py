import math
from fractions import Fraction

import numpy as np

from lqcheck.numerics.boxes import bernstein

HALF = Fraction(1, 2)


def ratios(table):
    return [Fraction(entry, abs(table.flat[0])) for entry in table.flat]


def test_the_textbook_coefficients():
    square = np.array([[0, 0, 1]], dtype=object)
    assert ratios(bernstein.over(square, [(Fraction(-1), Fraction(3))])) == [1, -3, 9]  # a², ab, b²
    assert ratios(bernstein.over(square, [(Fraction(2), math.inf)])) == [1, 1, 1]
    assert ratios(bernstein.over(square, [(-math.inf, Fraction(2))])) == [1, -1, 1]


def test_balls_hold_the_exact_coefficients_of_each_half():
    powers = np.random.default_rng(0).integers(-(10**15), 10**15, (1, 18, 18, 18)).astype(object)
    box = [(Fraction(1, 3), Fraction(2, 3)), (-HALF, HALF), (Fraction(0), Fraction(7, 10))]
    balls = bernstein.halves(bernstein.enclosed(powers, box), 2)[1]
    exact = bernstein.over(powers, [box[0], (Fraction(0), HALF), box[2]])
    # The two differ by an unknown positive factor, which every ball must allow.
    signs = np.sign(exact)
    ends = [np.vectorize(Fraction)(balls.middle * signs + k * balls.radius) for k in (-1, 1)]
    assert 0 < (ends[0] / abs(exact)).max() <= (ends[1] / abs(exact)).min()
    assert balls.radius.max() < 1e-9 * np.abs(balls.middle).max()
