"""Settles a matrix identity: by an exact counterexample, or by a certificate that is confirmed."""

from dataclasses import dataclass
from typing import Literal

from lqcheck.theory.interchange import examples
from lqcheck.theory.interchange.certificate import Line, confirmed_lines
from lqcheck.theory.interchange.completion import find_certificate
from lqcheck.theory.interchange.examples import Example, Examples
from lqcheck.theory.interchange.polynomials import Algebra, TooLarge
from lqcheck.theory.interchange.question import ONE_BY_ONE, Question

FIRST_TRIALS = 40  # most false identities fail here, before any proof is sought


@dataclass(frozen=True)
class Answer:
    """`example` meets the hypotheses. If the verdict is "refuted", it also breaks the claim."""

    verdict: Literal["proved", "refuted", "inconclusive"]
    summary: str
    example: Example | None = None
    certificate: tuple[Line, ...] = ()


def settle(question: Question) -> Answer:
    """The work is bounded by counts and not by the clock, so the answer is always the same."""
    source, met = Examples(question), []
    certificate, too_large = None, False
    for trials in (FIRST_TRIALS, examples.TRIALS):
        for example in source.until(trials):
            if example.left != example.right:
                summary = "These exact values meet every hypothesis, and the two sides differ."
                return Answer("refuted", summary, example)
            met.append(example)
        if trials == FIRST_TRIALS:
            try:
                algebra = Algebra(question)
                facts = find_certificate(algebra)
                certificate = confirmed_lines(algebra, facts) if facts else None
            except TooLarge:
                too_large = True
        if certificate and met:
            summary = "It holds for all matrices and scalars that meet the hypotheses."
            summary += _narrowing(question)
            return Answer("proved", summary, max(met, key=_richness), certificate)
    if not met:
        return Answer(
            "inconclusive",
            "No example was found that meets the hypotheses and has every inverse. They may "
            "contradict each other, and then anything would follow. An example is easiest to find "
            "if each hypothesis is linear in some matrix that the others do not use.",
        )
    obstacle = "it is too large to multiply out" if too_large else "no proof was found"
    summary = (
        f"It holds on all {len(met)} exact examples tried, but {obstacle}. It may fail only in "
        f"sizes above {examples.LARGEST}, or need more than algebra, such as a rank or a sign. Or "
        "prove it in steps, giving each to the next."
    )
    return Answer("inconclusive", summary, max(met, key=_richness))


def _narrowing(question: Question) -> str:
    """A warning of letters that are 1 × 1. Typed text such as (x'*y)*A makes them so unasked."""
    names = [str(x) for x in question.symbols if x.is_Matrix and x.shape == ONE_BY_ONE]
    if not names:
        return ""
    return f" That is only with {', '.join(names)} of size 1 × 1, and says nothing of other sizes."


def _richness(example: Example) -> tuple[bool, int]:
    """The example to show: one in which no matrix is zero, and of those the smallest."""
    matrices = [value.entries() for value in example.values.values() if hasattr(value, "entries")]
    return all(map(any, matrices)), -sum(map(len, matrices))
