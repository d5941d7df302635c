"""The sentences that every rendering of a lesson shares."""

import re
from collections.abc import Iterator
from typing import Any

from lqcheck.lessons.parts import Argument, LessonStep

SHARED_LETTERS = (
    "The plant is dX = (AX + BU) dt + C dW, and it costs XᵀQX + UᵀRU per unit of time. K is its "
    "Riccati solution, U = LX the optimal policy and D = A + BL the closed loop. abscissa(D) is "
    "the largest real part of an eigenvalue, Lyap(D, W) is ∫exp(Dᵀt) W exp(Dt) dt over t ≥ 0, "
    "and M ⪯ N says that N − M is positive semidefinite."
)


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
