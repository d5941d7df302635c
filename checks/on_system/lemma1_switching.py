"""Lemma 1: the regret between two switching times.

Two policies apply a gain L, and switch to L* at t₁ and at t₂. With x the state at t₁, their regrets
differ by xᵀFx + 2xᵀg + β on every path, where F, g and β are integrals that the lemma lists.

As printed, the first term of g lacks the factor exp(D*ᵀ(t − t₁)), and β has ‖S^½z‖² for zᵀSz,
though S may be indefinite. The printed M = Q + LRL exists only for a square L, so both forms are
read with M = Q + LᵀRL. Neither needs Q ≻ 0, nor that L stabilize.
"""

from functools import partial

import numpy as np

from lqcheck.checks.context import Context
from lqcheck.checks.derivation_checks import general_proof
from lqcheck.checks.evidence import findings
from lqcheck.checks.evidence.regret_residuals import rms
from lqcheck.checks.evidence.trial_policy import trial
from lqcheck.checks.hypotheses import some_noise
from lqcheck.checks.results import Measurement, Outcome, Verdict
from lqcheck.checks.spec import Spec
from lqcheck.checks.tolerances import judge_rounded, require_resolution
from lqcheck.numerics.regret.switching_cost import STEPS, Integrands, Switch, integrands

PATHS = 20


def difference(context: Context, claim: tuple[Integrands, Integrands]) -> Outcome:
    """Both sides on Brownian paths, in doubles. A gap is then confirmed in ball arithmetic."""
    tried = context.shared(trial)
    switch = Switch(context.system, tried.bold, tried.start, tried.resolved(2 * STEPS, 1.0) / 2)
    regret, claimed, rounding = switch.sample(claim, PATHS, context.rng("lemma-1"))
    worst = int(np.argmax(np.abs(claimed - regret) - rounding))
    measurement = Measurement(
        "formula against true regret",
        float(claimed[worst]),
        float(regret[worst]),
        float(rounding[worst]),
        "rounding in the two costs that are subtracted; this is the worst path",
        "=",
    )
    summary = (
        f"The formula equals the difference of regrets on {PATHS} paths, with t₂ = {switch.time:g}."
    )
    outcome = judge_rounded([measurement], summary)
    if outcome.verdict is Verdict.HOLDS:
        require_resolution(rms(rounding) / (rms(regret) or np.nan), "the difference of regrets")
        return outcome
    # Unequal, so that columns of C that cancel each other do not hide the noise.
    slope = context.rng("lemma-1 slope").uniform(1, 2, context.system.noise.shape[1:]).round(2)
    found = switch.mismatch(claim, slope)
    if found is None:
        return outcome
    witness = {
        "gain": switch.gain.tolist(),
        "x": switch.start.tolist(),
        "t1": 0.0,
        "t2": switch.time,
        "noise_slope": slope.tolist(),
        "coefficient": found.coefficient,
        "time": found.time,
        "true_integrand": found.true.str(17),
        "claimed_integrand": found.claimed.str(17),
    }
    summary = (
        f"The two sides differ. Ball arithmetic confirms it on a straight noise path, in the "
        f"integrand of {found.coefficient} at t = {found.time:g}."
    )
    return Outcome(Verdict.REFUTED, summary, (measurement,), witness)


_CLAIM = "Switching to L* at t₂ rather than t₁ adds xᵀFx + 2xᵀg + β to the regret of every path."

SPECS: tuple[Spec[Context], ...] = (
    Spec(
        "lemma-1/printed-paths",
        "printed",
        _CLAIM,
        partial(difference, claim=integrands("printed")),
        needs=(some_noise,),
        finding=findings.SWITCHING_FORMULAS,
    ),
    Spec(
        "lemma-1/corrected-paths",
        "corrected",
        _CLAIM,
        partial(difference, claim=integrands("corrected")),
    ),
)
PROOFS = (general_proof("lemma-1", "corrected", "the integrands of F, g and β"),)
