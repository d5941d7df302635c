"""ε₀ for all systems: what it promises of every model within it.

One half bounds the model's own ‖K‖ and decay rate. The other says that the model's gain stabilizes
the truth. Each case is the truth, and its `other` is the model.
"""

import sympy as sp
from flint import arb

from lqcheck.checks.context import Run
from lqcheck.checks.evidence import findings
from lqcheck.checks.optimum import Optimum
from lqcheck.checks.results import Outcome
from lqcheck.checks.search.arithmetic import Balls, Number
from lqcheck.checks.search.ball import to_array
from lqcheck.checks.search.case import Case, value_of
from lqcheck.checks.search.claim import Claim
from lqcheck.checks.spec import Spec
from lqcheck.checks.universal.searched import OTHER_IS_MODEL, WITHOUT_BLOCKS, searched
from lqcheck.checks.universal.units import same_units
from lqcheck.theory import formulas as f


def within_epsilon_0(truth: Case) -> Number:
    return truth.epsilon_0


def riccati_claim(limit: sp.Expr = f.UNIFORM_RICCATI_NORM) -> Claim:
    return Claim(
        "Every model within ε₀ of the truth has ‖K‖ ≤ 2‖K*‖.",
        lambda truth: (truth.norm(truth.other.K), value_of(limit, truth)),
        within=within_epsilon_0,
    )


def decay_claim(limit: sp.Expr = f.UNIFORM_DECAY) -> Claim:
    return Claim(
        "Every model within ε₀ has a closed loop that decays at the rate λmin(Q) / (4‖K*‖).",
        lambda truth: (value_of(limit, truth), truth.other.decay),
        within=within_epsilon_0,
    )


def stabilization_claim(text: str, radius: sp.Expr) -> Claim:
    def bound(truth: Case) -> tuple[Number, Number]:
        lost_decay = truth.abscissa(truth.A + truth.B @ truth.other.L) + truth.decay
        return lost_decay, truth.decay

    return Claim(text, bound, within=lambda truth: value_of(radius, truth), families=WITHOUT_BLOCKS)


def decay_units(run: Run, constant: sp.Expr = f.UNIFORM_DECAY) -> Outcome:
    def decay(best: Optimum, state_unit: int) -> arb:
        return -Balls().abscissa(to_array(best.D)).arb

    return same_units(run, constant, decay)


PRINTED = stabilization_claim("The gain of any model within ε₀ stabilizes the truth.", f.radius)
CORRECTED = stabilization_claim(
    "The gain of any model within both ε₀ and λmin(Q) / (2‖K*‖‖B*‖β*) stabilizes the truth.",
    sp.Min(f.radius, f.STABILIZING_RADIUS),
)

SPECS: tuple[Spec[Run], ...] = (
    searched(
        "epsilon-0/riccati-bound", "printed", riccati_claim(), names=OTHER_IS_MODEL, trials=800
    ),
    searched("epsilon-0/decay-bound", "printed", decay_claim(), names=OTHER_IS_MODEL, trials=800),
    Spec(
        "epsilon-0/decay-units",
        "printed",
        "λmin(Q) / (4‖K*‖) has the units of a decay rate.",
        decay_units,
    ),
    searched(
        "epsilon-0/printed-stabilization",
        "printed",
        PRINTED,
        names=OTHER_IS_MODEL,
        sides="ρ* − true decay rate, against ρ*",
        finding=findings.STABILIZING_RADIUS,
    ),
    searched("epsilon-0/corrected-stabilization", "corrected", CORRECTED, names=OTHER_IS_MODEL),
)
