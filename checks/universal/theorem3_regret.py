"""Theorem 3 for all systems: the remainder R_T − α_T, and the steps that bound it.

As printed, the remainder is O(ω_R √α_T log α_T). Its proof needs α_T > 0. If the O(·) hides nothing
that depends on the system, ω_R must have the units of the remainder over √α_T. The identity that
replaces it is measured on generated systems.
"""

from collections.abc import Callable

import numpy as np
import sympy as sp
from flint import arb, arb_mat

from lqcheck.checks.context import Run
from lqcheck.checks.evidence import findings
from lqcheck.checks.on_system import theorem3_regret
from lqcheck.checks.optimum import Optimum
from lqcheck.checks.results import Outcome
from lqcheck.checks.search.arithmetic import Number
from lqcheck.checks.search.case import Case
from lqcheck.checks.search.claim import Claim
from lqcheck.checks.spec import Spec
from lqcheck.checks.universal.generated import on_generated
from lqcheck.checks.universal.searched import searched
from lqcheck.checks.universal.units import same_units
from lqcheck.numerics import evaluate
from lqcheck.theory import formulas as f


def alpha_parts(case: Case, gain_factor: Number, T: Number) -> tuple[Number, Number]:
    """Minus the second part of E α_T, and the first, for one state, C = 1 and X₀ = 0.

    The gain is `gain_factor` times L*. With m = E X², both are multiples of integrals of m, and
    (1, m, ∫m dt, ∫exp(2D*(T − t)) m dt) solves a linear equation.
    """
    change = (gain_factor - 1) * case.L
    loop, best = (case.D + case.B @ change)[0, 0], case.D[0, 0]
    motion = np.array([[0, 0, 0, 0], [1, 2 * loop, 0, 0], [0, 1, 0, 0], [0, 1, 0, 2 * best]])
    plain, discounted = case.expm(motion * T)[2:, 0]
    at = {f.X: np.eye(1), f.V: change, f.E: case.K, f.B: case.B, f.R: case.R}
    terminal, deviation = (evaluate.matrix(part, at)[0, 0] for part in (f.TERMINAL, f.DEVIATION))
    return -terminal * discounted, deviation * plain


def square_of_integral(case: Case) -> tuple[Number, Number]:
    """‖∫f dt‖² and ∫‖f‖² dt over all t ≥ 0, for f = exp(Dt)b with b the first column of B."""
    b = case.B[:, 0]
    integral = case.inverse(case.D) @ b
    return integral @ integral, b @ case.lyapunov(case.D, np.eye(len(b))) @ b


def variation_ratio(best: Optimum, state_unit: int) -> arb:
    """d⟨M⟩ / dS at one physical state, with X* = 0 and U = 2L*X, far from the horizon."""
    n = best.A.nrows()
    X = arb_mat(n, 1, [state_unit * 10**i for i in range(n)])  # no tame gain annihilates it
    row = best.value(f.MARTINGALE, X=X, X_star=0 * X, E=arb_mat(n, n)) * best.C
    return (row * row.transpose())[0, 0] / best.value(f.DEVIATION, V=best.L * X)[0, 0]


def remainder_units(constant: sp.Expr) -> Callable[[Run], Outcome]:
    """The units test for a constant that bounds M_T / √S_T."""

    def decide(run: Run) -> Outcome:
        return same_units(run, constant, lambda *at: variation_ratio(*at).sqrt())

    return decide


POSITIVE_ALPHA = Claim(
    "In the proof, a multiple of α_T bounds a variance, so the two parts of E α_T have a sum of at "
    "least zero (here for C = 1, X₀ = 0 and a constant multiple of L*).",
    alpha_parts,
    free=["gain_factor", "T"],
    states=[1],
    families=["generic"],
)
INTEGRAL_STEP = Claim(
    "In the proof, ‖∫f dt‖² ≤ ∫‖f‖² dt (here for f = exp(Dt)b, with b the first column of B).",
    square_of_integral,
    families=["generic"],
)

SPECS: tuple[Spec[Run], ...] = (
    searched(
        "theorem-3/positive-alpha",
        "printed",
        POSITIVE_ALPHA,
        sides="minus the second part of E α_T, against the first",
        finding=findings.NEGATIVE_ALPHA,
    ),
    Spec(
        "theorem-3/printed-units",
        "printed",
        "ω_R carries the remainder's dependence on the system, so it has the units of "
        "(R_T − α_T) / √α_T.",
        remainder_units(f.OMEGA_R),
        finding=findings.REMAINDER_CONSTANT,
    ),
    searched(
        "theorem-3/integral-step",
        "printed",
        INTEGRAL_STEP,
        sides="‖∫f dt‖² against ∫‖f‖² dt",
        finding=findings.SQUARED_INTEGRAL,
    ),
    Spec(
        "theorem-3/corrected-units",
        "corrected",
        "2‖C‖‖K*‖ / √λmin(Q) has the units of M_T / √S_T.",
        remainder_units(sp.sqrt(f.VARIATION_RATIO)),
    ),
    *on_generated(theorem3_regret.SPECS, "expectation", "pathwise", "variation"),
)
