"""What a chain's symbols are declared to be, in words, where its formulas do not show it."""

from collections.abc import Callable, Collection, Sequence

import sympy as sp

from lqcheck.theory.algebra.claims import Assertion
from lqcheck.theory.algebra.printing import text
from lqcheck.theory.algebra.terms import Term, leading_traits
from lqcheck.theory.counterexamples.search import symbols_of

_TRAITS = {
    "jordan": "in Jordan form, with no block larger than μ",
    "definite": "positive definite",
    "symmetric": "symmetric",
    "invertible": "invertible",
    "nonzero": "not zero",
    "bounded": "bounded",
}


def traits(claims: Sequence[Assertion]) -> list[str]:
    """One phrase for each group of matrices with the same traits."""

    def words(symbol: Term) -> str:
        own = leading_traits(symbol)
        return " and ".join(phrase for trait, phrase in _TRAITS.items() if trait in own)

    return [f"{', '.join(names)} {phrase}" for phrase, names in _grouped(claims, words).items()]


def shapes(
    claims: Sequence[Assertion], counted: Collection[sp.Expr], states: Collection[Term]
) -> list[str]:
    """One phrase for each shape that a step can make use of.

    Expansion looks at a shape in two places: a 1 × 1 product is its own transpose, and the trace
    of I is its size. So a size matters if it is a number, or has a `counted` symbol in it. The
    `states` and their noise are left out, since only a column has a motion.
    """

    def words(symbol: Term) -> str:
        rows, columns = symbol.shape
        if any(x in counted for size in symbol.shape for x in size.free_symbols) or rows.is_number:
            return f"of size {_size(rows)} × {_size(columns)}"
        if not columns.is_number or symbol in states or symbol.has("increment"):
            return ""
        return "with one column" if columns == 1 else f"with {columns} columns"

    return [f"{', '.join(names)} {phrase}" for phrase, names in _grouped(claims, words).items()]


def counted_sizes(claims: Sequence[Assertion]) -> set[sp.Expr]:
    """The symbols that may count rows here: the scalars, and the size of each I under a trace."""
    found: set[sp.Expr] = set()
    for part in (part for claim in claims for part in claim.contents):
        if not isinstance(part, Term):
            found.add(part)
        elif part.kind == "trace" and _has_identity_term(part.args[0]):
            found |= part.args[0].shape[0].free_symbols
    return found


def _has_identity_term(term: Term) -> bool:
    """Whether a multiple of I may be among the terms that it expands to."""
    if term.kind == "sum":
        return any(map(_has_identity_term, term.args))
    if term.kind == "product":
        return all(map(_has_identity_term, term.args))
    if term.kind in ("named", "scaled", "transpose", "integral", "mean"):
        return _has_identity_term(term.args[-1])
    return term.kind == "identity"


def _size(size: sp.Expr) -> str:
    return f"({text(size)})" if size.is_Add else text(size)


def _grouped(claims: Sequence[Assertion], words: Callable[[Term], str]) -> dict[str, list[str]]:
    """The names of the matrix symbols, under the words that are said of them, if any are."""
    groups: dict[str, list[str]] = {}
    for part in symbols_of(*claims):
        if isinstance(part, Term) and part.kind == "symbol" and (phrase := words(part)):
            groups.setdefault(phrase, []).append(text(part))
    return {phrase: sorted(names) for phrase, names in groups.items()}
