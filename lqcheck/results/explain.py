"""The result of `explain`."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from lqcheck.lessons.parts import Argument, BoardStep, Exercise, Formula, LessonStep, Status
from lqcheck.numerics.model.system import System
from lqcheck.results.result import Result
from lqcheck.theory.statements import statement_name


@dataclass(frozen=True, repr=False)
class Lesson(Result):
    """One statement of the paper, taught, as `explain` returns it.

    Attributes
    ----------
    id, title : str
        The statement's id, such as "lemma-4", and its name in words.
    system : System or None
        The system whose numbers the steps show, if one was given.
    claim : str
        What the statement says, in words.
    formula : Formula
        The same as a formula, with `text` and `latex`.
    erratum : str or None
        How the printed form differs, where it does.
    hypotheses : tuple of str
        What the statement takes for granted.
    idea : str
        The key idea of the proof.
    letters : str
        The meaning of the letters that only this lesson uses.
    derivations : tuple of Argument
        The derivations in teaching order, each up to its first step that fails.
    example : str
        The statement on a plant with one state.
    breakage : str
        What goes wrong without a hypothesis.
    exercise : Exercise
        A `question` and its `answer`, which was computed in two ways.
    why : str
        Why the statement matters.
    proof : tuple of BoardStep
        The proof in five to ten steps. Each has a `name`, its `words`, its formulas as `lines`, a
        `status`, the earlier steps that it `uses`, and the labels of the `steps` that it `covers`.
    exercises : tuple of Exercise
        All the exercises, from easy to hard. `exercise` is one of them.

    Examples
    --------
    >>> import lqcheck
    >>> lesson = lqcheck.explain("lemma-4")
    >>> lesson.steps[0].label
    '1.1'
    >>> lesson.exercise.true
    False
    """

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
    why: str = ""
    proof: tuple[BoardStep, ...] = ()
    exercises: tuple[Exercise, ...] = ()

    @property
    def steps(self) -> tuple[LessonStep, ...]:
        """The steps of all derivations, in order."""
        return tuple(step for argument in self.derivations for step in argument.steps)

    @property
    def heading(self) -> str:
        """The statement's name in the paper, and its title."""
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
