"""The stabilizing solution of AᵀK + KA − KBR⁻¹BᵀK + Q = 0, with a proved error bound.

A solution in doubles is refined by Newton's method, with residuals in ball arithmetic, and then
enclosed. Where that fails, exact algebra decides whether a solution exists, and the precision
rises until it is found.
"""

from contextlib import suppress
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from flint import arb, arb_mat, ctx

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.linear.lyapunov import Lyapunov
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati.doubles import quick_solve, seeds
from lqcheck.numerics.riccati.refinement import iterates
from lqcheck.numerics.riccati.solvability import require_solvable
from lqcheck.numerics.rigorous import high_precision
from lqcheck.numerics.rigorous.arb_balls import (
    is_positive_definite,
    midpoint,
    narrowed,
    precision,
    to_balls,
)
from lqcheck.numerics.rigorous.double_balls import BallMatrix, scalar
from lqcheck.numerics.rigorous.high_precision import identity, norm_bound
from lqcheck.numerics.types import EPS, Array

__all__ = ["Enclosure", "Lqr", "enclose", "enclose_balls", "quick_solve", "solve"]

DOUBLE_BITS = 56  # an enclosure this narrow fixes the nearest doubles to within a unit
_GUARD_BITS = 72  # worked with beyond those asked for, since ill-conditioning uses some up


@dataclass(frozen=True)
class Lqr:
    """The optimal regulator in doubles: U = L X, with the closed loop D = A + BL."""

    K: Array
    L: Array
    D: Array
    error: float  # a bound on the error of K, relative to K, in the Frobenius norm
    residual: float  # of K as rounded, relative to the size of the equation's terms
    bits: int  # the working precision that the proof took


@dataclass(frozen=True)
class Enclosure:
    """Balls that are proved to hold the stabilizing solution, its gain and its closed loop."""

    K: arb_mat
    L: arb_mat
    D: arb_mat
    radius: arb  # bounds the spectral norm of the error of K's midpoint
    bits: int


_solved: WeakKeyDictionary[System, Lqr] = WeakKeyDictionary()
_enclosed: WeakKeyDictionary[System, dict[int, Enclosure]] = WeakKeyDictionary()


def solve(system: System) -> Lqr:
    """The optimal regulator. Raises UnsolvableError, naming the mode, if there is none."""
    if system not in _solved:
        _solved[system] = _rounded(system, enclose(system, DOUBLE_BITS))
    return _solved[system]


def enclose(system: System, bits: int = 128) -> Enclosure:
    """An enclosure whose radius is below 2^-bits of the size of K."""
    known = _enclosed.setdefault(system, {})
    if bits not in known:
        known[bits] = _from_doubles(system, bits) or _from_high_precision(system, bits)
    return known[bits]


def enclose_balls(A: arb_mat, B: arb_mat, Q: arb_mat, R: arb_mat) -> Enclosure:
    """One enclosure for every system in the balls whose Q and R are symmetric.

    It works at the caller's precision, and raises UndecidedError where that is too little.
    """
    if found := _by_sign_function(_Equation(A, B, Q, R), bits=0):
        return found
    raise UndecidedError("The Riccati solution could not be enclosed.")


class _Equation:
    """A system's Riccati equation in balls, at the working precision."""

    @classmethod
    def of(cls, system: System) -> "_Equation":
        exact = system.exact
        return cls(*map(to_balls, (exact.A, exact.B, exact.Q, exact.R)))

    def __init__(self, A: arb_mat, B: arb_mat, Q: arb_mat, R: arb_mat) -> None:
        self.A, self.B, self.Q = A, B, Q
        self.feedback = -R.solve(self.B.transpose(), nonstop=True)
        self.G = -self.B * self.feedback
        self.curvature = norm_bound(self.G)

    def at(self, K: arb_mat) -> tuple[arb_mat, arb_mat]:
        """The closed loop and the residual of a symmetric K."""
        D = self.A + self.B * (self.feedback * K)
        half = K * (self.A + D) * 0.5
        return D, half + half.transpose() + self.Q

    def suffices(self, K: arb_mat, residual: arb, reach: arb, bits: int) -> bool:
        """Whether the argument of `enclosure` goes through, and gives K to that many bits."""
        radius = (2 * reach * residual).upper()
        contracts = 2 * reach * self.curvature * radius < 1
        return bool(contracts and K.nrows() * radius <= norm_bound(K) / 2**bits)

    def enclosure(self, K: arb_mat, residual: arb, reach: arb, bits: int) -> Enclosure | None:
        """Kantorovich's argument, where `reach` bounds the inverse of Ω(Δ) = DᵀΔ + ΔD.

        If 4·reach²·‖G‖·residual < 1, the map Δ ↦ Ω⁻¹(ΔGΔ − residual) contracts the ball of radius
        2·reach·residual, and the Lyapunov function behind `reach` still decreases along D − GΔ.
        """
        if not self.suffices(K, residual, reach, bits):
            return None
        n, radius = K.nrows(), (2 * reach * residual).upper()
        K = K + arb_mat(n, n, [arb(0, radius)] * n**2)
        L = self.feedback * K
        return Enclosure(K, L, self.A + self.B * L, radius, ctx.prec)


def _defect(D: arb_mat, H: arb_mat) -> arb_mat:
    product = H * D
    return product + product.transpose() + identity(D.nrows())


def _reach(H: arb_mat, defect: arb_mat) -> arb | None:
    """H ≻ 0 and DᵀH + HD ≼ −I/2 prove that D is stable and that ‖Ω⁻¹‖ ≤ 2‖H‖."""
    return 2 * norm_bound(H) if norm_bound(defect) < 0.5 and is_positive_definite(H) else None


def _from_doubles(system: System, bits: int) -> Enclosure | None:
    for seed in seeds(system.A, system.B, system.Q, system.R):
        for guard in (_GUARD_BITS, 3 * _GUARD_BITS):
            with precision(bits + guard), suppress(UndecidedError), np.errstate(all="ignore"):
                if found := _refine(
                    _Equation.of(system), high_precision.symmetric(to_balls(seed)), bits
                ):
                    return found
    return None


def _refine(equation: _Equation, seed: arb_mat, bits: int) -> Enclosure | None:
    """The first of Newton's iterates around which the solution can be enclosed."""
    for step, (K, D, size, loop) in enumerate(iterates(equation.at, seed, 20 + bits // 8)):
        if step or size.is_zero():
            # Proving the reach is the dear part, so an estimate from below goes first.
            H = loop.solve(np.eye(K.nrows()))
            hopeful = equation.suffices(K, size, arb(np.abs(H).max()), bits)
            reach = _reach_from_doubles(loop, D, H) if hopeful else None
            if reach and (found := equation.enclosure(K, size, reach, bits)):
                return found
    return None


def _reach_from_doubles(loop: Lyapunov, D: arb_mat, guess: Array) -> arb | None:
    n = D.nrows()
    rough = BallMatrix.exact(guess)
    product = rough @ narrowed(D)
    if (product + product.T + scalar(1, n)).row_norm() < 0.5 and rough.is_positive_definite():
        return 2 * arb(rough.row_norm())
    H = to_balls(rough.middle)
    for _ in range(6):
        defect = _defect(D, H)
        if reach := _reach(H, defect):
            return reach
        H = high_precision.symmetric(H + to_balls(loop.solve(midpoint(defect))))
    return None


def _by_sign_function(equation: _Equation, bits: int) -> Enclosure | None:
    K = high_precision.riccati(equation.A, equation.G, equation.Q)
    D, residual = equation.at(K)
    H = high_precision.lyapunov(D, identity(K.nrows()))
    reach = _reach(H, _defect(D, H))
    return equation.enclosure(K, norm_bound(residual), reach, bits) if reach else None


def _from_high_precision(system: System, bits: int) -> Enclosure:
    doubt = require_solvable(system)
    for working in high_precision.ladder(
        2 * system.states, max(256, bits + _GUARD_BITS), patience=6
    ):
        with precision(working), suppress(UndecidedError):
            if found := _by_sign_function(_Equation.of(system), bits):
                return found
    raise UndecidedError(
        doubt
        or "A stabilizing Riccati solution exists, but it is too ill-conditioned to compute at "
        "this size. Rescaling the states or removing nearly unreachable modes may help."
    )


def _rounded(system: System, found: Enclosure) -> Lqr:
    K, L, D = (midpoint(M) for M in (found.K, found.L, found.D))
    with np.errstate(all="ignore"):
        terms = np.abs(K) @ (np.abs(system.A) + np.abs(system.B) @ np.abs(L))
    if not all(np.isfinite(M).all() for M in (K, L, D, terms)):
        raise UndecidedError("The Riccati solution overflows double precision. Rescale the system.")
    # What is zero to within the enclosure, and to far within rounding, is reported as zero.
    radius, root = float(found.radius), np.sqrt(np.abs(np.diag(K)))
    K[np.abs(K) <= np.minimum(radius, EPS**1.25 * np.outer(root, root))] = 0.0
    pull = np.abs(np.linalg.lstsq(system.R, system.B.T)[0])
    noise = np.minimum(radius * pull.sum(axis=1)[:, None], EPS**1.25 * np.outer(pull @ root, root))
    L[np.abs(L) <= noise] = 0.0
    half = K @ (system.A + system.B @ L / 2) + system.Q / 2
    residual = np.abs(half + half.T).max() / ((2 * terms + np.abs(system.Q)).max() or 1.0)
    # Half a unit to the nearest double, and half a unit more to the decimal that is printed.
    error = EPS + 2 * len(K) * radius / (np.abs(K).max() or 1.0)
    for matrix in (K, L, D):
        matrix.flags.writeable = False
    return Lqr(K, L, D, error, float(residual), found.bits)
