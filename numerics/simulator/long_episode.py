"""A long episode in one draw, at a cost that does not depend on its length τ.

For a stable dξ = Fξ dt + G dW, Itô's formula for ξξᵀ ties V = ∫ ξξᵀ dt to N = ∫ ξ dWᵀ, exactly:

    FV + VFᵀ = ξ₁ξ₁ᵀ − ξ₀ξ₀ᵀ − τGGᵀ − NGᵀ − GNᵀ.

Over many time constants ξ₁ is stationary, and the columns of N are nearly Gaussian, independent
of each other and of ξ₁, with covariance E V. Drawing them so errs in law by O(τ^-½).
"""

import numpy as np

from lqcheck.numerics.linear.on_demand import OnDemand
from lqcheck.numerics.simulator.coupled_state import Pair, Spectrum, Stretch
from lqcheck.numerics.types import Array

_compiled = OnDemand("lqcheck.numerics.simulator.compiled")


def shortest_jump(states: int) -> float:
    """The time constants that an episode must span to be jumped.

    The eigenvalues of V stray from those of E V by a share of about √(2 states / time constants).
    Fifty time constants for each state keep that share to a fifth, and small systems get more.
    """
    return max(200.0, 50.0 * states)


def jump_over(
    pair: Pair, spectrum: Spectrum, start: Array, duration: float, rng: np.random.Generator
) -> Stretch | None:
    """Advance a stable pair by `duration`. None if the draw is not a possible Gram matrix."""
    (size, sources), n = pair.diffusion.shape, pair.states
    normals, out = rng.standard_normal((1 + sources, size)), np.empty((size + 1 + sources, size))
    if not _compiled.jump(spectrum.factors, pair.diffusion, start[None], duration, normals, n, out):
        return None
    return Stretch(out[size], out[:size], out[size + 1 : len(out) - pair.signals, n:].T.copy())
