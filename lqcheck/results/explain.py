"""The result of `explain`."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from lqcheck.lessons.parts import Argument, Exercise, Formula, LessonStep, Status
from lqcheck.numerics.model.system import System
from lqcheck.results.result import Result
from lqcheck.theory.statements import statement_name


@dataclass(frozen=True, repr=False)
class Lesson(Result):
    """One statement, taught. `erratum` says how the printed form differs, where it does."""

    _command = "explain"

    id: str
    title: str
    system: System | None
    claim: str
    formula: Formula
    erratum: str | None
    hypotheses: tuple[str, ...]
    idea: str
    letters: str
    derivations: tuple[Argument, ...]
    example: str
    breakage: str
    exercise: Exercise

    @property
    def steps(self) -> tuple[LessonStep, ...]:
        return tuple(step for argument in self.derivations for step in argument.steps)

    @property
    def heading(self) -> str:
        return f"{statement_name(self.id)}: {self.title}"

    @property
    def standing(self) -> str:
        """What the steps amount to."""
        counts = Counter(step.status for step in self.steps)
        words: dict[Status, str] = {
            "checked": "machine-checked",
            "assumed": "assumed from a cited result",
            "false": "false",
            "unproved": "that could not be proved",
        }
        tally = ", ".join(f"{counts[key]} {words[key]}" for key in words if counts[key])
        partial = any(argument.partial for argument in self.derivations)
        caveat = " They are no proof of the statement: its hard step is taken as a hypothesis."
        return f"{len(self.steps)} steps: {tally}.{caveat * partial}"

    def to_latex(self) -> str:
        """The Beamer document that `--latex` prints."""
        from lqcheck.slides.beamer import slides

        return slides(self)

    def __repr__(self) -> str:
        return f"<Lesson {self.id}. {self.standing}>"

    def _fields(self) -> dict[str, Any]:
        outlines = [
            {key: value for key, value in vars(argument).items() if key != "steps"}
            for argument in self.derivations
        ]
        return super()._fields() | {"derivations": outlines, "steps": self.steps}
