"""ε₀: the radius within which all models behave alike.

If Q ≻ 0, every model within ε₀ of the truth has ‖K‖ ≤ 2‖K*‖ and a closed loop that decays at the
rate λmin(Q) / (4‖K*‖) or faster. The paper adds that the model's gain stabilizes the truth. The
corrected form asks for that also E < λmin(Q) / (2‖K*‖‖B*‖β*).

Each is tested at the worst model that a gradient ascent on the boundary finds.
"""

from functools import partial

import numpy as np
import sympy as sp

from lqcheck.checks import hypotheses, tolerances
from lqcheck.checks.context import Context
from lqcheck.checks.derivation_checks import general_proof
from lqcheck.checks.evidence import findings
from lqcheck.checks.evidence.nearby_models import (
    SOLVER_ERROR,
    confirmation,
    solver_errors,
    worst_within,
)
from lqcheck.checks.optimum import optimum
from lqcheck.checks.results import Measurement, Outcome
from lqcheck.checks.spec import Spec
from lqcheck.numerics.bounds.constants import constants
from lqcheck.numerics.riccati.sensitivity import (
    Direction,
    SolvedModel,
    abscissa_and_gradient,
    norm_and_gradient,
)
from lqcheck.numerics.rigorous import arb_balls
from lqcheck.numerics.types import EPS, Array
from lqcheck.theory import formulas as f

EIGENVALUE_ERROR = "the error in the loop's matrix, times the sensitivity of its eigenvalues"


def riccati_bound(context: Context, bound: sp.Expr = f.UNIFORM_RICCATI_NORM) -> Outcome:
    known = constants(context.system)

    def size(model: SolvedModel) -> tuple[float, Direction]:
        value, gradient = norm_and_gradient(model.K)
        return value, model.pull_back(on_K=gradient)

    largest, model = worst_within(context, size, known.epsilon_0, "largest K")
    blur = context.shared(solver_errors)[0]
    tolerances.require_resolution(blur / largest, "K at the nearby models")
    measurements = (
        Measurement("largest ‖K‖ of a nearby model", largest, known.of(bound), blur, SOLVER_ERROR),
        Measurement(
            "ε₀", known.epsilon_0, None, None, "with eigenvectors of length 1 in the Jordan basis P"
        ),
    )
    confirm = confirmation(
        context, model, f.radius, lambda at, exact, _: arb_balls.norm(at.K) > exact.of(bound)
    )
    return tolerances.judge_rounded(
        measurements, "‖K‖ is within its bound at the worst model that a search found.", confirm
    )


def decay_bound(context: Context, rate: sp.Expr = f.UNIFORM_DECAY) -> Outcome:
    known = constants(context.system)

    def own_abscissa(model: SolvedModel) -> tuple[float, Direction]:
        value, gradient = abscissa_and_gradient(model.D)
        on_A, on_B = model.pull_back(on_L=model.B.T @ gradient)
        return value, (on_A + gradient, on_B + gradient @ model.L.T)

    abscissa, model = worst_within(context, own_abscissa, known.epsilon_0, "slowest loop")
    blur = _eigenvalue_error(context, model.D, model.B)
    measurement = Measurement(
        "least decay rate of a nearby model",
        -abscissa,
        known.of(rate),
        blur,
        EIGENVALUE_ERROR,
        ">=",
    )
    confirm = confirmation(
        context,
        model,
        f.radius,
        lambda at, exact, _: arb_balls.proves_unstable(at.D, -exact.of(rate).lower() * (1 - EPS)),
    )
    return tolerances.judge_rounded(
        [measurement], "The slowest model that a search found decays fast enough.", confirm
    )


def stabilization(context: Context, radius: sp.Expr = f.radius) -> Outcome:
    """The abscissa need not grow with the distance, so a third of the radius is searched too."""
    system, reach = context.system, constants(context.system).of(radius)

    def true_abscissa(model: SolvedModel) -> tuple[float, Direction]:
        value, gradient = abscissa_and_gradient(system.A + system.B @ model.L)
        return value, model.pull_back(on_L=system.B.T @ gradient)

    found = [worst_within(context, true_abscissa, r, "true loop") for r in (reach, reach / 3)]
    abscissa, model = max(found, key=lambda pair: pair[0])
    blur = _eigenvalue_error(context, system.A + system.B @ model.L, system.B)
    measurements = (
        Measurement("growth rate of the true loop", abscissa, 0.0, blur, EIGENVALUE_ERROR),
        Measurement(
            "radius", reach, None, None, "with eigenvectors of length 1 in the Jordan basis P"
        ),
    )
    truth = context.shared(optimum)
    confirm = confirmation(
        context, model, radius, lambda at, *_: arb_balls.proves_unstable(truth.A + truth.B * at.L)
    )
    summary = "The worst model found within the radius has a gain that stabilizes the system."
    return tolerances.judge_rounded(measurements, summary, confirm)


def _eigenvalue_error(context: Context, D: Array, B: Array) -> float:
    """The first-order error of the abscissa, from rounding D and from the error of the gain."""
    abscissa, gradient = abscissa_and_gradient(D)
    on_gain = context.shared(solver_errors)[1] * np.linalg.norm(B.T @ gradient)
    error = float(len(D) * EPS * np.linalg.norm(D, 2) * np.linalg.norm(gradient) + on_gain)
    tolerances.require_resolution(error / max(abs(abscissa), EPS * error), "a nearby decay rate")
    return error


_DEFINITE = (hypotheses.positive_definite_q,)
_STEERED = (*_DEFINITE, hypotheses.some_input)

SPECS: tuple[Spec[Context], ...] = (
    Spec(
        "epsilon-0/riccati-bound",
        "printed",
        "Every model within ε₀ of this system has ‖K‖ ≤ 2‖K*‖.",
        riccati_bound,
        _DEFINITE,
    ),
    Spec(
        "epsilon-0/decay-bound",
        "printed",
        "Every model within ε₀ has a closed loop with decay rate at least λmin(Q) / (4‖K*‖).",
        decay_bound,
        _DEFINITE,
    ),
    Spec(
        "epsilon-0/printed-stabilization",
        "printed",
        "The gain of every model within ε₀ stabilizes this system.",
        stabilization,
        _STEERED,
        finding=findings.STABILIZING_RADIUS,
    ),
    Spec(
        "epsilon-0/corrected-stabilization",
        "corrected",
        "The gain of every model within ε₀ and λmin(Q) / (2‖K*‖‖B*‖β*) stabilizes this system.",
        partial(stabilization, radius=sp.Min(f.radius, f.STABILIZING_RADIUS)),
        _STEERED,
    ),
)
PROOFS = (
    general_proof(
        "epsilon-0", "corrected", "both bounds and the stabilizing radius", definite=True
    ),
)
