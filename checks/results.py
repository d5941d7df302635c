"""What a check reports: a verdict, and the measurements that it rests on."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Literal

from lqcheck.theory.statements import Form

Relation = Literal["<=", ">=", "="]
Kind = Literal["false-statement", "ambiguous-definition", "nonuniform-constant", "false-step"]


class Verdict(StrEnum):
    """What a check concluded. Each verdict equals its string.

    Attributes
    ----------
    PROVED : "proved"
        Established by exact algebra or ball arithmetic, for the scope that the check states.
    HOLDS : "holds"
        Measured, and within a tolerance whose origin is stated. This is evidence, not proof.
    REFUTED : "refuted"
        A witness violates the claim. The violation is confirmed in exact or ball arithmetic, or
        is statistically significant at the stated level.
    INCONCLUSIVE : "inconclusive"
        There was too little precision or statistical power to decide.
    NOT_APPLICABLE : "not-applicable"
        A hypothesis of the claim fails for this system.

    Examples
    --------
    >>> import lqcheck
    >>> lqcheck.Verdict.NOT_APPLICABLE == "not-applicable"
    True
    """

    PROVED = "proved"
    HOLDS = "holds"
    REFUTED = "refuted"
    INCONCLUSIVE = "inconclusive"
    NOT_APPLICABLE = "not-applicable"


@dataclass(frozen=True)
class Measurement:
    """One figure that a check observed, and the limit that it is held to.

    Attributes
    ----------
    name : str
        What was measured.
    observed : float
        The figure.
    limit : float or None
        What the claim compares it with. None for a figure that is only reported.
    tolerance : float or None
        By how much the figure may miss the limit, in the same units. None allows no miss.
    reason : str
        Where the tolerance comes from, such as rounding or a confidence level.
    relation : {"<=", ">=", "="}, default "<="
        The claim is `observed` `relation` `limit`.
    met : bool
        Whether that claim is true up to the tolerance.

    Examples
    --------
    >>> import lqcheck
    >>> lqcheck.Measurement("share used", 1.001, limit=1, tolerance=0.01, reason="rounding").met
    True
    >>> lqcheck.Measurement("share used", 1.1, limit=1, tolerance=0.01, reason="rounding").met
    False
    """

    name: str
    observed: float
    limit: float | None
    tolerance: float | None
    reason: str
    relation: Relation = "<="

    @property
    def met(self) -> bool:
        """True if there is no limit, or it is met up to the tolerance. NaN meets no limit."""
        if self.limit is None:
            return True
        gap = self.observed - self.limit
        excess = {"<=": gap, ">=": -gap, "=": abs(gap)}[self.relation]
        return bool(excess <= (self.tolerance or 0.0))


@dataclass(frozen=True)
class Finding:
    """A fault in the paper as printed: its kind, and three sentences or so about it.

    Attributes
    ----------
    kind : str
        "false-statement": a result is false as printed.
        "ambiguous-definition": a result fails only on one reading of a definition.
        "nonuniform-constant": an O(·) holds on each system, but its printed constant does not
        carry all the dependence on the system.
        "false-step": a step of a proof is false, which does not refute the result.
    wrong : str
        What is wrong.
    repair : str
        How to mend it.
    survives : str
        Whether the conclusion survives, and in what form.

    Examples
    --------
    >>> import lqcheck
    >>> (check,) = lqcheck.audit(only="theorem-4/printed-window").checks
    >>> check.finding.kind, check.finding.survives
    ('false-step', 'Yes. The claimed rates do not change.')
    """

    kind: Kind
    wrong: str
    repair: str
    survives: str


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
    """One claim about one statement of the paper, with its verdict.

    Results list these in their `checks`.

    Attributes
    ----------
    id : str
        The check's name, such as "theorem-3/expectation", by which `only` selects it.
    statement : str
        The statement that it belongs to, such as "theorem-3".
    form : {"printed", "corrected"}
        Whether the claim is as the paper has it, or as repaired.
    claim : str
        What was checked, in words and symbols.
    verdict : Verdict
        What was concluded.
    summary : str
        A sentence or two on what was found.
    measurements : tuple of Measurement
        The figures that the verdict rests on. There may be none.
    witness : mapping or None
        The case that shows the verdict, such as a counterexample, in JSON values.
    assumes : tuple of str
        The cited results that a proof takes as given.
    correction : str or None
        How the printed form is repaired, where it is known to need it.
    finding : Finding or None
        For such a form: the kind of fault, what is wrong, the repair, and what survives. It is
        there whatever the verdict, since a false claim may still hold on one system.
    failed : bool
        Whether the claim was refuted and has no known correction.

    Examples
    --------
    >>> import lqcheck
    >>> check = lqcheck.verify("integrator", only=["lemma-4"]).checks[0]
    >>> check.statement, check.failed
    ('lemma-4', False)
    >>> all(measurement.met for measurement in check.measurements)
    True
    """

    id: str
    statement: str
    form: Form
    claim: str
    verdict: Verdict
    summary: str
    measurements: tuple[Measurement, ...]
    witness: Mapping[str, Any] | None
    assumes: tuple[str, ...]
    correction: str | None
    finding: Finding | None = None

    @property
    def failed(self) -> bool:
        """Whether a claim that should be true was refuted."""
        return self.verdict is Verdict.REFUTED and self.correction is None
