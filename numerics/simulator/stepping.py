"""Exact steps of the pair ξ = (Z, X), kept as a path or summed as they are taken.

For dξ = Fξ dt + G dW and a step h of any length, stable or not,

    ξ ← exp(Fh) ξ + η,    η = ∫₀ʰ exp(F(h − s)) G dW,

where (η, ΔW) is Gaussian. So the states on the grid and the increments of W have their exact joint
law. Only integrals are approximate: ∫ dt is a trapezoid sum, and ∫ X dWᵀ is a left-point sum.
"""

from functools import cached_property

import numpy as np

from lqcheck.numerics.linear.van_loan import covariance_root, transition
from lqcheck.numerics.simulator.coupled_state import Pair, Stretch
from lqcheck.numerics.types import Array


class ExactStep:
    """The law of one step: the `propagator` exp(Fh), and the `covariance` of (η, ΔW).

    W is appended to the state, with no drift, so that one exponential gives both.
    """

    def __init__(self, pair: Pair, length: float) -> None:
        size, sources = pair.diffusion.shape
        drift = np.zeros((size + sources, size + sources))
        drift[:size, :size] = pair.drift
        diffusion = np.vstack([pair.diffusion, np.eye(sources)])
        propagator, self.covariance = transition(drift, diffusion @ diffusion.T, length)
        self.pair, self.length, self.propagator = pair, length, propagator[:size, :size]

    @cached_property
    def mixing(self) -> Array:
        """The matrix that takes independent normals to (η, ΔW)."""
        n, root = self.pair.states, covariance_root(self.covariance)
        # Any order of the columns has the same law. This one fixes the path that a seed draws.
        return np.hstack([root[:, n : 2 * n], root[:, :n], root[:, 2 * n :]])

    def stretch(self, path: Array, increments: Array) -> Stretch:
        """The integrals of one stored path."""
        before, n = path[:-1], self.pair.states
        return self.summed(path[0], path[-1], before.T @ before, before[:, n:].T @ increments)

    def summed(self, start: Array, end: Array, squares: Array, noise: Array) -> Stretch:
        """`squares` is the left-point sum Σ ξξᵀ. Half of each end makes it a trapezoid sum."""
        ends = (np.outer(end, end) - np.outer(start, start)) / 2
        return Stretch(end, self.length * (squares + ends), noise)


def step_through(
    pair: Pair, start: Array, duration: float, steps: int, rng: np.random.Generator
) -> Stretch:
    """Advance the pair by `duration`, in at least `steps` equal steps and in bounded memory."""
    from lqcheck.numerics.simulator.kernel import TILE, walk

    steps += -steps % TILE  # up to the next multiple
    size, n, step = len(start), pair.states, ExactStep(pair, duration / steps)
    # With a lower-triangular root, η takes only the first normals, and the kernel draws just those.
    root = np.transpose(np.linalg.qr(covariance_root(step.covariance).T, mode="r"))
    root = root * np.copysign(1.0, np.diag(root))  # the same signs under every LAPACK
    end, squares, moment = walk(step.propagator, root[:size, :size], start, steps, n, rng)
    if not np.isfinite(squares).all():
        return Stretch(end, squares, np.full_like(pair.plant.noise, np.nan))

    # Part of each ΔW is independent of the path. Given the path, its sum against X is Gaussian
    # with covariance Σ XXᵀ, so it is drawn once here and not at every step.
    unseen = covariance_root(squares[n:, n:]) @ rng.standard_normal(pair.plant.noise.shape)
    return step.summed(start, end, squares, np.hstack([moment, unseen]) @ root[size:].T)
