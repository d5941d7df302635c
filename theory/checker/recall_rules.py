"""Using the conclusion of one derivation in another, once its hypotheses are met there."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from lqcheck.theory.algebra import meaning, signs
from lqcheck.theory.algebra.claims import Assertion
from lqcheck.theory.algebra.expansion import vanishes
from lqcheck.theory.algebra.quantities import is_real, mentions, substitute, varies
from lqcheck.theory.algebra.terms import IllFormed, Term, horizon
from lqcheck.theory.checker.proof import Proof
from lqcheck.theory.checker.steps import Derivation

_SIGNS = (
    (sp.Dummy(positive=True), signs.is_positive),
    (sp.Dummy(nonnegative=True), signs.is_nonnegative),
    (sp.Dummy(real=True), signs.is_real),
)


def recall(
    p: Proof, source: Derivation, index: int, reason: str, renaming: Mapping[Any, Any] | None = None
) -> Assertion:
    """The source's conclusion at this index, with symbols replaced as `renaming` says."""
    renaming = renaming or {}
    conclusion = source.conclusions[index]
    claims = (conclusion, *source.setting.constraints)
    sides = [side for claim in claims for side in (claim.left, claim.right)]
    over_paths = any(varies(side) or mentions(side, "integral", "ito", "mean") for side in sides)
    if source.setting.motions or source.setting.notes or (over_paths and renaming):
        raise IllFormed(f"the hypotheses of {source.id} cannot be matched by machine")
    ok = source.failure is None and all(_may_replace(old, renaming) for old in renaming)
    premises = [hypothesis.substitute(renaming) for hypothesis in source.setting.constraints]
    rest_on(p, source)
    p.commitments.counted |= source.commitments.counted
    how = f"Shown in {source.id}, each of whose hypotheses must be a fact here."
    claim = conclusion.substitute(renaming)
    # Where its Lyapunov integrals exist was shown there, under these same hypotheses.
    for needed in (x.substitute(renaming) for x in meaning.conditions(conclusion)):
        if ok and not p.knows(needed) and all(map(p.knows, premises)):
            p.record(needed, "The result presupposes this.", "earlier result", how)
    return p.record(claim, reason, "earlier result", how, ok, premises)


def adopt(p: Proof, source: Derivation, index: int, reason: str) -> Assertion:
    """The source's conclusion at this index, at the price of taking on all of its hypotheses.

    The symbols that theorems fixed there must be new here, unless it has been adopted before.
    """
    ok = source.failure is None
    how = f"Shown in {source.id}, whose hypotheses are taken on here."
    conclusion = source.conclusions[index]
    if not any(source is other for other in p.adopted):
        p.take_on(source)
    for claim in (*source.commitments.assumed, conclusion):
        for needed in meaning.conditions(claim):
            if not p.knows(needed):
                p.record(needed, "The result presupposes this.", "earlier result", how, ok)
    return p.record(conclusion, reason, "earlier result", how, ok, unbounded=True)


def rest_on(p: Proof, source: Derivation) -> None:
    """Notes that the chain depends on another, and so on all that the other cites."""
    p.rests_on.append(source.id)
    p.cites.extend(source.cites)


def _may_replace(old: Any, renaming: Mapping[Any, Any]) -> bool:
    """A symbol keeps its shape, traits and sign. An abbreviation keeps its meaning."""
    new = renaming[old]
    if not isinstance(old, Term):
        if not (meaning.is_plain_symbol(old) or old == horizon) or isinstance(new, Term):
            return False
        # Any further assumption, such as that it is an integer, may have been used.
        return any(
            old.assumptions0 == like.assumptions0 and test(sp.S(new)) for like, test in _SIGNS
        )
    if not isinstance(new, Term) or old.shape != new.shape or not is_real(new):
        return False
    if old.kind == "named":
        return vanishes(new - substitute(old.args[1], renaming))
    return old.kind == "symbol" and all(new.has(trait) for trait in old.args[1])
