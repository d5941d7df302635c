"""The result of `falsify`."""

from dataclasses import dataclass
from typing import Any

from lqcheck.checks.results import Verdict
from lqcheck.results.audit import Audit


@dataclass(frozen=True, repr=False)
class Falsification(Audit):
    """An audit of one claim. It is true only if the claim holds, and it prints as its report."""

    _command = "falsify"

    @property
    def verdict(self) -> Verdict:
        return self.checks[0].verdict

    @property
    def witness(self) -> dict[str, Any] | None:
        witness = self.checks[0].witness
        return None if witness is None else dict(witness)

    def __bool__(self) -> bool:
        return self.verdict is Verdict.HOLDS

    def __repr__(self) -> str:
        return f"<Falsification: {self.verdict}. {self.checks[0].summary}>"
