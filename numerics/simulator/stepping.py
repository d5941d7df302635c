"""A short episode, in exact steps, in memory that does not grow with their number.

The states on the grid and the increments of W have their exact joint law, whatever the step. Only
the integrals are approximate: ∫ dt is a trapezoid sum, and ∫ X dWᵀ is a left-point sum.
"""

import numpy as np

from lqcheck.numerics.linear.van_loan import covariance_root, transition
from lqcheck.numerics.simulator.coupled_state import Pair, Stretch
from lqcheck.numerics.types import Array


def step_through(
    pair: Pair, start: Array, duration: float, steps: int, rng: np.random.Generator
) -> Stretch:
    """Advance the pair by `duration`, in at least `steps` equal steps."""
    from lqcheck.numerics.simulator.kernel import TILE, walk

    steps += -steps % TILE
    size, n, step = len(start), pair.states, duration / steps
    propagator, root = _one_step(pair, step)
    end, gram, moment = walk(propagator, root[:size, :size], start, steps, n, rng)
    if not np.isfinite(gram).all():
        return Stretch(end, gram, np.full_like(pair.plant.noise, np.nan))

    # Part of each ΔW is independent of the path. Given the path, its sum against X is Gaussian
    # with covariance Σ XXᵀ, so it is drawn once here and not at every step.
    unseen = covariance_root(gram[n:, n:]) @ rng.standard_normal(pair.plant.noise.shape)
    noise = np.hstack([moment, unseen]) @ root[size:].T
    return Stretch(end, step * (gram + (np.outer(end, end) - np.outer(start, start)) / 2), noise)


def _one_step(pair: Pair, step: float) -> tuple[Array, Array]:
    """The pair's propagator, and a lower-triangular root of the covariance of (Z, X, ΔW)."""
    size, sources = pair.diffusion.shape
    drift = np.zeros((size + sources, size + sources))
    drift[:size, :size] = pair.drift
    diffusion = np.vstack([pair.diffusion, np.eye(sources)])
    propagator, covariance = transition(drift, diffusion @ diffusion.T, step)
    root = np.transpose(np.linalg.qr(covariance_root(covariance).T, mode="r"))
    return propagator[:size, :size], root * np.copysign(1.0, np.diag(root))
