"""The streaming least-squares estimate (∫ Y dXᵀ)ᵀ (∫ YYᵀ dt)† of [A B], where Y = (X, U).

Late gains are nearly equal, so V = ∫ YYᵀ dt is nearly singular. What is kept is therefore a
triangular root of V, updated by QR, which loses half as many digits as V itself would.
"""

import numpy as np
from scipy.linalg import lapack

from lqcheck.numerics.model.policy import Observation
from lqcheck.numerics.types import EPS, Array


class LeastSquares:
    """Holds a triangular S with SᵀS = V, and beside it S⁻ᵀ ∫ Y dXᵀ."""

    def __init__(self, states: int, inputs: int) -> None:
        self.states, self.size = states, states + inputs
        self._rows = np.zeros((self.size, self.size + states))
        self._upper = np.triu(np.ones_like(self._rows))

    def add(self, seen: Observation, gain: Array) -> None:
        """Take in an episode. As U was `gain` X, the blocks of X alone hold all its data.

        Pivoted Cholesky gives ∫ XXᵀ dt = TᵀT, even if it is singular. The episode then adds the
        rows [T, TLᵀ, T⁻ᵀ ∫ X dXᵀ], and a QR factorization makes the whole triangular again.
        """
        n = self.states
        factor, order, rank, _ = lapack.dpstrf(seen.gram[:n, :n])
        if rank == 0:
            return
        triangle = factor[:rank] * self._upper[:rank, :n]
        root = triangle[:, np.argsort(order)]
        # LAPACK counts its pivots from 1.
        target = lapack.dtrtrs(triangle[:, :rank], seen.cross[order[:rank] - 1], trans=1)[0]
        stacked = np.vstack([self._rows, np.hstack([root, root @ gain.T, target])])
        self._rows = lapack.dgeqrf(stacked)[0][: self.size] * self._upper

    def estimate(self) -> Array:
        """The [A B] that solves S [A B]ᵀ = S⁻ᵀ ∫ Y dXᵀ; the least in norm if V is singular.

        Whether V is singular is judged with unit columns, so that units do not matter. The cutoff
        is ten times the rounding that QR leaves in S.
        """
        root, target = self._rows[:, : self.size], self._rows[:, self.size :]
        lengths = np.linalg.norm(root, axis=0)
        cutoff = 10 * self.size * EPS
        if lengths.all() and lapack.dtrcon(root / lengths)[0] > cutoff:
            return np.asarray(lapack.dtrtrs(root, target)[0].T)
        return np.asarray(np.linalg.lstsq(root, target, rcond=cutoff)[0].T)

    def least_eigenvalue(self) -> float:
        """λmin(V)."""
        return float(np.linalg.svd(self._rows[:, : self.size], compute_uv=False)[-1] ** 2)

    def posterior_draw(self, noise: Array, rng: np.random.Generator) -> Array:
        """A draw of [A B] given the data, from the prior C G / ‖C‖ with G standard normal.

        With P = V + ‖C‖² I, the draw has the mean (∫ Y dXᵀ)ᵀ P⁻¹, the covariance CCᵀ between its
        rows, and P⁻¹ between its columns.
        """
        prior = np.linalg.norm(noise, 2) * np.eye(*self._rows.shape)
        rows = np.linalg.qr(np.vstack([self._rows, prior]), mode="r")[: self.size]
        rows *= np.copysign(1.0, np.diag(rows))[:, None]  # the same signs under every LAPACK
        shock = rng.standard_normal((self.size, noise.shape[1])) @ noise.T
        return np.linalg.lstsq(rows[:, : self.size], rows[:, self.size :] + shock)[0].T
