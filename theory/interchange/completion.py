"""Searches for a way to write the goal as a sum of multiples of known facts.

Each fact is used as a rule that rewrites its largest monomial. Where the largest monomials of two
rules overlap, rewriting in both ways gives a new fact. This is Buchberger's algorithm for letters
that do not commute (Bergman, Mora). It need not end, so it has a budget. Nothing here is trusted:
`Algebra.confirms` checks what it finds.
"""

import heapq
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

from flint import fmpq

from lqcheck.theory.interchange.polynomials import (
    Algebra,
    Fact,
    Monomial,
    Multiple,
    Polynomial,
    Scalars,
    TooLarge,
    Word,
    collected,
)
from lqcheck.theory.interchange.question import Shape

WORK = 1_000_000  # monomials and letters looked at, for each order: a second or so
MOST_BITS = 1000  # of a rule's coefficients


def find_certificate(algebra: Algebra) -> list[Fact] | None:
    """Facts, each an axiom or a sum of earlier ones, of which the last is the goal."""
    plain = (1,) * len(algebra.letters)
    for weights in dict.fromkeys([_eliminating_weights(algebra), plain]):
        try:
            if facts := _Completion(algebra, weights).run():
                return facts
        except TooLarge:
            continue
    return None


def _eliminating_weights(algebra: Algebra) -> tuple[int, ...]:
    """Weights under which a hypothesis such as L = −R⁻¹BᵀK rewrites its lone letter."""
    weights, defined = [1] * len(algebra.letters), {}
    for gap in algebra.given:
        uses = Counter(min(i, algebra.letters[i].transpose) for _, word in gap for i in word)
        for scalars, word in gap:
            if len(word) == 1 and not scalars:
                letter = min(word[0], algebra.letters[word[0]].transpose)
                if uses[letter] == 1 and letter not in defined:
                    defined[letter] = [other for _, other in gap if other != word]
                    break
    for _ in range(3):  # one definition may use another, which comes later
        for letter, others in defined.items():
            weight = 1 + max((sum(weights[i] for i in word) for word in others), default=0)
            weights[letter] = weights[algebra.letters[letter].transpose] = weight
    return tuple(weights)


class _Completion:
    def __init__(self, algebra: Algebra, weights: Sequence[int]) -> None:
        self._algebra, self._weights = algebra, weights
        self._facts: list[Fact] = []
        self._rules: dict[int, Monomial] = {}  # the facts in use, with their largest monomials
        self._by_word: dict[Word, list[int]] = {}
        self._lengths: set[int] = set()  # of those words
        self._waiting: list[tuple[int, int, Shape, tuple[Multiple, ...]]] = []
        self._ranks: dict[Monomial, tuple] = {}
        self._seen: set[Word] = set()
        self._tickets, self._work = count(), 0

    def run(self) -> list[Fact] | None:
        rest, used = self._algebra.goal, []
        for axiom in self._algebra.axioms:
            self._admit(axiom)
        while True:
            rest, more = self._reduce(rest)
            used += more
            if not rest:
                return self._certificate(used)
            for word in sorted({word for _, word in rest} - self._seen):
                self._seen.add(word)
                for law in self._algebra.one_by_one_laws(word):
                    self._admit(law)
            if not self._learn():
                return None

    def _certificate(self, used: list[Multiple]) -> list[Fact]:
        """With all the rules at hand, a fresh reduction is often the shorter one."""
        rest, afresh = self._reduce(self._algebra.goal)
        shortest = used if rest else min(used, afresh, key=len)
        goal = Fact(self._algebra.goal, self._algebra.shape, sum=tuple(shortest))
        if len(shortest) == 1 and replace(self._facts[shortest[0].fact], sum=goal.sum) == goal:
            return self._facts[: shortest[0].fact + 1]  # the goal is a line already
        return [*self._facts, goal]

    def _admit(self, axiom: Fact) -> None:
        self._spend(sum(1 + len(word) for _, word in axiom.polynomial))
        self._facts.append(axiom)
        self._requeue(len(self._facts) - 1)

    def _requeue(self, place: int) -> None:
        itself = Multiple(fmpq(1), (), (), place, ())
        heapq.heappush(self._waiting, (0, next(self._tickets), self._facts[place].shape, (itself,)))

    def _learn(self) -> bool:
        """Adds the next rule that the others do not imply. False if there is none."""
        while self._waiting:
            _, _, shape, parts = heapq.heappop(self._waiting)
            terms = [term for m in parts for term in m.of(self._facts[m.fact].polynomial)]
            self._spend(len(terms))
            rest, used = self._reduce(collected(terms))
            if not rest or max(c.height_bits() for c in rest.values()) > MOST_BITS:
                continue
            if len(parts) == 1 and not used:
                self._add_rule(parts[0].fact)
            else:
                taken = (replace(m, coefficient=-m.coefficient) for m in used)
                self._facts.append(Fact(rest, shape, sum=(*parts, *taken)))
                self._add_rule(len(self._facts) - 1)
            return True
        return False

    def _add_rule(self, place: int) -> None:
        lead = max(self._facts[place].polynomial, key=self._rank)
        for other, theirs in list(self._rules.items()):
            if _places(lead[1], theirs[1]) and _less(theirs[0], lead[0]) is not None:
                del self._rules[other]  # the new rule rewrites it
                self._by_word[theirs[1]].remove(other)
                self._requeue(other)
        self._rules[place] = lead
        self._by_word.setdefault(lead[1], []).append(place)
        self._lengths.add(len(lead[1]))
        for other in self._rules:
            self._pair(place, other)
            if other != place:
                self._pair(other, place)

    def _pair(self, first: int, second: int) -> None:
        """Queues each way in which the second rule's word starts within the first one's."""
        (s, u), (t, v) = self._rules[first], self._rules[second]
        self._spend(2 + len(u))
        if not v and not set(s) & set(t):
            return  # a rule about scalars alone meets only those that share a scalar
        for start in range(len(u) if v else 1):
            shared = min(len(u) - start, len(v))
            if u[start : start + shared] != v[:shared] or (first == second and start == 0):
                continue
            word, scalars = u + v[shared:], tuple(sorted((Counter(s) | Counter(t)).elements()))
            one = self._matching(first, (scalars, word), 0, fmpq(1))
            other = self._matching(second, (scalars, word), start, fmpq(-1))
            rows, columns = self._facts[first].shape
            shape = (rows, self._facts[second].shape[1] if v[shared:] else columns)
            self._spend(10)
            size = len(word) + len(scalars)
            heapq.heappush(self._waiting, (size, next(self._tickets), shape, (one, other)))

    def _matching(self, place: int, monomial: Monomial, start: int, c: fmpq) -> Multiple:
        """The multiple of a rule whose largest term is c times the monomial."""
        (scalars, word), lead = monomial, self._rules[place]
        factor = c / self._facts[place].polynomial[lead]
        extra = _less(scalars, lead[0]) or ()
        return Multiple(factor, extra, word[:start], place, word[start + len(lead[1]) :])

    def _reduce(self, polynomial: Polynomial) -> tuple[Polynomial, list[Multiple]]:
        """What no rule rewrites, and the multiples of rules that make up the rest."""
        pending, rest, used = dict(polynomial), {}, []
        while pending:
            self._spend(1 + len(pending) // 4)
            monomial = max(pending, key=self._rank)
            found = next(self._rules_for(monomial), None)
            if found is None:
                rest[monomial] = pending.pop(monomial)
                continue
            multiple = self._matching(found[0], monomial, found[1], pending[monomial])
            used.append(multiple)
            rule = self._facts[multiple.fact].polynomial
            self._spend(len(rule) * (3 + multiple.coefficient.height_bits() // 256))
            for term, c in multiple.of(rule):
                pending[term] = pending.get(term, 0) - c
                if not pending[term]:
                    del pending[term]
        return rest, used

    def _rules_for(self, monomial: Monomial) -> Iterator[tuple[int, int]]:
        scalars, word = monomial
        for length in self._lengths:
            self._spend(1 + len(word) // 2)
            for start in range(len(word) - length + 1):
                for place in self._by_word.get(word[start : start + length], ()):
                    if _less(scalars, self._rules[place][0]) is not None:
                        yield place, start

    def _rank(self, monomial: Monomial) -> tuple:
        """An order that multiplication keeps, so that rewriting always goes down."""
        if monomial not in self._ranks:
            scalars, word = monomial
            weight = sum(self._weights[i] for i in word)
            self._ranks[monomial] = (weight, len(word), word, len(scalars), scalars[::-1])
        return self._ranks[monomial]

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > WORK:
            raise TooLarge


def _places(part: Word, word: Word) -> list[int]:
    return [i for i in range(len(word) - len(part) + 1) if word[i : i + len(part)] == part]


def _less(scalars: Scalars, divisor: Scalars) -> Scalars | None:
    """The scalars without those of the divisor, or None if it does not divide them."""
    rest = list(scalars)
    for scalar in divisor:
        if scalar not in rest:
            return None
        rest.remove(scalar)
    return tuple(rest)
