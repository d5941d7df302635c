"""What every report says of a list of checks."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

from lqcheck.checks.results import Check, Finding, Kind, Measurement, Verdict
from lqcheck.text import above, below, count, nearest

RELATIONS = {"<=": "≤", ">=": "≥", "=": "="}
NEGATIONS = {"<=": ">", ">=": "<", "=": "≠"}
DIGITS = 4

# Reported figures that are bounds, by name. Each is rounded so that it stays one.
LOWER_BOUNDS = (
    "margin",
    "stability radius",
    "ε₀",
    "radius",
    "lower confidence limit of that power",
)
UPPER_BOUNDS = (
    "β*",
    "relative error of K",
    "the bound on ⟨M⟩_T / S_T",
    "the bound at the horizon",
    "upper confidence limit of that power",
)

_COUNTED = {
    Verdict.PROVED: "proved",
    Verdict.HOLDS: "held as measured",
    Verdict.REFUTED: "refuted",
    Verdict.INCONCLUSIVE: "inconclusive",
    Verdict.NOT_APPLICABLE: "not applicable",
}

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
    if measurement.name in LOWER_BOUNDS:
        text = below(measurement.observed, DIGITS)
    elif measurement.name in UPPER_BOUNDS:
        text = above(measurement.observed, DIGITS)
    else:
        text = nearest(measurement.observed, _digits(measurement))
    if measurement.limit is not None:
        relation = (RELATIONS if measurement.met else NEGATIONS)[measurement.relation]
        text += f" {relation} {nearest(measurement.limit, _digits(measurement))}"
    if measurement.tolerance:
        sign = {"<=": "+", ">=": "−", "=": "±"}[measurement.relation]
        text += f" {sign} {above(measurement.tolerance, 2)}"
    return text


def _digits(measurement: Measurement) -> int:
    """Enough digits that a miss never reads as "1 > 1"."""
    for digits in range(DIGITS, 17):
        sides = nearest(measurement.observed, digits), nearest(measurement.limit, digits)
        if measurement.met or sides[0] != sides[1]:
            return digits
    return 17  # these tell any two doubles apart


def reading(measurement: Measurement) -> str:
    return f"{measurement.name}: {comparison(measurement)}"


def origin(measurement: Measurement) -> str:
    """Where a tolerance comes from, or why there is none."""
    return f"{'Tolerance' if measurement.tolerance else 'No tolerance'}: {measurement.reason}"


def unlisted_assumptions(check: Check) -> bool:
    """Whether a check cites results that its measurements do not name, as a derivation's do."""
    return bool(check.assumes) and all(m.name != "results assumed" for m in check.measurements)


def tightest(measurements: Iterable[Measurement]) -> Measurement | None:
    """The first measurement that misses its limit, or else the one that comes nearest to it."""
    limited = [m for m in measurements if m.limit is not None]
    missed = [m for m in limited if not m.met]
    return missed[0] if missed else min(limited, key=_room, default=None)


def _room(measurement: Measurement) -> tuple[float, float]:
    """How far a figure is from failing: as a share from 0 to 1, and then in its own units.

    For an equation, the share is of the tolerance. For an inequality, it is of the larger side
    plus the tolerance. Against a limit of zero that share is always 1, and the units decide.
    """
    limit, tolerance = measurement.limit or 0.0, measurement.tolerance or 0.0
    gap = measurement.observed - limit
    room = tolerance - {"<=": gap, ">=": -gap, "=": abs(gap)}[measurement.relation]
    whole = tolerance
    if measurement.relation != "=":
        whole += max(abs(measurement.observed), abs(limit))
    if not 0 < whole < math.inf:
        return 1.0, math.inf  # exact, so never near to failing
    return min(room / whole, 1.0), room


def outcome(checks: Sequence[Check]) -> str:
    """The first thing to say of a short list of checks."""
    if any(check.failed for check in checks):
        return "A claim that should be true was refuted."
    if all(check.verdict in (Verdict.PROVED, Verdict.HOLDS) for check in checks):
        return "Every check passed."
    return "No claim that should be true was refuted."


def tally(checks: Sequence[Check]) -> str:
    found = Counter(check.verdict for check in checks)
    parts = ", ".join(f"{found[each]} {_COUNTED[each]}" for each in Verdict if found[each])
    return f"{count(len(checks), 'check')}: {parts}."
