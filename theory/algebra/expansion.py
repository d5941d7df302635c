"""Plain expansion of a matrix term into a polynomial in letters that do not commute.

This is the trusted part of every identity. It uses distributivity, the laws of the transpose,
linearity of the maps, and invariance of a trace under rotation. It knows no hypothesis, not
even RR⁻¹ = I, and nothing in it depends on a dimension.
"""

from collections.abc import Iterable, Mapping
from functools import cache, reduce
from types import MappingProxyType

import sympy as sp

from lqcheck.theory.algebra import signs
from lqcheck.theory.algebra.printing import text
from lqcheck.theory.algebra.quantities import varies
from lqcheck.theory.algebra.terms import (
    LIMITS,
    MAPS,
    SCALAR,
    IllFormed,
    Shape,
    Term,
    horizon,
    identity,
    total,
)

Word = tuple[Term, ...]
Polynomial = Mapping[Word, sp.Expr]


@cache
def expand(term: Term) -> Polynomial:
    """Equal polynomials are equal matrices, whatever the symbols and their sizes."""
    return MappingProxyType(collect(_monomials(term), term.shape))


def vanishes(term: Term) -> bool:
    return all(signs.is_zero(coefficient) for coefficient in expand(term).values())


def collect(monomials: Iterable[tuple[Word, sp.Expr]], shape: Shape) -> dict[Word, sp.Expr]:
    """Adds up like words. A 1 × 1 word is like its transpose."""
    sums: dict[Word, sp.Expr] = {}
    for word, coefficient in monomials:
        if shape == SCALAR:
            word = min(word, transposed(word), key=spelling)
        sums[word] = sums.get(word, sp.S.Zero) + coefficient
    return {word: coefficient for word, coefficient in sums.items() if coefficient != 0}


def _monomials(term: Term) -> list[tuple[Word, sp.Expr]]:
    kind, args = term.kind, term.args
    if kind == "identity":
        return [((), sp.S.One)]
    if kind == "named":
        return list(expand(args[1]).items())
    if kind == "sum":
        return [monomial for part in args for monomial in expand(part).items()]
    if kind == "scaled":
        if not signs.is_defined(args[0]):
            raise IllFormed(f"the coefficient {text(args[0])} may not exist")
        return [(word, args[0] * c) for word, c in expand(args[1]).items()]
    if kind == "transpose":
        return [(transposed(word), c) for word, c in expand(args[0]).items()]
    if kind == "product":
        product: list[tuple[Word, sp.Expr]] = [((), sp.S.One)]
        for factor in args:
            product = [(u + v, a * b) for u, a in product for v, b in expand(factor).items()]
        return product
    if kind in LIMITS:
        raise IllFormed(f"{text(term)} may be infinite, so it takes part in no algebra")
    if kind in MAPS:
        return [_mapped(term, word, c) for word, c in expand(args[-1]).items()]
    return [((term,), sp.S.One)]


def _mapped(term: Term, word: Word, coefficient: sp.Expr) -> tuple[Word, sp.Expr]:
    """One of the linear maps, applied to one monomial."""
    size = term.args[-1].shape[0]
    if term.kind == "lyapunov":
        return (_letter(term, as_product(word, size)),), coefficient
    if term.kind == "trace":
        if not word:
            return (), size * coefficient
        turns = [w[i:] + w[:i] for w in (word, transposed(word)) for i in range(len(word))]
        return (_letter(term, as_product(min(turns, key=spelling), size)),), coefficient
    if varies(coefficient):
        raise IllFormed(f"{text(coefficient)} varies, so it cannot leave an integral or a mean")
    moving = [i for i, letter in enumerate(word) if varies(letter)]
    if not moving:
        if term.kind == "ito":
            raise IllFormed("a stochastic integral needs an increment")
        return word, coefficient * (horizon if term.kind == "integral" else 1)
    first, last = moving[0], moving[-1] + 1
    inside = _letter(term, as_product(word[first:last], size))
    return (*word[:first], inside, *word[last:]), coefficient


def _letter(like: Term, body: Term) -> Term:
    return Term(like.kind, (*like.args[:-1], body), SCALAR if like.kind == "trace" else body.shape)


@cache
def transposed(word: Word) -> Word:
    return tuple(_transposed_letter(letter) for letter in reversed(word))


def _transposed_letter(letter: Term) -> Term:
    if letter.shape == SCALAR:
        return letter
    if letter.kind not in MAPS:
        return letter.T
    body = letter.args[-1]
    word = body.args if body.kind == "product" else () if body.kind == "identity" else (body,)
    return _letter(letter, as_product(transposed(word), body.shape[0]))


@cache
def spelling(word: Word) -> tuple[int, tuple[str, ...]]:
    """A fixed order on words, shortest first."""
    return len(word), tuple(text(letter) for letter in word)


def as_product(word: Word, size: sp.Expr) -> Term:
    return reduce(Term.__matmul__, word) if word else identity(size)


def as_term(polynomial: Polynomial, shape: Shape) -> Term:
    words = sorted(polynomial, key=spelling)
    return total([polynomial[word] * as_product(word, shape[0]) for word in words], shape)
