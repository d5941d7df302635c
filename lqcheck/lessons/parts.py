"""The parts of a finished lesson. They hold plain text and numbers, ready for any renderer."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

Status = Literal["checked", "assumed", "false", "unproved"]

STATUS_WORDS: Mapping[Status, str] = {
    "checked": "checked",
    "assumed": "assumed",
    "false": "false",
    "unproved": "could not prove",
}


# A step at the blackboard is "cited" if it is checked but for a textbook theorem, and "assumed" if
# it takes as a hypothesis what no derivation establishes.
BoardStatus = Literal["checked", "cited", "assumed", "false", "unproved"]

BOARD_WORDS: Mapping[BoardStatus, str] = {
    "checked": "checked",
    "cited": "cited",
    "assumed": "assumed",
    "false": "false as printed",
    "unproved": "could not prove",
}

Grade = Literal["easy", "medium", "hard"]


@dataclass(frozen=True)
class Formula:
    text: str
    latex: str


@dataclass(frozen=True)
class Numbers:
    """One step on one system, in doubles. `text` reads them out, or says why there are none.

    The sides of an equation between matrices are their norms. Those of an ordering of matrices
    are taken along the unit vector that leaves the least room.
    """

    text: str
    left: float | None = None
    right: float | None = None
    ratio: float | None = None  # of an inequality whose sides have one sign: 1 is tight
    residual: float | None = None  # of an equation
    holds: bool | None = None  # of an inequality


@dataclass(frozen=True)
class LessonStep:
    """A step as the checker left it. A step in words has no `latex`."""

    label: str  # "2.7" is the seventh step of the lesson's second derivation
    derivation: str
    kind: str
    status: Status
    key: bool
    text: str
    latex: str
    reason: str
    rule: str
    how: str
    counterexample: Mapping[str, Any] | None
    numbers: Numbers | None
    same_as: str | None  # the label of an earlier step that reads the same


@dataclass(frozen=True)
class Argument:
    """One derivation, up to its first step that fails. `notes` are about the user's system."""

    id: str
    title: str
    form: str
    scope: str
    partial: bool
    hypotheses: tuple[str, ...]
    definitions: tuple[Formula, ...]
    rests_on: tuple[str, ...]
    correction: str | None
    notes: tuple[str, ...]
    steps: tuple[LessonStep, ...]


@dataclass(frozen=True)
class BoardLine:
    """A formula on the blackboard: that of the checked step `label`, or else a hypothesis."""

    formula: Formula
    label: str | None
    status: Status | Literal["supposed"]
    numbers: Numbers | None


@dataclass(frozen=True)
class BoardStep:
    """A step as a lecturer writes it. It stands for the checked steps whose labels it `covers`."""

    number: int
    name: str
    words: str
    lines: tuple[BoardLine, ...]
    uses: tuple[int, ...]  # the numbers of earlier steps
    covers: tuple[str, ...]
    status: BoardStatus
    key: bool


@dataclass(frozen=True)
class Exercise:
    """`value` was computed by `method`, and again, as `check`, by `check_method`."""

    question: str
    answer: str
    true: bool | None  # None unless the question is "true or false"
    value: float
    method: str
    check: float
    check_method: str
    grade: Grade = "medium"

    @property
    def confirmation(self) -> str:
        value, check = (f"{x:.8g}".replace("-", "−") for x in (self.value, self.check))
        return f"Computed twice: {value} {self.method}, and {check} {self.check_method}."
