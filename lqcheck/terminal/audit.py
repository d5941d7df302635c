"""The report of `audit`."""

from rich.console import Console

from lqcheck.results.audit import Audit
from lqcheck.terminal.checks import show_checks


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
