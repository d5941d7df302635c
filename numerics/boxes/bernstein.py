"""Bernstein coefficients of polynomials over a box, in whole numbers.

On an interval [a, b], write x = (au + bv)/(u + v) with u, v ≥ 0. A polynomial of degree d is then
Σₖ cₖ C(d, k) uᵈ⁻ᵏ vᵏ / (u + v)ᵈ: a combination of its coefficients cₖ with weights that are not
negative. The same holds in several variables, one axis at a time. So whatever convex cone holds the
coefficients holds every value. For an end at infinity, x = a + wv/u with any w > 0 does the same.

A table's first axis counts the polynomials, and each other axis belongs to a variable. Only signs
and directions matter, so a whole table may be scaled by any positive number.
"""

import math
from collections.abc import Sequence

import numpy as np
from flint import fmpq_mpoly, fmpz_mat, fmpz_poly
from numpy.typing import NDArray

from lqcheck.numerics.rigorous.intervals import Interval, is_finite

Table = NDArray[np.object_]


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


def halves(table: Table, axis: int) -> tuple[Table, Table]:
    """The coefficients over the two halves of a finite interval, by de Casteljau's algorithm."""
    level = np.moveaxis(table, axis, 0)
    lower, upper = [], []
    for remaining in reversed(range(len(level))):
        # Sums stand in for averages, so the earlier levels are doubled to match.
        lower.append(level[0] << remaining if remaining else level[0])
        upper.append(level[-1] << remaining if remaining else level[-1])
        level = level[:-1] + level[1:]
    return np.stack(lower, axis), np.stack(upper[::-1], axis)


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
