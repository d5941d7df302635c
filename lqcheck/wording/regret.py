"""What every report of `regret` says."""

import math

from lqcheck.checks.policies.departures import Departure
from lqcheck.results.means import CONFIDENCE, Interval
from lqcheck.results.regret import Regret
from lqcheck.text import above, below, count, nearest
from lqcheck.wording.table import Table

ROWS = {
    "regret": "Regret R_T",
    "alpha": "α_T",
    "deviation": "  squared deviation",
    "terminal": "  terminal correction",
    "martingale": "Martingale M_T",
    "residual": "Residual R_T − α_T − M_T",
}
DEPARTURES = "Where the log departs from the model"
MOST_DEPARTURES = 20
_SUBJECTS = {
    "schedule": "A gain schedule",
    "function": "A gain that varies with time",
    "policy": "An adaptive policy",
    "trajectory": "A logged trajectory",
}


def heading(result: Regret) -> str:
    text = f"{_SUBJECTS[result.kind]}, to T = {nearest(result.horizon)}"
    if result.steps is not None:
        text += f", in {count(result.steps, 'step')}"
    if result.seed is not None and result.replicates:
        text += f" (seed {result.seed})"
    return text


def residual_note(result: Regret) -> str:
    if result.tolerance is None:
        return ""
    path = "the log" if result.kind == "trajectory" else "the first path"
    return f"The error of the time steps allows {path} a residual of ±{above(result.tolerance, 2)}."


def terms_table(result: Regret) -> Table:
    columns = {}
    if result.expected_regret is not None:
        exact = (getattr(result, f"expected_{term}", None) for term in ROWS)
        columns["Exact expectation"] = ["" if each is None else nearest(each, 9) for each in exact]
    if result.means:
        title = f"Mean of {result.replicates} paths [{CONFIDENCE:.0%} interval]"
        columns[title] = [_interval(result.means[term]) for term in ROWS]
    if result.regret is not None:
        title = "The log" if result.kind == "trajectory" else "First path"
        columns[title] = [nearest(getattr(result, term)) for term in ROWS]
    return Table(("Term", *columns), list(zip(ROWS.values(), *columns.values(), strict=True)))


def departures_table(result: Regret) -> Table:
    """The first `MOST_DEPARTURES` entries. Assumptions get a column if there are any."""
    shown = (result.departures or ())[:MOST_DEPARTURES]
    title = f"{result.departures_confidence:.0%} interval"
    rows = [
        (
            entry.name,
            *([entry.assumes or ""] if _assuming(result) else []),
            nearest(entry.model),
            nearest(entry.estimate, digits := _digits(entry)),
            f"[{below(entry.low, digits)}, {above(entry.high, digits)}]",
        )
        for entry in shown
    ]
    words = ("Entry", "If") if _assuming(result) else ("Entry",)
    return Table((*words, "Model", "Log", title), rows, len(words))


def departures_note(result: Regret) -> str:
    found = result.departures or ()
    sentences = ["Rows and columns count from 1, and the confidence is for all intervals at once."]
    if _assuming(result):
        sentences.append(
            "This log cannot tell every entry from the others, so some are named under an "
            "assumption. Where a row has several, the log cannot choose between them. A longer "
            "log, with dither on the input, would."
        )
    if len(found) > MOST_DEPARTURES:
        sentences.append(f"--json lists {len(found) - MOST_DEPARTURES} more.")
    return " ".join(sentences)


def _assuming(result: Regret) -> bool:
    return any(entry.assumes for entry in result.departures or ())


def _digits(entry: Departure) -> int:
    """Enough to show the interval's width to about two digits."""
    size, width = max(abs(entry.low), abs(entry.high)), entry.high - entry.low
    return min(12, max(3, 2 + math.ceil(math.log10(size / width)))) if width else 12


def _interval(each: Interval) -> str:
    return f"{nearest(each.mean, 4)} [{below(each.low, 4)}, {above(each.high, 4)}]"
