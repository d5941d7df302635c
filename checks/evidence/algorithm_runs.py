"""Runs of Algorithm 1 with the paper's oracle, shared by the checks that need them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from lqcheck.checks.context import Context
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.experiments.experiment import Experiment, Replicate, reach
from lqcheck.numerics.learning.oracle import Oracle, ball_oracle
from lqcheck.numerics.learning.randomized_estimates import Schedule
from lqcheck.numerics.simulator.coupled_state import SimulatedPlant
from lqcheck.numerics.types import Array

# Theorem 4 is claimed for every γ > 1, and γ = 2 needs a quarter of the episodes of γ = 1.2.
SCHEDULE = Schedule(gamma=2.0)
PILOTS = 4
PILOT_WORK = 3_000  # in the units of `Experiment.work`
STUDY_WORK = 20_000
SETTLING = 2.0**4  # the window opens this many times later than the pilot runs settle
MIXING = 1e3  # and never before this many time constants
MOST_UNSETTLED = 0.02  # of the window's episodes: so few hardly move a median of slopes
WIDEST, NARROWEST = 2.0**30, 2.0**14  # the window's end over its start

Unsettled = Callable[[Replicate], NDArray[np.bool_]]  # one entry for each of a run's times


@dataclass(frozen=True)
class Study:
    """Independent replicates, and the window of their times in which rates are fitted."""

    experiment: Experiment
    replicates: tuple[Replicate, ...]
    window: NDArray[np.bool_]

    @property
    def times(self) -> Array:
        return self.experiment.times[self.window]

    def table(self, column: Callable[[Replicate], NDArray]) -> Array:
        """A quantity within the window, a row for each replicate."""
        return np.array([column(replicate)[self.window] for replicate in self.replicates], float)


def paper_pilots(context: Context) -> tuple[Experiment, tuple[Replicate, ...]]:
    """A few runs with their estimates, as long as precision and the size of the system allow."""
    experiment = longest_experiment(context, SCHEDULE)
    while PILOTS * experiment.work > PILOT_WORK and experiment.horizon > 2:
        experiment = replace(experiment, horizon=experiment.horizon / 2)
    return experiment, run_replicates(experiment, range(PILOTS), estimates=True)


def longest_experiment(context: Context, schedule: Schedule) -> Experiment:
    """The experiment that runs to the last update within the reach of doubles."""
    plant, oracle = context.shared(_plant_and_oracle)
    last = schedule.next_update(reach(plant)) - 1
    if last < 1:
        raise UndecidedError("Rounding would outweigh the noise that Algorithm 1 learns from.")
    seed = int(context.rng(f"algorithm-1 {schedule}").integers(2**63))
    return Experiment(plant, schedule, oracle, schedule.gamma**last, seed)


def require_affordable(experiment: Experiment, replicates: int) -> None:
    if replicates * experiment.work > STUDY_WORK:
        raise UndecidedError(
            f"Too large to simulate here: {replicates} runs of {len(experiment.plant.A)} states. "
            "`lqcheck simulate` fits the same rates, given time."
        )


def settled_study(
    pilot: Experiment,
    pilots: Sequence[Replicate],
    unsettled: Unsettled,
    what: str,
    replicates: int,
) -> Study:
    """Fresh runs through a window that opens once the `pilots` are no longer `unsettled`.

    The pilots are not among them, so that choosing the window does not bias the test. Where runs
    settle at very different times, a few pilots open it too early. The fresh runs then serve as
    pilots for a second try.
    """
    for first in (PILOTS, PILOTS + replicates):
        start = _opening(pilot, pilots, unsettled, what)
        experiment = replace(pilot, horizon=min(pilot.horizon, start * WIDEST))
        pilots = run_replicates(experiment, range(first, first + replicates))
        study = Study(experiment, pilots, experiment.times >= start)
        if (share := study.table(unsettled).mean()) <= MOST_UNSETTLED:
            return study
    raise UndecidedError(
        f"{what} in {share:.0%} of the episodes past T = {start:.0e}, so the rates there are "
        "not the limiting ones. `lqcheck simulate` with a longer horizon may show them."
    )


def _opening(
    pilot: Experiment, pilots: Sequence[Replicate], unsettled: Unsettled, what: str
) -> float:
    ends = (pilot.times[np.flatnonzero(unsettled(run))].max(initial=1.0) for run in pilots)
    # One pilot may be late: beside a Jordan block, stray projections never quite cease.
    last = sorted(ends)[-2]
    mixed = MIXING / -pilot.plant.schur.eigenvalues.real.max()
    start = SETTLING * max(last, pilot.schedule.gamma ** pilot.schedule.next_update(mixed))
    if start * NARROWEST > pilot.horizon:
        raise UndecidedError(
            f"{what} at T = {last:.0e}, and doubles run out at T = {pilot.horizon:.0e}: no room "
            "to fit a rate. Rescaling the system may help."
        )
    return float(start)


def run_replicates(
    experiment: Experiment, indices: range, *, estimates: bool = False
) -> tuple[Replicate, ...]:
    with threadpool_limits(1):
        runs = tuple(experiment.replicate(index, estimates=estimates) for index in indices)
    if any(run.diverged for run in runs):
        raise UndecidedError(
            "A run of Algorithm 1 diverged although its gains met Theorem 2: doubles cannot "
            "follow this loop. Rescaling the system may help."
        )
    return runs


def _plant_and_oracle(context: Context) -> tuple[SimulatedPlant, Oracle]:
    """Runs start at rest. No rate depends on x0, but a large one would hide the rates for long."""
    plant = replace(SimulatedPlant.of(context.system), x0=np.zeros(context.system.states))
    return plant, ball_oracle(plant)
