"""The Lyapunov equation DᵀX + XD + W = 0 in doubles, by Bartels and Stewart's method."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack, schur

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.types import Array, ComplexArray

_UNBLOCKED = 48  # LAPACK's own triangular solver is the faster one up to this size


@dataclass(frozen=True)
class Schur:
    """A matrix as `basis` @ `form` @ `basis`ᵀ, with `form` quasi-triangular."""

    form: Array
    basis: Array
    eigenvalues: ComplexArray

    @classmethod
    def of(cls, matrix: Array) -> "Schur":
        form, _, real, imaginary, basis, _, failed = lapack.dgees(lambda *_: False, matrix)
        if failed:
            raise UndecidedError("The eigenvalues of a closed loop could not be computed.")
        return cls(form, basis, real + 1j * imaginary)

    def gramian(self, forcing: Array) -> Array:
        """The V with FV + VFᵀ + `forcing` = 0, where F is this matrix."""
        rotated = self.basis.T @ forcing @ self.basis
        solution, scale, _ = lapack.dtrsyl(self.form, self.form, rotated, tranb="T")
        solution = self.basis @ solution @ self.basis.T
        return (solution + solution.T) / (-2 * scale)


class Lyapunov:
    """D in balanced Schur form, ready for many right-hand sides."""

    def __init__(self, D: Array) -> None:
        if not np.isfinite(D).all():
            raise UndecidedError("The closed loop overflows double precision.")
        scale = balancing(D)
        try:
            self._T, U = schur(D * scale / scale[:, None], check_finite=False)
        except np.linalg.LinAlgError as error:
            raise UndecidedError("The closed loop's Schur form did not converge.") from error
        self._right, self._left = U * scale[:, None], U / scale[:, None]

    @property
    def abscissa(self) -> float:
        """The largest real part of an eigenvalue of D."""
        return float(np.diag(self._T).max())

    def solve(self, W: Array) -> Array:
        with np.errstate(all="ignore"):
            Y = _sylvester(self._T, self._T, -self._right.T @ W @ self._right)
            X = self._left @ Y @ self._left.T
            return (X + X.T) / 2 if np.array_equal(W, W.T) else X


def solve_lyapunov(D: Array, W: Array) -> Array:
    """The X with DᵀX + XD + W = 0. No two eigenvalues of D may sum to zero."""
    return Lyapunov(D).solve(W)


def balancing(M: Array) -> Array:
    """Powers of two s such that diag(s)⁻¹ M diag(s) has rows and columns of like size."""
    return np.asarray(lapack.dgebal(M, scale=1, permute=0)[3])


def _sylvester(S: Array, T: Array, C: Array) -> Array:
    """SᵀY + YT = C for quasi-triangular S and T, halved until matrix products do the work."""
    if max(C.shape) <= _UNBLOCKED:
        Y, scale, _ = lapack.dtrsyl(S, T, C, trana="T")
        return np.asarray(Y / scale)
    if len(S) < len(T):
        return _sylvester(T, S, C.T).T
    k = len(S) // 2
    k += bool(S[k, k - 1])  # a 2×2 block stays whole
    top = _sylvester(S[:k, :k], T, C[:k])
    return np.vstack([top, _sylvester(S[k:, k:], T, C[k:] - S[:k, k:].T @ top)])
