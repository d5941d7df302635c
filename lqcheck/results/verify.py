"""The result of `verify`."""

from dataclasses import dataclass, field
from typing import Any

from lqcheck.checks.evidence.algorithm_runs import Study
from lqcheck.checks.results import Check
from lqcheck.checks.spec import FALSE_ALARM_RATE
from lqcheck.numerics.model.system import System
from lqcheck.numerics.types import Array
from lqcheck.results.result import Result


@dataclass(frozen=True)
class Quantities:
    """The paper's quantities on one system, in doubles. None where one is undefined or too hard.

    `epsilon_0`, `beta_star` and `margin` take the Jordan basis with unit eigenvectors.
    """

    optimal_cost: float
    gain_norm: float
    riccati_norm: float
    decay_rate: float | None = None
    block_size: int | None = None
    margin: float | None = None  # the corrected Theorem 2, as δ → 0
    epsilon_0: float | None = None
    beta_star: float | None = None


@dataclass(frozen=True)
class Verification(Result):
    """The verdicts on one system, and the seed that reproduces them."""

    _command = "verify"

    system: System
    seed: int
    quantities: Quantities
    checks: tuple[Check, ...]
    # What the page draws.
    _gain_errors: Array | None = field(default=None, repr=False, compare=False)
    _study: Study | None = field(default=None, repr=False, compare=False)

    @property
    def passed(self) -> bool:
        """Whether no claim that should be true was refuted."""
        return not any(check.failed for check in self.checks)

    def _fields(self) -> dict[str, Any]:
        return {
            "system": self.system,
            "seed": self.seed,
            "false_alarm_rate": FALSE_ALARM_RATE,
            "passed": self.passed,
            "quantities": self.quantities,
            "checks": self.checks,
        }
