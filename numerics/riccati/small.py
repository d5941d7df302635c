"""Riccati equations of a handful of states, in doubles and in either kind of time.

A search solves thousands of these, and can afford to skip one that is hard. So this is the Schur
method and Newton's with no second attempt, at a fraction of the cost of `doubles.quick_solve`.
"""

import numpy as np
from scipy.linalg import lapack

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.linear.kronecker import small_lyapunov, solve_doubles
from lqcheck.numerics.types import Array

_NEWTON_STEPS = 6  # from a Schur solution with one correct digit, five reach rounding
_SETTLED = 1e-7  # of each entry's scale. Newton's method squares it, which leaves only rounding.


def small_riccati(A: Array, B: Array, Q: Array, R: Array, discrete: bool) -> tuple[Array, Array]:
    """The stabilizing K and its gain L, for positive definite Q and R.

    In continuous time AᵀK + KA − KBR⁻¹BᵀK + Q = 0 and L = −R⁻¹BᵀK. In discrete time
    K = Q + AᵀK(A + BL) and L = −(R + BᵀKB)⁻¹BᵀKA. Since Q ≻ 0, a solution is the stabilizing one
    exactly if it is positive definite. Raises UndecidedError or LinAlgError if none is found.
    """
    feedback = -solve_doubles(R, B.T)

    def gain(K: Array) -> Array:
        if not discrete:
            return feedback @ K
        pull = B.T @ K
        return -solve_doubles(R + pull @ B, pull @ A)

    K = _stable_subspace(_hamiltonian(A, -B @ feedback, Q, discrete))
    for _ in range(_NEWTON_STEPS):
        L = gain(K)
        D = A + B @ L
        residual = Q + L.T @ R @ L + (D.T @ K @ D - K if discrete else D.T @ K + K @ D)
        correction = small_lyapunov(D, residual, discrete)
        K = K + correction
        K = (K + K.T) / 2
        if lapack.dpotrf(K)[1]:
            break
        scale = np.sqrt(K.diagonal())
        if (np.abs(correction) < _SETTLED * scale * scale[:, None]).all():
            return K, gain(K)
    raise UndecidedError("No stabilizing Riccati solution was found in double precision.")


def _hamiltonian(A: Array, G: Array, Q: Array, discrete: bool) -> Array:
    """A matrix whose eigenvalues left of the axis have the invariant subspace [I; K]."""
    n = len(A)
    H = np.empty((2 * n, 2 * n))
    H[:n, :n], H[:n, n:], H[n:, :n], H[n:, n:] = A, -G, -Q, -A.T
    if not discrete:
        return H
    # M = [A 0; −Q I] and N = [I G; 0 Aᵀ] have M[I; K] = N[I; K]D. Cayley's transform
    # (M + N)⁻¹(M − N) takes the unit disc to the left half plane.
    sign = np.repeat([1.0, -1.0], n)
    return solve_doubles(H * sign + np.eye(2 * n), H - np.diag(sign))


def _stable_subspace(H: Array) -> Array:
    n = len(H) // 2
    if not np.isfinite(H).all():
        raise UndecidedError("The Hamiltonian overflows double precision.")
    balanced, _, _, scale, _ = lapack.dgebal(H, scale=1, permute=0)
    _, stable, _, _, U, _, failed = lapack.dgees(lambda real, _: real < 0, balanced, sort_t=1)
    if failed or stable != n:
        raise UndecidedError("Doubles cannot separate the Hamiltonian's stable subspace.")
    basis = U[:, :n].T * scale
    K = solve_doubles(basis[:, :n], basis[:, n:])
    return (K + K.T) / 2
