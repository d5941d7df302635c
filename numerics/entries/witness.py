"""A search for small relative errors that destabilize, and the confirmation of one.

The search is local, from many starts, and may miss the smallest. The proof from the other side
says by how much at most.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from flint import arb_mat, fmpq, fmpq_mat
from scipy.optimize import brentq, minimize

from lqcheck.numerics.entries.family import Budget, Family, OutOfWork
from lqcheck.numerics.model.balanced_loop import BITS
from lqcheck.numerics.model.feedback import Loop
from lqcheck.numerics.rigorous import arb_balls, rational
from lqcheck.numerics.rigorous.working_precision import precision
from lqcheck.numerics.types import Array, ComplexArray

# Tuning choices.
_EIGENPROBLEMS = 5000
_WORK = 2e8  # eigenproblems × states³
_POLES = 10  # whose sensitivities serve as starts
_RANDOM_STARTS = 24
_POLISHED = 4
_PROBES = (0.03, 0.1, 0.25, 0.5, 0.7, 0.85, 1.0)  # along a ray, as shares of its length
_LONGEST = 0.9999  # past this, the errors that cancel the whole plant do as well


@dataclass(frozen=True)
class EntryWitness:
    """Errors for which the loop around the plant A + dA, B + dB is proved not to be stable.

    Attributes
    ----------
    dA, dB : ndarray
        The errors, in the user's units. They are zero wherever A and B are.
    frequency : float
        The frequency at which that loop loses stability, in radians per unit of time.
    """

    dA: Array
    dB: Array
    frequency: float


def size(shares: Array) -> float:
    return float(np.abs(shares).max())


def search(family: Family, starts: list[Array] | None = None) -> list[Array]:
    """Errors δ on the edge of stability, the smallest first."""
    walk = _Walk(family)
    with suppress(OutOfWork):
        for direction in _starts(family) if starts is None else starts:
            with suppress(np.linalg.LinAlgError):
                walk.try_corners(direction)
        # Many starts end at one corner, which needs polishing only once.
        distinct = {f"{size(shares):.5g}": shares for shares in walk.found}
        for shares in sorted(distinct.values(), key=size)[:_POLISHED]:
            with suppress(np.linalg.LinAlgError):
                walk.polish(shares)
    return sorted(walk.found, key=size)


def _sensitivities(family: Family, shares: Array) -> tuple[ComplexArray, ComplexArray]:
    """The poles, and in each row the derivatives of one with respect to δ."""
    poles, right = np.linalg.eig(family.closed(shares))
    left = np.linalg.solve(right, family.E)
    return poles, left[:, family.row] * family.values * (family.G @ right).T[:, family.column]


def _starts(family: Family) -> Iterator[Array]:
    """Corners of the cube: those that move a pole the fastest, then simple and random ones."""
    count = len(family.values)
    with suppress(np.linalg.LinAlgError):
        # This one lowers det(−D) the fastest, which brings a real pole to 0.
        yield _signs(family.values * family.response(0.0).real[family.column, family.row])
        poles, slopes = _sensitivities(family, np.zeros(count))
        reach = np.abs(slopes.real).sum(axis=1) / -poles.real
        for k in [k for k in np.argsort(-reach) if poles[k].imag >= 0][:_POLES]:
            yield _signs(slopes[k].real)
    in_B = family.places[1] >= family.loop.plant_states
    yield np.where(in_B, -1.0, 1.0)
    yield np.where(in_B, 1.0, -1.0)
    yield from np.random.default_rng(0).choice([-1.0, 1.0], (_RANDOM_STARTS, count))


def _signs(slopes: Array) -> Array:
    return np.where(slopes > 0, 1.0, -1.0)


class _Walk:
    """Moves along the edge of stability toward smaller errors, and keeps each point it finds."""

    def __init__(self, family: Family) -> None:
        self.family, self.found = family, list[Array]()
        self.budget = Budget(min(_EIGENPROBLEMS, _WORK / len(family.D) ** 3))

    def abscissa(self, shares: Array) -> float:
        self.budget.spend(1)
        return self.family.abscissa(shares)

    def slope(self, shares: Array) -> tuple[float, Array]:
        self.budget.spend(2)
        poles, slopes = _sensitivities(self.family, shares)
        return poles.real.max(), slopes[poles.real.argmax()].real

    def edge(self, far: Array) -> Array | None:
        """A point between 0 and `far` at which the loop turns unstable."""
        if self.abscissa(far) <= 0:
            return None
        low = 0.0
        for high in _PROBES:
            if high == 1 or self.abscissa(high * far) > 0:
                break
            low = high
        if low == 0 and self.abscissa(0 * far) >= 0:
            return None  # doubles cannot tell that the nominal loop is stable
        along = brentq(lambda t: self.abscissa(t * far), low, high, rtol=1e-8, disp=False)
        self.found.append(along * far)
        return self.found[-1]

    def try_corners(self, direction: Array) -> None:
        """Follow a ray, then the corner that its rightmost pole points to, while that helps."""
        length = min([_LONGEST, *(2 * size(shares) for shares in self.found)])
        point = direction * (length / size(direction))
        for _ in range(5):
            if (crossing := self.edge(point)) is not None:
                point = crossing
            corner = _signs(self.slope(point)[1]) * size(point)
            if np.allclose(corner, point, atol=0):
                break
            point = corner

    def polish(self, shares: Array) -> None:
        """Push the pole as far right as errors of this size can, shrink them, and repeat.

        The smallest errors need not be at a corner.
        """
        for _ in range(12):
            radius = size(shares)
            unit = radius * np.abs(self.slope(shares)[1]).sum()
            if not 0 < unit < np.inf:
                return

            def loss(x: Array, radius: float = radius, unit: float = unit) -> tuple[float, Array]:
                value, slopes = self.slope(radius * x)
                return -value / unit, -radius * slopes / unit

            limits, options = [(-1, 1)] * len(shares), {"maxfun": 25, "gtol": 1e-8}
            pushed = minimize(loss, shares / radius, jac=True, bounds=limits, options=options).x
            crossing = self.edge(radius * pushed)
            if crossing is None or size(crossing) > radius * (1 - 1e-6):
                return
            shares = crossing


@precision(BITS)
def confirm(loop: Loop, family: Family, found: list[Array]) -> tuple[fmpq, EntryWitness]:
    """The first of these errors that is proved to destabilize, with its exact size as a share.

    If none is, the share 1 cancels the whole plant, which leaves a pole at exactly 0.
    """
    p = loop.plant_states
    exact = [a[:p] + b for a, b in zip(loop.A.tolist()[:p], loop.B.tolist()[:p], strict=True)]
    plant = rational.to_floats(fmpq_mat(exact))
    places = np.transpose(family.places).tolist()
    G = fmpq_mat(rational.identity(loop.states).tolist()[:p] + loop.C.tolist())
    # Errors that one search misjudged tend to resemble each other, so later tries skip ahead.
    for shares in (found[k] for k in (0, 1, 3, 9, 27) if k < len(found)):
        pole = max(np.linalg.eigvals(family.closed(shares)), key=np.real)
        frequency = abs(float(pole.imag)) * family.loop.rate
        for overshoot in (1e-6, 1e-4, 1e-2):
            errors = np.zeros(plant.shape)
            errors[family.places] = plant[family.places] * shares * (1 + overshoot)
            written = rational.from_floats(errors)
            share = max(abs(written[i, j] / exact[i][j]) for i, j in places)
            change = (written * G).tolist() + [[0] * loop.states] * (loop.states - p)
            M = arb_mat(loop.closed + fmpq_mat(change))
            if share < 1 and arb_balls.proves_unstable(M, near=1j * frequency):
                return share, EntryWitness(errors[:, :p], errors[:, p:], frequency)
    return fmpq(1), EntryWitness(0.0 - plant[:, :p], 0.0 - plant[:, p:], 0.0)
