"""A Riccati solution from that of a nearby model, as each update of Algorithm 1 has one.

For a small system, a solve from scratch is mostly overhead and a third of a replicate's time.
"""

import numpy as np

from lqcheck.numerics.lyapunov import Schur
from lqcheck.numerics.types import EPS, Array

MOST_STATES = 48  # past this, the blocked solvers that start from scratch are faster
MOST_STEPS = 6  # too few for the linear convergence toward a loop with a mode on the axis


def refined(A: Array, B: Array, Q: Array, R: Array, K: Array) -> tuple[Array, Array] | None:
    """K and L by Newton's method from `K`. None unless it settles at once on a stable loop.

    Each entry of the last correction is below √ε of its own scale, so what remains is rounding.
    """
    if len(A) > MOST_STATES:
        return None
    with np.errstate(all="ignore"):
        feedback = -np.linalg.solve(R, B.T)
        for _ in range(MOST_STEPS):
            steering = B @ (feedback @ K)
            loop = A + steering
            if not np.isfinite(loop).all():
                break
            schur = Schur.of(loop.T)
            if schur.eigenvalues.real.max() >= 0:
                break
            half = K @ (A + steering / 2)
            correction = schur.gramian(half + half.T + Q)
            K = K + correction
            scale = np.sqrt(K.diagonal())
            if (np.abs(correction) < np.sqrt(EPS) * scale * scale[:, None]).all():
                return K, feedback @ K
    return None
