"""`lqcheck derive`."""

from __future__ import annotations

from pathlib import Path

import click

import lqcheck
from lqcheck.cli.explain import STATEMENTS
from lqcheck.cli.output import Output, output_options
from lqcheck.cli.system_options import with_optional_system


@click.command("derive", epilog=STATEMENTS)
@click.argument("statement", metavar="ID")
@with_optional_system
@click.option("--latex", is_flag=True, help="Print the formulas as LaTeX.")
@output_options
def command(
    statement: str, system: lqcheck.System | None, latex: bool, as_json: bool, html: Path | None
) -> None:
    """What are this statement's formulas?

    Prints the formulas that its checked derivations arrive at, and what each letter means. With
    --system, it adds that system's values.
    """
    if latex and as_json:
        raise click.UsageError("--latex and --json both print the formulas. Give one of them.")
    output = Output(as_json, html, system.files if system else ())
    output.emit(lqcheck.derive(statement, system=system), latex=latex)
