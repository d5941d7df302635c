"""Lowers the condition number of a Jordan basis, within the freedom that Λ leaves.

V T is a Jordan basis whenever T commutes with Λ. Here T = exp(Σ c_k N^k) on each chain, with N its
shift; on a simple eigenvector that is a change of length. The search smooths the spectral norm
into a Schatten norm. Any T gives a valid basis, so stopping early costs only sharpness.
"""

from contextlib import suppress

import numpy as np
from scipy.linalg import expm
from scipy.optimize import minimize

from lqcheck.numerics.jordan.chains import Chains
from lqcheck.numerics.types import Array, ComplexArray

_WORK = 1e7  # evaluations × states³
_POWERS = (8, 64, 1024, 16384)  # of the Schatten norms, from smooth to nearly spectral


class _Spent(Exception):
    """The search has used its evaluations, or has left the range of doubles."""


def best_scaled(chains: Chains) -> Chains:
    """The chains with the least ‖VT‖‖T⁻¹P‖ that the search met, the given ones included.

    The Schatten p-norm (Σ σᵢᵖ)^(1/p) exceeds the spectral norm by a factor of at most n^(1/p). So
    each of `_POWERS` is minimized in turn, from where the last one ended. The powers, `_WORK` and
    the stopping rules are tuning choices.
    """
    search = _Search(chains)
    n = len(chains.V)
    with np.errstate(all="ignore"), suppress(_Spent):
        # Equal lengths for each chain and its dual are best in the Frobenius norm.
        search.cost(np.zeros(2 * n), _POWERS[0])
        point = np.zeros(2 * n)
        for span in search.spans:
            ratio = np.linalg.norm(chains.P[span]) / np.linalg.norm(chains.V[:, span])
            point[span.start] = np.log(ratio) / 2
        for power in _POWERS:
            options = {"maxfun": 100, "ftol": 1e-10}
            point = minimize(search.cost, point, (power,), "L-BFGS-B", True, options=options).x
    return search.best


class _Search:
    def __init__(self, chains: Chains) -> None:
        self.start = self.best = chains
        self.lowest = np.inf
        self.budget = max(2, int(_WORK / len(chains.V) ** 3))
        ends = np.cumsum([size for _, size in chains.blocks])
        self.spans = [slice(a, b) for a, b in zip([0, *ends], ends, strict=False)]
        self.long = [span for span in self.spans if span.stop - span.start > 1]
        self.real = np.array([not value.imag for value, size in chains.blocks for _ in range(size)])

    def cost(self, point: Array, power: int) -> tuple[float, Array]:
        """The smoothed log of the condition number, and its gradient in (Re c, Im c)."""
        self.budget -= 1
        n = len(point) // 2
        c = point[:n] + 1j * point[n:]
        V, P = self.start.V * np.exp(c), self.start.P * np.exp(-c)[:, None]
        for span in self.long:
            exponent = sum(x * np.eye(len(c[span]), k=k) for k, x in enumerate(c[span]))
            V[:, span] = self.start.V[:, span] @ expm(exponent)
            P[span] = expm(-exponent) @ self.start.P[span]
        if self.budget < 0 or not (np.isfinite(V).all() and np.isfinite(P).all()):
            raise _Spent
        exact, smooth, right = _log_norm(V, power)
        exact_dual, smooth_dual, left = _log_norm(P.conj().T, power)
        if exact + exact_dual < self.lowest:
            self.lowest, self.best = exact + exact_dual, Chains(V, P, self.start.blocks)
        weights = right - left
        gradient = np.diag(weights).real.astype(complex)
        for span in self.long:
            gradient[span] = [np.trace(weights[span, span], k) for k in range(len(c[span]))]
        return smooth + smooth_dual, np.concatenate([gradient.real, gradient.imag * ~self.real])


def _log_norm(M: ComplexArray, power: int) -> tuple[float, float, ComplexArray]:
    """log ‖M‖, its smoothed form, and the weighted projector on the leading singular vectors.

    The smoothed form is log(Σ σᵢᵖ) / p for p = `power`. The projector is Σ wᵢvᵢvᵢᴴ with wᵢ = σᵢᵖ /
    Σ σⱼᵖ, which gives its gradient. M must not be zero.
    """
    size = np.abs(M).max()
    M = (M if M.imag.any() else M.real) / size
    squares, vectors = np.linalg.eigh(M.conj().T @ M)
    weights = (np.maximum(squares, 0) / squares[-1]) ** (power / 2)
    exact = float(np.log(size) + np.log(squares[-1]) / 2)
    projector = (vectors * (weights / weights.sum())) @ vectors.conj().T
    return exact, exact + float(np.log(weights.sum())) / power, projector
