"""The checked derivations of each statement. Each is built, and so checked, on first use."""

from functools import cache
from importlib import import_module

from lqcheck.theory.steps import Derivation, Step

__all__ = ["Derivation", "Step", "derivation", "derivations"]

_MODULES = {
    "theorem-1": "derive_theorem1",
    "theorem-2": "derive_theorem2",
    "epsilon-0": "derive_stabilization",
    "theorem-3": "derive_theorem3",
    "theorem-4": "derive_theorem4",
    "proposition-1": "derive_proposition1",
    "lemma-1": "derive_lemma1",
    "lemma-2": "derive_lemma2",
    "lemma-3": "derive_lemma3",
    "lemma-4": "derive_lemma4",
    "lemma-5": "derive_lemma5",
    "lemma-6": "derive_lemma6",
}


@cache
def derivations(statement: str) -> tuple[Derivation, ...]:
    return tuple(import_module(f"lqcheck.theory.{_MODULES[statement]}").derive())


def derivation(identifier: str) -> Derivation:
    """The derivation that an entry of `rests_on` names."""
    return {d.id: d for d in derivations(identifier.partition("/")[0])}[identifier]
