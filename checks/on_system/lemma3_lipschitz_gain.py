"""Lemma 3: the optimal gain is Lipschitz in the model.

If Q ≻ 0, a model within κ* of the truth has ‖L − L*‖ ≤ β* E, where E = ‖ΔA‖ + ‖ΔB‖. At any
distance the same holds with a constant β that depends on K at some point between the two.

The figure reported is the share of the bound that is used, ‖L − L*‖ / (β* E). Its tolerance is the
Riccati solver's error in L, over β* E.
"""

from typing import Any

import numpy as np
import sympy as sp

from lqcheck.checks import hypotheses, tolerances
from lqcheck.checks.context import Context
from lqcheck.checks.derivation_checks import general_proof
from lqcheck.checks.evidence import nearby_models
from lqcheck.checks.evidence.nearby_models import (
    SOLVER_ERROR,
    Estimate,
    solver_errors,
    worst_within,
)
from lqcheck.checks.optimum import BITS, Optimum, describe, model_error, optimum, with_dynamics
from lqcheck.checks.results import Measurement, Outcome
from lqcheck.checks.spec import Spec
from lqcheck.numerics import evaluate
from lqcheck.numerics.bounds.constants import ball_norms, constants
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.riccati.enclosure import quick_solve, solve
from lqcheck.numerics.riccati.sensitivity import (
    Direction,
    SolvedModel,
    local_lipschitz,
    norm_and_gradient,
)
from lqcheck.numerics.rigorous import arb_balls
from lqcheck.numerics.types import Array
from lqcheck.theory import formulas as f
from lqcheck.theory import proof_formulas as pf

USED = "share of the bound used"


def worst_case(context: Context, beta: sp.Expr = f.BETA_STAR) -> Outcome:
    """An ascent finds the direction in which the gain moves most, at κ* and well within it."""
    known = constants(context.system)
    models = [_steepest_model(context, known.epsilon_0 * share) for share in (1, 0.1)]
    slope = local_lipschitz(context.system, context.rng("local Lipschitz constant"))
    extras = (
        Measurement(
            "β*", known.of(beta), None, None, "with eigenvectors of length 1 in the Jordan basis P"
        ),
        Measurement(
            "local Lipschitz constant",
            slope,
            None,
            None,
            "the steepest slope of the gain that was found",
        ),
    )
    summary = (
        f"The lemma lets the gain move by about {known.of(beta):.5g} times the model error. "
        f"The steepest slope that a search found is {slope:.3g}."
    )
    return _judge(context, models, beta, extras, summary)


def at_estimates(context: Context, beta: sp.Expr = f.BETA_STAR) -> Outcome:
    models = context.shared(_estimates_within)
    extras = (Measurement("estimates", len(models), None, None, "of Algorithm 1, within κ*"),)
    return _judge(context, models, beta, extras, "The bound holds at the simulated estimates.")


def general_form(context: Context, beta: sp.Expr = pf.BETA_GENERAL) -> Outcome:
    """Inside κ* and beyond it. The lemma needs one point between; the best of five is taken."""
    known = constants(context.system)
    cases = []
    for share in (0.1, 4):
        model = _steepest_model(context, known.epsilon_0 * share)
        sizes = [_riccati_norm(context, model, step) for step in np.linspace(0, 1, 5)]
        values = {pf.model_riccati_norm: sizes[-1], pf.segment_riccati_norm: max(sizes)}
        values |= known.values | {pf.model_error: model.error}
        bound = evaluate.scalar(beta, values) * model.error
        cases.append((model.gain_error / bound, bound, model))
    used, bound, _ = max(cases, key=lambda case: case[0])
    blur = context.shared(solver_errors)[1] / bound
    tolerances.require_resolution(blur, "the change in the gain")
    witnesses = (_confirm_general(context, model, beta) for _, _, model in cases)
    return tolerances.judge_rounded(
        [Measurement(USED, used, 1.0, blur, SOLVER_ERROR)],
        "The general bound holds along the steepest directions, out to 4κ*.",
        lambda: next(filter(None, witnesses), None),
    )


def gain_errors(context: Context) -> Array | None:
    """A row (E, ‖L − L*‖) for each estimate that this run has judged."""
    if not (models := context.finished(_estimates_within)):
        return None
    return np.array([(model.error, model.gain_error) for model in models])


def _estimates_within(context: Context) -> list[Estimate]:
    radius = nearby_models.INSIDE * constants(context.system).epsilon_0
    return [estimate for estimate in nearby_models.estimates(context) if estimate.error <= radius]


def _steepest_model(context: Context, radius: float) -> Estimate:
    optimal = solve(context.system).L

    def change(model: SolvedModel) -> tuple[float, Direction]:
        size, gradient = norm_and_gradient(model.L - optimal)
        return size, model.pull_back(on_L=gradient)

    model = worst_within(context, change, radius, "steepest gain")[1]
    return Estimate.of(context, model.A, model.B, model.L)


def _riccati_norm(context: Context, model: Estimate, step: float) -> float:
    system = context.system
    A, B = system.A + step * (model.A - system.A), system.B + step * (model.B - system.B)
    return float(np.linalg.norm(quick_solve(A, B, system.Q, system.R)[0], 2))


def _judge(
    context: Context,
    models: list[Estimate],
    beta: sp.Expr,
    extras: tuple[Measurement, ...],
    summary: str,
) -> Outcome:
    constant, truth = constants(context.system).of(beta), context.shared(optimum)
    blur = context.shared(solver_errors)[1] / constant
    resolved = [model for model in models if blur < 1e-3 * model.error]
    if not resolved:
        raise UndecidedError("No model within κ* was far enough for doubles to resolve its gain.")
    worst = max(resolved, key=lambda model: model.gain_error / model.error)
    share = worst.gain_error / (constant * worst.error)
    used = Measurement(USED, share, 1.0, blur / worst.error, SOLVER_ERROR)
    confirm = nearby_models.confirmation(
        context,
        worst,
        f.radius,
        lambda at, exact, error: arb_balls.norm(at.L - truth.L) > exact.of(beta) * error,
    )
    return tolerances.judge_rounded([used, *extras], summary, confirm)


@arb_balls.precision(BITS)
def _confirm_general(context: Context, found: Estimate, beta: sp.Expr) -> dict[str, Any] | None:
    """The bound must fail at every point between, so ‖K‖ is bounded along the whole segment."""
    truth, model = context.system, with_dynamics(context.system, found.A, found.B)
    best, other, error = context.shared(optimum), Optimum(model), model_error(model, truth)
    factor = next((c for c in (1.1, 2, 10) if _dominates(best, other, c)), None)
    if factor is None:
        return None
    values = ball_norms(truth) | {
        pf.model_error: error,
        pf.model_riccati_norm: arb_balls.norm(other.K),
    }
    # β grows with ‖K‖ between, so its value at the upper end bounds it on the segment.
    values[pf.segment_riccati_norm] = factor * values[f.riccati_norm]
    violated = arb_balls.norm(other.L - best.L) > evaluate.ball(beta, values) * error
    return describe(model, truth) if violated else None


def _dominates(best: Optimum, other: Optimum, factor: float) -> bool:
    """Whether `factor`·K* bounds the cost of L* at the model, and so, by convexity, in between."""
    half = best.K * (other.A + other.B * best.L) * factor
    stage = best.Q + best.L.transpose() * best.R * best.L
    return arb_balls.is_positive_definite(-(half + half.transpose() + stage))


_DEFINITE = (hypotheses.positive_definite_q,)

SPECS: tuple[Spec[Context], ...] = (
    Spec(
        "lemma-3/worst-case",
        "printed",
        "Every model within κ* of this system has ‖L − L*‖ ≤ β* E.",
        worst_case,
        _DEFINITE,
    ),
    Spec(
        "lemma-3/at-estimates",
        "printed",
        "Every estimate of Algorithm 1 within κ* has ‖L − L*‖ ≤ β* E.",
        at_estimates,
        (*_DEFINITE, hypotheses.full_rank_noise),
    ),
    Spec(
        "lemma-3/general-form",
        "printed",
        "At any distance ‖L − L*‖ ≤ β E, with β taken at some point between the two models.",
        general_form,
        _DEFINITE,
    ),
)
PROOFS = (general_proof("lemma-3", "printed", "the derivative of the gain, and β*", definite=True),)
