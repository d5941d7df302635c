"""Lemma 2 for all regressors: ‖(I + V)^-½ ∫Y dWᵀ‖² is O(m d_W log λmax(V)).

Take one coordinate and Y_t = √(2v) exp(−t). Then V tends to v, and the left side tends to a
χ² variable times v / (1 + v), which is positive with probability 1. A bound that vanishes at some
v > 0 therefore fails there, whatever factor the O(·) hides. The explicit bound that replaces it is
measured on generated systems, and not proved here.
"""

import sympy as sp

from lqcheck.checks.context import Run
from lqcheck.checks.evidence import findings
from lqcheck.checks.on_system import lemma2_self_normalized
from lqcheck.checks.results import Measurement, Outcome, Verdict
from lqcheck.checks.spec import Spec
from lqcheck.checks.universal.generated import on_generated
from lqcheck.theory import formulas as f
from lqcheck.theory import proof_formulas as pf


def fading_regressor(run: Run, bound: sp.Expr = pf.SELF_NORMALIZED["printed"]) -> Outcome:
    v, t = pf.gram_max, sp.Symbol("t", positive=True)
    scalar = {pf.regressor_dimension: 1, f.noise_dimension: 1, pf.log_det: sp.log(1 + v)}
    bound = bound.subs(scalar).subs(pf.failure_probability, sp.Rational(1, 2))
    roots = sp.solve(bound, v)
    regressor = sp.sqrt(2 * (roots[0] if roots else 1)) * sp.exp(-t)
    gram = sp.integrate(regressor**2, (t, 0, sp.oo))
    mean, limit = gram / (1 + gram), bound.subs(v, gram)
    reason = "exact, by Itô's isometry"
    measured = (
        Measurement("mean of the left side, t → ∞", float(mean), float(limit), 0.0, reason),
    )
    if not roots:
        return Outcome(Verdict.HOLDS, "The bound vanishes for no fading regressor.", measured)
    witness = {"Y_t": str(regressor), "V": str(gram), "bound": str(limit), "mean": str(mean)}
    summary = "For a fading regressor the bound tends to zero, and the left side does not."
    return Outcome(Verdict.REFUTED, summary, measured, witness, ("Itô's isometry",))


SPECS: tuple[Spec[Run], ...] = (
    Spec(
        "lemma-2/fading-regressor",
        "printed",
        "For any adapted Y, ‖(I + V)^-½ ∫Y dWᵀ‖² = O(m d_W log λmax(V)).",
        fading_regressor,
        finding=findings.FADING_REGRESSOR,
    ),
    *on_generated(lemma2_self_normalized.SPECS),
)
