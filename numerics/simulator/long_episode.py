"""A long episode in one draw, at a cost that does not depend on its length τ.

For a stable dξ = Fξ dt + G dW, Itô's formula for ξξᵀ ties V = ∫ ξξᵀ dt to N = ∫ ξ dWᵀ, exactly:

    FV + VFᵀ = ξ₁ξ₁ᵀ − ξ₀ξ₀ᵀ − τGGᵀ − NGᵀ − GNᵀ.

Over many time constants ξ₁ is stationary, and the columns of N are nearly Gaussian, independent
of each other and of ξ₁, with covariance E V. Drawing them so errs in law by O(τ^-½).
"""

import numpy as np
from scipy.linalg import lapack

from lqcheck.numerics.linear.van_loan import covariance_root
from lqcheck.numerics.simulator.coupled_state import Pair, Stretch
from lqcheck.numerics.types import EPS, Array


def shortest_jump(states: int) -> float:
    """The time constants that an episode must span to be jumped.

    The eigenvalues of V stray from those of E V by a share of about √(2 states / time constants).
    Fifty time constants for each state keep that share to a fifth, and small systems get more.
    """
    return max(200.0, 50.0 * states)


def jump_over(
    pair: Pair, start: Array, duration: float, rng: np.random.Generator
) -> Stretch | None:
    """Advance a stable pair by `duration`. None if the draw is not a possible Gram matrix.

    With Σ the stationary covariance, E V = τΣ + P, where FP + PFᵀ + ξ₀ξ₀ᵀ − Σ = 0. The module's
    identity is then solved for V − E V, so that the large τΣ is never subtracted.
    """
    schur, diffusion, n = pair.schur, pair.diffusion, pair.states
    stationary = schur.gramian(diffusion @ diffusion.T)
    expected = duration * stationary + schur.gramian(np.outer(start, start) - stationary)
    end = covariance_root(stationary) @ rng.standard_normal(2 * n)
    noise = covariance_root(expected) @ rng.standard_normal(diffusion.shape)
    forcing = noise @ diffusion.T
    gram = expected + schur.gramian(forcing + forcing.T + stationary - np.outer(end, end))
    return Stretch(end, gram, noise[n:]) if _is_semidefinite(gram[n:, n:]) else None


def _is_semidefinite(matrix: Array) -> bool:
    """Up to the rounding of a Lyapunov solution, for noise may leave a direction at rest."""
    slack = np.sqrt(EPS) * np.trace(matrix) + np.finfo(float).tiny
    return not lapack.dpotrf(matrix + slack * np.eye(len(matrix)))[1]
