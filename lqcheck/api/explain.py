"""Why is it true?"""

import difflib
from typing import Any

from threadpoolctl import threadpool_limits

from lqcheck.api.options import require_size
from lqcheck.lessons import catalog
from lqcheck.lessons.arguments import arguments
from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati.enclosure import solve
from lqcheck.readers.load import load
from lqcheck.results.explain import Lesson
from lqcheck.theory.statements import TITLES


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
    require_size("explain", system)
    solve(system)
    return system
