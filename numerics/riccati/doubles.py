"""Riccati equations in double precision: fast, and trusted only as far as they are checked."""

import warnings
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from scipy.linalg import schur, solve_continuous_are

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.linear.lyapunov import Lyapunov, Schur, balancing
from lqcheck.numerics.types import EPS, Array

MOST_STATES = 48  # past this, the blocked solvers that start from scratch are faster
MOST_STEPS = 6  # too few for the linear convergence toward a loop with a mode on the axis
_NEWTON_STEPS = 30
_DOUBLINGS = 40
_DOUBLING_FROM = 48  # states; below this the Schur method is as fast


def hamiltonian(A: Array, G: Array, Q: Array) -> tuple[Array, Array]:
    """[[A, −G], [−Q, −Aᵀ]] balanced by a diagonal similarity, and that diagonal."""
    n = len(A)
    H = np.empty((2 * n, 2 * n))
    H[:n, :n], H[:n, n:], H[n:, :n], H[n:, n:] = A, -G, -Q, -A.T
    if not np.isfinite(H).all():
        raise UndecidedError("The Hamiltonian overflows double precision.")
    scale = balancing(H - np.diag(np.diag(H)))
    return H * scale / scale[:, None], scale


def schur_solution(A: Array, G: Array, Q: Array) -> Array:
    """The stabilizing X with AᵀX + XA − XGX + Q = 0, from the stable subspace (Laub, 1979)."""
    n = len(A)
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError, ValueError):
        H, scale = hamiltonian(A, G, Q)
        _, U, stable = schur(H, sort="lhp")
        X = np.linalg.solve(U[:n, :n].T, U[n:, :n].T).T * scale[n:, None] / scale[:n]
        if stable == n and np.isfinite(X).all():
            return (X + X.T) / 2
    raise UndecidedError("Doubles cannot separate the Hamiltonian's stable subspace.")


def doubling_solution(A: Array, G: Array, Q: Array) -> Array:
    """The same X by structure-preserving doubling (Chu, Fan and Lin, 2005).

    A Cayley transform maps the stable subspace inside the unit circle, and each step squares it.
    That takes only matrix products and inverses, but is less robust than the Schur method.
    """
    unit = np.eye(len(A))
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        # The geometric mean of the moduli of the Hamiltonian's eigenvalues.
        shift = np.exp(np.linalg.slogdet(hamiltonian(A, G, Q)[0])[1] / (2 * len(A))) * 1.1
        reciprocal = np.linalg.inv(A - shift * unit)
        core = 2 * shift * np.linalg.inv(A - shift * unit + G @ reciprocal.T @ Q)
        E, G, X = unit + core, core @ G @ reciprocal.T, core.T @ Q @ reciprocal
        for _ in range(_DOUBLINGS):
            factors = np.linalg.inv(unit + G @ X)
            carried = factors @ E
            step = E.T @ X @ carried
            E, G, X = E @ carried, G + E @ factors @ G @ E.T, X + (step + step.T) / 2
            if not np.abs(step).max() > 1e-9 * np.abs(X).max():
                break
        if np.isfinite(X).all():
            return (X + X.T) / 2
    raise UndecidedError("The doubling iteration broke down.")


def approximations(A: Array, G: Array, Q: Array) -> Iterator[Array]:
    """Unchecked solutions of AᵀX + XA − XGX + Q = 0, by the faster method first."""
    for method in (doubling_solution, schur_solution)[len(A) < _DOUBLING_FROM :]:
        with suppress(UndecidedError):
            yield method(A, G, Q)


def seeds(A: Array, B: Array, Q: Array, R: Array) -> Iterator[Array]:
    """Unchecked approximations of K, the cheapest first."""
    if not Q.any():
        yield np.zeros_like(A)
    with suppress(np.linalg.LinAlgError):
        with np.errstate(all="ignore"):
            G = B @ np.linalg.solve(R, B.T)
        yield from approximations(A, G, Q)
    with suppress(np.linalg.LinAlgError, ValueError):
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            K = solve_continuous_are(A, B, Q, R)
        yield K


def quick_solve(
    A: Array, B: Array, Q: Array, R: Array, start: Array | None = None
) -> tuple[Array, Array]:
    """K and L in doubles, for inner loops. `start` is the K of a nearby model, if one is known.

    The answer is returned once its closed loop is stable and Newton's correction is below √ε of
    K. Since Newton's method converges quadratically, what then remains is rounding error.
    """
    for K in seeds(A, B, Q, R):
        with suppress(UndecidedError):
            return _newton(A, B, Q, R, K)
    if start is not None:
        with suppress(UndecidedError):
            return _newton(A, B, Q, R, start)
    raise UndecidedError("No stabilizing Riccati solution was found in double precision.")


def _newton(A: Array, B: Array, Q: Array, R: Array, K: Array) -> tuple[Array, Array]:
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        feedback = -np.linalg.solve(R, B.T)
        for _ in range(_NEWTON_STEPS):
            steering = B @ (feedback @ K)
            loop = Lyapunov(A + steering)
            if not loop.abscissa < 0:
                break
            half = K @ (A + steering / 2) + Q / 2
            correction = loop.solve(half + half.T)
            K = K + correction
            if np.abs(correction).max() <= np.sqrt(EPS) * np.abs(K).max():
                # Near a mode on the axis the steps only halve, and the loop tends to the axis.
                L = feedback @ K
                if np.linalg.eigvals(A + B @ L).real.max() < 0.75 * loop.abscissa:
                    return K, L
    raise UndecidedError("Newton's method did not settle on a stabilizing solution.")


def refined(A: Array, B: Array, Q: Array, R: Array, K: Array) -> tuple[Array, Array] | None:
    """K and L by Newton's method from `K`. None unless it settles at once on a stable loop.

    Each entry of the last correction is below √ε of its own scale, so what remains is rounding.
    """
    if len(A) > MOST_STATES:
        return None
    with np.errstate(all="ignore"):
        feedback = -np.linalg.solve(R, B.T)
        for _ in range(MOST_STEPS):
            steering = B @ (feedback @ K)
            loop = A + steering
            if not np.isfinite(loop).all():
                break
            schur = Schur.of(loop.T)
            if schur.eigenvalues.real.max() >= 0:
                break
            half = K @ (A + steering / 2)
            correction = schur.gramian(half + half.T + Q)
            K = K + correction
            scale = np.sqrt(K.diagonal())
            if (np.abs(correction) < np.sqrt(EPS) * scale * scale[:, None]).all():
                return K, feedback @ K
    return None
