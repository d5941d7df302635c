"""Is the paper right, for all systems?"""

from collections.abc import Iterable

from lqcheck.api.options import checked_seed
from lqcheck.checks.context import Run
from lqcheck.checks.spec import run_all
from lqcheck.checks.universal.catalog import LEVEL, audit_specs
from lqcheck.numerics.types import Progress, silent
from lqcheck.results.audit import Audit


def audit(
    *, only: str | Iterable[str] | None = None, seed: int = 0, progress: Progress = silent
) -> Audit:
    """Check each statement's derivation, and search for counterexamples to it.

    `only` names statements, such as "theorem-2", or single checks. A check's result depends on
    `seed` alone, and not on which others run.
    """
    seed = checked_seed(seed)
    return Audit(run_all(audit_specs(only), Run(seed=seed, level=LEVEL, progress=progress)), seed)
