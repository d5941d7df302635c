"""What a check reports: a verdict, and the measurements that it rests on."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Literal

from lqcheck.theory.statements import Form

Relation = Literal["<=", ">=", "="]


class Verdict(StrEnum):
    PROVED = "proved"
    HOLDS = "holds"
    REFUTED = "refuted"
    INCONCLUSIVE = "inconclusive"
    NOT_APPLICABLE = "not-applicable"


@dataclass(frozen=True)
class Measurement:
    """The claim `observed` `relation` `limit`, up to `tolerance`, whose origin is `reason`.

    A figure that is only reported has no limit and no tolerance.
    """

    name: str
    observed: float
    limit: float | None
    tolerance: float | None
    reason: str
    relation: Relation = "<="

    @property
    def met(self) -> bool:
        """Whether the claim is met. It is not, if anything is NaN."""
        if self.limit is None:
            return True
        gap = self.observed - self.limit
        excess = {"<=": gap, ">=": -gap, "=": abs(gap)}[self.relation]
        return bool(excess <= (self.tolerance or 0.0))


@dataclass(frozen=True)
class Outcome:
    """What running a check found. `summary` is a sentence or two for the reader."""

    verdict: Verdict
    summary: str
    measurements: tuple[Measurement, ...] = ()
    witness: Mapping[str, Any] | None = None  # JSON values only
    assumes: tuple[str, ...] = ()  # the cited results that a proof rests on


@dataclass(frozen=True)
class Check:
    """One claim about one statement of the paper, with its verdict."""

    id: str
    statement: str
    form: Form
    claim: str
    verdict: Verdict
    summary: str
    measurements: tuple[Measurement, ...]
    witness: Mapping[str, Any] | None
    assumes: tuple[str, ...]
    correction: str | None  # how the printed form is repaired, where it is known to need it

    @property
    def failed(self) -> bool:
        """Whether a claim that should be true was refuted."""
        return self.verdict is Verdict.REFUTED and self.correction is None
