"""Using the conclusion of one derivation in another, once its hypotheses are met there."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from lqcheck.theory.algebra import signs
from lqcheck.theory.algebra.claims import Assertion
from lqcheck.theory.algebra.expansion import vanishes
from lqcheck.theory.algebra.quantities import Measured, is_real, mentions, substitute, varies
from lqcheck.theory.algebra.terms import IllFormed, Term
from lqcheck.theory.checker.proof import Proof
from lqcheck.theory.checker.steps import Derivation


def recall(
    p: Proof, source: Derivation, index: int, reason: str, renaming: Mapping[Any, Any] | None = None
) -> Assertion:
    """The source's conclusion at this index, with symbols replaced as `renaming` says."""
    renaming = renaming or {}
    conclusion = source.conclusions[index]
    claims = (conclusion, *source.setting.constraints)
    sides = [side for claim in claims for side in (claim.left, claim.right)]
    over_paths = any(varies(side) or mentions(side, "integral", "ito", "mean") for side in sides)
    if source.setting.motions or (over_paths and renaming):
        raise IllFormed(f"the hypotheses of {source.id} cannot be matched by machine")
    ok = source.failure is None and all(_may_replace(old, renaming) for old in renaming)
    premises = [hypothesis.substitute(renaming) for hypothesis in source.setting.constraints]
    rest_on(p, source)
    how = f"Shown in {source.id}, each of whose hypotheses must be a fact here."
    return p.record(conclusion.substitute(renaming), reason, "earlier result", how, ok, premises)


def adopt(p: Proof, source: Derivation, index: int, reason: str) -> Assertion:
    """The source's conclusion at this index, at the price of taking on all of its hypotheses."""
    for hypothesis in source.setting.constraints:
        p.assume(hypothesis)
    p.setting.recipes |= source.setting.recipes
    p.setting.motions += source.setting.motions
    rest_on(p, source)
    how = f"Shown in {source.id}, whose hypotheses are taken on here."
    ok = source.failure is None
    return p.record(source.conclusions[index], reason, "earlier result", how, ok)


def rest_on(p: Proof, source: Derivation) -> None:
    """Notes that the chain depends on another, and so on all that the other cites."""
    p.rests_on.append(source.id)
    p.cites.extend(source.cites)


def _may_replace(old: Any, renaming: Mapping[Any, Any]) -> bool:
    """A symbol keeps its shape, traits and sign. An abbreviation keeps its meaning."""
    new = renaming[old]
    if not isinstance(old, Term):
        if not isinstance(old, sp.Symbol) or isinstance(old, Measured) or old.is_integer:
            return False
        if old.is_nonnegative:
            return signs.is_positive(new) if old.is_positive else signs.is_nonnegative(new)
        return False
    if old.shape != new.shape or not is_real(new):
        return False
    if old.kind == "named":
        return vanishes(new - substitute(old.args[1], renaming))
    return old.kind == "symbol" and all(new.has(trait) for trait in old.args[1])
