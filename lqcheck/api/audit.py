"""Is the paper right, for all systems?"""

from collections.abc import Iterable

from lqcheck.api.options import checked_seed
from lqcheck.checks.context import Run
from lqcheck.checks.spec import named, run_all
from lqcheck.checks.universal.catalog import LEVEL, audit_specs
from lqcheck.numerics.rigorous.working_precision import precision
from lqcheck.numerics.types import Progress, silent
from lqcheck.results.audit import Audit


@precision()
def audit(
    *, only: str | Iterable[str] | None = None, seed: int = 0, progress: Progress = silent
) -> Audit:
    """Check each statement's derivation, and search all systems for counterexamples to it.

    Parameters
    ----------
    only : str or iterable of str, optional
        Statements, such as "theorem-2", or ids of single checks. By default all are run.
    seed : int, default 0
        A check's result depends on this alone, and not on which other checks run.
    progress : callable, optional
        Called now and then with a description, the units done and the units in all.

    Returns
    -------
    Audit
        A verdict for each check. A refuted statement is a result, and raises nothing.

    Raises
    ------
    InputError
        If `only` names no statement or check, or the seed is not a whole number, 0 or more.

    Examples
    --------
    >>> import lqcheck
    >>> report = lqcheck.audit(only="lemma-4")
    >>> any(check.failed for check in report.checks)
    False
    """
    seed, wanted = checked_seed(seed), named(only)
    checks = run_all(audit_specs(wanted), Run(seed=seed, level=LEVEL, progress=progress))
    return Audit(checks, seed, _only=wanted)
