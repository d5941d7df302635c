"""What the author of a lesson supplies. The steps are not among it: they come from `theory`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from lqcheck.lessons.blackboard import Move, Shorthand
from lqcheck.lessons.parts import Exercise, Formula, Grade
from lqcheck.lessons.picture import Picture
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.model.system import System
from lqcheck.text import nearest

DIGITS = 4


def num(value: float, digits: int = DIGITS) -> str:
    """A number as a lesson prints it. It illustrates, so it is rounded to nearest."""
    shown = nearest(float(value), digits)
    if "e+" in shown and abs(value) < 1e7:
        shown = f"{float(value):.0f}"
    return shown.replace("-", "−").replace("inf", "∞")


@dataclass(frozen=True)
class Choice:
    """Values for a derivation's letters on one system, and the words that say which they are."""

    words: str
    values: Mapping[str, Any] = field(default_factory=dict)

    def remarking(self, remark: str) -> "Choice":
        return Choice(f"{self.words} {remark}", self.values)


# A choice, or how to make it for a system.
Chooser = Choice | Callable[[System], Choice]


@dataclass(frozen=True)
class Way:
    """One computation of an exercise's answer."""

    value: float
    how: str


@dataclass(frozen=True)
class Problem:
    """An exercise before it is checked. `asserts` is what a "true or false" says of the value."""

    question: str
    solution: str
    first: Way
    second: Way
    asserts: Callable[[float], bool] | None = None

    def checked(self, grade: Grade = "medium") -> Exercise:
        """The two ways must agree well past the digits that the answer shows."""
        first, second = float(self.first.value), float(self.second.value)
        verdicts = {bool(self.asserts(x)) if self.asserts else None for x in (first, second)}
        if not abs(first - second) <= 10.0 ** -(DIGITS + 2) * abs(second) or len(verdicts) > 1:
            raise UndecidedError(
                f"The exercise's answer is {first!r} {self.first.how}, but {second!r} "
                f"{self.second.how}. This is a fault in lqcheck."
            )
        true = verdicts.pop()
        answer = self.solution if true is None else f"{true}. {self.solution}"
        question = self.question if true is None else f"True or false? {self.question}"
        ways = (first, self.first.how, second, self.second.how)
        return Exercise(question, answer, true, *ways, grade)


@dataclass(frozen=True, kw_only=True)
class Outline:
    """`order` lists derivations in teaching order, and may borrow them from other statements.

    `key` is a derivation's name and the start of its key step. `slack` has the starts of the steps
    that give room away, as opposed to those that carry earlier losses forward; a lesson without
    any says nothing of looseness. `choices` gives a Choice for each derivation, by name;
    one without values says why it has none.

    `proof` has five to ten moves, and `shorthand` the letters that shorten their formulas. In any
    words, «x» marks where the letter x is defined. `easy` and `hard` are exercises that go before
    and after `problem`.
    """

    why: str
    claim: str
    formula: Formula
    erratum: str | None = None
    hypotheses: tuple[str, ...]
    idea: str
    letters: str
    order: tuple[str, ...]
    key: tuple[str, str]
    slack: tuple[str, ...] = ()
    proof: tuple[Move, ...]
    shorthand: Shorthand = field(default_factory=dict)
    example: Callable[[], str]
    picture: Callable[[], Picture]
    breakage: Callable[[], str]
    easy: tuple[Callable[[], Problem], ...] = ()
    problem: Callable[[], Problem]
    hard: tuple[Callable[[], Problem], ...] = ()
    choices: Mapping[str, Chooser]
