"""What every report says of a list of checks."""

from collections import Counter
from collections.abc import Sequence

from lqcheck.checks.results import Check, Finding, Kind, Measurement, Verdict
from lqcheck.text import above, count, nearest

RELATIONS = {"<=": "≤", ">=": "≥", "=": "="}
NEGATIONS = {"<=": ">", ">=": "<", "=": "≠"}

# Each kind of finding, the gravest first: its name, and what it means for the paper's result.
KINDS: dict[Kind, tuple[str, str]] = {
    "false-statement": ("False statement", "the result is false as printed"),
    "ambiguous-definition": (
        "Ambiguous definition",
        "the result fails only on one reading of a definition",
    ),
    "nonuniform-constant": (
        "Constant that is not uniform",
        "the O(·) holds on each system, but hides a factor that depends on the system",
    ),
    "false-step": ("False step", "a step of the proof is false, which does not refute the result"),
}


def findings(checks: Sequence[Check]) -> dict[Kind, list[tuple[str, Finding]]]:
    """The findings that these checks confirmed, by kind, each with its check's id."""
    found = [(c.id, c.finding) for c in checks if c.finding and c.verdict is Verdict.REFUTED]
    groups = {kind: [pair for pair in found if pair[1].kind == kind] for kind in KINDS}
    return {kind: group for kind, group in groups.items() if group}


def kind_heading(kind: Kind) -> str:
    name, meaning = KINDS[kind]
    return f"{name}: {meaning}."


def finding_parts(finding: Finding) -> list[tuple[str, str]]:
    """A finding as pairs of a label and its text."""
    return [
        ("What is wrong.", finding.wrong),
        ("Repair.", finding.repair),
        ("Does the conclusion survive?", finding.survives),
    ]


def comparison(measurement: Measurement) -> str:
    """A measurement against its limit, such as "3.251 = 3.253 ± 0.04", or with ≠ if missed."""
    text = nearest(measurement.observed, 4)
    if measurement.limit is not None:
        relation = (RELATIONS if measurement.met else NEGATIONS)[measurement.relation]
        text += f" {relation} {nearest(measurement.limit, 4)}"
    if measurement.tolerance:
        sign = {"<=": "+", ">=": "−", "=": "±"}[measurement.relation]
        text += f" {sign} {above(measurement.tolerance, 2)}"
    return text


def key_measurement(check: Check) -> Measurement | None:
    """The one measurement to show of a check, or None where its summary says more."""
    limited = [m for m in check.measurements if m.limit is not None]
    if check.verdict is Verdict.PROVED and check.measurements and not limited:
        return check.measurements[0]  # a derivation, whose steps are counted against no limit
    if check.verdict in (Verdict.INCONCLUSIVE, Verdict.NOT_APPLICABLE) or not limited:
        return None
    return next((m for m in limited if not m.met), limited[0])


def tally(checks: Sequence[Check]) -> str:
    found = Counter(check.verdict for check in checks)
    parts = ", ".join(f"{found[verdict]} {verdict}" for verdict in Verdict if found[verdict])
    return f"{count(len(checks), 'check')}: {parts}."
