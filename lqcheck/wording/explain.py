"""The sentences that every rendering of a lesson shares."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from lqcheck.lessons.numbers import UNMET
from lqcheck.lessons.parts import Argument, BoardLine, BoardStep, LessonStep
from lqcheck.results.explain import Lesson
from lqcheck.text import count

SCALAR_LETTERS = (
    "A state X moves by dX = (aX + bU) dt + dW, with an input U and noise W, and costs QX² + RU² "
    "per unit of time t. The best input is U = LX. Under it X drifts at the rate DX, where "
    "D = a + bL is called the loop, and the mean cost is K."
)
SHARED_LETTERS = (
    "In general dX = (AX + BU) dt + C dW costs XᵀQX + UᵀRU. K solves the Riccati equation "
    "AᵀK + KA − KBR⁻¹BᵀK + Q = 0, the best gain is L = −R⁻¹BᵀK, and D = A + BL is stable."
)
# Each is explained only in a lesson that uses it.
_NOTATION = {
    "‖": "‖·‖ is the spectral norm.",
    "λmin": "λmin is the least eigenvalue.",
    "abscissa": "The abscissa is the largest real part of an eigenvalue.",
    "Lyap": "Lyap(D, Q) is ∫exp(Dᵀt) Q exp(Dt) dt over t ≥ 0, and so for other matrices.",
    "⪯": "⪯ says that right minus left is positive semidefinite.",
    "𝔼": "𝔼 is the mean.",
}
# What the blackboard leaves out of a step's numbers: a residual at the level of rounding, and how
# matrices are compared.
_ASIDE = re.compile(r", residual (0|\S+e−1\d)$|, in the direction of least room")
_CITATION = re.compile(r"Assumed, not checked: (.+?)\. Checked:")
LINE_MARKS = {"supposed": "given", "assumed": "cited", "false": "false", "unproved": "open"}


def shared_letters(lesson: Lesson) -> str:
    """The letters of every lesson, and the notation that this one's blackboard uses."""
    formulas = [line.formula.text for step in lesson.proof for line in step.lines]
    words = [lesson.letters, lesson.claim, *lesson.hypotheses, *(x.words for x in lesson.proof)]
    used = " ".join([lesson.formula.text, *formulas, *words])
    return " ".join([SHARED_LETTERS, *(note for sign, note in _NOTATION.items() if sign in used)])


def status_key(lesson: Lesson) -> str:
    """What the statuses in this lesson mean, where that is not plain."""
    meanings = {
        "cited": "“Cited” means checked but for a textbook theorem, which the step names.",
        "assumed": "“Assumed” marks a hypothesis that nothing here proves.",
    }
    found = {step.status for step in lesson.proof}
    return " ".join(words for status, words in meanings.items() if status in found)


def unmet(lesson: Lesson) -> str | None:
    """The first warning that the user's system misses a hypothesis, so that steps may fail."""
    notes = (note for argument in lesson.derivations for note in argument.notes)
    return next((note for note in notes if UNMET in note), None)


def uses(lesson: Lesson, step: BoardStep) -> str:
    """The earlier steps that a step uses, by number and name."""
    names = [f"{number} ({lesson.proof[number - 1].name})" for number in step.uses]
    return f"Uses {', '.join(names)}." if names else ""


def cites(lesson: Lesson, step: BoardStep) -> str:
    """The textbook theorems that a step takes on trust."""
    under = (each for each in lesson.steps if each.label in step.covers)
    titles = [found[1] for each in under if (found := _CITATION.match(each.how))]
    return f"Cites: {'; '.join(dict.fromkeys(titles))}." if titles else ""


def claims(lesson: Lesson) -> list[str]:
    """The claim's LaTeX, cut into its separate formulas."""
    return re.split(r"(?<=,) *\\q?quad", lesson.formula.latex)


def here(line: BoardLine) -> str:
    """A formula's two sides on the user's system, in short. Empty if it has none."""
    if line.numbers is None or line.numbers.left is None:
        return ""
    return _ASIDE.sub("", line.numbers.text)


@dataclass(frozen=True)
class Folded:
    """Checked steps of one derivation, as they stand under a step of the blackboard."""

    argument: Argument
    steps: tuple[LessonStep, ...]
    opens: bool  # whether the reader meets the derivation here first, and so needs its preamble

    @property
    def heading(self) -> str:
        form = " (corrected)" * (self.argument.form == "corrected")
        return f"{count(len(self.steps), 'step')} of “{self.argument.title}”{form}"

    @property
    def closing(self) -> str | None:
        return closing(self.argument) if self.steps[-1] == self.argument.steps[-1] else None


def folded(lesson: Lesson, step: BoardStep) -> Iterator[Folded]:
    """The checked steps that a step of the blackboard stands for."""
    by_label = {each.label: each for each in lesson.steps}
    arguments = {argument.id: argument for argument in lesson.derivations}
    earlier = lesson.proof[: step.number - 1]
    met = {by_label[label].derivation for each in earlier for label in each.covers}
    for name, run in groupby(map(by_label.__getitem__, step.covers), lambda x: x.derivation):
        yield Folded(arguments[name], tuple(run), name not in met)
        met.add(name)


def preamble(argument: Argument) -> Iterator[tuple[str, str]]:
    """What to know before the first step, as pairs of a label and its text."""
    yield ("Tests" if argument.steps[-1].status in _FAILED else "Shows"), argument.scope
    if argument.hypotheses:
        yield "Given", ";  ".join(argument.hypotheses)
    if argument.definitions:
        yield "Where", ";  ".join(formula.text for formula in argument.definitions)
    if argument.rests_on:
        yield "Uses", ", ".join(argument.rests_on)
    if argument.notes:
        yield "Here", " ".join(argument.notes)


def checking(step: LessonStep) -> str:
    """How the step was checked, after the name of its rule."""
    left, _, right = step.text.partition(" = ")
    if left == right:
        return "The left side was derived and the right was stated. They are the same."
    if step.status != "checked" or step.rule == "expansion":
        return step.how
    return f"{step.rule[0].upper()}{step.rule[1:]}. {step.how}"


def counterexample(step: LessonStep) -> str:
    values = dict(step.counterexample or {})
    left, right = (_value(values.pop(side, "?")) for side in ("left side", "right side"))
    given = ", ".join(f"{name} = {_value(value)}" for name, value in values.items())
    return f"With {given}, the left side is {left} and the right side is {right}."


def closing(argument: Argument) -> str | None:
    """What becomes of a derivation whose last step failed."""
    last = argument.steps[-1]
    if last.status not in _FAILED:
        return None
    if last.status == "unproved":
        return f"Step {last.label} could not be proved, which does not make it false."
    repair = f" Repair: {argument.correction}" if argument.correction else ""
    return f"The argument stops at step {last.label}.{repair}"


def _value(value: Any) -> str:
    if not isinstance(value, list):
        return re.sub(r"\[(\S+) \+/- (\S+)\]", r"\1 ± \2", str(value)).replace("-", "−")
    rows = [" ".join(map(_value, row)) for row in value]
    return rows[0] if len(value) == len(value[0]) == 1 else f"[{'; '.join(rows)}]"


_FAILED = ("false", "unproved")
