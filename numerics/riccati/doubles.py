"""Riccati equations in double precision: fast, and trusted only as far as they are checked."""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain

import numpy as np
from scipy.linalg import schur, solve_continuous_are

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.linear.lyapunov import Lyapunov, Schur, balancing
from lqcheck.numerics.types import EPS, Array

_WARM_UP_TO = 48  # states; past this, the blocked solvers that start from scratch are faster
_WARM_STEPS = 6  # too few for the linear convergence toward a loop with a mode on the axis
_NEWTON_STEPS = 30  # enough to halve an error down to √ε, which takes 26
_DOUBLINGS = 40  # 2⁴⁰ steps in all, for a mode that is 10¹² times slower than the rest
_DOUBLING_FROM = 48  # states; below this the Schur method is as fast
_SETTLED = np.sqrt(EPS)  # Newton's method squares its error, so only rounding is left after this

# Toward a mode on the axis, each Newton step halves the decay rate. At a true solution the rate
# stays as it is. This share lies between the two.
_DECAY_KEPT = 0.75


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
    """The stabilizing X with AᵀX + XA − XGX + Q = 0, from the stable subspace (Laub, 1979).

    G and Q are symmetric. The Hamiltonian must have n eigenvalues left of the axis, and their
    subspace must be spanned by some [I; X]. Otherwise this raises UndecidedError.
    """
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
        # The geometric mean of the moduli of the Hamiltonian's eigenvalues, and a tenth more, so
        # that A − shift·I is not singular where that mean is an eigenvalue of A.
        shift = np.exp(np.linalg.slogdet(hamiltonian(A, G, Q)[0])[1] / (2 * len(A))) * 1.1
        reciprocal = np.linalg.inv(A - shift * unit)
        core = 2 * shift * np.linalg.inv(A - shift * unit + G @ reciprocal.T @ Q)
        E, G, X = unit + core, core @ G @ reciprocal.T, core.T @ Q @ reciprocal
        for _ in range(_DOUBLINGS):
            factors = np.linalg.inv(unit + G @ X)
            carried = factors @ E
            step = E.T @ X @ carried
            E, G, X = E @ carried, G + E @ factors @ G @ E.T, X + (step + step.T) / 2
            # The next step would be about the square of this one, and so lost in rounding.
            if not np.abs(step).max() > 1e-9 * np.abs(X).max():
                break
        if np.isfinite(X).all():
            return (X + X.T) / 2
    raise UndecidedError("The doubling iteration broke down.")


def approximations(A: Array, G: Array, Q: Array) -> Iterator[Array]:
    """Unchecked solutions of AᵀX + XA − XGX + Q = 0, by the faster method first."""
    if len(A) >= _DOUBLING_FROM:
        with suppress(UndecidedError):
            yield doubling_solution(A, G, Q)
    with suppress(UndecidedError):
        yield schur_solution(A, G, Q)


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
    """K and L = −R⁻¹BᵀK in doubles, where AᵀK + KA − KBR⁻¹BᵀK + Q = 0 and A + BL is stable.

    R must be positive definite. `start` is the K of a nearby model, if one is known. It is tried
    briefly at first, since that is the cheapest way, and at length if every seed has failed.
    """
    if start is not None and len(A) <= _WARM_UP_TO:
        with suppress(UndecidedError):
            return newton(A, B, Q, R, start, warm=True)
    for K in chain(seeds(A, B, Q, R), [] if start is None else [start]):
        with suppress(UndecidedError):
            return newton(A, B, Q, R, K)
    raise UndecidedError("No stabilizing Riccati solution was found in double precision.")


def newton(
    A: Array, B: Array, Q: Array, R: Array, K: Array, *, warm: bool = False
) -> tuple[Array, Array]:
    """K and L by Newton's method (Kleinman, 1968), from a K whose closed loop D is stable.

    Each step adds the Δ with DᵀΔ + ΔD + residual = 0. It ends when Δ is below √ε of K and D is
    not drifting to the imaginary axis. A `warm` start must settle within a few steps, and in every
    entry. That stricter test saves the time of balancing D and of watching for the drift.
    """
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        feedback = -np.linalg.solve(R, B.T)
        for _ in range(_WARM_STEPS if warm else _NEWTON_STEPS):
            steering = B @ (feedback @ K)
            D = A + steering
            if not np.isfinite(D).all():
                break
            loop = Schur.of(D.T) if warm else Lyapunov(D)
            if not loop.abscissa < 0:
                break
            half = K @ (A + steering / 2) + Q / 2
            solve = loop.gramian if isinstance(loop, Schur) else loop.solve
            correction = solve(half + half.T)
            K = K + correction
            if warm:
                scale = np.sqrt(K.diagonal())
                if (np.abs(correction) < _SETTLED * scale * scale[:, None]).all():
                    return K, feedback @ K
            elif np.abs(correction).max() <= _SETTLED * np.abs(K).max():
                L = feedback @ K
                if np.linalg.eigvals(A + B @ L).real.max() < _DECAY_KEPT * loop.abscissa:
                    return K, L
    raise UndecidedError("Newton's method did not settle on a stabilizing solution.")
