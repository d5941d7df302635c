"""A stable loop in the long run: its covariance, and how soon it forgets."""

from dataclasses import dataclass

import numpy as np

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.linear.lyapunov import solve_lyapunov
from lqcheck.numerics.linear.van_loan import transition
from lqcheck.numerics.types import EPS, Array

_MOST_DRIFT = 1e-3  # in correlations: less than a million independent samples could show


@dataclass(frozen=True)
class Stationary:
    """The loop dX = DX dt + C dW. `excited` lists the coordinates that the noise reaches."""

    covariance: Array
    excited: np.ndarray
    spread: Array  # the standard deviations of those coordinates
    memory: float  # a time after which the past explains at most half of any of their variances
    error: float  # how far exact steps and the Lyapunov equation disagree, in correlations

    def standardized(self, covariance: Array) -> Array:
        """The excited block of a covariance, in units of the stationary standard deviations."""
        block = covariance[..., self.excited[:, None], self.excited]
        return block / np.outer(self.spread, self.spread)


def stationary(loop: Array, noise: Array) -> Stationary:
    """The covariance V with DV + VDᵀ + CCᵀ = 0, for a stable D = `loop` and C = `noise`.

    The memory starts at half the slowest time constant, and doubles until it covers the transient.
    Raises UndecidedError where doubles cannot follow the loop for as long as it remembers.
    """
    diffusion = noise @ noise.T
    decay = -float(np.linalg.eigvals(loop).real.max())
    if not decay > 0:
        raise _too_stiff()
    covariance = solve_lyapunov(loop.T, diffusion)
    variance = np.diag(covariance)
    excited = np.flatnonzero(variance > len(loop) * EPS * variance.max())
    if not len(excited):
        raise _too_stiff()
    block, spread = np.ix_(excited, excited), np.sqrt(variance[excited])
    memory = 0.5 / decay
    with np.errstate(all="ignore"):
        for _ in range(12):
            propagator, renewed = transition(loop, diffusion, memory)
            remembered = propagator @ covariance @ propagator.T
            if (np.diag(remembered)[excited] <= variance[excited] / 2).all():
                drift = (remembered + renewed - covariance)[block] / np.outer(spread, spread)
                error = 2 * float(np.abs(drift).max())  # the halves of it sum to twice itself
                if error <= _MOST_DRIFT:
                    return Stationary(covariance, excited, spread, memory, error)
            memory *= 2
    raise _too_stiff()


def _too_stiff() -> UndecidedError:
    return UndecidedError(
        "The loop's time scales lie too far apart for doubles to simulate its stationary law. "
        "Rescaling the system may help."
    )
