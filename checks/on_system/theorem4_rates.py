"""Theorem 4: the rates of Algorithm 1.

Hypotheses: Q ≻ 0, CCᵀ ≻ 0, and an oracle S₀ that is a ball around the truth, with gains that
stabilize uniformly. The last is more than the paper asks, so the form is "corrected".

Claims: the regret R_T is O(√T log T), and the squared estimation error is O(log T / √T). The proof
rests on a third: the least eigenvalue of the Gram matrix V_T = ∫ YYᵀ dt grows as √T.

While the oracle projects, the error is the radius of S₀ and the regret is linear, whatever the
theorem says. So the rates are fitted after that, on runs that `study_design` chooses for the plant.

The same runs test three constants: κ, in lqcheck's law for the mean regret, and the paper's ω_π
and ω_E. The paper puts its two inside an O(·), so to exceed one refutes only the reading of it as a
bound. Those two checks keep the paper's Q ≻ 0. The others need only that the gain be smooth in the
model and vary with it, which a detectable Q ⪰ 0 other than zero ensures.
"""

import numpy as np
import sympy as sp

from lqcheck.checks.context import Context
from lqcheck.checks.evidence import algorithm_runs as runs
from lqcheck.checks.evidence import findings
from lqcheck.checks.evidence.constant_fits import judge_bound, judge_kappa
from lqcheck.checks.evidence.rate_fits import Rate, judge_rate
from lqcheck.checks.hypotheses import detectable, full_rank_noise, positive_definite_q
from lqcheck.checks.results import Measurement, Outcome
from lqcheck.checks.spec import Spec
from lqcheck.numerics.types import Array
from lqcheck.theory import regret_law as law

REGRET = Rate(1 / 2, logs=1)
SQUARED_ERROR = Rate(-1 / 2, logs=1)
# The proof claims a lower limit for λmin(V_T) / √T, which lets it sag over any finite window.
# One logarithm is allowed for that, as in the two rates that follow from it.
GRAM = Rate(1 / 2, logs=-1, relation=">=")


def regret_rate(context: Context, claim: Rate = REGRET) -> Outcome:
    """The fit is to each episode's share of R_T, which no earlier regret offsets.

    Episodes grow geometrically, so a rate for the shares is the same rate for their sum.
    """
    study = context.shared(runs.fading_study)
    shares = study.table(lambda run: np.abs(np.diff(run.regret, prepend=0.0)))
    ratio = np.median([run.regret[-1] / run.deviation[-1] for run in study.replicates])
    same = Measurement(
        "regret R_T over squared deviation S_T, at the end",
        float(ratio),
        None,
        None,
        "median of the runs",
    )
    return _judge(context, "the regret R_T", shares, claim, same)


def error_rate(context: Context, claim: Rate = SQUARED_ERROR) -> Outcome:
    errors = context.shared(runs.fading_study).table(lambda run: run.error**2)
    return _judge(context, "the squared error", errors, claim)


def gram_growth(context: Context, claim: Rate = GRAM) -> Outcome:
    study = context.shared(runs.fading_study)
    least = study.table(lambda run: run.excitation)
    noise = np.linalg.svd(study.experiment.plant.noise, compute_uv=False)[-1] ** 2
    ratio = float(np.median(least[:, -1]) / np.sqrt(study.times[-1]) / noise)
    reason = "median at the horizon; the proof claims ≥ 1 only in the limit"
    constant = Measurement("λmin(V_T) / (√T λmin(CCᵀ))", ratio, None, None, reason)
    return _judge(context, "λmin(V_T)", least, claim, constant)


def regret_constant(context: Context, factor: float = 1.0) -> Outcome:
    """The claim is that the constant of the law is `factor` times κ."""
    study = context.shared(runs.fading_study)
    return judge_kappa(study, factor * study.design.law.kappa, context.level)


def regret_bound(context: Context, bound: sp.Expr = law.REGRET_BOUND) -> Outcome:
    study = context.shared(runs.fading_study)
    regrets = study.table(lambda run: run.regret)
    return judge_bound("the regret", study, regrets, bound, context.level)


def error_bound(context: Context, bound: sp.Expr = law.SQUARED_ERROR_BOUND) -> Outcome:
    study = context.shared(runs.fading_study)
    errors = study.table(lambda run: run.error**2)
    return judge_bound("the squared error", study, errors, bound, context.level)


def judged_study(context: Context) -> runs.Study | None:
    """The runs on which this run's rates were fitted, if any were."""
    return context.finished(runs.fading_study)


def _judge(context: Context, name: str, values: Array, claim: Rate, *more: Measurement) -> Outcome:
    study = context.shared(runs.fading_study)
    within = float(study.table(lambda run: run.projected).mean())
    overall = float(np.mean([run.projected for run in study.replicates]))
    reason = "share of the episodes"
    shares = (
        Measurement("estimates projected on S₀ during the fit", within, None, None, reason),
        Measurement("estimates projected on S₀ in all", overall, None, None, reason),
    )
    return judge_rate(name, study, values, claim, context.level, *shares, *more)


def _some_cost(context: Context) -> str | None:
    """With Q = 0 every nearby model has the gain 0, so nothing varies and B is never learned."""
    return None if context.system.Q.any() else "Needs Q ≠ 0: here no gain is worth learning."


NEEDS = (detectable, _some_cost, full_rank_noise)

RATES: tuple[Spec[Context], ...] = tuple(
    Spec(f"theorem-4/{name}", "corrected", claim, decide, NEEDS, statistical=True)
    for name, claim, decide in (
        ("regret-rate", "The regret of Algorithm 1 is O(√T log T).", regret_rate),
        ("error-rate", "Algorithm 1's squared estimation error is O(log T / √T).", error_rate),
        ("gram-growth", "λmin(∫ YYᵀ dt) grows as √T, up to a logarithm.", gram_growth),
        (
            "regret-constant",
            "Its mean regret tends to σ₀² κ (√γ + 1) √(T log_γ T), a law that is not the paper's.",
            regret_constant,
        ),
    )
)
BOUNDS: tuple[Spec[Context], ...] = tuple(
    Spec(
        f"theorem-4/{name}",
        "printed",
        f"With the O(·) read as the factor max(1, σ₀²), {claim}",
        decide,
        # Of the two constants, only ω_π divides by λmin(Q).
        (positive_definite_q, full_rank_noise) if decide is regret_bound else NEEDS,
        statistical=True,
        finding=findings.LEARNING_CONSTANTS,
    )
    for name, claim, decide in (
        ("regret-bound", "R_T ≤ ω_π √T log T once the rates have set in.", regret_bound),
        ("error-bound", "E² ≤ ω_E log T / √T once the rates have set in.", error_bound),
    )
)
SPECS = (*RATES, *BOUNDS)
PROOFS = ()  # its derivations prove it only in part, so `verify` shows no row for them
