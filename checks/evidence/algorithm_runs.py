"""Runs of Algorithm 1 with the paper's oracle, shared by the checks that need them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from lqcheck.checks.context import Context
from lqcheck.checks.evidence import study_design
from lqcheck.checks.evidence.study_design import GAMMA, NARROWEST, Design
from lqcheck.checks.results import Measurement
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.experiments.experiment import Experiment, Replicate
from lqcheck.numerics.learning.randomized_estimates import Schedule
from lqcheck.numerics.types import Array

FADING_RUNS, PERSISTENT_RUNS = 40, 28
EPISODES = 1200  # in Theorem 4's window, over all runs: they give κ to 4%, even with one state
PILOTS = 4
PILOT_WORK = 3_000  # in the units of `Experiment.work`
MOST_UNSETTLED = 0.02  # of the window's episodes: so few hardly move a median of slopes
LATE_RUNS = 0.05  # the share of the runs that a second window need not wait for

Unsettled = Callable[[Replicate], NDArray[np.bool_]]  # one entry for each of a run's times


@dataclass(frozen=True)
class Study:
    """Independent replicates of a design. Rates are fitted in its window of their times."""

    design: Design
    experiment: Experiment
    replicates: tuple[Replicate, ...]

    @property
    def window(self) -> NDArray[np.bool_]:
        return self.experiment.times >= self.design.opens

    @property
    def times(self) -> Array:
        return self.experiment.times[self.window]

    @property
    def conditions(self) -> str:
        """What was chosen for this plant, in words for a summary."""
        schedule = self.design.schedule
        where = " in balanced coordinates" if self.design.setting.is_balanced else ""
        return f"with γ = {schedule.gamma:g} and σ₀ = {schedule.sigma0:g}{where}"

    def marked(self, test: Measurement) -> Measurement:
        """A report's table shows no summary, so the figure itself says if it is in other units."""
        if not self.design.setting.is_balanced:
            return test
        return replace(test, reason=f"{test.reason}; in balanced coordinates")

    def table(self, column: Callable[[Replicate], NDArray]) -> Array:
        """A quantity within the window, a row for each replicate."""
        window = self.window
        return np.array([column(replicate)[window] for replicate in self.replicates], float)


def paper_pilots(context: Context) -> tuple[Experiment, tuple[Replicate, ...]]:
    """A few runs with their estimates, in the user's own coordinates and with the default σ₀.

    They are as long as precision and the size of the system allow.
    """
    setting = context.shared(study_design.own_setting)
    experiment = setting.experiment(context, Schedule(gamma=GAMMA), float(setting.times[-1]))
    while PILOTS * experiment.work > PILOT_WORK and experiment.horizon > 2:
        experiment = replace(experiment, horizon=experiment.horizon / 2)
    return experiment, run_replicates(experiment, range(PILOTS), estimates=True)


def fading_study(context: Context) -> Study:
    """The runs for Theorem 4. A narrow window gets more of them."""
    design = study_design.best_design(context, study_design.fading, FADING_RUNS)
    span = max(design.horizon / design.opens, NARROWEST)
    count = max(FADING_RUNS, math.ceil(EPISODES / math.log(span, GAMMA)))
    what = "The oracle still projects"
    return settled_study(context, design, lambda run: run.projected, what, count)


def persistent_study(context: Context) -> Study:
    """The runs for Proposition 1, whose σ_n is constant."""
    design = study_design.best_design(context, study_design.persistent, PERSISTENT_RUNS)
    rival, what = design.schedule.sigma0 / 2, "The estimate's error still rivals σ"
    return settled_study(context, design, lambda run: run.fit_error > rival, what, PERSISTENT_RUNS)


def settled_study(
    context: Context, design: Design, unsettled: Unsettled, what: str, replicates: int
) -> Study:
    """Runs through the design's window, in which they must hardly ever be `unsettled`.

    If the forecast opened the window too early, these runs say when to open a second one, and
    fresh runs are taken. So no run is fitted in a window that it helped to choose.
    """
    for first in (PILOTS, PILOTS + replicates):
        _require_room(design, what)
        experiment = design.setting.experiment(context, design.schedule, design.horizon)
        study_design.require_affordable(experiment, replicates)
        runs = run_replicates(experiment, range(first, first + replicates))
        study = Study(design, experiment, runs)
        if (share := study.table(unsettled).mean()) <= MOST_UNSETTLED:
            return study
        ends = [experiment.times[unsettled(run)].max(initial=1.0) for run in runs]
        last = float(np.quantile(ends, 1 - LATE_RUNS, method="lower"))
        design = replace(design, opens=study_design.opening(experiment.plant, last))
    raise UndecidedError(
        f"{what} in {share:.0%} of the episodes past T = {study.times[0]:.0e}, so the rates there "
        "are not the limiting ones. `lqcheck simulate` with a longer horizon may show them."
    )


def _require_room(design: Design, what: str) -> None:
    if design.span < NARROWEST:
        raise UndecidedError(
            f"{what}, or the loop has yet to settle, at T = "
            f"{min(design.opens, design.setting.times[-1]):.0e}, and doubles run out at T = "
            f"{design.setting.times[-1]:.0e}: no room to fit a rate, even in balanced coordinates. "
            "Weights that bring the loop's time scales closer together would make room."
        )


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
