"""Lemma 4: the cost of a suboptimal gain.

Without noise, a stabilizing gain L + Δ costs xᵀKx + ∫‖R^½ Δ X_t‖² dt from the state x. Both sides
are quadratic forms in x, whose matrices solve Lyapunov equations; these are enclosed in balls, so
the tolerance is their radius.
"""

import numpy as np
import sympy as sp

from lqcheck.checks import tolerances
from lqcheck.checks.context import Context
from lqcheck.checks.derivation_checks import general_proof
from lqcheck.checks.optimum import BITS, describe, optimum
from lqcheck.checks.results import Outcome
from lqcheck.checks.spec import Spec
from lqcheck.numerics.riccati.enclosure import solve
from lqcheck.numerics.riccati.sensitivity import stabilizing_offsets
from lqcheck.numerics.rigorous import arb_balls
from lqcheck.numerics.rigorous.enclosed_lyapunov import StableLoop
from lqcheck.theory import formulas as f


@arb_balls.precision(BITS)
def extra_cost(context: Context, integrand: sp.Expr = f.DEVIATION) -> Outcome:
    system, best, rng = context.system, context.shared(optimum), context.rng("lemma 4")
    measurements, cases = [], []
    for offset in stabilizing_offsets(system, solve(system).D, 1, rng):
        start = rng.standard_normal((system.states, 1))
        x, change = arb_balls.to_balls(start), arb_balls.to_balls(offset)
        gain = best.L + change
        claimed = StableLoop(best.A + best.B * gain).solve(best.value(integrand, V=change))
        paid, promised = (
            (x.transpose() * P * x)[0, 0] for P in (best.cost_to_go(gain) - best.K, claimed)
        )
        tolerances.require_resolution(float(paid.rad() / abs(paid.mid())), "the extra cost")
        measurements.append(
            tolerances.enclosed("extra cost against the formula", paid, "=", promised)
        )
        cases.append({"offset": offset.tolist(), "x": np.ravel(start).tolist()})
    summary = "Two stabilizing gains cost what the lemma says, to within rounding."
    return tolerances.judge_enclosed(measurements, summary, describe(system) | {"cases": cases})


SPECS: tuple[Spec[Context], ...] = (
    Spec(
        "lemma-4/extra-cost",
        "printed",
        "A stabilizing gain L + Δ costs xᵀKx + ∫‖R^½ Δ X‖² dt from the state x.",
        extra_cost,
    ),
)
PROOFS = (general_proof("lemma-4", "printed", "the cost of a stabilizing gain"),)
