"""Exact steps of the pair ξ, kept as a path or summed as they are taken.

For dξ = Fξ dt + G dW and a step h of any length, stable or not,

    ξ ← exp(Fh) ξ + η,    η = ∫₀ʰ exp(F(h − s)) G dW,

where (η, ΔW) is Gaussian. So the states on the grid and the increments of W have their exact joint
law. Only integrals are approximate: ∫ dt is a trapezoid sum, and ∫ y dWᵀ is a left-point sum.
"""

from functools import cached_property

import numpy as np

from lqcheck.numerics.linear.on_demand import OnDemand
from lqcheck.numerics.linear.van_loan import covariance_root, transition
from lqcheck.numerics.simulator.coupled_state import Pair, Stretch
from lqcheck.numerics.types import Array

_compiled = OnDemand("lqcheck.numerics.simulator.compiled")
_kernel = OnDemand("lqcheck.numerics.simulator.kernel")


class ExactStep:
    """The law of one step: the `propagator` exp(Fh), and the `covariance` of (η, ΔW).

    W is appended to the state, with no drift, so that one exponential gives both. This is for
    stored paths, which never wait for a compiler. Long runs use `compiled.step_law`, its twin.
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
        squares, noise = before.T @ before, before[:, n:].T @ increments
        # Half of each end turns the left-point sum into a trapezoid sum.
        ends = (np.outer(path[-1], path[-1]) - np.outer(path[0], path[0])) / 2
        return Stretch(path[-1], self.length * (squares + ends), noise)


def step_through(
    pair: Pair, start: Array, duration: float, steps: int, rng: np.random.Generator
) -> Stretch:
    """Advance the pair by `duration`, in at least `steps` equal steps and in bounded memory."""
    steps += -steps % _kernel.TILE  # up to the next multiple
    (size, sources), length = pair.diffusion.shape, duration / steps
    rows = size - pair.states
    propagator, factor = np.empty((size, size)), np.empty((size + sources, size + sources))
    _compiled.step_law(pair.drift, pair.diffusion, length, propagator, factor)
    # The factor is triangular, so η takes only the first normals, and the kernel draws just those.
    mixing = factor[:size, :size].T
    end, squares, moment = _kernel.walk(propagator, mixing, start, steps, rows, rng)
    noise = rng.standard_normal((rows, sources))
    _compiled.integrals(squares, moment, noise, factor, start, end, length)
    return Stretch(end, squares, np.ascontiguousarray(noise[:, : sources - pair.signals]))
