"""The exact law of a linear SDE over one step (Van Loan, 1978)."""

import math

import numpy as np
from scipy.linalg import expm

from lqcheck.numerics.types import Array


def transition(drift: Array, diffusion: Array, step: float) -> tuple[Array, Array]:
    """exp(Fh) and ∫₀ʰ exp(Fs) W exp(Fᵀs) ds, for F = `drift`, W = `diffusion` and h = `step`.

    Van Loan's block exponential holds exp(−Fh), which overflows for a stiff F. So it is taken over
    a step short enough for F, and the result is doubled up to h.
    """
    size = len(drift)
    halvings = max(0, math.frexp(np.linalg.norm(drift, 1) * step)[1])
    short = math.ldexp(step, -halvings)
    scale = np.abs(diffusion).max() or 1.0
    block = np.zeros((2 * size, 2 * size))  # np.block would cost more than the exponential
    block[:size, :size], block[size:, size:] = -drift * short, drift.T * short
    block[:size, size:] = diffusion / scale
    exponential = expm(block)
    propagator = exponential[size:, size:].T
    covariance = propagator @ exponential[:size, size:] * (scale * short)
    for _ in range(halvings):
        covariance = covariance + propagator @ covariance @ propagator.T
        propagator = propagator @ propagator
    return propagator, (covariance + covariance.T) / 2


def covariance_root(covariance: Array) -> Array:
    """An S with SSᵀ = `covariance`, which may be singular and badly scaled.

    It is the symmetric root of the correlation matrix, rescaled: unlike a basis of eigenvectors,
    that does not depend on the LAPACK build, so a seed draws the same path everywhere.
    """
    spread = np.sqrt(np.maximum(np.diag(covariance), 0.0))
    safe = np.where(spread > 0, spread, 1.0)
    values, vectors = np.linalg.eigh(covariance / np.outer(safe, safe))
    return spread[:, None] * ((vectors * np.sqrt(np.maximum(values, 0.0))) @ vectors.T)
