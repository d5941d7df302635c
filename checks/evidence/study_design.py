"""Chooses, for one plant, the runs on which Algorithm 1's rates can be seen.

The rates are limits. They show only between the time when the oracle stops projecting and the time
when rounding outweighs the noise. On a plant in mixed units there may be no such time, since a ball
of models is held to the most sensitive entry. So the coordinates, σ₀ and the horizon are chosen
for the plant. The choice is made from the forecast, before any run: no seed can influence it.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from lqcheck.checks.context import Context
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.experiments.experiment import Experiment, reach
from lqcheck.numerics.forecast.regret_law import RegretLaw, forecast, suggested_sigma0
from lqcheck.numerics.learning.oracle import Oracle, ball_oracle
from lqcheck.numerics.learning.randomized_estimates import Schedule
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati.balanced_coordinates import balanced
from lqcheck.numerics.simulator.coupled_state import SimulatedPlant
from lqcheck.numerics.types import Array

GAMMA = 2.0  # Theorem 4 is claimed for every γ > 1, and 2 needs a quarter of the episodes of 1.2
STUDY_WORK = 20_000  # in the units of `Experiment.work`
SETTLING = 2.0**4  # the window opens this many times later than the runs should settle
MIXING = 1e3  # which is never taken to be before this many time constants
WIDEST, NARROWEST = 2.0**30, 2.0**14  # the window's end over its start

# Θ is to cost this many times what least squares does, so that κ can be told from the fit's cost.
# The runs settle later in proportion, so a plant with little room makes do with a later figure.
DOMINANCES = (1000.0, 250.0, 50.0)
ROOMY = 2.0**20  # a span that is not worth widening at the price of less dominance
INSIDE = 0.5  # projection has stopped when the typical error is this share of the oracle's radius
PERSISTENT_RADII = 16.0  # a constant σ_n, in radii: so large that Θ sets the model almost at once
MOST_DOUBLINGS = 10


@dataclass(frozen=True)
class Setting:
    """The system in one choice of coordinates, with the paper's oracle in those coordinates."""

    system: System
    is_balanced: bool
    plant: SimulatedPlant
    oracle: Oracle
    times: Array  # every update time within the reach of doubles

    @classmethod
    def of(cls, system: System, is_balanced: bool = False) -> "Setting":
        plant = at_rest(system)
        oracle, updates = ball_oracle(plant), Schedule(gamma=GAMMA).next_update(reach(plant))
        if updates < 2:
            raise UndecidedError("Rounding would outweigh the noise that Algorithm 1 learns from.")
        return cls(system, is_balanced, plant, oracle, GAMMA ** np.arange(float(updates)))

    def experiment(self, context: Context, schedule: Schedule, horizon: float) -> Experiment:
        seed = int(context.rng(f"algorithm-1, persistent: {schedule.persistent}").integers(2**63))
        return Experiment(self.plant, schedule, self.oracle, horizon, seed)


@dataclass(frozen=True)
class Design:
    """What to run, and the time from which the rates should show."""

    setting: Setting
    law: RegretLaw
    schedule: Schedule
    opens: float

    @property
    def span(self) -> float:
        """The end of the longest possible window, over its start."""
        return float(self.setting.times[-1] / self.opens)

    @property
    def horizon(self) -> float:
        return self.opens * min(self.span, WIDEST)


Plan = Callable[[Setting, RegretLaw], Design]


def at_rest(system: System) -> SimulatedPlant:
    """Runs start at rest. No rate depends on x0, but a large one would hide the rates for long."""
    return replace(SimulatedPlant.of(system), x0=np.zeros(system.states))


def own_setting(context: Context) -> Setting:
    return Setting.of(context.system)


def best_design(context: Context, plan: Plan, replicates: int) -> Design:
    """The `plan` in the user's own coordinates, unless balanced ones give a wider window."""
    plant = at_rest(context.system)
    shortest = opening(plant, 1.0) * NARROWEST
    require_affordable(Experiment(plant, Schedule(gamma=GAMMA), None, shortest, 0), replicates)
    designs = []
    with suppress(UndecidedError):
        designs.append(plan(*context.shared(_in_own_coordinates)))
    if not designs or designs[0].span < WIDEST:
        try:
            designs.append(plan(*context.shared(_in_balanced_coordinates)))
        except UndecidedError:
            if not designs:
                raise
    return max(designs, key=lambda design: design.span)


def fading(setting: Setting, law: RegretLaw) -> Design:
    """Theorem 4's schedule. Its rates set in when the model stays well within the oracle's ball."""
    for dominance in DOMINANCES:
        design = _dominated(setting, law, dominance)
        if design.span >= ROOMY:
            break
    return design


def _dominated(setting: Setting, law: RegretLaw, dominance: float) -> Design:
    """The least σ₀ at which Θ costs `dominance` times as much as the fit, or a larger one.

    If the fit's error is what keeps the oracle projecting, more randomization shortens the wait.
    So σ₀ is doubled while it does.
    """
    times, radius, schedule = setting.times, setting.oracle.radius, Schedule(gamma=GAMMA)

    def design(sigma0: float) -> Design:
        tried = replace(schedule, sigma0=float(f"{sigma0:.2g}"))
        errors = forecast(law, tried, times, radius).squared_error
        last = times[~(errors <= (INSIDE * radius) ** 2)].max()
        return Design(setting, law, tried, opening(setting.plant, last))

    sigma0 = suggested_sigma0(law, schedule, times[-1], dominance)
    if sigma0 is None:
        raise UndecidedError("Doubles cannot forecast Algorithm 1 on this system.")
    best = design(sigma0)
    for _ in range(MOST_DOUBLINGS):
        bolder = design(2 * best.schedule.sigma0)
        if bolder.opens >= best.opens:
            break
        best = bolder
    return best


def persistent(setting: Setting, law: RegretLaw) -> Design:
    """Proposition 1's schedule. Its rate sets in when Θ, and not the fit, varies the gains."""
    times, radius = setting.times, setting.oracle.radius
    schedule = Schedule(float(f"{PERSISTENT_RADII * radius:.2g}"), GAMMA, persistent=True)
    errors = forecast(law, schedule, times, radius).squared_fit_error
    last = times[~(errors <= (INSIDE * schedule.sigma0) ** 2)].max()
    return Design(setting, law, schedule, opening(setting.plant, last))


def opening(plant: SimulatedPlant, last_unsettled: float) -> float:
    """The update time at which a window opens, for runs that settle at the given one."""
    decay = -float(plant.schur.eigenvalues.real.max())
    if not decay > 0:
        raise UndecidedError("Doubles cannot tell this closed loop from one that does not decay.")
    return SETTLING * max(last_unsettled, GAMMA ** math.ceil(math.log(MIXING / decay, GAMMA)))


def require_affordable(experiment: Experiment, replicates: int) -> None:
    if replicates * experiment.work > STUDY_WORK:
        raise UndecidedError(
            f"Too large to simulate here: {replicates} runs of {len(experiment.plant.A)} states. "
            "`lqcheck simulate` fits the same rates, given time."
        )


def _in_own_coordinates(context: Context) -> tuple[Setting, RegretLaw]:
    setting = context.shared(own_setting)
    return setting, RegretLaw.of(setting.plant)


def _in_balanced_coordinates(context: Context) -> tuple[Setting, RegretLaw]:
    setting = Setting.of(balanced(context.system), is_balanced=True)
    return setting, RegretLaw.of(setting.plant)
