"""Every check that `verify` runs on a system, in the order of the report."""

from lqcheck.checks import hypotheses
from lqcheck.checks.context import Context
from lqcheck.checks.derivation_checks import judge_chains, sound_chains
from lqcheck.checks.on_system import (
    epsilon0_uniform_radius,
    lemma1_switching,
    lemma2_self_normalized,
    lemma3_lipschitz_gain,
    lemma4_suboptimal_cost,
    lemma5_covariance,
    lemma6_equal_gains,
    proposition1_persistent,
    theorem1_optimal_policy,
    theorem2_stability_margin,
    theorem3_regret,
    theorem4_rates,
)
from lqcheck.checks.spec import Spec
from lqcheck.theory.statements import Form


def _derived(statement: str, form: Form, what: str, *, definite: bool = False) -> Spec[Context]:
    """The general proof of a bound that the checks beside it measure."""
    return Spec(
        f"{statement}/derivation",
        form,
        f"For all systems and dimensions, checked steps give {what}.",
        lambda _: judge_chains(sound_chains(statement)),
        (hypotheses.positive_definite_q,) if definite else (),
    )


# Theorem 4 and Proposition 1 have no row for a derivation, since theirs prove them only in part.
SPECS: tuple[Spec[Context], ...] = (
    *theorem1_optimal_policy.SPECS,
    _derived("theorem-1", "printed", "stability, uniqueness and the optimal cost", definite=True),
    *theorem2_stability_margin.SPECS,
    _derived("theorem-2", "corrected", "the margin with the constant c_μ"),
    *epsilon0_uniform_radius.SPECS,
    _derived("epsilon-0", "corrected", "both bounds and the stabilizing radius", definite=True),
    *theorem3_regret.SPECS,
    _derived("theorem-3", "corrected", "R_T = α_T + M_T, and α_T in two ways"),
    *theorem4_rates.SPECS,
    *proposition1_persistent.SPECS,
    *lemma1_switching.SPECS,
    _derived("lemma-1", "corrected", "the integrands of F, g and β"),
    *lemma2_self_normalized.SPECS,
    _derived("lemma-2", "corrected", "the explicit bound"),
    *lemma3_lipschitz_gain.SPECS,
    _derived("lemma-3", "printed", "the derivative of the gain, and β*", definite=True),
    *lemma4_suboptimal_cost.SPECS,
    _derived("lemma-4", "printed", "the cost of a stabilizing gain"),
    *lemma5_covariance.SPECS,
    _derived("lemma-5", "printed", "the exact error of the time average of XXᵀ"),
    *lemma6_equal_gains.SPECS,
    _derived("lemma-6", "printed", "a chart of the manifold", definite=True),
)
