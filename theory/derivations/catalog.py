"""The checked derivations of each statement. Each is built, and so checked, on first use."""

from functools import cache

from lqcheck.theory.checker.steps import Derivation, Step
from lqcheck.theory.statements import module_of

__all__ = ["Derivation", "Step", "derivation", "derivations"]


@cache
def derivations(statement: str) -> tuple[Derivation, ...]:
    return tuple(module_of(statement, __package__).derive())


def derivation(identifier: str) -> Derivation:
    """The derivation that an entry of `rests_on` names."""
    return {d.id: d for d in derivations(identifier.partition("/")[0])}[identifier]
