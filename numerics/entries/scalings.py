"""A test that no error in a box puts a pole at iω, and the search for its free numbers.

Each real δ in [middle − half, middle + half] lies in the complex disc with centre
c = middle + i·half·t and radius half·√(1 + t²), for any real tilt t. Let H be the response of the
loop with the errors c, and ρ the matrix of |P| times the radii. For positive u and v, if

    ‖diag(u) H(iω) diag(v)‖ · ‖diag(v)⁻¹ ρ diag(u)⁻¹‖ < 1,

then no error in the discs gives a pole at iω, by the small-gain argument: a matrix has at most the
norm of any that bounds its entries. This is the bound on real μ with D and G scalings (Fan, Tits
and Doyle, 1991), in a form whose matrices have the size of the plant, not of its list of entries.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, minimize

from lqcheck.numerics.entries.family import Budget, Family
from lqcheck.numerics.linear.bands import Band, low_gain_bands
from lqcheck.numerics.types import Array, ComplexArray

# Tuning choices.
_EVALUATIONS = 60
_ENOUGH = -0.35  # a logarithm of the product at which the search stops: its band is wide already
_PROMISING = 0.1  # and one below which earlier tilts are worth starting from
_SHARPNESS = 60  # the power of the singular values in a smooth stand-in for the largest
_POWER_STEPS = 8
_FLOORS = (1e-4, 1e-20)  # under the Perron vectors; the second suits graded plants
_MOST_TILT = 6.0  # of asinh(t)
_MOST_SCALING = 50.0  # of log u and log v
_ROOM = 0.05  # the share of the slack that is left at the ends of a band, for the proof


@dataclass(frozen=True)
class Box:
    """The errors δ with low ≤ δ ≤ high."""

    low: Array
    high: Array

    @property
    def middle(self) -> Array:
        return (self.low + self.high) / 2

    @property
    def half(self) -> Array:
        return (self.high - self.low) / 2

    def halves(self, entry: int) -> tuple["Box", "Box"]:
        """Two boxes that share a face, and together make this one exactly."""
        low, high = self.low.copy(), self.high.copy()
        low[entry] = high[entry] = self.middle[entry]
        return Box(self.low, high), Box(low, self.high)


@dataclass(frozen=True)
class Scaling:
    """The free numbers of the test: the centres of the discs, u and v."""

    centres: ComplexArray
    u: Array
    v: Array


class _Enough(Exception):
    """The search has found a scaling with room to spare."""


class Tuner:
    """Minimizes the logarithm of the product of norms over x = (asinh t, log u, log v).

    After `run`, `value` is the least found, at `x`. The test passes if it is negative.
    """

    def __init__(self, family: Family, box: Box, frequency: float, budget: Budget) -> None:
        self.family, self.budget, self.frequency = family, budget, frequency
        self.middle, self.half = box.middle, box.half
        self.nominal = family.response(frequency)
        self.unit = np.eye(len(family.columns))
        self.count, self.end_of_u = len(family.values), len(family.values) + len(family.columns)
        self.cost = 1 + (len(family.columns) / 16) ** 2.2  # measured, against the smallest plants
        self.value, self.x = np.inf, np.zeros(self.end_of_u + len(family.rows))
        self.blame = np.abs(family.values) * self.half  # how much each entry's width matters

    def run(self, guess: Array | None) -> None:
        """Descend from the guess, or from no scaling. If that fails, try the Perron vectors.

        Those come last because they can be very uneven, which serves few other frequencies and
        makes the proof ill-conditioned.
        """
        with suppress(_Enough, np.linalg.LinAlgError):
            start = self.x
            if guess is not None:
                # Tilts that suit another frequency can be worse than none.
                start = np.concatenate([np.zeros(self.count), guess[self.count :]])
                if self._loss(guess)[0] < min(self._loss(start)[0], _PROMISING):
                    start = guess
            self._descend(start)
            for floor in _FLOORS:
                if (before := self.value) >= 0:
                    self._loss(self._untilted(floor))
                    if self.value < before:
                        self._descend(self.x)

    def _descend(self, start: Array) -> None:
        limits = np.full(len(start), _MOST_SCALING)
        limits[: self.count] = _MOST_TILT
        options = {"maxfun": _EVALUATIONS, "maxls": 8, "ftol": 1e-6, "maxcor": 20}
        minimize(self._loss, start, jac=True, bounds=Bounds(-limits, limits), options=options)

    def scaling(self) -> Scaling:
        return self._unpacked(self.x)

    def bands(self) -> list[Band]:
        """The frequencies at which the test passes with the best scaling found."""
        family, scaling = self.family, self.scaling()
        self.budget.spend(8 * self.cost)
        bound = np.linalg.norm(self._radii(self.x, scaling), 2) * np.exp(-_ROOM * self.value)
        B, C = family.E * scaling.v, scaling.u[:, None] * family.G * bound
        even = np.sqrt(np.linalg.norm(C) / np.linalg.norm(B)) or 1.0
        A = family.closed(scaling.centres)
        return low_gain_bands(A, B * even, C / even, near=self.frequency)

    def _untilted(self, floor: float) -> Array:
        """A start: the u and v that bring the product down to the Perron root of |H| ρ."""
        shift = self.family.matrix(self.family.values * self.middle)
        H = np.abs(np.linalg.solve(self.unit - self.nominal @ shift, self.nominal))
        radii = self.family.matrix(np.abs(self.family.values) * self.half)

        def positive(vector: Array) -> Array:  # a zero would need an infinite scaling
            return np.asarray(vector / (vector.max() or 1.0) + floor)

        right = left = np.ones(len(H))
        for _ in range(_POWER_STEPS):
            right, left = positive(H @ (radii @ right)), positive(left @ H @ radii)
        u, v = left / right, positive(radii @ right) / positive(left @ H)
        logs = np.clip(np.log(np.concatenate([u, v])) / 2, -_MOST_SCALING, _MOST_SCALING)
        return np.concatenate([np.zeros(self.count), logs])

    def _unpacked(self, x: Array) -> Scaling:
        centres = self.middle + 1j * self.half * np.sinh(x[: self.count])
        return Scaling(centres, np.exp(x[self.count : self.end_of_u]), np.exp(x[self.end_of_u :]))

    def _radii(self, x: Array, scaling: Scaling) -> Array:
        radii = np.abs(self.family.values) * self.half * np.cosh(x[: self.count])
        return np.asarray(self.family.matrix(radii) / scaling.v[:, None] / scaling.u)

    def _loss(self, x: Array) -> tuple[float, Array]:
        self.budget.spend(self.cost)
        family, scaling, tilts = self.family, self._unpacked(x), x[: self.count]
        u, v = scaling.u[:, None], scaling.v
        shift = family.matrix(family.values * scaling.centres)
        H = np.linalg.solve(self.unit - self.nominal @ shift, self.nominal)
        K, radii = u * H * v, self._radii(x, scaling)
        top_K, smooth_K, slope_K = _log_norm(K)
        top_radii, smooth_radii, slope_radii = _log_norm(radii)
        # The derivatives with respect to the logarithm of each entry of the two matrices.
        of_K, of_radii = (slope_K * K).real, slope_radii * radii
        of_radius = of_radii[family.row, family.column]
        if top_K + top_radii < self.value:
            self.value, self.x = top_K + top_radii, x.copy()
            self.blame = of_radius / np.cosh(tilts)
            if self.value < _ENOUGH:
                raise _Enough
        # A change Δ in the shift changes H by HΔH.
        of_shift = (H @ (u * slope_K * v).T @ H)[family.column, family.row]
        of_tilt = -of_shift.imag * family.values * self.half * np.cosh(tilts)
        slopes = (
            of_tilt + of_radius * np.tanh(tilts),
            of_K.sum(axis=1) - of_radii.sum(axis=0),
            of_K.sum(axis=0) - of_radii.sum(axis=1),
        )
        return smooth_K + smooth_radii, np.concatenate(slopes)


def _log_norm(M: np.ndarray) -> tuple[float, float, np.ndarray]:
    """log ‖M‖, a smooth bound f on it, and the W with df = Re Σ W[i, j] dM[i, j]."""
    left, values, right = np.linalg.svd(M, full_matrices=False)
    top = values[0] + 1e-300
    weights = (values / top) ** (_SHARPNESS - 1)
    total = weights @ values / top + 1e-300
    slope = ((left * (weights / (total * top))) @ right).conj()
    return np.log(top), np.log(top) + np.log(total) / _SHARPNESS, slope
