"""A regret decomposition as a table of its terms, followed by its checks."""

from rich import box
from rich.console import Console
from rich.table import Table

from lqcheck.api.regret import CONFIDENCE, Interval, Regret
from lqcheck.terminal.checks import show_checks
from lqcheck.terminal.console import count, show_system
from lqcheck.text import above, below, nearest, printable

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


def show(console: Console, result: Regret, details: bool = False) -> None:
    show_system(console, result.system)
    console.print(heading(result), style="bold")
    console.print(terms_table(result))
    for note in filter(None, (residual_note(result), *result.notes)):
        console.print(printable(note))
    console.print()
    show_checks(console, result.checks, details)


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
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    table.add_column("Term")
    for title in columns:
        table.add_column(title, justify="right", overflow="fold")
    for row in zip(ROWS.values(), *columns.values(), strict=True):
        table.add_row(*row)
    return table


def _interval(each: Interval) -> str:
    return f"{nearest(each.mean, 4)} [{below(each.low, 4)}, {above(each.high, 4)}]"
