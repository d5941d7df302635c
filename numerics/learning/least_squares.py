"""The streaming least-squares estimate (∫ Y dXᵀ)ᵀ (∫ YYᵀ dt)† of [A B], where Y = (X, U).

Late gains are nearly equal, so V = ∫ YYᵀ dt is nearly singular. What is kept is therefore a
triangular root of V, updated by QR, which loses half as many digits as V itself would.
"""

import numpy as np
from scipy.linalg import lapack

from lqcheck.numerics.linear.on_demand import OnDemand
from lqcheck.numerics.model.policy import Observation
from lqcheck.numerics.types import EPS, Array

_compiled = OnDemand("lqcheck.numerics.learning.compiled")


class LeastSquares:
    """Holds a triangular S with SᵀS = V, and beside it S⁻ᵀ ∫ Y dXᵀ."""

    def __init__(self, states: int, inputs: int) -> None:
        self.states, self.size = states, states + inputs
        self.rows = np.zeros((self.size, self.size + states))
        self._lift = np.eye(states, self.size)  # [I, Lᵀ], for the last gain L
        self._solution, self._regularity = np.zeros((states, self.size)), 0.0

    def add(self, seen: Observation, gain: Array | None) -> None:
        """Take in an episode with U = `gain` X, or with any other input if `gain` is None.

        Under a gain, the blocks of X alone hold all the data, and using only those loses no digit.
        """
        gram, cross = seen.gram, seen.cross
        if gain is None:
            # In units of each coordinate's size, so that a small input is not taken for rounding.
            sizes = np.sqrt(np.abs(gram.diagonal()))
            sizes[sizes == 0] = 1.0
            gram, cross = gram / sizes / sizes[:, None], cross / sizes[:, None]
            lift = np.diag(sizes)
        else:
            lift = self._lift
            lift[:, self.states :] = gain.T
        if gram.shape != (self.size, self.size) or cross.shape != (self.size, self.states):
            raise ValueError("the observation is of another system")  # compiled code checks nothing
        self._solution = np.empty((self.states, self.size))
        self._regularity = _compiled.absorb(self.rows, gram, cross, lift, self._solution)

    def estimate(self) -> Array:
        """The [A B] that solves S [A B]ᵀ = S⁻ᵀ ∫ Y dXᵀ; the least in norm if V is singular.

        Whether V is singular is judged with unit columns, so that units do not matter. The cutoff
        is ten times the rounding that QR leaves in S.
        """
        cutoff = 10 * self.size * EPS
        if self._regularity > cutoff:
            return self._solution
        root, target = self.rows[:, : self.size], self.rows[:, self.size :]
        return np.ascontiguousarray(np.linalg.lstsq(root, target, rcond=cutoff)[0].T)

    def posterior_draw(self, noise: Array, rng: np.random.Generator) -> Array:
        """A draw of [A B] given the data, from the prior C G / ‖C‖ with G standard normal.

        With P = V + ‖C‖² I, the draw has the mean (∫ Y dXᵀ)ᵀ P⁻¹, the covariance CCᵀ between its
        rows, and P⁻¹ between its columns.
        """
        size = self.size
        prior = lapack.dgesvd(noise, compute_uv=False)[1][0] * np.eye(*self.rows.shape)
        rows = lapack.dgeqrf(np.concatenate([self.rows, prior]))[0][:size]
        rows *= np.copysign(1.0, rows.diagonal())[:, None]  # the same signs under every LAPACK
        shock = rng.standard_normal((size, noise.shape[1])) @ noise.T
        return np.ascontiguousarray(lapack.dtrtrs(rows[:, :size], rows[:, size:] + shock)[0].T)
