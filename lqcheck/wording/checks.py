"""What every report says of a list of checks."""

from collections import Counter
from collections.abc import Sequence

from lqcheck.checks.results import Check, Measurement, Verdict
from lqcheck.text import above, count, nearest

RELATIONS = {"<=": "≤", ">=": "≥", "=": "="}
NEGATIONS = {"<=": ">", ">=": "<", "=": "≠"}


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
    if check.verdict in (Verdict.INCONCLUSIVE, Verdict.NOT_APPLICABLE) or not limited:
        return None
    return next((m for m in limited if not m.met), limited[0])


def tally(checks: Sequence[Check]) -> str:
    found = Counter(check.verdict for check in checks)
    parts = ", ".join(f"{found[verdict]} {verdict}" for verdict in Verdict if found[verdict])
    return f"{count(len(checks), 'check')}: {parts}."
