"""Theorem 3: where regret comes from.

For any bounded, piecewise continuous gain L_t, and with E_t = exp(D*ᵀt) K* exp(D*t),

    α_T = ∫ ‖R^½(L_t − L*)X‖² dt − 2 ∫ Xᵀ E_{T−t} B (L_t − L*) X dt

has the expectation of the regret R_T. In place of the printed remainder, every path has

    R_T = α_T + M_T,    M_T = 2 ∫ (X − X*)ᵀ (K* − E_{T−t}) C dW,

and ⟨M⟩_T ≤ 4‖C‖²‖K*‖² S_T / λmin(Q), where S_T is the first integral of α_T. The two identities
ask only that the Riccati equation have a stabilizing solution. The bound needs Q ≻ 0.
"""

import numpy as np
import sympy as sp

from lqcheck.checks.context import Context
from lqcheck.checks.derivation_checks import general_proof
from lqcheck.checks.evidence import regret_residuals
from lqcheck.checks.evidence.regret_residuals import Sample
from lqcheck.checks.evidence.trial_policy import trial
from lqcheck.checks.hypotheses import positive_definite_q, some_noise
from lqcheck.checks.results import Measurement, Outcome, Verdict
from lqcheck.checks.spec import Spec
from lqcheck.checks.tolerances import judge_rounded, judge_statistical, most_by_chance
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.evaluate import scalar
from lqcheck.numerics.learning.randomized_estimates import GAMMA, paper_policy
from lqcheck.numerics.model.schedule import fastest_rate
from lqcheck.numerics.regret.decomposition import THEOREM_3, Decomposition, Terms
from lqcheck.numerics.regret.enclosed_expectations import enclose_expectations
from lqcheck.numerics.regret.expectations import Expectations, expectations
from lqcheck.numerics.regret.sample_paths import RESOLUTION, sample_paths
from lqcheck.numerics.riccati.enclosure import solve
from lqcheck.numerics.rigorous import arb_balls
from lqcheck.theory import formulas

MEAN_PATHS, MEAN_STEPS = 2000, 96
FINE_PATHS, FINE_STEPS = 100, 1024
SMALL, LARGE = 12, 40  # states: a small system may take 4 times the steps, a large one a quarter
ALGORITHM_RUNS, ALGORITHM_UPDATES = 16, 5
ALGORITHM_HORIZON = GAMMA**ALGORITHM_UPDATES
_MOST_ALGORITHM_WORK = 2e8  # of one run, in steps × (states³ + the interpreter's share)
_RESCALE = "Rescaling the system may help."


def expectation(context: Context, terms: Terms = THEOREM_3) -> Outcome:
    """E R_T and E α_T, each from the moment equations by a route of its own."""
    system, tried = context.system, context.shared(trial)
    horizon = tried.resolved(100, 1.0) if system.states > LARGE else tried.horizon
    schedule = tried.schedule(horizon)
    exact = expectations(system, schedule, tried.start, terms)
    outcome = compare_expectations(exact, horizon)
    if outcome.verdict is Verdict.HOLDS:
        return outcome
    enclosed = enclose_expectations(system, tried.bold, tried.start, terms)
    if enclosed.regret.overlaps(enclosed.alpha):
        return outcome
    witness = {
        "gain": tried.bold.tolist(),
        "x0": tried.start.tolist(),
        "horizon": enclosed.horizon,
        "expected_regret": enclosed.regret.str(17),
        "expected_alpha": enclosed.alpha.str(17),
    }
    summary = f"E R_T ≠ E α_T, confirmed in ball arithmetic at T = {enclosed.horizon:.3g}."
    return Outcome(Verdict.REFUTED, summary, outcome.measurements, witness)


def compare_expectations(exact: Expectations, horizon: float, negligible: float = 0.0) -> Outcome:
    """The comparison in doubles, which can pass or be undecided, but cannot refute."""
    regret, alpha, deviation, terminal = exact.regret, exact.alpha, exact.deviation, exact.terminal
    tolerance, size = regret.error + alpha.error, abs(deviation.value) + abs(terminal.value)
    reason = "rounding and the error of K, in the terms that are subtracted"
    measurements = (
        Measurement("E α_T against E R_T", alpha.value, regret.value, tolerance, reason, "="),
        Measurement("mean squared deviation", deviation.value, None, None, "in closed form"),
        Measurement(
            "mean terminal correction", terminal.value, None, None, "by Gaussian quadrature"
        ),
    )
    if size and tolerance > max(regret_residuals.BLUNT * size, negligible):
        summary = f"E R_T is lost in the rounding of the two costs that it compares. {_RESCALE}"
        return Outcome(Verdict.INCONCLUSIVE, summary, measurements)
    return judge_rounded(measurements, f"The two expectations agree at T = {horizon:g}.")


def monte_carlo(context: Context, terms: Terms = THEOREM_3) -> Outcome:
    """Simulated means, each against the exact expectation of the other side, and paired."""
    system, tried = context.system, context.shared(trial)
    steps = MEAN_STEPS // (4 if system.states > LARGE else 1)
    horizon = tried.resolved(steps, 2 * RESOLUTION)
    schedule = tried.schedule(horizon)
    exact = expectations(system, schedule, tried.start, terms)
    sample = _sample(context, terms, horizon, MEAN_PATHS, steps, levels=2)
    measurements = compare_means(sample, exact, context.level)
    summary = f"The means of {MEAN_PATHS} paths agree at T = {horizon:g}."
    return judge_statistical(measurements, summary)


def compare_means(sample: Sample, exact: Expectations, level: float) -> list[Measurement]:
    (fine, coarse, *_), regret, alpha = sample.levels, exact.regret, exact.alpha
    rounding = regret.error + alpha.error + float(sample.rounding.mean())
    cases = (
        ("mean R_T against E α_T", fine.regret, coarse.regret, alpha.value),
        ("mean α_T against E R_T", fine.alpha, coarse.alpha, regret.value),
        ("mean of R_T − α_T", fine.regret - fine.alpha, coarse.regret - coarse.alpha, 0.0),
    )
    return [regret_residuals.sampled_mean(*case, rounding, level / len(cases)) for case in cases]


def pathwise(context: Context, terms: Terms = THEOREM_3) -> Outcome:
    """The residual on each path, and the order at which it falls as the same paths are refined."""
    sample = context.shared(_fine_sample) if terms == THEOREM_3 else _fine_sample(context, terms)
    order = regret_residuals.order(sample, context.level / 2)
    tests = [regret_residuals.strays(sample, context.level / 2), *filter(None, [order])]
    fall = f"falls as the step to the power {order.observed:.2f}" if order else "is only rounding"
    horizon, _ = _fine_grid(context)
    agreed = regret_residuals.agreement(tests[0], len(sample.tolerance), "simulated paths")
    summary = f"{agreed} At T = {horizon:g}, that error {fall}."
    return regret_residuals.judge_paths(sample, tests, summary, _RESCALE)


def pathwise_adaptive(context: Context, terms: Terms = THEOREM_3) -> Outcome:
    """The same on runs of Algorithm 1, whose gains depend on the noise so far."""
    sample = (
        context.shared(adaptive_sample) if terms == THEOREM_3 else adaptive_sample(context, terms)
    )
    runs = f"runs of Algorithm 1 to T = {ALGORITHM_HORIZON:.2f}"
    tests = [regret_residuals.strays(sample, context.level)]
    summary = regret_residuals.agreement(tests[0], ALGORITHM_RUNS, runs)
    remedy = "Shorter steps would settle it, and `theorem-3/pathwise` has them."
    return regret_residuals.judge_paths(sample, tests, summary, remedy)


def adaptive_sample(context: Context, terms: Terms = THEOREM_3) -> Sample:
    system, horizon = context.system, ALGORITHM_HORIZON
    steps = max(FINE_STEPS, horizon * fastest_rate(solve(system).D) / RESOLUTION)
    if steps * (system.states**3 + 2000) > _MOST_ALGORITHM_WORK:
        raise UndecidedError(
            f"{ALGORITHM_UPDATES} updates of Algorithm 1 take {steps:.2g} steps of "
            f"{system.states} states a run: the plant is too stiff or too large. "
            "A model without its fastest modes would fit."
        )
    runs = sample_paths(
        system,
        paper_policy(system),
        horizon=horizon,
        step=horizon / steps,
        replicates=ALGORITHM_RUNS,
        rng=context.rng("theorem-3 algorithm"),
        start=context.shared(trial).start,
    )
    return Sample.of((Decomposition(system, run, terms) for run in runs), levels=1)


def variation(context: Context, ratio: sp.Expr = formulas.VARIATION_RATIO) -> Outcome:
    """⟨M⟩_T against its bound. A path or two beyond it could be the quadrature; most could not."""
    system, (fine, coarse, *_) = context.system, context.shared(_fine_sample).levels
    values = {
        formulas.noise_norm: np.linalg.norm(system.noise, 2),
        formulas.riccati_norm: np.linalg.norm(solve(system).K, 2),
        formulas.q_min: arb_balls.least_eigenvalue(arb_balls.to_balls(system.exact.Q)),
    }
    limit = scalar(ratio, values)
    if not (fine.deviation > 0).all():
        raise UndecidedError("The trial policy never left the optimal one. Give the system an x0.")
    used, rougher = (parts.variation / (limit * parts.deviation) for parts in (fine, coarse))
    error = float(np.abs(rougher - used).max())
    reason = "the change when the step is doubled"
    worst = Measurement("share of the bound on ⟨M⟩ used", float(used.max()), 1.0, error, reason)
    bound = Measurement("the bound on ⟨M⟩_T / S_T", limit, None, None, "from ‖C‖, ‖K*‖, λmin(Q)")
    beyond = Measurement(
        "paths beyond the bound",
        int((used > 1 + error).sum()),
        0.0,
        most_by_chance(context.level, len(used), regret_residuals.STRAY_SHARE),
        f"of {len(used)} paths; binomial test, false-alarm chance {context.level:.1e}",
    )
    summary = f"The worst of {len(used)} paths uses {used.max():.2g} of the bound."
    judge = judge_rounded if beyond.met else judge_statistical
    return judge((worst, bound, beyond), summary)


def _fine_grid(context: Context) -> tuple[float, int]:
    """A horizon and its steps, fine enough for eight times the step to resolve every mode."""
    tried, resolution = context.shared(trial), RESOLUTION / 2
    steps = FINE_STEPS // (4 if context.system.states > LARGE else 1)
    horizon = tried.resolved(steps * (4 if context.system.states <= SMALL else 1), resolution)
    return horizon, max(steps, round(horizon * tried.rate / resolution))


def _fine_sample(context: Context, terms: Terms = THEOREM_3) -> Sample:
    horizon, steps = _fine_grid(context)
    return _sample(context, terms, horizon, FINE_PATHS, steps, levels=4)


def _sample(
    context: Context, terms: Terms, horizon: float, paths: int, steps: int, levels: int
) -> Sample:
    system, tried = context.system, context.shared(trial)
    batches = sample_paths(
        system,
        tried.schedule(horizon),
        step=horizon / steps,
        replicates=paths,
        rng=context.rng(f"theorem-3, {paths} paths"),
        start=tried.start,
        multiple=2 ** (levels - 1),
    )
    return Sample.of((Decomposition(system, batch, terms) for batch in batches), levels)


SPECS: tuple[Spec[Context], ...] = (
    Spec(
        "theorem-3/expectation", "printed", "E R_T = E α_T, by the moment equations.", expectation
    ),
    Spec(
        "theorem-3/monte-carlo",
        "printed",
        "E R_T = E α_T, on simulated paths.",
        monte_carlo,
        statistical=True,
    ),
    Spec(
        "theorem-3/pathwise",
        "corrected",
        "R_T = α_T + M_T on every path of a gain schedule.",
        pathwise,
        statistical=True,
    ),
    Spec(
        "theorem-3/pathwise-adaptive",
        "corrected",
        "R_T = α_T + M_T on every path of Algorithm 1.",
        pathwise_adaptive,
        statistical=True,
    ),
    Spec(
        "theorem-3/variation",
        "corrected",
        "⟨M⟩_T ≤ 4‖C‖²‖K*‖² S_T / λmin(Q) on every path.",
        variation,
        needs=(positive_definite_q, some_noise),
        statistical=True,
    ),
)
PROOFS = (general_proof("theorem-3", "corrected", "R_T = α_T + M_T, and α_T in two ways"),)
