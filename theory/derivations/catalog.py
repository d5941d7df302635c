"""The checked derivations of each statement. Each is built, and so checked, on first use."""

from functools import cache
from importlib import import_module

from lqcheck.theory.checker.steps import Derivation, Step

__all__ = ["Derivation", "Step", "derivation", "derivations"]

_MODULES = {
    "theorem-1": "theorem1_optimal_policy",
    "theorem-2": "theorem2_stability_margin",
    "epsilon-0": "epsilon0_stabilizing_radius",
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


@cache
def derivations(statement: str) -> tuple[Derivation, ...]:
    return tuple(import_module(f"lqcheck.theory.derivations.{_MODULES[statement]}").derive())


def derivation(identifier: str) -> Derivation:
    """The derivation that an entry of `rests_on` names."""
    return {d.id: d for d in derivations(identifier.partition("/")[0])}[identifier]
