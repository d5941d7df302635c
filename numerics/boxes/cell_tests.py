"""For each kind of condition: a reason why a cell is safe, or else where to cut it. In doubles.

Each test takes a cell's Bernstein coefficients, as in `bernstein.py`, and the index of those at its
finite corners. The checker confirms the reasons afterwards, exactly.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from lqcheck.numerics.boxes.bernstein import halving
from lqcheck.numerics.boxes.budget import Budget
from lqcheck.numerics.boxes.certificate_check import Reason
from lqcheck.numerics.boxes.common_lyapunov import common_lyapunov
from lqcheck.numerics.types import Array

END_SHARE = 1e-9  # of a row's spread, which breaks ties between cuts that lift nothing
_SMALLEST_ANGLE = 1e-9  # in radians, by which a half plane must clear the coefficients


@dataclass(frozen=True)
class Undecided:
    """How much a cut along each variable would help, and the coefficient that is most at fault."""

    scores: Array
    worst: tuple[int, ...] | None = None


Outcome = tuple[Reason | Undecided, float]  # with the estimated seconds spent on it


def sign(table: Array, corners: Any, budget: Budget) -> Outcome:
    """One polynomial is positive if its coefficients are."""
    seconds = 1e-4 + 2e-8 * table.size
    values = table[0]
    if values.min() >= 0 and values[corners].min() > 0:
        return (Fraction(1),), seconds
    place = values.argmin()
    if values[corners].min() <= 0:  # a corner is a true value, so it comes first
        places = np.arange(values.size).reshape(values.shape)[corners]
        place = places.flat[values[corners].argmin()]
    worst = tuple(map(int, np.unravel_index(place, values.shape)))
    # The best cut is the one that lifts the row through the worst coefficient most. On an axis
    # where that coefficient is at an end, no cut lifts it at once.
    scores = np.zeros(values.ndim)
    for axis, size in enumerate(values.shape):
        row = values[(*worst[:axis], slice(None), *worst[axis + 1 :])]
        if 0 < worst[axis] < size - 1:
            scores[axis] = min((row @ half.middle).min() for half in halving(size)) - row.min()
        scores[axis] = max(scores[axis], 0) + END_SHARE * np.ptp(row)
    return Undecided(scores, worst), seconds


def pair(table: Array, corners: Any, budget: Budget) -> Outcome:
    """Two polynomials do not vanish together if their coefficients lie in an open half plane."""
    seconds = 2e-4 + 8e-8 * table.size
    scales = np.abs(table).reshape(2, -1).max(axis=1)
    scales[scales == 0] = 1
    points = table[0] / scales[0] + 1j * (table[1] / scales[1])
    at_corners = points[corners]
    if at_corners.all():
        angles = np.angle(points[points != 0] / at_corners.flat[0])
        if (room := (math.pi - np.ptp(angles)) / 2) > _SMALLEST_ANGLE:
            middle = np.angle(at_corners.flat[0]) + (angles.max() + angles.min()) / 2
            weights = np.array([math.cos(middle), math.sin(middle)]) / scales
            return _decimals(weights, 2 - math.floor(math.log10(room))), seconds
    # The points often lie along a thin sliver. Whitening makes its width count like its length.
    flat = np.stack([points.real.ravel(), points.imag.ravel()])
    spread, axes = np.linalg.eigh(flat @ flat.T)
    whitened = (axes / np.sqrt(np.maximum(spread, 1e-30 * spread[1]) + 1e-300)).T @ flat
    return Undecided(_variations(whitened.reshape(table.shape))), seconds


def matrix(table: Array, corners: Any, budget: Budget) -> Outcome:
    """No matrix has an imaginary eigenvalue if the coefficients share a Lyapunov function."""
    n = math.isqrt(len(table))
    matrices = table.reshape(n * n, -1).T.reshape(-1, n, n)
    traces = np.trace(matrices, axis1=1, axis2=2)
    side = -1 if traces.sum() > 0 else 1  # the denominator that was cleared may be negative
    sizes = np.where(traces != 0, np.abs(traces), 1)
    P, conflict, steps = common_lyapunov(side * matrices / sizes[:, None, None], budget)
    seconds = (steps + 1) * (3e-4 + 4e-7 * table.size + n**4 * (2e-8 + 3e-10 * len(matrices)))
    if P is not None and np.isfinite(P).all():
        return _decimals(side * (P + P.T).ravel(), 15), seconds
    if conflict is None:
        return Undecided(_variations(table)), seconds
    M, W = (stack.reshape(*table.shape[1:], n, n) for stack in conflict)
    scores = np.array([_conflict_along(axis, M, W) for axis in range(table.ndim - 1)])
    return Undecided(scores), seconds


TESTS = {"sign": sign, "pair": pair, "matrix": matrix}


def _conflict_along(axis: int, M: Array, W: Array) -> float:
    """How much of the conflict a cut would remove.

    No P exists because Σ MᵥWᵥ + WᵥMᵥᵀ nearly vanishes. This is the part of that sum which comes
    from weights at both ends of the axis.
    """
    M, W, n = np.moveaxis(M, axis, 0), np.moveaxis(W, axis, 0), M.shape[-1]
    places = np.linspace(0, 1, len(M))
    masses = np.trace(W, axis1=-1, axis2=-2).reshape(len(M), -1).sum(axis=1)
    moments = np.tensordot(places - places @ masses / masses.sum(), W, 1)
    part = ((M[-1] - M[0]) @ moments).reshape(-1, n, n).sum(axis=0)
    return float(np.linalg.norm(part + part.T))


def _variations(table: Array) -> Array:
    """For each variable, how far the coefficients move from one end of its axis to the other."""
    scores = np.zeros(table.ndim - 1)
    for axis, size in enumerate(table.shape[1:]):
        if size > 1:
            steps = np.diff(table, axis=axis + 1).ravel()
            scores[axis] = (size - 1) * math.sqrt(steps @ steps / len(steps))
    return scores


def _decimals(values: Array, digits: int) -> Reason:
    """The values, scaled so that the largest has size 1, to this many digits each."""
    return tuple(Fraction(f"{value:.{digits}e}") for value in values / np.abs(values).max())
