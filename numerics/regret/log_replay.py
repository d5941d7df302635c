"""Replays the optimal policy on the noise behind a logged trajectory.

Between samples the drift AX + BU is taken as linear in time, so C ΔW is what the trapezoid rule
leaves of each ΔX. The optimal policy then follows the same rule on that noise, from the same start.
"""

from dataclasses import dataclass

import numpy as np

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.model.schedule import fastest_rate
from lqcheck.numerics.model.system import System
from lqcheck.numerics.regret.sample_paths import Paths
from lqcheck.numerics.riccati.enclosure import solve
from lqcheck.numerics.types import Array

_CHUNK_NUMBERS = 500_000  # 4 MB of doubles in each temporary array


@dataclass(frozen=True)
class Log:
    """Samples at increasing times, one to a row. With `hold`, each input lasts until the next."""

    times: Array
    states: Array
    inputs: Array
    hold: bool = False

    @property
    def steps(self) -> Array:
        return np.diff(self.times)[:, None]

    @property
    def inputs_at_ends(self) -> Array:
        """The input just before the end of each step."""
        return self.inputs[:-1] if self.hold else self.inputs[1:]

    def innovations(self, system: System) -> tuple[Array, Array]:
        """Each ΔX less the drift at its start, and half of the drift's change over the step.

        The first is C ΔW by Euler's rule, and their difference is C ΔW by the trapezoid rule.
        """
        with np.errstate(all="ignore"):
            before = self.states[:-1] @ system.A.T + self.inputs[:-1] @ system.B.T
            after = self.states[1:] @ system.A.T + self.inputs_at_ends @ system.B.T
            euler = np.diff(self.states, axis=0) - self.steps * before
            slip = self.steps * (after - before) / 2
            finite = np.isfinite((euler**2 + slip**2).sum() + (self.steps * before**2).sum())
        if not finite:
            raise UndecidedError("The log's values are too large for doubles to square.")
        return euler, slip


def replay(system: System, log: Log) -> Paths:
    """The log beside the optimal policy's path, as a batch of one."""
    lqr = solve(system)
    euler, slip = log.innovations(system)
    shocks = euler - slip
    before = log.inputs[:-1] - log.states[:-1] @ lqr.L.T
    after = log.inputs_at_ends - log.states[1:] @ lqr.L.T
    gaps = _follow(lqr.D, log.steps, (before + after) / 2 @ system.B.T)
    increments = shocks @ np.linalg.pinv(system.noise).T
    coarseness = float(log.steps.max()) * fastest_rate(system.A, lqr.D)
    columns = (each[:, None] for each in (log.states, gaps, before, after, shocks, increments))
    states, gaps, before, after, shocks, increments = columns
    return Paths(log.times, states, gaps, before, after, shocks, increments, coarseness)


def _follow(loop: Array, steps: Array, forcing: Array) -> Array:
    """dΔ/dt = DΔ + `forcing` from Δ = 0, by the trapezoid rule, which is stable at any step.

    For a stable D, a step h is Δ ← (2J − I) Δ + h J `forcing`, with J = (I − hD/2)⁻¹. Logs have few
    distinct steps, so J is computed once for each.
    """
    n = len(loop)
    gaps = np.zeros((len(steps) + 1, n))
    chunk = max(1, _CHUNK_NUMBERS // n**2)
    for first in range(0, len(steps), chunk):
        part = slice(first, first + chunk)
        lengths, which = np.unique(steps[part, 0], return_inverse=True)
        implicit = np.linalg.inv(np.eye(n) - lengths[:, None, None] / 2 * loop)[which]
        pushes = (implicit @ (steps[part] * forcing[part])[..., None])[..., 0]
        propagators = 2 * implicit - np.eye(n)
        for k, (propagator, push) in enumerate(zip(propagators, pushes, strict=True), first):
            gaps[k + 1] = propagator @ gaps[k] + push
    return gaps
