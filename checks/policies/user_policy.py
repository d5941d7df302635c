"""The checks that `regret` makes of a user's own schedule, policy or log."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lqcheck.checks.context import Run
from lqcheck.checks.evidence import regret_residuals
from lqcheck.checks.evidence.regret_residuals import Sample
from lqcheck.checks.on_system.theorem3_regret import compare_expectations, compare_means
from lqcheck.checks.policies.departures import Departure, departures
from lqcheck.checks.policies.noise_fit import PRINTED_DIGITS, noise_fit
from lqcheck.checks.results import Check, Measurement, Outcome, Verdict
from lqcheck.checks.spec import FALSE_ALARM_RATE, Spec
from lqcheck.checks.tolerances import judge_rounded, judge_statistical
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.model.system import System
from lqcheck.numerics.regret.expectations import Expectations, expected_cost
from lqcheck.numerics.regret.log_replay import Log
from lqcheck.numerics.regret.sample_paths import COARSEST
from lqcheck.numerics.riccati.enclosure import solve
from lqcheck.numerics.types import Array
from lqcheck.theory.statements import Form

LEVEL = FALSE_ALARM_RATE / 10  # of each check of simulated paths, as in `verify`
LEAST_FOR_MEANS = 500  # with fewer, the skew of a regret spoils the far tails of Student's test
LEAST_FOR_COUNTS = 10
MOST_NAMED = 6  # entries in a summary; the result lists them all

# A sample, or the reason why there is none.
Drawn = Sample | UndecidedError


def negligible_regret(system: System, horizon: float, start: Array) -> float:
    """The last of a log's printed digits, in the optimal cost. Less than that is as good as none.

    Every term of an optimal policy is that small, and its checks should not ask for finer steps.
    """
    cost = expected_cost(system, solve(system).L, horizon, start)
    return 10.0 ** (1 - PRINTED_DIGITS) * abs(cost)


def expectation_check(exact: Expectations, horizon: float, negligible: float) -> Check:
    claim = "E R_T = E α_T, by the moment equations."
    return _check(
        "expectation", "printed", claim, lambda: compare_expectations(exact, horizon, negligible)
    )


def monte_carlo_check(drawn: Drawn, exact: Expectations) -> Check:
    def decide() -> Outcome:
        sample = _resolved(drawn)
        if (count := len(sample.tolerance)) < LEAST_FOR_MEANS:
            raise UndecidedError(
                f"Testing the means takes {LEAST_FOR_MEANS} replicates, not {count}."
            )
        summary = f"The means of {count} paths agree with the exact values."
        return judge_statistical(compare_means(sample, exact, LEVEL), summary)

    return _check("monte-carlo", "printed", "E R_T = E α_T, on simulated paths.", decide)


def pathwise_check(drawn: Drawn, negligible: float) -> Check:
    def decide() -> Outcome:
        sample = _resolved(drawn)
        if (count := len(sample.tolerance)) >= LEAST_FOR_COUNTS:
            strays = regret_residuals.strays(sample, LEVEL)
            summary = regret_residuals.agreement(strays, count, "simulated paths")
            return regret_residuals.judge_paths(sample, [strays], summary, _FINER, negligible)
        worst = int(np.argmax(np.abs(sample.parts.residual) - sample.tolerance))
        residual, tolerance = float(sample.parts.residual[worst]), float(sample.tolerance[worst])
        reason = "from the change when the step is doubled"
        measurement = Measurement("R_T − α_T − M_T", residual, 0.0, tolerance, reason, "=")
        regret_residuals.require_power(sample, _FINER, negligible)
        if not measurement.met:
            summary = f"R and α + M differ by more than the time steps explain. {_FINER}"
            return Outcome(Verdict.INCONCLUSIVE, summary, (measurement,))
        return judge_rounded([measurement], "R = α + M, to within the error of the time steps.")

    return _check("pathwise", "corrected", "R_T = α_T + M_T on every path.", decide)


def noise_check(system: System, log: Log, sample: Sample) -> Check:
    def decide() -> Outcome:
        _resolved(sample)
        return noise_fit(system, log, FALSE_ALARM_RATE)  # a log's only statistical check

    claim = "The log's noise is C times a Brownian motion, as the theorem assumes."
    return _check("noise-fit", "printed", claim, decide)


def located(system: System, log: Log, misfit: Check) -> tuple[Check, tuple[Departure, ...]]:
    """The entries behind a failed `noise_check`, and the check with their names in its summary."""
    try:
        found = departures(system, log)
    except UndecidedError as error:
        return replace(misfit, summary=f"{misfit.summary} {error}"), ()
    names = ", ".join(entry.name for entry in found[:MOST_NAMED])
    if len(found) > MOST_NAMED:
        names += f" and {len(found) - MOST_NAMED} more"
    where = (
        f"It points to {names}."
        if found
        else "It singles out no entry: a longer log might, and so might dither on the input."
    )
    return replace(misfit, summary=f"{misfit.summary} {where}"), found


_FINER = "The steps are too coarse: shorter ones would settle it."


def _resolved(drawn: Drawn) -> Sample:
    if isinstance(drawn, UndecidedError):
        raise drawn
    if drawn.coarseness > COARSEST:
        raise UndecidedError(
            f"The steps are too coarse: the longest spans {drawn.coarseness:.2g} time constants of "
            f"the fastest mode. Up to {COARSEST:g} would settle it."
        )
    return drawn


def _check(name: str, form: Form, claim: str, decide: Callable[[], Outcome]) -> Check:
    return Spec[Run](f"theorem-3/{name}", form, claim, lambda _: decide()).run(Run())
