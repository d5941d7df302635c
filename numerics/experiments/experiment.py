"""One replicate of Algorithm 1, and the record that it leaves."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from lqcheck.numerics.learning.bayesian_start import WARMUP, StabilizeThenLearn
from lqcheck.numerics.learning.oracle import Oracle, model_error
from lqcheck.numerics.learning.randomized_estimates import RandomizedEstimates, Schedule
from lqcheck.numerics.simulator.coupled_state import SimulatedPlant
from lqcheck.numerics.simulator.episodes import (
    MOST_STEPS,
    STEPS_PER_TIME_CONSTANT,
    Episode,
    episodes,
)
from lqcheck.numerics.simulator.long_episode import shortest_jump
from lqcheck.numerics.types import EPS, Array

LONGEST_HORIZON = 1e26  # here noise, a share T^-½ of the data, is still some 450 roundings


@dataclass(frozen=True)
class Replicate:
    """One run, at each time of its experiment. What follows a divergence is infinite."""

    regret: Array  # R_T
    deviation: Array  # S_T
    error: Array  # ‖ΔA‖ + ‖ΔB‖ of the estimate in force
    fit_error: Array  # ‖Δ[A B]‖ of the least-squares estimate
    excitation: Array  # λmin(∫ YYᵀ dt); NaN after a divergence
    projected: NDArray[np.bool_]
    method: NDArray[np.int8]  # of the episode that ends there
    parameters: Array | None  # the estimates [A B] in force, where they were asked for
    gains: Array | None

    @property
    def diverged(self) -> bool:
        return bool(np.isinf(self.regret[-1]))


@dataclass(frozen=True)
class Experiment:
    """All that a replicate needs. With no `oracle`, it opens with `warmup` of stabilization."""

    plant: SimulatedPlant
    schedule: Schedule
    oracle: Oracle | None
    horizon: float
    seed: int
    warmup: float = WARMUP
    jumps: bool = True

    @cached_property
    def times(self) -> Array:
        """Each time at which an estimate is adopted, and the horizon."""
        first = 0.0 if self.oracle else self.warmup
        updates = range(self.schedule.next_update(first), self.schedule.next_update(self.horizon))
        times = [first, *(self.schedule.gamma**n for n in updates), self.horizon]
        return np.unique([time for time in times if time > 0])

    @cached_property
    def work(self) -> float:
        """A replicate's cost, in updates of a small system. One takes about a millisecond.

        An update is a fixed overhead plus terms in n² and n³, and is paid again by each stepped
        episode for its one-step law. A step costs about n (n + 8) ns. The figures are rough: they
        only choose the number of workers, and the size of a study.
        """
        n, spectrum = len(self.plant.A), self.plant.schur.eigenvalues
        durations = np.diff(self.times, prepend=0.0)
        if self.jumps:
            durations = durations[-spectrum.real.max() * durations < shortest_jump(n)]
        steps = np.minimum(STEPS_PER_TIME_CONSTANT * np.abs(spectrum).max() * durations, MOST_STEPS)
        update = 0.7 + (n / 11) ** 2 + (n / 30) ** 3
        return float((len(self.times) + len(durations)) * update + steps.sum() * n * (n + 8) / 1e6)

    def start(self, index: int) -> tuple[RandomizedEstimates, Iterator[Episode]]:
        """The policy and the episodes of a replicate, on a random stream that is its alone."""
        plant = self.plant
        policy = (
            RandomizedEstimates(plant.Q, plant.R, self.schedule, self.oracle)
            if self.oracle
            else StabilizeThenLearn(plant.Q, plant.R, self.schedule, plant.noise, self.warmup)
        )
        stream = np.random.SFC64(np.random.SeedSequence(self.seed, spawn_key=(index,)))
        run = episodes(plant, policy, self.horizon, np.random.Generator(stream), jumps=self.jumps)
        return policy, run

    def replicate(self, index: int, *, estimates: bool = False) -> Replicate:
        """Run the replicate `index`. With `estimates`, also record each model and its gain."""
        record = _blank(len(self.times), self.plant, estimates)
        policy, run = self.start(index)
        row, regret, deviation = 0, 0.0, 0.0
        for episode in run:
            regret, deviation = regret + episode.regret, deviation + episode.deviation
            if episode.end == self.times[row]:
                record.regret[row], record.deviation[row] = regret, deviation
                record.method[row] = episode.method
                _note_estimate(record, row, policy, self.plant.truth)
                row += 1
        return record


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


def _blank(count: int, plant: SimulatedPlant, estimates: bool) -> Replicate:
    return Replicate(
        regret=np.full(count, np.inf),
        deviation=np.full(count, np.inf),
        error=np.full(count, np.inf),
        fit_error=np.full(count, np.inf),
        excitation=np.full(count, np.nan),
        projected=np.zeros(count, dtype=bool),
        method=np.zeros(count, dtype=np.int8),
        parameters=np.full((count, *plant.truth.shape), np.nan) if estimates else None,
        gains=np.full((count, *plant.gain.shape), np.nan) if estimates else None,
    )


def _note_estimate(record: Replicate, row: int, policy: RandomizedEstimates, truth: Array) -> None:
    record.fit_error[row] = np.linalg.svd(policy.fitted - truth, compute_uv=False)[0]
    record.excitation[row] = policy.data.least_eigenvalue()
    record.projected[row] = policy.projected
    if policy.model:
        record.error[row] = model_error(policy.model.parameters - truth)
        if record.parameters is not None and record.gains is not None:
            record.parameters[row], record.gains[row] = policy.model.parameters, policy.model.gain
