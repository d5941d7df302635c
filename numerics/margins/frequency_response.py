"""A closed loop under model error, seen through its frequency response.

The true loop is D + ΔA + ΔB L. It has the eigenvalue iω exactly when y = ΔA x + ΔB L x for some
y ≠ 0 and x = (iωI − D)⁻¹y. So all radii come from G_t (iωI − D)⁻¹, where G_t = [√t I; √(1−t) L]
and t is the share of the error that lies in A.
"""

import functools
import math
from collections.abc import Callable

import numpy as np
from flint import acb, acb_mat, arb, fmpq_mat
from scipy.optimize import minimize_scalar

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.linear.lyapunov import balancing
from lqcheck.numerics.rigorous import rational
from lqcheck.numerics.rigorous.arb_balls import complex_midpoint, precision, to_balls
from lqcheck.numerics.types import EPS, Array, ComplexArray

ONLY_A, ONLY_B = 1.0, 0.0

_LARGEST_SHARPENED = 100  # states past which high precision is too slow to try
_BITS_PER_STEP, _SPREAD_PER_STEP = 256, 80


class ClosedLoop:
    """D, already shifted by any decay rate asked for, and the gain L.

    `exact` holds the rationals that D and L were rounded from. Once the loop is `sharp`, responses
    are computed from those in high precision, and rounded only at the end.
    """

    def __init__(self, D: Array, L: Array, exact: tuple[fmpq_mat, fmpq_mat] | None = None) -> None:
        self.D, self.L, self.exact, self.sharp = D, L, exact, False
        self.scale = balancing(D)
        self.balanced = D * self.scale / self.scale[:, None]
        self.poles, self.modes = np.linalg.eig(D)
        self._narrow: list[arb] = []
        self._sharp_response = functools.lru_cache(256)(self._in_high_precision)

    def rationals(self) -> tuple[fmpq_mat, fmpq_mat]:
        """D and L, exactly."""
        return self.exact or (rational.from_floats(self.D), rational.from_floats(self.L))

    @property
    def bits(self) -> int:
        """A precision that leaves room for the spread of D's entries and of its poles.

        The spread is the range of their binary exponents. About three bits for each of its bits,
        and the caps that keep larger loops affordable, are tuning choices.
        """
        sizes = np.abs(np.append(self.D, self.poles.real))
        exponents = np.frexp(sizes[sizes > 0])[1]
        spread = int(np.ptp(exponents)) if len(exponents) else 0
        steps = max(1, math.ceil(spread / _SPREAD_PER_STEP))
        return min(_BITS_PER_STEP * steps, 4096 if len(self.D) <= 12 else 512)

    def output(self, share: float) -> Array:
        """G_t, without the block that is zero at either end."""
        return _mix(np.eye(len(self.D)), self.L, share)

    def response(self, frequency: float, share: float) -> ComplexArray:
        """G_t (iωI − D)⁻¹."""
        if self.sharp:
            return _mix(*self._sharp_response(frequency), share)
        return self.rough_response(frequency, share)

    def rough_response(self, frequency: float, share: float) -> ComplexArray:
        """The same in doubles, even if the loop is sharp."""
        pencil = (1j * frequency if frequency else 0) * np.eye(len(self.D)) - self.balanced
        try:
            solved = np.linalg.solve(pencil.T, (self.output(share) * self.scale).T)
        except np.linalg.LinAlgError:
            raise UndecidedError("The closed loop is on the boundary, to rounding.") from None
        return solved.T / self.scale

    def is_accurate(self, frequency: float, share: float, tolerance: float) -> bool:
        """Whether doubles give the response here to `tolerance`, or nothing better can be had.

        To first order, rounding changes the response M by EPS · |M| (|D| + ωI) |(iωI − D)⁻¹|, entry
        by entry. Only if that is too large is M compared with its value in high precision.
        """
        if self.sharp or not self.can_sharpen:
            return True
        rough, resolvent = self.response(frequency, share), self.response(frequency, ONLY_A)
        pencil = np.abs(self.D) + frequency * np.eye(len(self.D))
        allowed = tolerance * np.abs(rough).max()
        if EPS * (np.abs(rough) @ pencil @ np.abs(resolvent)).max() <= allowed:
            return True
        return bool(np.abs(_mix(*self._sharp_response(frequency), share) - rough).max() <= allowed)

    @property
    def can_sharpen(self) -> bool:
        return self.exact is not None and len(self.D) <= _LARGEST_SHARPENED

    def sharpen(self) -> None:
        """Leave doubles for high precision, if the exact loop is known and small enough.

        The peak of a pole λ is about |Re λ| wide. If that is within some thousand spacings of
        doubles at Im λ (a tuning choice), its frequency is kept in high precision.
        """
        if self.sharp or not self.can_sharpen:
            return
        used = 0
        while used < self.bits:  # poles that were lost in rounding widen the spread
            used = self.bits
            with precision(used):
                poles = acb_mat(to_balls(self.rationals()[0]).mid()).eig(algorithm="approx")
                self._narrow = [p.imag for p in poles if abs(p.real) < 1e3 * EPS * p.imag]
            self.poles, self.sharp = np.array([complex(pole) for pole in poles]), True
        self._sharp_response.cache_clear()

    def _in_high_precision(self, frequency: float) -> tuple[ComplexArray, ComplexArray]:
        # A peak may be narrower than the spacing of doubles. The nearest double stands for it.
        exact = next((w for w in self._narrow if float(w) == frequency), frequency)
        with precision(self.bits):
            D, L = (acb_mat(to_balls(matrix)) for matrix in self.rationals())
            unit = acb_mat(len(self.D), len(self.D), 1)
            resolvent = (unit * acb(0, exact) - D).solve(unit, nonstop=True, algorithm="approx")
            return complex_midpoint(resolvent), complex_midpoint(L * resolvent)

    def width(self, frequency: float) -> float:
        """The distance from iω to the spectrum: the scale on which the response changes."""
        return float(np.abs(self.poles - 1j * frequency).min())


def _mix(state: np.ndarray, control: np.ndarray, share: float) -> np.ndarray:
    if share in (ONLY_A, ONLY_B):
        return state if share == ONLY_A else control
    return np.vstack([np.sqrt(share) * state, np.sqrt(1 - share) * control])


def crossings(A: Array, B: np.ndarray, C: np.ndarray, level: float) -> Array:
    """The ω > 0 at which a singular value of C(iωI − A)⁻¹B equals `level`, and perhaps a few more.

    They are the imaginary eigenvalues of a Hamiltonian (Byers, 1988). Any other eigenvalue has a
    partner mirrored in the axis, so one without a partner counts, however rounding moved it.

    The Hamiltonian is [[A, BBᵀ/level], [−CᵀC/level, −Aᵀ]], for real matrices and an A with no
    imaginary eigenvalue. If it overflows, nothing is returned. A partner must be within a tenth of
    |Re λ| of the mirror image, and any λ with |Re λ| < √EPS · Im λ counts, as rounding can move a
    double eigenvalue that far. Both are tuning choices that err toward extra frequencies, which
    cost only time.
    """
    with np.errstate(all="ignore"):
        H = np.block([[A, B @ B.T / level], [-C.T @ (C / level), -A.T]])
    if not np.isfinite(H).all():
        return np.array([])
    values = np.linalg.eigvals(H)
    values = values[values.imag > 0]
    partner = np.abs(values + values.conj()[:, None]).min(axis=1, initial=np.inf)
    alone = partner >= 0.1 * np.abs(values.real)
    return np.sort(values.imag[alone | (np.abs(values.real) < np.sqrt(EPS) * values.imag)])


def summit(
    height: Callable[[float], float], low: float, high: float, resolution: float = 1e-5
) -> tuple[float, float]:
    """A local maximum on an interval, as (value, place), placed to a share of its length."""
    found = minimize_scalar(
        lambda u: -height(low + u * (high - low)),
        bounds=(0, 1),
        method="bounded",
        options={"xatol": resolution},
    )
    return -float(found.fun), float(low + found.x * (high - low))


def between(low: float, high: float) -> float:
    """The middle of a band of frequencies, on a logarithmic scale if the band is wide.

    That a wide band spans more than a factor of 4 is a tuning choice.
    """
    return float(np.sqrt(low) * np.sqrt(high)) if 0 < 4 * low < high else (low + high) / 2
