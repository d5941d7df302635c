"""Runs a policy beside the optimal one, stepping short episodes and jumping long ones."""

import math
from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from lqcheck.numerics.model import decisions
from lqcheck.numerics.model.policy import Policy
from lqcheck.numerics.simulator.coupled_state import (
    Observer,
    Pair,
    SimulatedPlant,
    Spectrum,
    Stretch,
    Totals,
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
MOST_DECISIONS = 50_000  # in one run: some ten seconds of work on a small system


class Method(IntEnum):
    """How an episode was simulated. The values are stored in exported files."""

    NONE = 0  # it was not: the run had diverged
    STEPPED = 1
    COARSE = 2  # stepped, with a step too long for the fastest mode
    JUMPED = 3


class Episode(NamedTuple):
    """The time under one decision of the policy, or the part of it up to a pause."""

    end: float
    regret: float  # this episode's share of R_T
    deviation: float  # and of S_T
    method: Method
    state: Array  # ξ at the end


def episodes(
    plant: SimulatedPlant,
    policy: Policy,
    horizon: float,
    rng: np.random.Generator,
    *,
    jumps: bool = True,
    pauses: Sequence[float] = (),
    last_look: bool = False,
) -> Iterator[Episode]:
    """The episodes up to `horizon`, or up to the last one before the state diverges.

    An episode is yielded once the policy has made the decision that falls at its end, if any.
    One also ends at each of the increasing `pauses`, of which the policy notices nothing.
    A decision at the horizon would not be applied, so it is asked for only with `last_look`.
    """
    n, m = plant.B.shape
    policy_rng, noise_rng = rng.spawn(2)
    decisions.start(policy, policy_rng)
    limit = DIVERGED**2 * float(plant.x0 @ plant.x0 + np.trace(plant.covariance))
    stops = iter([*(pause for pause in pauses if pause < horizon), horizon])
    time, stop, state = 0.0, 0.0, np.concatenate([np.zeros(n), plant.x0])
    decision = decisions.ask(policy, first_observation(plant.x0, m), plant.B)
    for _ in range(MOST_DECISIONS):
        pair, until = Pair.under(plant, decision), decision.until
        spectrum, state = pair.spectrum(), pair.opening(state, noise_rng)
        observer = Observer(pair)
        while time < until:
            while stop <= time:
                stop = next(stops)
            end = min(until, stop)
            stretch, method = _advance(pair, spectrum, state, end - time, noise_rng, jumps)
            if stretch is None:
                return
            totals = pair.totals(stretch)
            if not _is_bounded(totals, end - time, limit):
                return
            time, state = end, stretch.end
            observer.add(stretch)
            if time == until < horizon:
                decision = decisions.ask(policy, observer.seen(time, state), plant.B)
            elif time == until and last_look:
                decisions.consult(policy, observer.seen(time, state))
            yield Episode(time, totals.regret, totals.deviation, method, state)
            if time == horizon:
                return
    raise decisions.PolicyError(
        f"The policy made {MOST_DECISIONS:,} decisions by t = {time:g}, which is the limit. "
        f"To reach T = {horizon:g}, let its episodes grow, as with until = 1.2 * seen.time + 1."
    )


def _advance(
    pair: Pair,
    spectrum: Spectrum,
    start: Array,
    duration: float,
    rng: np.random.Generator,
    jumps: bool,
) -> tuple[Stretch | None, Method]:
    """Jump if the slowest mode decays many times over, else step. None for a hopeless loop."""
    growth = spectrum.abscissa * duration
    if growth > HOPELESS:
        return None, Method.NONE
    if jumps and -growth >= shortest_jump(pair.states + pair.signals):
        stretch = jump_over(pair, spectrum, start, duration, rng)
        if stretch is not None:
            return stretch, Method.JUMPED
    wanted = STEPS_PER_TIME_CONSTANT * duration * spectrum.fastest
    steps = math.ceil(min(max(wanted, FEWEST_STEPS), MOST_STEPS))
    method = Method.STEPPED if wanted <= MOST_STEPS else Method.COARSE
    return step_through(pair, start, duration, steps, rng), method


def _is_bounded(totals: Totals, duration: float, limit: float) -> bool:
    """Whether the squared state is within `limit`, at the end and on average. NaN is not."""
    within = totals.final_square <= limit and totals.integrated_square <= limit * duration
    return within and math.isfinite(totals.regret)
