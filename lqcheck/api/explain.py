"""Why is it true?"""

import difflib
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from threadpoolctl import threadpool_limits

from lqcheck.lessons import catalog
from lqcheck.lessons.arguments import arguments
from lqcheck.lessons.parts import Argument, Exercise, Formula, LessonStep, Status
from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati.enclosure import solve
from lqcheck.readers.load import load
from lqcheck.results.result import Result
from lqcheck.theory.statements import TITLES, statement_name

MAX_DIMENSION = 150


@dataclass(frozen=True, repr=False)
class Lesson(Result):
    """One statement, taught. `erratum` says how the printed form differs, where it does."""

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

    def _fields(self) -> Mapping[str, Any]:
        outlines = [
            {key: value for key, value in vars(argument).items() if key != "steps"}
            for argument in self.derivations
        ]
        return vars(self) | {"derivations": outlines, "steps": self.steps}


def explain(id: str, *, system: Any = None) -> Lesson:
    """The lesson on one statement, such as "theorem-2".

    With `system`, which is anything that `load` takes, the steps show that system's numbers.
    """
    _require_known(id)
    outline = catalog.outline(id)
    # BLAS threads would change the last digits, and so every residual.
    with threadpool_limits(1):
        plant = None if system is None else _solvable(load(system))
        return Lesson(
            id=id,
            title=TITLES[id],
            system=plant,
            claim=outline.claim,
            formula=outline.formula,
            erratum=outline.erratum,
            hypotheses=outline.hypotheses,
            idea=outline.idea,
            letters=outline.letters,
            derivations=tuple(arguments(id, outline, plant)),
            example=outline.example(),
            breakage=outline.breakage(),
            exercise=outline.problem().checked(),
        )


def _require_known(statement: Any) -> None:
    if isinstance(statement, str) and statement in TITLES:
        return
    close = difflib.get_close_matches(str(statement)[:40].lower(), TITLES, n=1)
    hint = f" Did you mean {close[0]}?" if close else ""
    raise InputError(
        f"No statement is called {statement!r:.60}.{hint} The statements are {', '.join(TITLES)}."
    )


def _solvable(system: System) -> System:
    if (size := max(*system.B.shape, system.noise.shape[1])) > MAX_DIMENSION:
        raise InputError(
            f"explain takes at most {MAX_DIMENSION} states, inputs and noise sources, and this "
            f"system has {size}."
        )
    solve(system)
    return system
