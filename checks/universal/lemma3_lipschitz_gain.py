"""Lemma 3 for all systems: ‖L(A, B) − L*‖ ≤ β E. Each case is the truth, and `other` the model."""

from dataclasses import replace

import numpy as np
import sympy as sp

from lqcheck.checks.context import Run
from lqcheck.checks.evidence import findings
from lqcheck.checks.results import Outcome, Verdict
from lqcheck.checks.search.arithmetic import Number
from lqcheck.checks.search.case import Case, value_of
from lqcheck.checks.search.claim import Claim
from lqcheck.checks.spec import Spec
from lqcheck.checks.universal.epsilon0_uniform_radius import within_epsilon_0
from lqcheck.checks.universal.lemma4_suboptimal_cost import plant_size
from lqcheck.checks.universal.searched import OTHER_IS_MODEL, searched
from lqcheck.numerics.errors import UndecidedError
from lqcheck.theory import formulas as f
from lqcheck.theory import proof_formulas as pf

GENERAL = "For any model, ‖L − L*‖ ≤ βE, with β taken at some point between the model and truth."


def gain_change(truth: Case) -> Number:
    return truth.norm(truth.other.L - truth.L)


def local_claim(constant: sp.Expr = f.BETA_STAR) -> Claim:
    return Claim(
        "Every model within κ* of the truth has ‖L − L*‖ ≤ β*E.",
        lambda truth: (gain_change(truth), value_of(constant, truth) * truth.error),
        within=within_epsilon_0,
    )


def general_form(run: Run, constant: sp.Expr = pf.BETA_GENERAL) -> Outcome:
    """β grows with ‖K‖ at the point between, which the lemma does not name.

    The ends and the middle of the segment are tried, which is enough for the lemma to hold. To
    refute it takes a bound on the whole segment, so a second search then looks where one is known.
    """

    def sides(truth: Case, between: Number) -> tuple[Number, Number]:
        given = {
            pf.segment_riccati_norm: between,
            pf.model_riccati_norm: truth.norm(truth.other.K),
            pf.model_error: truth.error,
        }
        return gain_change(truth), value_of(constant, truth, given) * truth.error

    def at_three_points(truth: Case) -> tuple[Number, Number]:
        points = (truth, truth.between(0.5), truth.other)
        return sides(truth, truth.max(*(truth.norm(point.K) for point in points)))

    def at_every_point(truth: Case) -> tuple[Number, Number]:
        """If 2K* bounds the cost of L* at the model, it does all along, since that is affine."""
        half = truth.K @ (truth.other.A + truth.other.B @ truth.L)
        weight = truth.Q + truth.L.T @ truth.R @ truth.L
        truth.assume(truth.least_eigenvalue(-2 * (half + half.T) - weight) > 0)
        return sides(truth, 2 * truth.norm(truth.K))

    claim = Claim(GENERAL, at_three_points, within=lambda truth: 4 * plant_size(truth))
    outcome = _search(claim, run)
    if outcome.verdict is Verdict.REFUTED:
        outcome = _search(replace(claim, bound=at_every_point, within=lambda t: t.decay / 4), run)
        if outcome.verdict is not Verdict.REFUTED:
            raise UndecidedError("The bound fails at three points of a segment, but maybe not all.")
    return outcome


def transient_claim() -> Claim:
    return Claim(
        "In the proof, ∫‖exp(Dt)‖² dt ≤ ‖K‖ / λmin(Q).",
        lambda case: (case.transient, value_of(pf.GRAMIAN_BOUND, case)),
        states=[2],
    )


def gramian_claim(limit: sp.Expr = pf.GRAMIAN_BOUND) -> Claim:
    def bound(case: Case) -> tuple[Number, Number]:
        return case.norm(case.lyapunov(case.D, np.eye(len(case.D)))), value_of(limit, case)

    return Claim("‖∫exp(Dᵀt) exp(Dt) dt‖ ≤ ‖K‖ / λmin(Q).", bound)


def _search(claim: Claim, run: Run) -> Outcome:
    return searched("lemma-3/general", "printed", claim, names=OTHER_IS_MODEL).decide(run)


SPECS: tuple[Spec[Run], ...] = (
    searched("lemma-3/local-form", "printed", local_claim(), names=OTHER_IS_MODEL, trials=1000),
    Spec("lemma-3/general-form", "printed", GENERAL, general_form),
    searched(
        "lemma-3/transient-step",
        "printed",
        transient_claim(),
        sides="the integral against its bound",
        finding=findings.TRANSIENT_BOUND,
    ),
    searched("lemma-3/gramian-step", "corrected", gramian_claim(), trials=1000),
)
