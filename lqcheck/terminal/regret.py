"""A regret decomposition as a table of its terms, followed by its checks."""

from rich.console import Console

from lqcheck.results.regret import Regret
from lqcheck.terminal.checks import show_checks, show_outcome
from lqcheck.terminal.console import show_system, table
from lqcheck.text import printable
from lqcheck.wording import regret as words


def show(console: Console, result: Regret, details: bool = False) -> None:
    show_system(console, result.system)
    console.print(words.heading(result), style="bold")
    console.print(table(words.terms_table(result), show_edge=False, collapse_padding=True))
    for note in filter(None, (words.residual_note(result), *result.notes)):
        console.print(printable(note))
    if result.departures:
        console.print()
        console.print(words.DEPARTURES, style="bold")
        console.print(table(words.departures_table(result), show_edge=False, collapse_padding=True))
        console.print(words.departures_note(result))
    console.print()
    show_outcome(console, result.checks)
    show_checks(console, result.checks, details)
