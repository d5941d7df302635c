"""Ball arithmetic on matrices of doubles: as rigorous as Arb's, and as fast as BLAS.

A ball is a midpoint and an entrywise radius. Every operation adds a bound on its own rounding
error (Higham, Accuracy and Stability of Numerical Algorithms, §3.5), which holds for IEEE doubles
summed in any order. The price is 53 bits at most, so a proof that fails here is tried again in Arb.
Overflow gives infinite or NaN radii, which fail every test.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from lqcheck.numerics.types import EPS, Array

_UNDERFLOW = 1e-150  # covers any underflow, and its square is still a normal number


@dataclass(frozen=True)
class BallMatrix:
    """Real or complex matrices within `radius` of `middle`, entry by entry."""

    middle: np.ndarray
    radius: Array

    @staticmethod
    def exact(M: np.ndarray) -> BallMatrix:
        return BallMatrix(M, np.zeros(M.shape))

    @staticmethod
    def rounded(M: np.ndarray, spread: float = 0.0) -> BallMatrix:
        """Around doubles that were rounded from values known to within `spread`."""
        return _padded(M, np.full(M.shape, spread))

    @property
    def T(self) -> BallMatrix:
        return BallMatrix(self.middle.T, self.radius.T)

    def __neg__(self) -> BallMatrix:
        return BallMatrix(-self.middle, self.radius)

    def __add__(self, other: BallMatrix) -> BallMatrix:
        return _padded(self.middle + other.middle, self.radius + other.radius)

    def __sub__(self, other: BallMatrix) -> BallMatrix:
        return self + -other

    def __matmul__(self, other: BallMatrix) -> BallMatrix:
        # Twice the usual γ_n, which leaves room for complex products.
        gamma = 2 * (len(other.middle) + 4) * EPS
        size = np.abs(other.middle)
        radius = np.abs(self.middle) @ (other.radius + gamma * size + _UNDERFLOW)
        if self.radius.any():
            radius += self.radius @ (size + other.radius)
        return _padded(self.middle @ other.middle, radius * (1 + gamma))

    def row_norm(self) -> float:
        """An upper bound on the largest sum of absolute values in a row; NaN after overflow."""
        sums = (np.abs(self.middle) + self.radius).sum(axis=1)
        return float(sums.max() * (1 + (self.middle.shape[1] + 4) * EPS))

    def norm_at_most(self, guess: float) -> float:
        """A proved bound on the spectral norm of a real ball, a little above a good `guess`."""
        exponent, n = int(np.frexp(guess)[1]), self.middle.shape[1]
        M = _padded(np.ldexp(self.middle, -exponent), np.ldexp(self.radius, -exponent))
        gram = M.T @ M
        for room in 4.0 ** np.arange(2, 16) * (len(self.middle) + 4) * EPS:
            bound = guess * (1 + room)
            side = scalar(np.ldexp(bound, -exponent), n)
            if (side @ side - gram).is_positive_definite():
                return float(bound)
        return np.inf

    def is_positive_definite(self) -> bool:
        """True only if proved of every symmetric matrix in the ball."""
        factor, failed = lapack.dpotrf(self.middle)
        if failed:
            return False
        T = BallMatrix.exact(lapack.dtrtri(factor)[0])
        return (T.T @ self @ T - scalar(1, len(factor))).row_norm() < 1


def scalar(value: float, size: int) -> BallMatrix:
    """A multiple of the identity, by any number that rounds to `value`."""
    return BallMatrix.rounded(value * np.eye(size))


def _padded(middle: np.ndarray, radius: Array) -> BallMatrix:
    return BallMatrix(middle, (radius + EPS * np.abs(middle) + _UNDERFLOW) * (1 + 4 * EPS))


def has_simple_eigenvalues(M: BallMatrix) -> bool:
    """True only if proved, by disjoint Gershgorin discs in a basis V of near eigenvectors.

    With P ≈ V⁻¹, the matrix V⁻¹MV is Λ + (PV)⁻¹P(MV − VΛ).
    """
    with np.errstate(all="ignore"):
        try:
            values, vectors = np.linalg.eig(M.middle)
            V, P = BallMatrix.exact(vectors), BallMatrix.exact(np.linalg.inv(vectors))
        except np.linalg.LinAlgError:
            return False
        inverts = (P @ V - scalar(1, len(values))).row_norm() < 0.5
        radius = 2 * (P @ (M @ V - V @ BallMatrix.exact(np.diag(values)))).row_norm()
        gaps = np.abs(values - values[:, None]) + np.diag(np.full(len(values), np.inf))
        return bool(inverts and gaps.min() > 3 * radius)


def is_unstable(M: BallMatrix, X: Array, vector: Array) -> bool:
    """True only if proved: were M stable, MᵀX + XM ≺ 0 would make vᵀXv positive."""
    v, form = BallMatrix.exact(vector), BallMatrix.exact(X)
    product = form @ M
    return (
        np.array_equal(X, X.T)
        and (-(v.T @ form @ v)).is_positive_definite()
        and (-(product + product.T)).is_positive_definite()
    )
