"""The result of `audit`."""

from dataclasses import dataclass
from typing import Any

from lqcheck.checks.results import Check
from lqcheck.results.result import Result


@dataclass(frozen=True)
class Audit(Result):
    """The verdicts on claims about all systems, and the seed that reproduces them."""

    _command = "audit"

    checks: tuple[Check, ...]
    seed: int

    def _fields(self) -> dict[str, Any]:
        return {"seed": self.seed, "checks": self.checks}
