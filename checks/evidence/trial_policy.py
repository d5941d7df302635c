"""The suboptimal gains on which the statements about regret are tried."""

from dataclasses import dataclass

import numpy as np

from lqcheck.checks.context import Context
from lqcheck.numerics.linear.van_loan import transition
from lqcheck.numerics.model.policy import Decision
from lqcheck.numerics.model.schedule import Schedule
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati.enclosure import solve
from lqcheck.numerics.types import EPS, Array

TIME_CONSTANTS = 2.0  # of the slowest mode, in a horizon: longer, and the terminal term fades
_RADIANS = 50.0  # of the fastest oscillation, in a horizon that is integrated exactly


@dataclass(frozen=True)
class Trial:
    """A gain that is too timid and then one that is too bold, half of the horizon each."""

    timid: Array
    bold: Array
    start: Array
    horizon: float
    rate: float  # of the fastest mode, under either gain or the optimal one

    def resolved(self, steps: int, resolution: float) -> float:
        """The horizon that so many steps cover, each `resolution` of the fastest time constant.

        It is short where the plant is stiff, which is no loss: the identities hold at any horizon.
        """
        return min(self.horizon, _short(steps * resolution / self.rate))

    def schedule(self, horizon: float) -> Schedule:
        return Decision(self.timid, horizon / 2), Decision(self.bold, horizon)


def trial(context: Context) -> Trial:
    """For `context.shared`. Entries are scaled one by one, since a multiple of L* is special."""
    system, rng = context.system, context.rng("trial policy")
    lqr = solve(system)
    optimal = np.linalg.eigvals(lqr.D)
    decay = float(-optimal.real.max())
    base = _base_gain(system, decay)
    timid, bold = base / 2, base * rng.uniform(1.25, 1.75, base.shape)
    modes = np.hstack(
        [optimal, *(np.linalg.eigvals(system.A + system.B @ L) for L in (timid, bold))]
    )
    horizon = TIME_CONSTANTS / max(
        decay, modes.real.max(), TIME_CONSTANTS * np.abs(modes.imag).max() / _RADIANS
    )
    rate = float(np.abs(modes).max())
    return Trial(timid, bold, _start(system, min(horizon, 10 / rate), rng), _short(horizon), rate)


def _base_gain(system: System, decay: float) -> Array:
    """L*, unless L*X stays zero on every path: then no multiple of L* would have any regret."""
    lqr = solve(system)
    sources = np.column_stack([system.noise, system.x0])
    sources = sources / np.abs(sources).max() if sources.any() else np.eye(system.states)
    reached = transition(lqr.D, sources @ sources.T, 1 / decay)[1]
    if np.trace(lqr.L @ reached @ lqr.L.T) > EPS**2 * (lqr.L**2).sum() * np.trace(reached):
        return lqr.L
    return lqr.L + decay / (np.abs(system.B).sum() or decay)


def _start(system: System, horizon: float, rng: np.random.Generator) -> Array:
    """The system's own x0, or else a state of about the size that the noise gives it."""
    if system.x0.any():
        return system.x0
    spread = np.linalg.norm(system.noise, axis=1) * horizon**0.5 if system.noise.any() else 1.0
    return spread * rng.choice([-0.5, 0.5], system.states)


def _short(value: float) -> float:
    return float(f"{value:.2g}")
