"""Why is it true?"""

from threadpoolctl import threadpool_limits

from lqcheck.api.options import require_size, require_statement
from lqcheck.lessons import catalog
from lqcheck.lessons.arguments import arguments, chains
from lqcheck.lessons.blackboard import Board
from lqcheck.numerics.riccati.enclosure import solve
from lqcheck.numerics.rigorous.working_precision import precision
from lqcheck.readers.load import SystemLike, load
from lqcheck.results.explain import Lesson
from lqcheck.theory.statements import TITLES


@precision()
def explain(id: str, *, system: SystemLike | None = None) -> Lesson:
    """Teach one statement of the paper: an example, the claim, its proof and exercises.

    Parameters
    ----------
    id : str
        The statement, such as "theorem-2" or "lemma-4".
    system : System, path, built-in name, tuple or state-space object, optional
        Anything that `load` takes. The steps then show this system's numbers, and so where a
        bound is loose.

    Returns
    -------
    Lesson
        Print it to read it, or call `to_html` or `to_latex` for a page or slides.

    Raises
    ------
    InputError
        If there is no such statement, or the system is malformed or has more than 150 states,
        inputs or noise sources.
    UnsolvableError
        If the Riccati equation has no stabilizing solution.
    UndecidedError
        If precision ran out before that equation was solved.

    Examples
    --------
    >>> import lqcheck
    >>> lesson = lqcheck.explain("lemma-4", system="integrator")
    >>> lesson.heading
    'Lemma 4: Cost of a suboptimal gain'
    """
    require_statement(id)
    outline = catalog.outline(id)
    # BLAS threads would change the last digits, and so every residual.
    with threadpool_limits(1):
        plant = None if system is None else load(system)
        if plant:
            require_size("explain", plant)
            solve(plant)
        derivations = tuple(arguments(id, outline, plant))
        board = Board(chains(id, outline), derivations, outline.shorthand)
        exercise = outline.problem().checked()
        return Lesson(
            id=id,
            title=TITLES[id],
            system=plant,
            claim=board.words(outline.claim),
            formula=outline.formula,
            erratum=outline.erratum and board.words(outline.erratum),
            hypotheses=tuple(map(board.words, outline.hypotheses)),
            idea=board.words(outline.idea),
            letters=board.words(outline.letters),
            derivations=derivations,
            example=board.words(outline.example()),
            breakage=board.words(outline.breakage()),
            exercise=exercise,
            why=board.words(outline.why),
            proof=board.steps(outline.proof),
            exercises=(
                *(problem().checked("easy") for problem in outline.easy),
                exercise,
                *(problem().checked("hard") for problem in outline.hard),
            ),
        )
