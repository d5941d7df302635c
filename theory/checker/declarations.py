"""What a chain's symbols are declared to be, in words, where its formulas do not show it."""

from collections.abc import Callable, Collection, Sequence
from functools import cache
from itertools import product
from typing import Any

import sympy as sp

from lqcheck.theory.algebra.claims import Assertion
from lqcheck.theory.algebra.printing import text
from lqcheck.theory.algebra.quantities import Expression
from lqcheck.theory.algebra.terms import Term, leading_traits
from lqcheck.theory.counterexamples.search import symbols_of

_TRAITS = {
    "complex": "complex",
    "jordan": "in Jordan form, with no block larger than μ",
    "definite": "positive definite",
    "symmetric": "symmetric",
    "invertible": "invertible",
    "nonzero": "not zero",
    "bounded": "bounded",
    "varying": "adapted",
}

# What a scalar may be declared to be, the strongest first.
_SIGNS = {
    "zero": "= 0",
    "positive": "> 0",
    "negative": "< 0",
    "nonnegative": "≥ 0",
    "nonpositive": "≤ 0",
    "nonzero": "≠ 0",
}
_KINDS = ("prime", "composite", "even", "odd", "integer", "rational", "irrational", "imaginary")


def traits(claims: Sequence[Assertion], explained: Collection[Expression]) -> list[str]:
    """One phrase for each group of matrices with the same traits.

    That a matrix varies is left unsaid if a motion or a theorem has `explained` it.
    """

    def words(symbol: Term) -> str:
        own = leading_traits(symbol) - ({"varying"} if symbol in explained else set())
        return " and ".join(phrase for trait, phrase in _TRAITS.items() if trait in own)

    return _phrases(_matrices(claims), words)


def ranges(claims: Sequence[Assertion]) -> list[str]:
    """One phrase for each group of scalars with the same declared range, such as g, ρ > 0.

    A rule may use a declaration without naming it, so all are listed. A scalar is real unless
    its phrase says otherwise, as a matrix is.
    """
    return _phrases([x for x in symbols_of(*claims) if not isinstance(x, Term)], _range)


@cache
def _range(scalar: sp.Symbol) -> str:
    """Its declarations, less each that follows from those before it."""
    declared = scalar.assumptions0
    said = {"real" if scalar.is_real else "complex": True}
    words = [] if scalar.is_real else ["complex"]
    for holds, fact in product((True, False), (*_SIGNS, *_KINDS, *sorted(declared))):
        if declared.get(fact) is holds and fact not in sp.Dummy(**said).assumptions0:
            words.append(_SIGNS.get(fact, fact) if holds else f"not {fact}")
            said[fact] = holds
    return " and ".join(words).replace("_", " ")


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

    return _phrases(_matrices(claims), words)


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


def _matrices(claims: Sequence[Assertion]) -> list[Term]:
    return [x for x in symbols_of(*claims) if isinstance(x, Term) and x.kind == "symbol"]


def _phrases(symbols: Sequence[Expression], words: Callable[[Any], str]) -> list[str]:
    """The symbols' names, grouped before the words that are said of them, if any are."""
    groups: dict[str, list[str]] = {}
    for symbol in symbols:
        if phrase := words(symbol):
            groups.setdefault(phrase, []).append(text(symbol))
    return [f"{', '.join(sorted(names))} {phrase}" for phrase, names in groups.items()]
