"""A proof that every sample period up to some length is stable.

Φ(h) = I + ∫₀ʰ exp(At) dt D has the derivatives Φ′ = exp(Ah) D and Φ″ = A Φ′. In any basis, and for
0 ≤ x ≤ w, Taylor's theorem gives

    ‖Φ(a + x)‖ ≤ ‖Φ(a) + x Φ′(a)‖ + x² exp(μw) ‖A Φ′(a)‖ / 2,

where μ ≥ 0 bounds the eigenvalues of (A + Aᵀ)/2. The right side is convex in x. If it is below 1 at
both ends, every period in the step is stable. At a = 0 it starts from exactly 1, which serves too.
Doubles choose the steps and a basis for each, and ball arithmetic checks them.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from flint import arb, arb_mat
from scipy.linalg import expm

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.linear.lyapunov import Lyapunov
from lqcheck.numerics.model.balanced_loop import BalancedLoop
from lqcheck.numerics.rigorous import arb_balls
from lqcheck.numerics.rigorous.high_precision import frobenius
from lqcheck.numerics.types import Array

# Tuning choices, which hold the proof to a second or two.
_MOST_STEPS = 600
_WORK = 3e4  # steps × states²
_HALVINGS = 12
_SHORTEST = 1e-9  # step, as a share of the period so far


@dataclass(frozen=True)
class Step:
    """The periods from the previous step's end to `end`, and a basis in which Φ contracts."""

    end: float
    basis: Array


def safe_steps(loop: BalancedLoop, goal: float) -> list[Step]:
    """Steps from 0 toward `goal`, for as long as they advance and the budget lasts."""
    n, steps = len(loop.D), list[Step]()
    start, width = 0.0, goal
    while start < goal and len(steps) < min(_MOST_STEPS, _WORK / n**2):
        flow = expm(np.block([[loop.A, loop.D], [np.zeros((n, 2 * n))]]) * start)
        change, slope = flow[:n, n:], flow[:n, :n] @ loop.D
        longest, halvings = min(4 * width, goal - start), _HALVINGS if start else 5 * _HALVINGS
        options = [
            (_width(loop.A, change, slope, basis, longest, halvings), basis)
            for basis in _bases(change / start if start else loop.D, start)
        ]
        width, basis = max(options, key=lambda option: option[0], default=(0.0, loop.D))
        if width <= _SHORTEST * start:
            break
        start = min(start + width, goal)
        steps.append(Step(start, basis))
    return steps


def _bases(mean: Array, period: float) -> list[Array]:
    """Bases in which Φ = I + period·mean should contract.

    The eigenvectors give the least norm, but are nearly dependent where two eigenvalues meet. A
    Lyapunov function, here of Φ's Cayley transform, is well conditioned there.
    """
    bases, unit = [], np.eye(len(mean))
    with suppress(np.linalg.LinAlgError):
        values, vectors = np.linalg.eig(mean)
        bases.append(np.where(values.imag < 0, vectors.imag, vectors.real))
    with suppress(np.linalg.LinAlgError, UndecidedError):
        cayley = np.linalg.solve(unit + mean * period / 2, mean).astype(float)
        bases.append(np.linalg.inv(np.linalg.cholesky(Lyapunov(cayley).solve(unit)).T))
    return [basis for basis in bases if np.isfinite(basis).all() and np.linalg.cond(basis) < 1e10]


def _width(
    A: Array, change: Array, slope: Array, basis: Array, width: float, halvings: int
) -> float:
    """The first of width, width/2, … that the bound allows with room for rounding, or 0."""
    A, change, slope = (np.linalg.solve(basis, M @ basis).astype(float) for M in (A, change, slope))
    growth = max(0.0, np.linalg.eigvalsh(A + A.T)[-1] / 2)
    bend = np.linalg.norm(A @ slope, 2) / 2
    if change.any() and _contraction(change) <= 0:
        return 0.0
    for _ in range(halvings):
        if 1.2 * width**2 * np.exp(growth * width) * bend < _contraction(change + width * slope):
            return width
        width /= 2
    return 0.0


def _contraction(change: Array) -> float:
    """At most 1 − ‖I + change‖, computed without adding the identity."""
    return float(-np.linalg.eigvalsh(change + change.T + change.T @ change)[-1] / 2)


def is_proved(loop: BalancedLoop, steps: list[Step]) -> bool:
    """True only if every period above 0 and up to the last step's end is proved stable."""
    n, balls = len(loop.D), loop.balls
    m = balls.B.ncols()
    top = [a + b for a, b in zip(balls.A.tolist(), balls.B.tolist(), strict=True)]
    held = arb_mat(top + [[0] * (n + m)] * m)  # the dynamics of x and a constant U
    unit = arb_mat(n, n, 1)
    read = arb_mat(unit.tolist() + balls.C.tolist())
    start = arb(0)
    for step in steps:
        V = arb_balls.to_balls(step.basis)
        inverse = V.inv(nonstop=True)
        flow = inverse * arb_mat((held * start).exp().tolist()[:n])
        Phi, slope, A = flow * read * V, flow * held * read * V, inverse * balls.A * V
        width = step.end - start
        growth = (-arb_balls.least_eigenvalue(-(A + A.transpose())) / 2).max(0)
        bend = _norm_bound(A * slope)
        room = 1 - width**2 * (growth * width).exp() * bend / 2
        if not (start.is_zero() or _norm_is_below(Phi, arb(1))):
            return False
        if not (width > 0 and _norm_is_below(Phi + slope * width, room)):
            return False
        start = arb(step.end)
    return True


def _norm_bound(M: arb_mat) -> arb:
    """The spectral norm is sharper, but the Frobenius norm also bounds a ball around zero."""
    sharp = arb_balls.norm(M)
    return sharp if sharp.is_finite() else frobenius(M)


def _norm_is_below(M: arb_mat, bound: arb) -> bool:
    square = arb_mat(M.nrows(), M.nrows(), 1) * (bound * bound)
    return bool(bound > 0) and arb_balls.is_positive_definite(square - M.transpose() * M)
