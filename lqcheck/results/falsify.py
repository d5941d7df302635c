"""The result of `falsify`."""

from dataclasses import dataclass
from typing import Any

from lqcheck.checks.results import Verdict
from lqcheck.results.audit import Audit


@dataclass(frozen=True, repr=False)
class Falsification(Audit):
    """The audit of one claim by `falsify`. In an `if`, it is true when the claim holds.

    Attributes
    ----------
    checks : tuple of Check
        The one check, with the search's summary and measurements.
    seed : int
        The seed that reproduces the search.
    verdict : Verdict
        `refuted`, `holds` or `inconclusive`.
    witness : dict or None
        The counterexample in exact numbers, if the claim was refuted.

    Examples
    --------
    >>> import lqcheck
    >>> claim = lqcheck.Claim("‖K‖ ≤ 1", lambda case: (case.norm(case.K), 1), states=[1])
    >>> found = lqcheck.falsify(claim, trials=100)
    >>> bool(found), "A" in found.witness
    (False, True)
    """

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
