"""Runs a policy beside the optimal one, stepping short episodes and jumping long ones."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from lqcheck.numerics.model.policy import Policy
from lqcheck.numerics.simulator.coupled_state import (
    Pair,
    SimulatedPlant,
    Stretch,
    first_observation,
)
from lqcheck.numerics.simulator.long_episode import jump_over, shortest_jump
from lqcheck.numerics.simulator.stepping import step_through
from lqcheck.numerics.types import Array

STEPS_PER_TIME_CONSTANT = 5  # of the fastest mode
FEWEST_STEPS = 16  # so that even a brief episode gives least squares several points
MOST_STEPS = 2**14  # in one episode: past it, the fastest modes get fewer steps than they ask
DIVERGED = 1e6  # the state, over its usual size under the optimal policy
HOPELESS = 50.0  # an episode that multiplies a mode by exp(HOPELESS) is not worth stepping


class Method(IntEnum):
    """How an episode was simulated. The values are stored in exported files."""

    NONE = 0  # it was not: the run had diverged
    STEPPED = 1
    COARSE = 2  # stepped, with a step too long for the fastest mode
    JUMPED = 3


@dataclass(frozen=True)
class Episode:
    """The time under one decision of the policy."""

    end: float
    regret: float  # this episode's share of R_T
    deviation: float  # and of S_T
    method: Method


def episodes(
    plant: SimulatedPlant,
    policy: Policy,
    horizon: float,
    rng: np.random.Generator,
    *,
    jumps: bool = True,
) -> Iterator[Episode]:
    """The episodes up to `horizon`, or up to the last one before the state diverges.

    An episode is yielded once the policy has made the decision that falls at its end, if any.
    """
    n, m = plant.B.shape
    policy_rng, noise_rng = rng.spawn(2)
    policy.reset(policy_rng)
    limit = DIVERGED**2 * (plant.x0 @ plant.x0 + np.trace(plant.covariance))
    time, state = 0.0, np.concatenate([np.zeros(n), plant.x0])
    decision = policy.decide(first_observation(plant.x0, m))
    while time < horizon:
        end = min(decision.until, horizon)
        pair = Pair(plant, decision.gain)
        with np.errstate(over="ignore", invalid="ignore"):
            stretch, method = _advance(pair, state, end - time, noise_rng, jumps)
            if stretch is None or not _is_bounded(stretch, end - time, limit):
                return
        time, state = end, stretch.end
        if end == decision.until:
            decision = policy.decide(pair.observe(stretch, time))
        yield Episode(time, pair.regret(stretch.gram), pair.deviation(stretch.gram), method)


def _advance(
    pair: Pair, start: Array, duration: float, rng: np.random.Generator, jumps: bool
) -> tuple[Stretch | None, Method]:
    """Jump if the slowest mode decays many times over, else step. None for a hopeless loop."""
    growth = pair.abscissa * duration
    if growth > HOPELESS:
        return None, Method.NONE
    if jumps and -growth >= shortest_jump(pair.states):
        stretch = jump_over(pair, start, duration, rng)
        if stretch is not None:
            return stretch, Method.JUMPED
    wanted = STEPS_PER_TIME_CONSTANT * duration * np.abs(pair.schur.eigenvalues).max()
    steps = math.ceil(min(max(wanted, FEWEST_STEPS), MOST_STEPS))
    method = Method.STEPPED if wanted <= MOST_STEPS else Method.COARSE
    return step_through(pair, start, duration, steps, rng), method


def _is_bounded(stretch: Stretch, duration: float, limit: float) -> bool:
    """Whether the squared state is within `limit`, at the end and on average. NaN is not."""
    return bool(stretch.end @ stretch.end <= limit and np.trace(stretch.gram) <= limit * duration)
