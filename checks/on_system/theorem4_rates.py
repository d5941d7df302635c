"""Theorem 4: the rates of Algorithm 1.

Hypotheses: Q ≻ 0, CCᵀ ≻ 0, and an oracle S₀ that is a ball around the truth, with gains that
stabilize uniformly. The last is more than the paper asks, so the form is "corrected".

Claims: the regret R_T is O(√T log T), and the squared estimation error is O(log T / √T). The proof
rests on a third: the least eigenvalue of the Gram matrix V_T = ∫ YYᵀ dt grows as √T.

While the oracle projects, the error is the radius of S₀ and the regret is linear, whatever the
theorem says. So pilot runs find when projection stops, and the rates are fitted after that.
"""

import numpy as np

from lqcheck.checks.context import Context
from lqcheck.checks.evidence import algorithm_runs as runs
from lqcheck.checks.evidence.rate_fits import Rate, judge_rate
from lqcheck.checks.hypotheses import full_rank_noise, positive_definite_q
from lqcheck.checks.results import Measurement, Outcome
from lqcheck.checks.spec import Spec
from lqcheck.numerics.types import Array

REGRET = Rate(1 / 2, logs=1)
SQUARED_ERROR = Rate(-1 / 2, logs=1)
# The proof claims a lower limit for λmin(V_T) / √T, which lets it sag over any finite window.
# One logarithm is allowed for that, as in the two rates that follow from it.
GRAM = Rate(1 / 2, logs=-1, relation=">=")

REPLICATES = 40


def regret_rate(context: Context, claim: Rate = REGRET) -> Outcome:
    """The fit is to each episode's share of R_T, which no earlier regret offsets.

    Episodes grow geometrically, so a rate for the shares is the same rate for their sum.
    """
    study = context.shared(_study)
    shares = study.table(lambda run: np.abs(np.diff(run.regret, prepend=0.0)))
    ratio = np.median([run.regret[-1] / run.deviation[-1] for run in study.replicates])
    same = Measurement("R_T / S_T at the horizon", float(ratio), None, None, "median of the runs")
    return _judge(context, "the regret R_T", shares, claim, same)


def error_rate(context: Context, claim: Rate = SQUARED_ERROR) -> Outcome:
    errors = context.shared(_study).table(lambda run: run.error**2)
    return _judge(context, "the squared error", errors, claim)


def gram_growth(context: Context, claim: Rate = GRAM) -> Outcome:
    study = context.shared(_study)
    least = study.table(lambda run: run.excitation)
    noise = np.linalg.svd(context.system.noise, compute_uv=False)[-1] ** 2
    ratio = float(np.median(least[:, -1]) / np.sqrt(study.times[-1]) / noise)
    reason = "median at the horizon; the proof claims ≥ 1 only in the limit"
    constant = Measurement("λmin(V_T) / (√T λmin(CCᵀ))", ratio, None, None, reason)
    return _judge(context, "λmin(V_T)", least, claim, constant)


def judged_study(context: Context) -> runs.Study | None:
    """The runs on which this run's rates were fitted, if any were."""
    return context.finished(_study)


def _judge(context: Context, name: str, values: Array, claim: Rate, *more: Measurement) -> Outcome:
    study = context.shared(_study)
    within = float(study.table(lambda run: run.projected).mean())
    overall = float(np.mean([run.projected for run in study.replicates]))
    reason = "share of the episodes"
    shares = (
        Measurement("projected within the window", within, None, None, reason),
        Measurement("projected over the whole run", overall, None, None, reason),
    )
    return judge_rate(name, study, values, claim, context.level, *shares, *more)


def _study(context: Context) -> runs.Study:
    runs.require_affordable(runs.longest_experiment(context, runs.SCHEDULE), REPLICATES)
    experiment, pilots = context.shared(runs.paper_pilots)
    what = "The oracle still projects"
    return runs.settled_study(experiment, pilots, lambda run: run.projected, what, REPLICATES)


_NEEDS = (positive_definite_q, full_rank_noise)

SPECS: tuple[Spec[Context], ...] = tuple(
    Spec(f"theorem-4/{name}", "corrected", claim, decide, _NEEDS, statistical=True)
    for name, claim, decide in (
        ("regret-rate", "The regret of Algorithm 1 is O(√T log T).", regret_rate),
        ("error-rate", "Its squared estimation error is O(log T / √T).", error_rate),
        ("gram-growth", "λmin(∫ YYᵀ dt) grows as √T, up to a logarithm.", gram_growth),
    )
)
PROOFS = ()  # its derivations prove it only in part, so `verify` shows no row for them
