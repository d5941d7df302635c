"""The report of `audit`."""

from rich.console import Console

from lqcheck.results.audit import Audit
from lqcheck.terminal import overview
from lqcheck.wording import audit as words

_HINT = "--only ID gives a statement's findings and witnesses in full, and --details all of them."


def show(console: Console, result: Audit, details: bool = False) -> None:
    details = details or bool(result._only)
    overview.show_conclusion(console, words.conclusion(result), result.checks)
    console.print()
    overview.show_rows(console, result.checks, result._only)
    if details:
        overview.show_statements(console, result.checks)
    else:
        overview.show_open(console, result.checks)
        overview.show_findings(console, result.checks)
    hint = "" if details else f" {_HINT}"
    console.print(f"\nSeed {result.seed}.{hint}", style="dim")
