"""The forecast of Algorithm 1's regret beside simulation, and how often Theorem 4 is decided.

Usage: python benchmarks/regret_law.py            the forecast, and the suggested σ₀
       python benchmarks/regret_law.py FILE...    Theorem 4's verdicts on plants of up to 12 states
"""

import math
import sys
from collections import Counter

import numpy as np

import lqcheck
from lqcheck.numerics import evaluate
from lqcheck.numerics.experiments.experiment import Experiment
from lqcheck.numerics.forecast.regret_law import RegretLaw, forecast, suggested_sigma0
from lqcheck.numerics.learning.oracle import ball_oracle
from lqcheck.numerics.learning.randomized_estimates import Schedule
from lqcheck.numerics.simulator.coupled_state import SimulatedPlant
from lqcheck.theory import formulas as f
from lqcheck.theory import regret_law as theory

HORIZON, RUNS, MOST_STATES = 1e20, 100, 12
CASES = (
    ("x29a", 0.2, 1.2),
    ("oscillator", 1.0, 1.2),
    ("double-integrator", 0.5, 1.5),
    ("oscillator", 0.2, 2.0),
)
MULTIPLES = (0.25, 0.5, 1, 2, 4)  # of the suggested σ₀


def row(name: str, sigma0: float, gamma: float) -> str:
    plant, schedule = SimulatedPlant.of(lqcheck.load(name)), Schedule(sigma0, gamma)
    law, oracle = RegretLaw.of(plant), ball_oracle(plant)
    horizon = gamma ** round(math.log(HORIZON, gamma))  # the law is for update times
    experiment = Experiment(plant, schedule, oracle, horizon, 0)
    regrets = np.array([experiment.replicate(index).regret[-1] for index in range(RUNS)])
    mean, error = regrets.mean(), regrets.std(ddof=1) / math.sqrt(RUNS)
    values = {f.sigma_0: sigma0, f.gamma: gamma, theory.kappa: law.kappa, theory.horizon: horizon}
    by_law = evaluate.scalar(theory.MEAN_REGRET, values)
    found = forecast(law, schedule, np.array([horizon]), oracle.radius)
    return (
        f"| `{name}` | {sigma0:.2g} | {gamma:g} | {mean:.2e} ± {error / mean:.0%} "
        f"| {mean / by_law:.2f} | {mean / found.regret[0]:.2f} "
        f"| {found.least_squares[0] / found.regret[0]:.0%} |"
    )


def forecasts() -> None:
    print("| System | σ₀ | γ | Mean regret | Over the law | Over the forecast | Least squares |")
    print("|---" * 7 + "|")
    for case in CASES:
        print(row(*case), flush=True)
    law = RegretLaw.of(SimulatedPlant.of(lqcheck.load("x29a")))
    suggested = suggested_sigma0(law, Schedule(), HORIZON)
    for multiple in MULTIPLES:
        print(row("x29a", multiple * suggested, 1.2), flush=True)


def verdicts(paths: list[str]) -> None:
    """A plant is decided if none of Theorem 4's checks is inconclusive. The seed is the default."""
    tally: Counter[tuple[str, bool]] = Counter()
    for path in paths:
        try:
            if (system := lqcheck.load(path)).states > MOST_STATES:
                continue
            checks = lqcheck.verify(system, only="theorem-4").checks
        except lqcheck.LqcheckError:
            continue
        found = Counter(check.verdict.value for check in checks)
        if found["not-applicable"] == len(checks):
            continue
        weight = "semidefinite Q" if found["not-applicable"] else "Q ≻ 0"
        where = "balanced" if "in balanced coordinates;" in checks[0].summary else "own"
        tally[weight, not found["inconclusive"]] += 1
        print(f"{path}: {weight}, {where} coordinates, {dict(found)}", flush=True)
    for weight in ("Q ≻ 0", "semidefinite Q"):
        decided = tally[weight, True]
        print(f"{weight}: decided on {decided} of {decided + tally[weight, False]}")


if __name__ == "__main__":
    verdicts(sys.argv[1:]) if sys.argv[1:] else forecasts()
