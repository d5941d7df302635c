"""A claim without its trivial terms, for printing. The checker itself never tidies.

A derivative at t = 0 leaves factors such as I − I, and a rule applied to 0 leaves ∫0 dt.
"""

from typing import Any

from lqcheck.theory.algebra.claims import Assertion
from lqcheck.theory.algebra.terms import MAPS, Term, zero


def tidied(claim: Assertion) -> Assertion:
    """The same claim, less the terms that are plainly zero."""
    return Assertion(_tidy(claim.left), claim.relation, _tidy(claim.right))


def _tidy(term: Any) -> Any:
    if not isinstance(term, Term) or term.kind in ("symbol", "named"):
        return term
    parts = [_tidy(part) for part in term.args]
    if term.kind == "sum":
        parts = [part for part in parts if not _is_zero(part)]
        if len(parts) == 2 and parts[0].kind == "identity" and parts[1] == -parts[0]:
            return zero(term.shape)
        if len(parts) == 1:
            return parts[0]
    elif term.kind == "product" and any(map(_is_zero, parts)):
        return zero(term.shape)
    elif term.kind in ("scaled", "transpose", *MAPS) and _is_zero(parts[-1]):
        return zero(term.shape)  # each of these is linear in its last operand
    return Term(term.kind, tuple(parts), term.shape)


def _is_zero(part: Any) -> bool:
    return isinstance(part, Term) and part.kind == "sum" and not part.args
