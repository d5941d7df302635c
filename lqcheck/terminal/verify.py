"""The report of `verify`."""

from rich.console import Console
from rich.table import Table

from lqcheck.results.verify import Verification
from lqcheck.terminal.checks import show_checks
from lqcheck.terminal.console import show_system
from lqcheck.wording import verify as words


def show(console: Console, result: Verification, *, details: bool = False) -> None:
    show_system(console, result.system)
    rows, grid = words.quantity_rows(result.quantities), Table.grid(padding=(0, 3))
    for left, right in zip(rows[::2], rows[1::2], strict=True):
        grid.add_row(*left, *right)
    console.print(grid)
    console.print(words.BASIS, style="dim")
    if note := words.beyond_note(result):
        console.print(note)
    console.print()
    show_checks(console, result.checks, details)
    hint = "" if details else " --details shows every measurement."
    console.print(words.seed_note(result) + hint, style="dim")
