"""One quadratic Lyapunov function for several matrices, by a barrier method in doubles."""

import numpy as np
from scipy import linalg

from lqcheck.numerics.boxes.budget import Budget
from lqcheck.numerics.linear.lyapunov import balancing, solve_lyapunov
from lqcheck.numerics.types import Array

Conflict = tuple[Array, Array]

_MOST_STEPS = 40
_ENOUGH, _BACKTRACK = 0.25, 0.6  # the usual constants of a line search
_SHRINK = 5  # of the barrier's weight, each time that the point is nearly central
_NEARLY_CENTRAL = 2.0  # a bound on the Newton decrement


def common_lyapunov(matrices: Array, budget: Budget) -> tuple[Array | None, Conflict | None, int]:
    """Seek a P with Sᵥ = −(MᵥᵀP + PMᵥ) ≻ 0 for every matrix Mᵥ of a stack.

    It maximizes t subject to Sᵥ ⪰ tI and a fixed trace of the mean Sᵥ, in coordinates in which the
    mean matrix has the Lyapunov function I. It stops as soon as t > 0, or once the duality gap
    shows that t cannot be.

    Returns P or None; the matrices in those coordinates with their dual weights Wᵥ, which show
    which of them conflict; and the number of Newton steps.
    """
    n = matrices.shape[1]
    try:
        basis = _whitening(matrices.mean(axis=0))
        inverse = np.linalg.inv(basis)
        M = inverse @ matrices @ basis
        M /= -np.trace(M.mean(axis=0)) / n
        P, W, steps = _maximize(M, budget)
    except (np.linalg.LinAlgError, ValueError):
        return None, None, 1
    return None if P is None else inverse.T @ P @ inverse, (M, W), steps


def _whitening(M: Array) -> Array:
    """A basis in which MᵀP + PM ≺ 0 holds with P = I. Raises `LinAlgError` unless M is stable."""
    scales = balancing(M)
    balanced = M * scales / scales[:, None]
    P = solve_lyapunov(balanced / np.abs(balanced).max(), np.eye(len(M)))
    return scales[:, None] * np.linalg.inv(np.linalg.cholesky((P + P.T) / 2)).T


def _dissipation(M: Array, P: Array) -> Array:
    half = P @ M
    return -(half + half.swapaxes(-1, -2))


def _maximize(M: Array, budget: Budget) -> tuple[Array | None, Array, int]:
    count, n, _ = M.shape
    rows, columns = np.triu_indices(n)
    mean = M.mean(axis=0)
    # The unknowns are the upper triangle of X, with P = X + Xᵀ, and then t.
    trace = np.r_[(mean + mean.T)[rows, columns], 0]
    P, unit = np.eye(n), np.eye(n)
    S = _dissipation(M, P)
    t = 2 * min(np.linalg.eigvalsh(S)[:, 0].min(), 0) - 1e-9
    weight = 1 / np.trace(np.linalg.inv(S - t * unit), axis1=1, axis2=2).sum()
    for steps in range(_MOST_STEPS):
        if np.isfinite(_log_determinant(S)):
            return P, S, steps
        budget.require()
        W = np.asarray(np.linalg.inv(S - t * unit), dtype=float)
        gradient, hessian = _barrier(M, W)
        gradient[-1] -= 1 / weight
        factor = linalg.cho_factor(hessian + 1e-14 * np.diag(np.diag(hessian)))
        free, along = linalg.cho_solve(factor, np.c_[gradient, trace]).T
        step = along * (trace @ free) / (trace @ along) - free
        decrement = np.sqrt(abs(gradient @ step))
        if decrement < _NEARLY_CENTRAL and t + weight * count * n < 0:
            break
        dP = np.zeros((n, n))
        dP[rows, columns] = step[:-1]
        dP += dP.T
        change = _dissipation(M, dP) - step[-1] * unit
        length = _step_length(S - t * unit, change, step[-1] / weight, decrement)
        P, t = P + length * dP, t + length * step[-1]
        S = _dissipation(M, P)
        if decrement < _NEARLY_CENTRAL:
            weight /= _SHRINK
    return None, W, steps + 1


def _barrier(M: Array, W: Array) -> tuple[Array, Array]:
    """The gradient and Hessian of −Σ log det(Sᵥ − tI), where Wᵥ is the inverse of Sᵥ − tI.

    The second derivative along P and P′ is 2 Σ tr(P·MW·P′·MW) + tr(P·MWMᵀ·P′·W).
    """
    count, n, _ = M.shape
    rows, columns = np.triu_indices(n)
    MW = M @ W
    first, second = np.concatenate([MW, MW @ M.swapaxes(1, 2)]), np.concatenate([MW, W])
    products = first.reshape(2 * count, -1).T @ second.reshape(2 * count, -1)
    form = products.reshape(n, n, n, n).transpose(3, 0, 1, 2)
    form = form[rows, columns] + form[columns, rows]
    form = form[:, rows, columns] + form[:, columns, rows]

    def paired(X: Array) -> Array:
        return 2 * (X + X.T)[rows, columns]

    mixed = paired((MW @ W).sum(axis=0))
    hessian = np.block([[form + form.T, mixed[:, None]], [mixed, np.sum(W * W)]])
    return np.r_[paired(MW.sum(axis=0)), np.trace(W.sum(axis=0))], hessian


def _step_length(slack: Array, change: Array, gain: float, decrement: float) -> float:
    """Backtracks from the whole Newton step. The length 1/(1 + decrement) is always safe."""
    length, before = 1.0, _log_determinant(slack)
    while length > 1 / (1 + decrement):
        rise = gain * length + _log_determinant(slack + length * change) - before
        if rise > _ENOUGH * length * decrement**2:
            return length
        length *= _BACKTRACK
    return 1 / (1 + decrement)


def _log_determinant(stack: Array) -> float:
    """Of all the matrices together, or −∞ unless each is positive definite."""
    try:
        return float(2 * np.log(np.linalg.cholesky(stack).diagonal(axis1=1, axis2=2)).sum())
    except np.linalg.LinAlgError:
        return -np.inf
