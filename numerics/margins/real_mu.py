"""The smallest real Δ that makes I − ΔM singular, for a complex matrix M.

By Qiu, Bernhardsson, Rantzer, Davison, Young and Doyle (1995), 1/‖Δ‖ is the infimum over
γ in (0, 1] of the second singular value of [[Re M, −γ Im M], [Im M / γ, Re M]], which is unimodal
in γ. So every γ gives a bound, and the best one gives a Δ of rank two at most.
"""

import math

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from lqcheck.numerics.margins.complex_radius import spectral_norm
from lqcheck.numerics.types import EPS, Array, ComplexArray

_LEAST_GAMMA = 1e-10  # below this, rounding in Im M / γ swamps the second singular value
_FLAT = 1e-8  # the search prefers a larger γ, which is better conditioned, where it costs this
_CLOSE_ENOUGH = 1 + 1e-5  # an error within this factor of the lower bound ends the search


def bound(M: ComplexArray, gamma: float) -> float:
    """σ₂ of `realified(M, γ)`, which is at least 1/‖Δ‖ for any γ in (0, 1], and ‖M‖ at γ = 1."""
    if gamma == 1:
        return spectral_norm(M)
    return float(np.linalg.svd(realified(M, gamma), compute_uv=False)[1])


def real_mu(M: ComplexArray, least_gamma: float = _LEAST_GAMMA) -> tuple[float, float]:
    """1/‖Δ‖, and the γ that shows it.

    It minimizes `bound` over log γ, from `least_gamma` to 1. The tolerance is a tuning choice: a γ
    that is a little off still gives an upper bound on 1/‖Δ‖.
    """
    whole = spectral_norm(M)
    if not M.imag.any():
        return whole, 1.0
    found = minimize_scalar(
        lambda x: bound(M, math.exp(x)) * (1 - _FLAT * x),
        bounds=(math.log(least_gamma), 0),
        method="bounded",
        options={"xatol": 1e-6},
    )
    gamma = math.exp(found.x)
    return min((bound(M, gamma), gamma), (whole, 1.0))


def smallest_error(M: ComplexArray) -> Array:
    """A real Δ with ΔMz = z for some z ≠ 0, of the least norm that was found.

    M must not be zero. For a real M, Δ = vuᵀ/σ from its leading singular triple. Otherwise z = a +
    iγb, where (a, b) is the second right singular vector of `realified` at the best γ. If that
    falls short, mixtures of the first four vectors are searched. That number, the offset of the
    starts, the cap that stands for infinity and the stopping rules are tuning choices. The caller
    must confirm Δ.
    """
    unit = np.abs(M).max()
    M = M / unit
    if not M.imag.any():
        left, values, right = np.linalg.svd(M.real, full_matrices=False)
        return np.outer(right[0], left[:, 0]) / (values[0] * unit)
    height, gamma = real_mu(M)
    right = np.linalg.svd(realified(M, gamma), full_matrices=False)[2][:4]
    first, second = np.split(right.T, 2)
    span = first + 1j * gamma * second
    best = min(_mapping(M, span[:, 1]), _mapping(M, _real_direction(M)), key=lambda pair: pair[0])
    # Where singular values meet, the worst direction is a mixture of their vectors.
    for start in np.eye(len(right))[1] + np.vstack([np.eye(len(right)), -np.eye(len(right))]):
        if best[0] * height <= _CLOSE_ENOUGH:
            break
        weights = minimize(
            lambda weights: min(_mapping(M, span @ weights)[0] * height, 1e9),
            start + 0.01,
            method="Nelder-Mead",
            options={"xatol": 1e-5, "fatol": 1e-7, "maxfev": 300},
        ).x
        best = min(best, _mapping(M, span @ weights), key=lambda pair: pair[0])
    return best[1] / unit


def realified(M: ComplexArray, gamma: float) -> Array:
    """[[Re M, −γ Im M], [Im M / γ, Re M]]."""
    top, bottom = (M.real, -gamma * M.imag), (M.imag / gamma, M.real)
    return np.concatenate([np.concatenate(top, axis=1), np.concatenate(bottom, axis=1)])


def _real_direction(M: ComplexArray) -> Array:
    """If Im M has rank one, as with a single input, the best z is real and Mz is real too."""
    lost = np.linalg.svd(M.imag, full_matrices=False)[2][0]
    z = np.linalg.svd(M.real - np.outer(M.real @ lost, lost), full_matrices=False)[2][0]
    return z - lost * (lost @ z)


def _mapping(M: ComplexArray, z: Array | ComplexArray) -> tuple[float, Array]:
    """The norm of the least real Δ that maps Mz to z, and that Δ. Infinite if there is none.

    With w = Mz, it is Δ = [Re z, Im z] [Re w, Im w]⁺. The cut-off of the pseudo-inverse, and the
    share of z that may be missed, are tuning choices.
    """
    w = M @ z
    source, target = np.array([w.real, w.imag]), np.array([z.real, z.imag])
    left, values, right = np.linalg.svd(source, full_matrices=False)
    kept = values > math.sqrt(EPS) * values[0] * (1 if np.isrealobj(z) else 1e-6)
    image = left[:, kept].T @ target
    if not kept.any() or np.abs(left[:, kept] @ image - target).max() > 1e-9 * np.abs(target).max():
        return math.inf, np.zeros(M.shape[::-1])
    image /= values[kept, None]
    return float(np.linalg.norm(image, 2)), image.T @ right[kept]
