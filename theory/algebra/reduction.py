"""Reduces a term under equations, and leaves a certificate of what it subtracted.

The search is not trusted. `confirms` multiplies the certificate out by plain expansion, and only
that decides an identity.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from lqcheck.theory.algebra import signs
from lqcheck.theory.algebra.expansion import (
    Polynomial,
    Word,
    as_product,
    as_term,
    collect,
    expand,
    spelling,
    vanishes,
)
from lqcheck.theory.algebra.quantities import contents
from lqcheck.theory.algebra.terms import Shape, Term, identity, total

MAX_REWRITES = 500


@dataclass(frozen=True)
class Multiple:
    """coefficient · left · hypothesis · right, where the hypothesis is a term known to be zero."""

    coefficient: sp.Expr
    left: Word
    hypothesis: Term
    right: Word

    @property
    def term(self) -> Term:
        rows, columns = self.hypothesis.shape
        inner = as_product(self.left, rows) @ self.hypothesis @ as_product(self.right, columns)
        return self.coefficient * inner


Certificate = tuple[Multiple, ...]


@dataclass(frozen=True)
class _Rule:
    lead: Word
    polynomial: Polynomial
    origin: Certificate  # adds up to the polynomial


def hypotheses_for(term: Term, zeros: Sequence[Term]) -> list[Term]:
    """The terms known to be zero: the laws of the inverses in play, `zeros`, and transposes."""
    found: dict[Term, None] = {}
    for part in (part for source in (term, *zeros) for part in contents(source)):
        if isinstance(part, Term) and part.kind == "inverse":
            one = identity(part.shape[0])
            found |= {part @ part.inverse - one: None, part.inverse @ part - one: None}
    return [side for known in (*found, *zeros) for side in (known, known.T)]


def reduce_term(term: Term, hypotheses: Sequence[Term]) -> tuple[Term, Certificate]:
    """What is left of the term, and the multiples of the hypotheses that make up the rest."""
    rules: list[_Rule] = []
    for hypothesis in hypotheses:
        rest, used = _reduce(expand(hypothesis), hypothesis.shape, rules)
        if lead := _lead(rest):
            origin = (Multiple(sp.S.One, (), hypothesis, ()), *_times(used, -sp.S.One, (), ()))
            rules.append(_Rule(lead, rest, origin))
    rest, used = _reduce(expand(term), term.shape, rules)
    return as_term(rest, term.shape), used


def confirms(term: Term, certificate: Certificate, hypotheses: Sequence[Term]) -> bool:
    """Whether the term is the sum that the certificate says, of these hypotheses only."""
    if not all(multiple.hypothesis in hypotheses for multiple in certificate):
        return False
    # A coefficient 1/c would cancel against a hypothesis cM before expansion could refuse it.
    if not all(signs.is_defined(sp.S(multiple.coefficient)) for multiple in certificate):
        return False
    return vanishes(term - total([multiple.term for multiple in certificate], term.shape))


def _lead(polynomial: Polynomial) -> Word | None:
    """The word to eliminate: a letter that occurs just once, or else the longest word."""
    usable = [
        word
        for word, c in polynomial.items()
        if word and (signs.is_positive(c) or signs.is_positive(-c))
    ]
    letters = [letter for word in polynomial for letter in word]
    alone = [word for word in usable if len(word) == 1 and letters.count(word[0]) == 1]
    return max(alone or usable, key=spelling, default=None)


def _reduce(
    polynomial: Polynomial, shape: Shape, rules: Sequence[_Rule]
) -> tuple[Polynomial, Certificate]:
    used: list[Multiple] = []
    for _ in range(MAX_REWRITES):
        polynomial = {word: c for word, c in polynomial.items() if not signs.is_zero(c)}
        if not (match := _match(polynomial, rules)):
            break
        rule, left, right = match
        factor = polynomial[left + rule.lead + right] / rule.polynomial[rule.lead]
        removed = [(left + word + right, -factor * c) for word, c in rule.polynomial.items()]
        polynomial = collect([*polynomial.items(), *removed], shape)
        used += _times(rule.origin, factor, left, right)
    return polynomial, tuple(used)


def _match(polynomial: Polynomial, rules: Sequence[_Rule]) -> tuple[_Rule, Word, Word] | None:
    for rule in rules:
        length = len(rule.lead)
        for word in polynomial:
            for start in range(len(word) - length + 1):
                if word[start : start + length] == rule.lead:
                    return rule, word[:start], word[start + length :]
    return None


def _times(certificate: Certificate, factor: sp.Expr, left: Word, right: Word) -> list[Multiple]:
    return [
        Multiple(factor * m.coefficient, left + m.left, m.hypothesis, m.right + right)
        for m in certificate
    ]
