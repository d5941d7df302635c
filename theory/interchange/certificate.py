"""Confirms a proof that the search found, and writes out the lines that it needs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from flint import fmpq

from lqcheck.theory.interchange.polynomials import Algebra, Fact, Multiple, Polynomial


@dataclass(frozen=True)
class Line:
    """One line of a certificate: `expression` is zero.

    It is zero for the `reason`, or else it is the `sum` of multiples of earlier lines, which that
    text names by their numbers in square brackets.
    """

    number: int
    expression: str
    reason: str | None
    sum: str | None


def confirmed_lines(algebra: Algebra, facts: Sequence[Fact]) -> tuple[Line, ...] | None:
    """The facts that the last one rests on. None unless they prove the goal."""
    if replace(facts[-1], sum=()) != Fact(algebra.goal, algebra.shape):
        return None
    needed = {len(facts) - 1}
    for place in reversed(range(len(facts))):
        if place in needed:
            if not _stands(algebra, facts[place], facts[:place]):
                return None
            needed |= {multiple.fact for multiple in facts[place].sum}
    numbers = {place: number for number, place in enumerate(sorted(needed), 1)}
    return tuple(_line(algebra, facts[place], numbers, place) for place in numbers)


def _stands(algebra: Algebra, fact: Fact, earlier: Sequence[Fact]) -> bool:
    if not fact.reason:
        return all(0 <= m.fact < len(earlier) for m in fact.sum) and algebra.confirms(fact, earlier)
    laws = (law for _, word in fact.polynomial for law in algebra.one_by_one_laws(word))
    return fact in algebra.axioms or fact in laws


def _line(algebra: Algebra, fact: Fact, numbers: dict[int, int], place: int) -> Line:
    expression = _polynomial(algebra, fact.polynomial, bool(fact.reason))
    if not fact.sum:
        reason = fact.reason or "the two sides multiply out to the same terms"
        return Line(numbers[place], expression, reason, None)
    terms = ((m.coefficient, _factors(algebra, m, numbers[m.fact])) for m in fact.sum)
    return Line(numbers[place], expression, None, _sum(terms))


def _factors(algebra: Algebra, multiple: Multiple, number: int) -> list[str]:
    return [
        *(algebra.scalars[i] for i in multiple.scalars),
        *(algebra.letters[i].name for i in multiple.left),
        f"[{number}]",
        *(algebra.letters[i].name for i in multiple.right),
    ]


def _polynomial(algebra: Algebra, polynomial: Polynomial, stated: bool) -> str:
    # A stated law of scalars alone, such as s⁻¹ s − 1, has no identity matrix in it.
    unit = [] if stated and not any(word for _, word in polynomial) else ["I"]
    return _sum(
        (c, [algebra.scalars[i] for i in s] + ([algebra.letters[i].name for i in word] or unit))
        for (s, word), c in polynomial.items()
    )


def _sum(terms: Iterable[tuple[fmpq, list[str]]]) -> str:
    text = ""
    for c, factors in terms:
        size = [] if abs(c) == 1 and factors else [str(abs(c))]
        sign = (" − " if c < 0 else " + ") if text else "−" * (c < 0)
        text += sign + " ".join(size + factors)
    return text or "0"
