"""Exact sample paths of a policy and of the optimal policy, on one Brownian path.

The dynamics and their exact steps are those of `simulator`. This module chooses the grid, and keeps
every point of it, for Theorem 3's integrals.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields
from itertools import groupby

import numpy as np

from lqcheck.numerics.errors import InputError, UndecidedError
from lqcheck.numerics.linear.flow import apply, propagate
from lqcheck.numerics.model import decisions
from lqcheck.numerics.model.policy import Decision, Policy
from lqcheck.numerics.model.schedule import Schedule, fastest_rate, pieces
from lqcheck.numerics.model.system import System
from lqcheck.numerics.simulator.coupled_state import Pair, SimulatedPlant, first_observation
from lqcheck.numerics.simulator.stepping import ExactStep
from lqcheck.numerics.types import Array

RESOLUTION = 0.1  # the default step, in time constants of the fastest mode
COARSEST = 0.5  # past this, doubling the step no longer tells the size of its error
LEAST_STEPS = 500  # the default step is no longer than the horizon over this
MOST_NUMBERS = 10_000_000  # in one stored path
MOST_DECISIONS = 20_000
_BATCH_NUMBERS = 1_500_000  # 12 MB of doubles


@dataclass(frozen=True)
class Paths:
    """Replicates on one grid of N steps. Arrays are [time or step, replicate, coordinate].

    V = U − L*X may jump at a grid point, so each step has it at both of its ends.
    """

    times: Array  # N + 1
    states: Array  # X, N + 1
    gaps: Array  # X − X*, N + 1
    excess_before: Array  # V at the start of each step
    excess_after: Array  # V at the end of each step
    shocks: Array  # C ΔW
    increments: Array  # ΔW
    coarseness: float  # the longest step, in time constants of the fastest mode

    @property
    def optimal_states(self) -> Array:
        return self.states - self.gaps

    @property
    def replicates(self) -> int:
        return int(self.states.shape[1])


def sample_paths(
    system: System,
    policy: Policy | Schedule,
    *,
    horizon: float | None = None,
    step: float | None = None,
    replicates: int = 1,
    rng: np.random.Generator,
    start: Array | None = None,
    multiple: int = 2,
) -> Iterator[Paths]:
    """Paths from `start` (by default the system's x0), in batches of bounded size.

    Each gain is held for a whole `multiple` of equal steps, none longer than `step`, so that a
    coarser grid still meets every switch. A schedule ends at its last `until`. An adaptive policy
    runs to the `horizon`, and gets a batch for each replicate.
    """
    start = system.x0 if start is None else start
    origin = np.concatenate([np.zeros(system.states), start])  # (Z, X), where Z = X − X*
    plant = SimulatedPlant.at_any_scale(system)
    if isinstance(policy, Policy):
        if horizon is None:
            raise InputError("A policy needs a horizon.")
        for _ in range(replicates):
            yield _run_policy(system, _Grid(plant, horizon, step, multiple), policy, origin, rng)
        return
    if len(policy) * _law_size(system, policy) ** 2 > MOST_NUMBERS:
        raise UndecidedError(f"{len(policy)} gains are too many to simulate at this size.")
    grid = _Grid(plant, policy[-1].until, step, multiple)
    legs = [grid.leg(*piece) for piece in pieces(policy)]
    # A dither's signal starts afresh, so its leg runs alone: no other has its key.
    alike = groupby(legs, lambda leg: id(leg) if leg.step.pair.signals else -len(leg.times))
    runs = [_Run(list(run)) for _, run in alike]
    batch = max(1, _BATCH_NUMBERS // grid.numbers)
    for done in range(0, replicates, batch):
        starts, parts = np.tile(origin, (min(batch, replicates - done), 1)), []
        for run in runs:
            joint, part = run.draw(starts, rng)
            starts = joint[-1]
            parts.append(part)
        yield _joined(parts)


def _law_size(system: System, schedule: Schedule) -> int:
    """The side of the largest `ExactStep`: ξ and W, each with the signals of any dither."""
    signals = system.inputs if any(each.dither is not None for each in schedule) else 0
    return 2 * (system.states + signals) + system.noise.shape[1]


@dataclass(frozen=True)
class _Leg:
    """Equal steps under one gain."""

    step: ExactStep
    times: Array
    coarseness: float


class _Run:
    """Consecutive legs with the same number of steps, stacked on a first axis.

    A fine schedule has thousands of legs of two steps, which would cost more to visit one by one
    than to step. All runs in NumPy, so a stored path never waits for a compiler.
    """

    def __init__(self, legs: list[_Leg]) -> None:
        self.pair, self.steps = legs[0].step.pair, len(legs[0].times) - 1
        self.times = np.concatenate([legs[0].times[:1], *(leg.times[1:] for leg in legs)])
        self.coarseness = max(leg.coarseness for leg in legs)
        # Transposed, since a state is a row.
        self.mixing = np.array([leg.step.mixing.T for leg in legs])
        self.propagator = np.array([leg.step.propagator.T for leg in legs])
        self.excess = np.array([leg.step.pair.excess.T for leg in legs])

    def draw(self, starts: Array, rng: np.random.Generator) -> tuple[Array, Paths]:
        """The values of ξ from each row of `starts`, and the same as `Paths`."""
        starts, noise = self.pair.opening(starts, rng), self.pair.plant.noise
        shape = len(self.times) - 1, len(starts), self.mixing.shape[1]
        size = starts.shape[1]
        with np.errstate(all="ignore"):
            draws = self._each_leg(rng.standard_normal(shape), self.mixing)
            joint = self._propagate(starts, draws[..., :size])
        _require_finite(joint[-1], self.times[np.argmin(np.isfinite(joint).all(axis=(1, 2)))])
        n, sources = noise.shape
        gaps, states, driving = joint[..., :n], joint[..., n : 2 * n], joint[..., n:]
        before, after = (self._each_leg(at, self.excess) for at in (driving[:-1], driving[1:]))
        increments = draws[..., size : size + sources]  # a dither's own noise is not the plant's
        shocks = apply(noise, increments)
        paths = Paths(self.times, states, gaps, before, after, shocks, increments, self.coarseness)
        return joint, paths

    def _each_leg(self, rows: Array, matrices: Array) -> Array:
        """[step, replicate, coordinate], with the steps of each leg times that leg's matrix."""
        product = rows.reshape(len(matrices), -1, rows.shape[-1]) @ matrices
        return product.reshape(*rows.shape[:2], -1)

    def _propagate(self, starts: Array, shocks: Array) -> Array:
        if len(self.propagator) == 1:
            return propagate(self.propagator[0].T, starts, shocks)
        # All legs run side by side from zero. That gives each its true start, and they run again.
        shocks = shocks.reshape(len(self.propagator), self.steps, *starts.shape)
        ends = self._abreast(np.zeros_like(shocks[:, 0]), shocks)[:, -1]
        opening = [starts]
        for whole, end in zip(
            np.linalg.matrix_power(self.propagator, self.steps), ends, strict=True
        ):
            opening.append(opening[-1] @ whole + end)
        states = self._abreast(np.array(opening[:-1]), shocks)
        return np.concatenate([starts[None], states.reshape(-1, *starts.shape)])

    def _abreast(self, states: Array, shocks: Array) -> Array:
        """The state after each step of each leg, from each leg's start."""
        found = shocks.copy()
        for step in range(self.steps):
            found[:, step] += states @ self.propagator
            states = found[:, step]
        return found


@dataclass
class _Grid:
    """Chooses the steps of one path, and refuses a path that would not fit in memory."""

    plant: SimulatedPlant
    horizon: float
    step: float | None
    multiple: int
    numbers: int = 0

    def leg(self, decision: Decision, begin: float, end: float) -> _Leg:
        pair = Pair.under(self.plant, decision)
        rate = fastest_rate(pair.drift[pair.states :, pair.states :], self.plant.loop)
        if self.step is None:
            wanted = (end - begin) * max(rate / RESOLUTION, LEAST_STEPS / self.horizon)
        else:
            wanted = (end - begin) / self.step
        # Just under 1, so that rounding in `wanted` does not add a whole group of steps.
        groups = math.ceil(min(wanted, MOST_NUMBERS) / self.multiple * (1 - 1e-12))
        count = self.multiple * max(1, groups)
        # The numbers in a step of `Paths`.
        width = 3 * pair.states + 2 * len(pair.inputs) + self.plant.noise.shape[1]
        self.numbers += count * width
        if self.numbers > MOST_NUMBERS:
            raise UndecidedError(
                f"A path of this system may have {MOST_NUMBERS // width} steps, and reaching "
                f"t = {end:g} takes more. A shorter horizon or a longer step would fit."
            )
        with np.errstate(all="ignore"):
            step = ExactStep(pair, (end - begin) / count)
        _require_finite(step.covariance, end)
        return _Leg(step, np.linspace(begin, end, count + 1), float(step.length * rate))


def _run_policy(
    system: System, grid: _Grid, policy: Policy, state: Array, rng: np.random.Generator
) -> Paths:
    """One path from `state` = (Z, X). The policy is not trusted, so each decision is checked."""
    own, noise = rng.spawn(2)
    decisions.start(policy, own)
    seen = first_observation(state[system.states :], system.inputs)
    parts: list[Paths] = []
    while (now := seen.time) < grid.horizon:
        if len(parts) >= MOST_DECISIONS:
            raise InputError(f"The policy made over {MOST_DECISIONS} decisions by t = {now:g}.")
        _require_finite(seen.cross, now)
        decision = decisions.ask(policy, seen, system.B)
        leg = grid.leg(decision, now, min(decision.until, grid.horizon))
        joint, part = _Run([leg]).draw(state[None], noise)
        parts.append(part)
        with np.errstate(all="ignore"):
            stretch = leg.step.stretch(joint[:, 0], part.increments[:, 0])
            state, seen = stretch.end, leg.step.pair.observe(stretch, float(leg.times[-1]))
    return _joined(parts)


def _joined(parts: list[Paths]) -> Paths:
    """Consecutive legs as one. The point at which two of them meet is kept once."""
    arrays = {}
    for field in fields(Paths)[:-1]:
        first, *rest = (getattr(part, field.name) for part in parts)
        shared = 1 if field.name in ("times", "states", "gaps") else 0
        arrays[field.name] = np.concatenate([first, *(array[shared:] for array in rest)])
    return Paths(**arrays, coarseness=max(part.coarseness for part in parts))


def _require_finite(values: Array, time: float) -> None:
    if not np.isfinite(values).all():
        raise UndecidedError(
            f"The state left the range of doubles by t = {time:g}: the loop is unstable. "
            "Gains here act as U = LX, so one made for U = −KX needs its sign changed."
        )
