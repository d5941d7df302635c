"""Bernstein coefficients of polynomials over a box, as whole numbers and as balls.

On an interval [a, b], write x = (au + bv)/(u + v) with u, v ≥ 0. A polynomial of degree d is then
Σₖ cₖ C(d, k) uᵈ⁻ᵏ vᵏ / (u + v)ᵈ: a combination of its coefficients cₖ with weights that are not
negative. The same holds in several variables, one axis at a time. So whatever convex cone holds the
coefficients holds every value. For an end at infinity, x = a + wv/u with any w > 0 does the same.

A table's first axis counts the polynomials, and each other axis belongs to a variable. Only signs
and directions matter, so a whole table may be scaled by any positive number.
"""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np
from flint import fmpq_mpoly, fmpz_mat, fmpz_poly
from numpy.typing import NDArray

from lqcheck.numerics.rigorous.double_balls import BallMatrix
from lqcheck.numerics.rigorous.intervals import Interval, is_finite

Table = NDArray[np.object_]

# These choose between two sound ways of working, so they bear only on speed.
_LARGE = 5000  # coefficients
_SHARP = 1e-7  # the largest radius that is kept, beside the largest coefficient
_SMALL = 1e-100  # a largest coefficient below which others may have underflowed
_TINY = 1e-280  # well within the radius that every ball has, for underflow


def power_table(polynomials: Sequence[fmpq_mpoly], shape: tuple[int, ...]) -> Table:
    """The ordinary coefficients, cleared of denominators."""
    table = np.zeros(shape, dtype=object)
    terms = [(i, k, c) for i, each in enumerate(polynomials) for k, c in each.terms()]
    common = math.lcm(*{int(value.q) for _, _, value in terms})
    for i, powers, value in terms:
        table[(i, *powers)] = int(value.p) * (common // int(value.q))
    return table


def over(powers: Table, intervals: Sequence[Interval]) -> Table:
    """The Bernstein coefficients over a box. No interval that matters may be the whole line."""
    table = powers
    for axis, interval in enumerate(intervals, 1):
        if table.shape[axis] > 1:
            change = _change_of_basis(table.shape[axis] - 1, interval)
            table = np.moveaxis(np.tensordot(change, table, (1, axis)), 0, axis)
    return table


def enclosed(powers: Table, intervals: Sequence[Interval]) -> BallMatrix:
    """Balls around the same coefficients. A large table is worked out in balls, if sharp."""
    if powers.size >= _LARGE:
        balls = rounded(powers)
        for axis, interval in enumerate(intervals, 1):
            if powers.shape[axis] > 1:
                change = rounded(_change_of_basis(powers.shape[axis] - 1, interval).T)
                balls = _along(balls, axis, change)
        if not is_blurred(balls) and np.abs(balls.middle).max() > _SMALL:
            return balls
    return rounded(over(powers, intervals))


def rounded(table: Table) -> BallMatrix:
    """The table, scaled so that its largest entry is near 1. No midpoint loses its sign."""
    scale = 1 << max(table.max(), -table.min()).bit_length()
    doubles = (table / scale).astype(float)  # Python rounds a quotient of integers correctly
    lost = (doubles == 0) & (table != 0)
    doubles[lost] = np.where(table[lost] > 0, _TINY, -_TINY)
    return BallMatrix.rounded(doubles)


def halves(balls: BallMatrix, axis: int) -> list[BallMatrix]:
    """The coefficients over the two halves of a finite interval, by de Casteljau's algorithm."""
    return [_along(balls, axis, weights) for weights in halving(balls.middle.shape[axis])]


def is_blurred(balls: BallMatrix) -> bool:
    """Whether so many digits have cancelled that it pays to start again from whole numbers."""
    middle, radius = (x.reshape(len(x), -1) for x in (np.abs(balls.middle), balls.radius))
    if len(middle) == 1:  # one polynomial, whose signs matter
        return not ((middle > 2 * radius) | (middle == 0)).all()
    axis = 1 if len(middle) == 2 else None  # a pair's two scales are unrelated
    return not np.all(radius.max(axis=axis) < _SHARP * middle.max(axis=axis))


def _along(balls: BallMatrix, axis: int, weights: BallMatrix) -> BallMatrix:
    """Multiplies every row of coefficients along one axis by a matrix."""
    middle, radius = (x.swapaxes(axis, -1) for x in (balls.middle, balls.radius))
    rows = BallMatrix(*(x.reshape(-1, x.shape[-1]) for x in (middle, radius))) @ weights
    return BallMatrix(*(x.reshape(middle.shape).swapaxes(axis, -1) for x in vars(rows).values()))


@cache
def halving(size: int) -> tuple[BallMatrix, BallMatrix]:
    """Two matrices, which take a row of coefficients to those of the lower and the upper half."""
    lower = np.array([[math.comb(k, j) / 2**k for k in range(size)] for j in range(size)])
    return BallMatrix.rounded(lower), BallMatrix.rounded(lower[::-1, ::-1].copy())


def finite_corners(shape: Sequence[int], intervals: Sequence[Interval]) -> tuple[NDArray, ...]:
    """An index of the coefficients that are values at finite corners, without the first axis.

    At every point of the box, one of these has a positive weight.
    """
    places = [
        sorted({k for k, end in zip((0, size - 1), interval, strict=True) if is_finite(end)} or {0})
        for size, interval in zip(shape, intervals, strict=True)
    ]
    return np.ix_(*places)


def _change_of_basis(degree: int, interval: Interval) -> Table:
    """Column j holds the Bernstein coefficients of xʲ."""
    low, high = interval
    finite = [end.as_integer_ratio() for end in interval if is_finite(end)]
    unit = math.lcm(*(denominator for _, denominator in finite))
    ends = [numerator * (unit // denominator) for numerator, denominator in finite]
    stride = abs(ends[0]) or unit
    if not is_finite(high):
        top, bottom = [ends[0], stride], [unit, 0]
    elif not is_finite(low):
        top, bottom = [-stride, ends[0]], [0, unit]
    else:
        top, bottom = ends, [unit, unit]
    binomials = [math.comb(degree, k) for k in range(degree + 1)]
    common = math.lcm(*binomials)
    change = fmpz_mat(degree + 1, degree + 1)
    for j in range(degree + 1):
        column = fmpz_poly(top) ** j * fmpz_poly(bottom) ** (degree - j)
        for k, binomial in enumerate(binomials):
            change[k, j] = column[k] * (common // binomial)
    return np.array([list(map(int, row)) for row in change.tolist()], dtype=object)
