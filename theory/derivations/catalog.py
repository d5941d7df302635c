"""The checked derivations of each statement. Each is built, and so checked, on first use."""

from functools import cache

from lqcheck.theory.checker.steps import Deferred, Derivation, Step
from lqcheck.theory.statements import module_of

__all__ = ["Derivation", "Step", "derivation", "derivations", "sound_derivations"]


@cache
def _listed(statement: str) -> tuple[Derivation | Deferred, ...]:
    return tuple(module_of(statement, __package__).derive())


@cache
def derivations(statement: str) -> tuple[Derivation, ...]:
    """All of a statement's derivations, the printed ones that need repair included."""
    return tuple(x if isinstance(x, Derivation) else x() for x in _listed(statement))


def sound_derivations(statement: str) -> tuple[Derivation, ...]:
    """Those that should go through."""
    return tuple(x for x in _listed(statement) if isinstance(x, Derivation) and not x.correction)


def derivation(identifier: str) -> Derivation:
    """The derivation that an entry of `rests_on` names."""
    statement = identifier.partition("/")[0]
    sound = {chain.id: chain for chain in sound_derivations(statement)}
    return sound.get(identifier) or {x.id: x for x in derivations(statement)}[identifier]
