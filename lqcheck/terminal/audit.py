"""The report of `audit`, and of a user's own claim."""

import io

from rich.console import Console

from lqcheck.api.audit import Audit
from lqcheck.terminal.checks import show_checks
from lqcheck.terminal.console import WIDTH


def show(console: Console, result: Audit, details: bool = False) -> None:
    console.print(f"Claims about all systems, with seed {result.seed}", style="bold")
    console.print(
        "`holds` is measured, not proved: no counterexample was found, or a test was passed.",
        style="dim",
    )
    console.print()
    show_checks(console, result.checks, details)
    if not details and any(check.witness for check in result.checks):
        console.print("Add --details to see the witnesses.", style="dim")


def as_text(result: Audit) -> str:
    """The detailed report without colour, wherever standard output goes."""
    report = io.StringIO()
    console = Console(
        file=report, width=WIDTH, color_system=None, force_jupyter=False, markup=False, emoji=False
    )
    show(console, result, details=True)
    return "\n".join(line.rstrip() for line in report.getvalue().splitlines())
