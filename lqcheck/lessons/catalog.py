"""Which module teaches which statement."""

from importlib import import_module

from lqcheck.lessons.outline import Outline

_MODULES = {
    "theorem-1": "theorem1_optimal_policy",
    "theorem-2": "theorem2_stability_margin",
    "epsilon-0": "epsilon0_uniform_radius",
    "theorem-3": "theorem3_regret",
    "theorem-4": "theorem4_rates",
    "proposition-1": "proposition1_persistent",
    "lemma-1": "lemma1_switching",
    "lemma-2": "lemma2_self_normalized",
    "lemma-3": "lemma3_lipschitz_gain",
    "lemma-4": "lemma4_suboptimal_cost",
    "lemma-5": "lemma5_covariance",
    "lemma-6": "lemma6_equal_gains",
}


def outline(statement: str) -> Outline:
    return import_module(f"lqcheck.lessons.{_MODULES[statement]}").OUTLINE
