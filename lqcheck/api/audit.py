"""Is the paper right, for all systems?"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from lqcheck.api.result import Result
from lqcheck.api.simulate_options import whole_number
from lqcheck.checks.context import Run
from lqcheck.checks.results import Check
from lqcheck.checks.selection import select
from lqcheck.checks.spec import level_per_check, run_all
from lqcheck.checks.universal.catalog import audit_specs
from lqcheck.numerics.types import Progress, silent


@dataclass(frozen=True)
class Audit(Result):
    """The verdicts on claims about all systems, and the seed that reproduces them."""

    checks: tuple[Check, ...]
    seed: int

    def _fields(self) -> Mapping[str, Any]:
        return {"seed": self.seed, "checks": self.checks}


def audit(
    *, only: str | Iterable[str] | None = None, seed: int = 0, progress: Progress = silent
) -> Audit:
    """Check each statement's derivation, and search for counterexamples to it.

    `only` names statements, such as "theorem-2", or single checks. A check's result depends on
    `seed` alone, and not on which others run.
    """
    seed, specs = whole_number("seed", seed, 0, math.inf), audit_specs()
    run = Run(seed=seed, level=level_per_check(specs), progress=progress)
    return Audit(run_all(select(specs, only), run), seed)
