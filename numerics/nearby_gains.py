"""Gains around the optimal one that still stabilize the plant."""

from collections.abc import Iterator

import numpy as np

from lqcheck.numerics.lyapunov import solve_lyapunov
from lqcheck.numerics.system import System
from lqcheck.numerics.types import Array


def stabilizing_offsets(
    system: System, D: Array, pairs: int, rng: np.random.Generator
) -> Iterator[Array]:
    """Pairs ±Δ of shrinking size, for which D + BΔ is stable.

    With DᵀG + GD = −I, the same G is a Lyapunov function of D + BΔ while 2‖GBΔ‖ < 1.
    """
    push = solve_lyapunov(D, np.eye(len(D))) @ system.B
    for pair in range(pairs):
        offset = rng.standard_normal((system.inputs, system.states))
        offset *= 0.4 * 0.1**pair / (np.linalg.norm(push @ offset, 2) or 1.0)
        yield from (offset, -offset)
