"""`lqcheck explain`."""

from __future__ import annotations

from pathlib import Path

import click

import lqcheck
from lqcheck.cli.output import Output, output_options
from lqcheck.cli.system_options import with_optional_system
from lqcheck.theory.statements import TITLES

STATEMENTS = "\b\nID is one of:\n" + "\n".join(f"  {id:15}{title}" for id, title in TITLES.items())


@click.command("explain", epilog=STATEMENTS)
@click.argument("statement", metavar="ID", required=False)
@with_optional_system
@click.option("--details", is_flag=True, help="Add every checked step, and the answers.")
@click.option("--latex", is_flag=True, help="Print the lesson as Beamer slides.")
@output_options
def command(
    statement: str | None,
    system: lqcheck.System | None,
    details: bool,
    latex: bool,
    as_json: bool,
    html: Path | None,
) -> None:
    """Why is it true?

    Teaches one statement: an example, the claim, its proof in a few steps, and exercises.
    With --system, the steps show that system's numbers, and so where a bound is loose.
    """
    if statement is None:
        raise click.UsageError(f"Give ID. The statements are {', '.join(TITLES)}.")
    if latex and as_json:
        raise click.UsageError("--latex and --json both print the lesson. Give one of them.")

    output = Output(as_json, html, system.files if system else ())
    output.emit(lqcheck.explain(statement, system=system), latex=latex, details=details)
