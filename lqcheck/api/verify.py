"""Does each statement of the paper hold on this system, and with how much room?"""

import sys
from collections.abc import Iterable
from contextlib import closing

from lqcheck.api.options import checked_seed, require_size
from lqcheck.checks.evidence.second_process import SecondProcess
from lqcheck.numerics.rigorous.working_precision import precision
from lqcheck.numerics.types import Progress, silent
from lqcheck.readers.load import SystemLike, load
from lqcheck.results.verify import Verification

# A second process takes about a second to load. That is repaid on any plant while this process has
# its own loading to do. Later, as in a notebook, it is repaid only from this many states on.
WORTH_A_PROCESS = 7


@precision()
def verify(
    system: SystemLike = "x29a",
    *,
    only: str | Iterable[str] | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Verification:
    """Hold the paper's statements against one system, and against runs of Algorithm 1 on it.

    Parameters
    ----------
    system : System, path, built-in name, tuple or state-space object
        The plant and its costs: anything that `load` takes. The default is the paper's aircraft.
    only : str or iterable of str, optional
        Statements, such as "theorem-2", or ids of single checks. By default all are run.
    seed : int, default 0
        A check's result depends on this alone, and not on which other checks run, nor on the
        number of cores.
    progress : callable, optional
        Called now and then with a description, the units done and the units in all.

    Returns
    -------
    Verification
        A verdict for each check. A refuted statement is a result, and raises nothing.

    Raises
    ------
    InputError
        If an argument is malformed, or the system has more than 150 states, inputs or noise
        sources.
    UnsolvableError
        If the Riccati equation has no stabilizing solution.
    UndecidedError
        If precision ran out before that equation was solved.

    Examples
    --------
    >>> import lqcheck
    >>> lqcheck.verify("integrator", only="lemma-4").passed
    True
    """
    seed, system = checked_seed(seed), load(system)
    require_size("verify", system, "margin takes larger systems.")
    first_call = "lqcheck.api.verify_checks" not in sys.modules
    wanted = not only and (first_call or system.states >= WORTH_A_PROCESS)
    with closing(SecondProcess(system, seed, start=wanted)) as second:
        # Imported only now, so that the two processes load their libraries at the same time.
        from lqcheck.api.verify_checks import verified

        return verified(system, only, seed, progress, second)
