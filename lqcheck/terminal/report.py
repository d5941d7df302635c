"""Any result's report, on a console or as a string."""

import io
from importlib import import_module

from rich.console import Console

from lqcheck.results.result import Result
from lqcheck.terminal.console import WIDTH


def show(console: Console, result: Result, **options: object) -> None:
    """Print the report. `options` go to `show` in the module named after the result's command."""
    import_module(f"lqcheck.terminal.{result._command}").show(console, result, **options)


def as_text(result: Result) -> str:
    """The report without colour, wherever standard output goes."""
    report = io.StringIO()
    console = Console(
        file=report, width=WIDTH, color_system=None, force_jupyter=False, markup=False, emoji=False
    )
    show(console, result)
    return "\n".join(line.rstrip() for line in report.getvalue().splitlines())
