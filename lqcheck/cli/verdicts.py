"""The options and the exit status of the commands that report checks."""

from __future__ import annotations

from collections.abc import Sequence

import click

import lqcheck

only_option = click.option(
    "--only",
    multiple=True,
    metavar="ID",
    callback=lambda _, __, given: tuple(name.strip() for ids in given for name in ids.split(",")),
    help="One statement (such as theorem-2) or one check, in full detail. May be repeated.",
)
details_option = click.option(
    "--details", is_flag=True, help="Show every measurement, tolerance and witness."
)
strict_option = click.option("--strict", is_flag=True, help="Exit 1 if a check is inconclusive.")


def exit_by_verdicts(checks: Sequence[lqcheck.Check], *, strict: bool) -> None:
    """Exit 1 if a claim that should be true was refuted, or with `strict`, left undecided."""
    if any(check.failed or (strict and check.verdict == "inconclusive") for check in checks):
        click.get_current_context().exit(1)
