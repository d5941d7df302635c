"""What every report of `regret` says."""

from lqcheck.results.regret import CONFIDENCE, Interval, Regret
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
    return f"The quadrature's error allows {path} a residual of ±{above(result.tolerance, 2)}."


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


def _interval(each: Interval) -> str:
    return f"{nearest(each.mean, 4)} [{below(each.low, 4)}, {above(each.high, 4)}]"
