"""One replicate of a policy, by default Algorithm 1, and the record that it leaves."""

import copy
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from lqcheck.numerics.learning.belief import Belief, Knowledge
from lqcheck.numerics.learning.learner import Learner, belief_of, informed
from lqcheck.numerics.learning.oracle import Oracle
from lqcheck.numerics.learning.randomized_estimates import RandomizedEstimates, Schedule
from lqcheck.numerics.learning.starts import WARMUP
from lqcheck.numerics.linear.on_demand import OnDemand
from lqcheck.numerics.model.decisions import PolicyError
from lqcheck.numerics.model.policy import Policy
from lqcheck.numerics.simulator.coupled_state import SimulatedPlant
from lqcheck.numerics.simulator.episodes import (
    MOST_STEPS,
    STEPS_PER_TIME_CONSTANT,
    Episode,
    Method,
    episodes,
)
from lqcheck.numerics.simulator.long_episode import shortest_jump
from lqcheck.numerics.types import EPS, Array

_compiled = OnDemand("lqcheck.numerics.learning.compiled")

LONGEST_HORIZON = 1e26  # here noise, a share T^-½ of the data, is still some 450 roundings


@dataclass(frozen=True)
class Replicate:
    """One run, at each time of its experiment. What follows a divergence is infinite.

    The figures of estimates are a `Learner`'s. For another policy they are NaN.
    """

    regret: Array  # R_T
    deviation: Array  # S_T
    error: Array  # ‖ΔA‖ + ‖ΔB‖ of the estimate in force
    fit_error: Array  # ‖Δ[A B]‖ of the least-squares estimate
    excitation: Array  # λmin(∫ YYᵀ dt); NaN after a divergence
    projected: NDArray[np.bool_]
    method: NDArray[np.int8]  # of the longest episode since the time before
    parameters: Array | None  # the estimates [A B] in force, where they were asked for
    gains: Array | None
    terminal: float = math.nan  # at the horizon: minus the cost still to come between X and X*

    @property
    def diverged(self) -> bool:
        return bool(np.isinf(self.regret[-1]))


@dataclass(frozen=True)
class Experiment:
    """All that a replicate needs. With no `oracle`, it opens with `warmup` of stabilization.

    A `policy` takes the place of Algorithm 1. If it is no `Learner`, then the oracle, the warm-up
    and the schedule only set the times of the record.
    """

    plant: SimulatedPlant
    schedule: Schedule
    oracle: Oracle | None
    horizon: float
    seed: int
    warmup: float = WARMUP
    jumps: bool = True
    excitation: bool = True  # whether to record it
    policy: Policy | None = None
    copies: bool = True  # whether each replicate gets a copy of the policy, or the object itself

    @cached_property
    def times(self) -> Array:
        """The times of the record: each update of Algorithm 1, and the horizon."""
        first = 0.0 if self.oracle else self.warmup
        updates = range(self.schedule.next_update(first), self.schedule.next_update(self.horizon))
        times = [first, *(self.schedule.gamma**n for n in updates), self.horizon]
        return np.unique([time for time in times if time > 0])

    @cached_property
    def work(self) -> float:
        """A replicate's cost, in milliseconds or so.

        An update is a fixed overhead plus terms in n² and n³, and is paid again by each stepped
        episode for its one-step law. A step costs about n (n + 8) ns. The figures are rough: they
        only choose the number of workers, and the size of a study.
        """
        n, spectrum = len(self.plant.A), self.plant.schur.eigenvalues
        durations = np.diff(self.times, prepend=0.0)
        if self.jumps:
            durations = durations[-spectrum.real.max() * durations < shortest_jump(n)]
        steps = np.minimum(STEPS_PER_TIME_CONSTANT * np.abs(spectrum).max() * durations, MOST_STEPS)
        update = 0.08 + (n / 16) ** 2 + (n / 35) ** 3
        return float((len(self.times) + len(durations)) * update + steps.sum() * n * (n + 8) / 1e6)

    def start(self, index: int) -> tuple[Policy, Iterator[Episode]]:
        """The policy and the episodes of a replicate, on a random stream that is its alone.

        The policy is a copy, so that what its `reset` forgets to clear cannot pass between
        replicates, and make them depend on how they are shared out.
        """
        policy = RandomizedEstimates(self.schedule) if self.policy is None else self.policy
        if self.copies:
            policy = copy.deepcopy(policy)
        if isinstance(policy, Learner):
            known = Knowledge.of(self.plant, self.schedule.gamma, self.oracle, self.warmup)
            policy = informed(policy, known)
        stream = np.random.SFC64(np.random.SeedSequence(self.seed, spawn_key=(index,)))
        rng, pauses = np.random.Generator(stream), self.times.tolist()
        learns = isinstance(policy, Learner)  # its estimate at the horizon is in the record
        run = episodes(
            self.plant, policy, self.horizon, rng, jumps=self.jumps, pauses=pauses, last_look=learns
        )
        return policy, run

    def replicate(self, index: int, *, estimates: bool = False) -> Replicate:
        """Run the replicate `index`. With `estimates`, also record each model and its gain."""
        try:
            return self._recorded(*self.start(index), estimates)
        except PolicyError as error:
            raise PolicyError(f"replicate {index}: {error}") from error.__cause__

    def _recorded(self, policy: Policy, run: Iterator[Episode], estimates: bool) -> Replicate:
        learns = isinstance(policy, Learner)
        record, times = _blank(len(self.times), self.plant, estimates, learns), self.times.tolist()
        row, time, regret, deviation = 0, 0.0, 0.0, 0.0
        longest, method = 0.0, Method.NONE
        for episode in run:
            regret, deviation = regret + episode.regret, deviation + episode.deviation
            # A coarse episode must show in the record, however short it is.
            length = math.inf if episode.method is Method.COARSE else episode.end - time
            if length >= longest:
                longest, method = length, episode.method
            time = episode.end
            if time == times[row]:
                record.regret[row], record.deviation[row] = regret, deviation
                record.method[row] = method
                if isinstance(policy, Learner):
                    self._note_belief(record, row, belief_of(policy))
                row, longest = row + 1, 0.0
            if time == self.horizon:
                return replace(record, terminal=-self.plant.cost_to_come(episode.state))
        return record

    def _note_belief(self, record: Replicate, row: int, belief: Belief) -> None:
        truth, model, rows = self.plant.truth, belief.model, belief.data.rows
        parameters = model.parameters if model else truth
        error, record.fit_error[row], record.excitation[row] = _compiled.accuracy(
            truth, parameters, belief.fitted, rows if self.excitation else rows[:0]
        )
        record.projected[row] = belief.projected
        if model:
            record.error[row] = error
            if record.parameters is not None and record.gains is not None:
                record.parameters[row], record.gains[row] = parameters, model.gain


def reach(plant: SimulatedPlant) -> float:
    """The horizon up to which noise outweighs rounding in an episode's data, threefold at least.

    Over a time τ, row j of the closed loop is seen through noise of size ‖C_j‖ √τ. Rounding adds
    about ε τ Σ_k |D_jk| s_k, where s_k is the spread of state k, and more where the states are
    strongly correlated. Directions that no noise reaches do not count.
    """
    spread = np.sqrt(np.maximum(np.diag(plant.covariance), 0.0))
    noise = np.linalg.norm(plant.noise, axis=1)
    rounding = 3 * EPS * (np.abs(plant.A) + np.abs(plant.B) @ np.abs(plant.gain)) @ spread
    live = (noise > 0) & (spread > 0)
    if not live.any():
        return 0.0
    correlation = plant.covariance[np.ix_(live, live)] / np.outer(spread[live], spread[live])
    values = np.linalg.eigvalsh(correlation)
    least = values[values > len(values) * EPS * values[-1]][0]
    return min(LONGEST_HORIZON, float(least * (noise[live] / rounding[live]).min() ** 2))


def _blank(count: int, plant: SimulatedPlant, estimates: bool, learns: bool) -> Replicate:
    unknown = np.inf if learns else np.nan
    return Replicate(
        regret=np.full(count, np.inf),
        deviation=np.full(count, np.inf),
        error=np.full(count, unknown),
        fit_error=np.full(count, unknown),
        excitation=np.full(count, np.nan),
        projected=np.zeros(count, dtype=bool),
        method=np.zeros(count, dtype=np.int8),
        parameters=np.full((count, *plant.truth.shape), np.nan) if estimates else None,
        gains=np.full((count, *plant.gain.shape), np.nan) if estimates else None,
    )
