"""The two sides of Lemma 2's explicit bound on ‖(I + V)^−½ ∫Y dW_j‖²."""

import functools
from collections.abc import Callable

import numpy as np
import sympy as sp

from lqcheck.numerics.types import Array
from lqcheck.theory import proof_formulas

EXPLICIT_BOUND = proof_formulas.SELF_NORMALIZED["corrected"]


def normalized(regressors: Array, increments: Array) -> tuple[Array, Array]:
    """(I + V)^−½ ΣY ΔWᵀ, up to a rotation, and log det(I + V). Leading axes are replicates.

    Row k of `regressors` is √h Y, and that of `increments` is ΔW / √h. A QR factor stands in for
    I + V, which large and nearly collinear regressors would round to a singular matrix.
    """
    size = regressors.shape[-1]
    prior = np.broadcast_to(np.eye(size), (*regressors.shape[:-2], size, size))
    basis, factor = np.linalg.qr(np.concatenate([prior, regressors], axis=-2))
    log_det = 2 * np.log(np.abs(np.diagonal(factor, axis1=-2, axis2=-1))).sum(axis=-1)
    return basis[..., size:, :].swapaxes(-1, -2) @ increments, log_det


def bound(log_det: Array, probability: float, formula: sp.Expr = EXPLICIT_BOUND) -> Array:
    """The right side, by default log det(I + V) + 2 log(1/p), for a failure probability p."""
    return np.asarray(_compiled(formula)(log_det, probability))


@functools.cache
def _compiled(formula: sp.Expr) -> Callable[[Array, float], Array]:
    symbols = proof_formulas.log_det, proof_formulas.failure_probability
    return sp.lambdify(symbols, formula, [{"log": np.log}, "math"])
