"""Lyapunov equations in doubles, by the method of Bartels and Stewart (1972).

In a Schur basis the equation is triangular, and yields to substitution. `Schur.solve` does that,
and `Lyapunov` balances first: use it, except in an inner loop. The solution exists and is
unique if no two eigenvalues sum to zero, as for any stable matrix. Nothing here checks that.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.types import Array, ComplexArray

_UNBLOCKED = 48  # LAPACK's own triangular solver is the faster one up to this size
_WORKSPACE = 64  # doubles a row: enough for LAPACK to reduce a large matrix in blocks


@dataclass(frozen=True)
class Schur:
    """A matrix as `basis` @ `form` @ `basis`ᵀ, with `form` quasi-triangular."""

    form: Array
    basis: Array
    eigenvalues: ComplexArray

    @classmethod
    def of(cls, matrix: Array) -> "Schur":
        form, _, real, imaginary, basis, _, failed = lapack.dgees(
            lambda *_: False, matrix, lwork=_WORKSPACE * len(matrix)
        )
        if failed:
            raise UndecidedError("The eigenvalues of a closed loop could not be computed.")
        return cls(form, basis, real + 1j * imaginary)

    @property
    def abscissa(self) -> float:
        """The largest real part of an eigenvalue."""
        return float(self.eigenvalues.real.max())

    def solve(self, forcing: Array) -> Array:
        """The V with FV + VFᵀ + `forcing` = 0, where F is this matrix."""
        rotated = self.basis.T @ forcing @ self.basis
        return self.basis @ _sylvester(self.form, self.form, -rotated) @ self.basis.T

    def gramian(self, forcing: Array) -> Array:
        """The same V for a symmetric `forcing`, and exactly symmetric itself."""
        solution = self.solve(forcing)
        return (solution + solution.T) / 2


class Lyapunov:
    """The equation DᵀX + XD + W = 0 for one D, ready for many W.

    A plant in mixed units would lose every digit, so D is balanced first. That scales by powers of
    two, and rounds nothing.
    """

    def __init__(self, D: Array) -> None:
        if not np.isfinite(D).all():
            raise UndecidedError("The closed loop overflows double precision.")
        scale = balancing(D)
        self._schur = Schur.of((D * scale / scale[:, None]).T)
        self._scale, self.abscissa = np.outer(scale, scale), self._schur.abscissa

    def solve(self, W: Array) -> Array:
        with np.errstate(all="ignore"):
            X = self._schur.solve(W * self._scale) / self._scale
            return (X + X.T) / 2 if np.array_equal(W, W.T) else X


def solve_lyapunov(D: Array, W: Array) -> Array:
    """The X with DᵀX + XD + W = 0. No two eigenvalues of D may sum to zero."""
    return Lyapunov(D).solve(W)


def balancing(M: Array) -> Array:
    """Powers of two s such that diag(s)⁻¹ M diag(s) has rows and columns of like size."""
    return np.asarray(lapack.dgebal(M, scale=1, permute=0)[3])


def _sylvester(S: Array, T: Array, C: Array) -> Array:
    """The Y with SY + YTᵀ = C, for quasi-triangular S and T.

    A large problem is halved until matrix products do the work (Jonsson and Kågström, 2002).
    """
    if max(C.shape) <= _UNBLOCKED:
        Y, scale, _ = lapack.dtrsyl(S, T, C, tranb="T")
        return np.asarray(Y / scale)
    if len(S) < len(T):
        return _sylvester(T, S, C.T).T
    k = len(S) // 2
    if S[k, k - 1] != 0:  # the 2×2 block of a complex pair must stay whole
        k += 1
    bottom = _sylvester(S[k:, k:], T, C[k:])
    return np.vstack([_sylvester(S[:k, :k], T, C[:k] - S[:k, k:] @ bottom), bottom])
