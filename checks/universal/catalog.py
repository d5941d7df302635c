"""Every check of `audit`, in the paper's order: a statement's derivations, then its searches."""

from lqcheck.checks.context import Run
from lqcheck.checks.spec import Spec
from lqcheck.checks.universal import (
    epsilon0_uniform_radius,
    lemma1_switching,
    lemma2_self_normalized,
    lemma3_lipschitz,
    lemma4_suboptimal_cost,
    lemma5_covariance,
    lemma6_equal_gains,
    proposition1_persistent,
    theorem1_optimal_policy,
    theorem2_stability_margin,
    theorem3_regret,
    theorem4_rates,
)

SPECS: dict[str, tuple[Spec[Run], ...]] = {
    "theorem-1": theorem1_optimal_policy.SPECS,
    "theorem-2": theorem2_stability_margin.SPECS,
    "epsilon-0": epsilon0_uniform_radius.SPECS,
    "theorem-3": theorem3_regret.SPECS,
    "theorem-4": theorem4_rates.SPECS,
    "proposition-1": proposition1_persistent.SPECS,
    "lemma-1": lemma1_switching.SPECS,
    "lemma-2": lemma2_self_normalized.SPECS,
    "lemma-3": lemma3_lipschitz.SPECS,
    "lemma-4": lemma4_suboptimal_cost.SPECS,
    "lemma-5": lemma5_covariance.SPECS,
    "lemma-6": lemma6_equal_gains.SPECS,
}


def audit_specs() -> tuple[Spec[Run], ...]:
    return tuple(spec for specs in SPECS.values() for spec in specs)
