"""Lemma 4 for all systems: a stabilizing gain L + Δ costs xᵀKx + ∫‖R^½ Δ X‖² dt from the state x.

The gain that is tried is the optimal one of a second plant.
"""

import sympy as sp

from lqcheck.checks.search.arithmetic import Matrix, Number
from lqcheck.checks.search.case import Case
from lqcheck.checks.search.claim import Claim
from lqcheck.checks.universal.searched import searched
from lqcheck.numerics import evaluate
from lqcheck.theory import formulas as f


def plant_size(case: Case) -> Number:
    return case.norm(case.A) + case.norm(case.B)


def cost_to_go(case: Case, gain: Matrix) -> Matrix:
    """The P for which the gain costs xᵀPx. A case whose loop it leaves unstable is left out."""
    loop = case.A + case.B @ gain
    case.assume(case.abscissa(loop) < 0)
    return case.lyapunov(loop, case.Q + gain.T @ case.R @ gain)


def extra_cost_claim(integrand: sp.Expr = f.DEVIATION) -> Claim:
    def bound(case: Case) -> tuple[Number, Number]:
        """An identity, stated so that the slack is minus the relative gap between its sides."""
        gain = case.other.L
        rate = evaluate.matrix(integrand, {f.V: gain - case.L, f.R: case.R})
        paid = cost_to_go(case, gain)
        gap = paid - case.K - case.lyapunov(case.A + case.B @ gain, rate)
        return case.norm(paid) + case.norm(gap), case.norm(paid)

    text = "A stabilizing gain L + Δ costs xᵀKx + ∫‖R^½ Δ X‖² dt from the state x."
    return Claim(text, bound, within=plant_size)


SPECS = (searched("lemma-4/extra-cost", "printed", extra_cost_claim(), trials=400),)
