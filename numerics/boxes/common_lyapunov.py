"""One quadratic Lyapunov function for several matrices, by a barrier method in doubles."""

import numpy as np
from scipy import linalg

from lqcheck.numerics.boxes.budget import Budget
from lqcheck.numerics.linear.lyapunov import balancing, solve_lyapunov
from lqcheck.numerics.types import Array

_MOST_STEPS = 40
_SHRINK = 5  # of the barrier's weight, each time that the point is nearly central
_NEARLY_CENTRAL = 2.0  # a bound on the Newton decrement


def common_lyapunov(matrices: Array, budget: Budget) -> tuple[Array | None, Array, int]:
    """Seek a P with Sᵥ = −(MᵥᵀP + PMᵥ) ≻ 0 for every matrix Mᵥ of a stack.

    It maximizes t subject to Sᵥ ⪰ tI and a fixed trace of the mean Sᵥ, in coordinates in which the
    mean matrix has the Lyapunov function I. It stops as soon as t > 0, or once the duality gap
    shows that t cannot be.

    Returns P or None; the last Sᵥ, whitened by their mean, which show where the matrices differ
    too much; and the number of Newton steps.
    """
    n = matrices.shape[1]
    try:
        basis = _whitening(matrices.mean(axis=0))
        inverse = np.linalg.inv(basis)
        M = inverse @ matrices @ basis
        M /= -np.trace(M.mean(axis=0)) / n
        P, S, steps = _maximize(M, budget)
    except (np.linalg.LinAlgError, ValueError):
        return None, matrices, 1
    return None if P is None else inverse.T @ P @ inverse, S, steps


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
    least = np.linalg.eigvalsh(S)[:, 0].min()
    t = 2 * least - 1e-9
    weight = 1 / np.trace(np.linalg.inv(S - t * unit), axis1=1, axis2=2).sum()
    for steps in range(_MOST_STEPS):
        if least > 0:
            return P, S, steps
        budget.require()
        W = np.linalg.inv(S - t * unit)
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
        length = _step_length(W, _dissipation(M, dP) - step[-1] * unit, step[-1] / weight)
        P, t = P + length * dP, t + length * step[-1]
        S = _dissipation(M, P)
        least = np.linalg.eigvalsh(S)[:, 0].min()
        if decrement < _NEARLY_CENTRAL:
            weight /= _SHRINK
    root = np.linalg.inv(np.linalg.cholesky(S.mean(axis=0) - t * unit))
    return None, root @ S @ root.T, steps + 1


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


def _step_length(W: Array, change: Array, gain: float) -> float:
    """Nearly the best length along a Newton step, from the eigenvalues of the change."""
    root = np.linalg.cholesky(W)
    rates = np.linalg.eigvalsh(root.swapaxes(1, 2) @ change @ root).ravel()
    longest = min(8.0, -1 / rates.min()) if rates.min() < 0 else 8.0
    lengths = longest * np.array([0.98, 0.9, 0.75, 0.6, 0.45, 0.3, 0.2, 0.1, 0.03])
    merits = gain * lengths + np.log1p(lengths[:, None] * rates).sum(axis=1)
    return float(lengths[merits.argmax()])
