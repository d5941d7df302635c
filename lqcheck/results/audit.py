"""The result of `audit`."""

from dataclasses import dataclass, field
from typing import Any

from lqcheck.checks.results import Check
from lqcheck.results.result import Result


@dataclass(frozen=True)
class Audit(Result):
    """The verdicts on claims about all systems, as `audit` returns them.

    Attributes
    ----------
    checks : tuple of Check
        Each claim with its verdict. `proved` is exact, while `holds` means only that no
        counterexample was found or that a statistical test was passed.
    seed : int
        The seed that reproduces them.

    Examples
    --------
    >>> import lqcheck
    >>> report = lqcheck.audit(only="lemma-4", seed=3)
    >>> report.seed, report.checks[0].statement
    (3, 'lemma-4')
    """

    _command = "audit"

    checks: tuple[Check, ...]
    seed: int
    # The ids that `only` asked for. Their report is given in full.
    _only: tuple[str, ...] = field(default=(), repr=False, compare=False, kw_only=True)

    def _fields(self) -> dict[str, Any]:
        return {"seed": self.seed, "checks": self.checks}
