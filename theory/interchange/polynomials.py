"""A question as polynomials in matrices, which do not commute, and scalars, which do.

This is the trusted part of `prove`: it multiplies out, states the facts that a proof may start
from, and confirms each line of a certificate. It divides by nothing. An inverse, of a matrix or of
a scalar, is a new letter with the laws that define it.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from flint import fmpq

from lqcheck.theory.interchange.question import ONE_BY_ONE, Node, Question, Shape

MOST_PRODUCTS = 100_000  # of two monomials, in multiplying out the whole question

Word = tuple[int, ...]  # matrices, as places in `Algebra.letters`
Scalars = tuple[int, ...]  # sorted, as places in `Algebra.scalars`
Monomial = tuple[Scalars, Word]
Polynomial = dict[Monomial, fmpq]

ONE: Polynomial = {((), ()): fmpq(1)}


class TooLarge(Exception):
    """The work that is allowed has run out."""


@dataclass(frozen=True)
class Letter:
    name: str
    shape: Shape
    transpose: int


@dataclass(frozen=True)
class Multiple:
    """coefficient · scalars · left · (the fact in that place of the list) · right."""

    coefficient: fmpq
    scalars: Scalars
    left: Word
    fact: int
    right: Word

    def of(self, polynomial: Polynomial) -> Iterator[tuple[Monomial, fmpq]]:
        for (scalars, word), c in polynomial.items():
            merged = tuple(sorted(scalars + self.scalars))
            yield (merged, self.left + word + self.right), c * self.coefficient


@dataclass(frozen=True)
class Fact:
    """A polynomial that is zero: for a `reason`, or as the `sum` of multiples of earlier facts."""

    polynomial: Polynomial
    shape: Shape
    reason: str = ""
    sum: tuple[Multiple, ...] = ()


def collected(terms: Iterable[tuple[Monomial, fmpq]]) -> Polynomial:
    total: Polynomial = {}
    for monomial, c in terms:
        total[monomial] = total.get(monomial, 0) + c
    return {monomial: c for monomial, c in total.items() if c}


class Algebra:
    """The letters of one question, what it lets a proof start from, and the `goal` to be zero."""

    def __init__(self, question: Question) -> None:
        self.letters: list[Letter] = []
        self.scalars: list[str] = []
        self.axioms: list[Fact] = []
        self._room = MOST_PRODUCTS
        self._inverses: dict[tuple[frozenset, Shape | None], Polynomial] = {}
        self._symbols = {
            x: self._letter(str(x), x.shape if x.is_Matrix else None, x in question.symmetric)
            for x in question.symbols
        }
        self.goal = self._expand(question.claim.gap)
        self.shape = question.claim.left.shape or ONE_BY_ONE
        self.given = [self._expand(equation.gap) for equation in question.given]
        for equation, gap in zip(question.given, self.given, strict=True):
            self._state(gap, equation.left.shape, "given")
        for x in question.symbols:
            if question.given and not x.is_Matrix and x.is_zero is False:
                self._expand(Node("inverse", None, (Node("symbol", None, atom=x),)))

    def one_by_one_laws(self, word: Word) -> Iterator[Fact]:
        """Each stretch of the word that is 1 × 1, such as xᵀAy, equals its transpose."""
        sizes = [self.letters[i].shape[0] for i in word[:1]]
        sizes += [self.letters[i].shape[1] for i in word]
        for start, end in combinations([i for i, size in enumerate(sizes) if size == 1], 2):
            stretch: Polynomial = {((), word[start:end]): fmpq(1)}
            if law := _difference(stretch, self._transposed(stretch)):
                yield Fact(law, ONE_BY_ONE, "a 1 × 1 matrix is its own transpose")

    def confirms(self, fact: Fact, earlier: Sequence[Fact]) -> bool:
        """Whether the multiples have the fact's shape, and add up to it."""
        terms = [term for m in fact.sum for term in m.of(earlier[m.fact].polynomial)]
        fit = all(self._has_shape(word, fact.shape) for (_, word), _ in terms)
        return fit and collected(terms) == fact.polynomial

    def _has_shape(self, word: Word, shape: Shape) -> bool:
        size = shape[0]
        for i in word:
            if self.letters[i].shape[0] != size:
                return False
            size = self.letters[i].shape[1]
        return bool(size == shape[1])

    def _letter(self, name: str, shape: Shape | None, symmetric: bool) -> Polynomial:
        if shape is None:
            self.scalars.append(name)
            return {((len(self.scalars) - 1,), ()): fmpq(1)}
        place = len(self.letters)
        if symmetric or shape == ONE_BY_ONE:
            self.letters.append(Letter(name, shape, place))
        else:
            self.letters += [Letter(name, shape, place + 1), Letter(f"{name}ᵀ", shape[::-1], place)]
        return {((), (place,)): fmpq(1)}

    def _expand(self, node: Node) -> Polynomial:
        if node.kind == "symbol":
            return self._symbols[node.atom]
        if node.kind == "number":
            return collected([(((), ()), fmpq(node.atom.p, node.atom.q))])
        parts = [self._expand(part) for part in node.parts]
        if node.kind == "sum":
            return collected(term for part in parts for term in part.items())
        if node.kind == "transpose":
            return self._transposed(parts[0])
        if node.kind == "inverse":
            return self._inverse(parts[0], node)
        product = ONE  # which is all there is to an identity matrix
        for part in parts:
            product = self._times(product, part)
        return product

    def _inverse(self, body: Polynomial, node: Node) -> Polynomial:
        if body.keys() == ONE.keys():
            return {((), ()): 1 / body[(), ()]}
        key, mirror = (frozenset(body.items()), node.shape), self._transposed(body)
        if key not in self._inverses:
            inverse = self._letter(node.text, node.shape, symmetric=mirror == body)
            self._inverses[frozenset(mirror.items()), node.shape] = self._transposed(inverse)
            self._inverses[key] = inverse
            for product in (self._times(inverse, body), self._times(body, inverse)):
                self._state(_difference(product, ONE), node.shape, "the law of an inverse")
        return self._inverses[key]

    def _state(self, polynomial: Polynomial, shape: Shape | None, reason: str) -> None:
        shape = shape or ONE_BY_ONE
        mirrored = Fact(self._transposed(polynomial), shape[::-1], f"{reason}, transposed")
        for fact in (Fact(polynomial, shape, reason), mirrored):
            if all(fact.polynomial != known.polynomial for known in self.axioms):
                self.axioms.append(fact)

    def _times(self, first: Polynomial, second: Polynomial) -> Polynomial:
        # A long word costs more than a short one.
        lengths = [sum(1 + (len(s) + len(w)) // 16 for s, w in side) for side in (first, second)]
        self._room -= lengths[0] * lengths[1]
        if self._room < 0:
            raise TooLarge
        return collected(
            ((tuple(sorted(s + t)), u + v), a * b)
            for (s, u), a in first.items()
            for (t, v), b in second.items()
        )

    def _transposed(self, polynomial: Polynomial) -> Polynomial:
        return {
            (scalars, tuple(self.letters[i].transpose for i in reversed(word))): c
            for (scalars, word), c in polynomial.items()
        }


def _difference(first: Polynomial, second: Polynomial) -> Polynomial:
    return collected([*first.items(), *((monomial, -c) for monomial, c in second.items())])
