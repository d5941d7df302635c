"""How a claim about a constant of Theorem 4 is judged: lqcheck's κ, and the paper's ω."""

from dataclasses import replace

import numpy as np
import sympy as sp

from lqcheck.checks.evidence.algorithm_runs import Study
from lqcheck.checks.results import Measurement, Outcome, Verdict
from lqcheck.checks.tolerances import judge_statistical, mean_equals, widened
from lqcheck.numerics import evaluate
from lqcheck.numerics.bounds.constants import Values, norms
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.forecast.regret_law import forecast
from lqcheck.numerics.types import Array
from lqcheck.theory import formulas as f
from lqcheck.theory import regret_law as law

RESOLUTION = 1.5  # κ holds only if the runs rule out a κ that is off by this factor, either way
FIT_DOUBT = 2.0  # least squares may cost this many of its forecasts more, or less, than forecast
PROJECTION_LOSS = 5.0  # a projected episode had a large Θ, and may lose this many mean episodes
CURVATURE = 0.01  # the share that is allowed for the terms past the second order in Θ


def judge_kappa(study: Study, kappa: float, level: float) -> Outcome:
    """Whether an episode of length τ has the mean regret τ σ_n² `kappa`, plus that of the fit.

    Each episode draws its Θ afresh, so each is a sample of κ. The fit's part does carry over from
    one episode to the next, but the design makes it small, and twice its size is allowed for.
    """
    design, times, window = study.design, study.experiment.times, study.window
    expected = forecast(design.law, design.schedule, times, design.setting.oracle.radius)
    # The episode that ends at times[n + 1] = γⁿ⁺¹ is the one that drew Θ_n.
    variances = np.array([design.schedule.sigma(int(n) - 1) ** 2 for n in np.flatnonzero(window)])
    exposure = variances * _increments(times)[window]
    fit = _increments(expected.least_squares)[window] / exposure
    samples = study.table(lambda run: _increments(run.regret)) / exposure - fit
    projected = float(study.table(lambda run: run.projected).mean())
    bias = FIT_DOUBT * float(fit.mean()) + kappa * (PROJECTION_LOSS * projected + CURVATURE)
    test = _mean_in_units("κ, from the episodes' regrets", samples.ravel(), kappa, level)
    test = study.marked(
        widened(
            test, bias, "the terms that the law leaves out: least squares, projection and curvature"
        )
    )

    mean = float(np.mean([run.regret[-1] for run in study.replicates]))
    by_law = evaluate.scalar(law.MEAN_REGRET, _values(study) | {law.kappa: kappa})
    reported = {
        "mean R_T over the law": mean / by_law,
        "mean R_T over the forecast": mean / expected.regret[-1],
        "share of the forecast due to least squares": expected.least_squares[-1]
        / expected.regret[-1],
    }
    reason = f"at the horizon, T = {times[-1]:.0e}"
    measurements = (
        test,
        *(Measurement(k, float(v), None, None, reason) for k, v in reported.items()),
    )
    found = (
        f"The runs give κ = {test.observed:.3g} ± {test.tolerance:.2g}, {study.conditions}. "
        f"The formula gives {kappa:.5g}"
    )
    rivals = (replace(test, limit=kappa * factor) for factor in (RESOLUTION, 1 / RESOLUTION))
    if test.met and any(rival.met for rival in rivals):
        summary = f"{found}: too wide to decide. More runs or a longer window would."
        return Outcome(Verdict.INCONCLUSIVE, summary, measurements)
    return judge_statistical(measurements, f"{found}.")


def judge_bound(name: str, study: Study, values: Array, bound: sp.Expr, level: float) -> Outcome:
    """Whether `values`, with a row for each run, stay below a `bound` in T through the window.

    Each run gives the largest share of the bound that it uses. The mean of those is tested.
    """
    known = _values(study)
    limits = np.array([evaluate.scalar(bound, known | {law.horizon: T}) for T in study.times])
    if not (np.isfinite(limits) & (limits > 0)).all():
        raise UndecidedError(f"The bound on {name} is out of the range of doubles.")
    used = (values / limits).max(axis=1)
    test = _mean_in_units("share of the bound used", used, 1.0, 2 * level)  # one-sided
    share, doubt = test.observed, test.tolerance or 0.0
    measurements = (
        study.marked(replace(test, relation="<=")),
        Measurement("the bound over what it bounds", 1 / share, None, None, "mean of the runs"),
        Measurement(
            "the bound at the horizon", limits[-1], None, None, f"T = {study.times[-1]:.0e}"
        ),
    )
    found = f"The bound is {1 / share:.2g} times {name}, {study.conditions}"
    if abs(share - 1) <= doubt:
        return Outcome(Verdict.INCONCLUSIVE, f"{found}: too close to decide.", measurements)
    outcome = judge_statistical(measurements, f"{found}.")
    return replace(outcome, summary=f"{found}.")


def _mean_in_units(name: str, samples: Array, expected: float, level: float) -> Measurement:
    """`mean_equals`, in units of the largest sample, whose own square may be out of range."""
    unit = float(np.abs(samples).max())
    test = mean_equals(name, samples / unit, expected, level)
    return replace(test, observed=test.observed * unit, tolerance=(test.tolerance or 0.0) * unit)


def _values(study: Study) -> Values:
    """The letters of `theory.regret_law`, in the coordinates of the runs and at their horizon."""
    system, schedule = study.design.setting.system, study.design.schedule
    return norms(system) | {
        f.d_X: system.states,
        f.d_U: system.inputs,
        f.gamma: schedule.gamma,
        f.sigma_0: schedule.sigma0,
        law.weight_norm: float(np.linalg.norm(system.R, 2)),
        law.noise_floor: float(np.linalg.svd(system.noise, compute_uv=False)[-1] ** 2),
        law.horizon: study.experiment.horizon,
    }


def _increments(totals: Array) -> Array:
    return np.diff(totals, prepend=0.0)
