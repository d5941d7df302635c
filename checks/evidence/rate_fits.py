"""How a claim of the form O(T^p log^k T) is judged.

Each replicate gives a slope on log-log axes, over a window of T. The claim's own slope over that
window is the limit. A sign test, exact for any law of the slopes, compares their median with it.
The test is one-sided, because O(·) is a bound: a better rate than claimed refutes nothing.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from lqcheck.checks.evidence.algorithm_runs import Study
from lqcheck.checks.results import Measurement, Outcome, Verdict
from lqcheck.checks.tolerances import judge_statistical
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.experiments.exponents import median_slope, slopes
from lqcheck.numerics.types import Array

# A claim holds only if the data rule out a rate that is this much worse: T^(2/3) for T^(1/2).
RESOLUTION = 1 / 6


@dataclass(frozen=True)
class Rate:
    """A quantity is at most, or at least, a constant times T^`power` (log T)^`logs`."""

    power: float
    logs: float
    relation: Literal["<=", ">="] = "<="

    def slope(self, times: Array) -> float:
        return self.power + self.logs * float(slopes(times, np.log(times)))


def judge_rate(
    name: str, study: Study, values: Array, claim: Rate, level: float, *reported: Measurement
) -> Outcome:
    """Judge the `claim` about `values`, which has a row for each replicate of the `study`."""
    if not (np.isfinite(values) & (values > 0)).all():
        raise UndecidedError(f"{name} is zero or out of range in some run, so it has no exponent.")
    times = study.times
    fit, limit = median_slope(times, values, level), claim.slope(times)
    near, far = (fit.low, fit.high) if claim.relation == "<=" else (fit.high, fit.low)
    reason = f"sign test on the slopes of {len(values)} runs, false-alarm chance {level:.1e}"
    exponent = Measurement(
        f"power of T in {name}", fit.value, limit, abs(fit.value - near), reason, claim.relation
    )
    chosen = f"in {'balanced' if study.design.setting.is_balanced else 'your'} coordinates"
    measurements = (
        study.marked(exponent),
        Measurement("lower confidence limit of that power", fit.low, None, None, reason),
        Measurement("upper confidence limit of that power", fit.high, None, None, reason),
        Measurement("the fit starts at T", times[0], None, None, "chosen before these runs"),
        Measurement(
            "the runs end at T", times[-1], None, None, "within the reach of floating point"
        ),
        Measurement("σ₀", study.design.schedule.sigma0, None, None, chosen),
        Measurement(
            "radius of the oracle's set S₀", study.design.setting.oracle.radius, None, None, chosen
        ),
        *reported,
    )
    found = (
        f"In simulation, {name} goes as T^{fit.value:.2f} (a power between "
        f"{np.floor(100 * fit.low) / 100:.2f} and {np.ceil(100 * fit.high) / 100:.2f}) "
        f"for T from {times[0]:.0e} to {times[-1]:.0e}, {study.conditions}"
    )
    resolved = Measurement(name, far, limit, RESOLUTION, reason, claim.relation).met
    if not math.isfinite(near) or (exponent.met and not resolved):
        summary = f"{found}: too wide to decide. More runs or a longer window would."
        return Outcome(Verdict.INCONCLUSIVE, summary, measurements)
    side = "at most" if claim.relation == "<=" else "at least"
    claimed = f"With its logarithm, the claim amounts to a power of {side} {limit:.2f} there."
    return judge_statistical(measurements, f"{found}. {claimed}")
