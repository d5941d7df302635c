"""`lqcheck audit`."""

from pathlib import Path

import click

import lqcheck
from lqcheck.cli.output import Output, output_options, progress_bar, seed_option
from lqcheck.cli.verdicts import details_option, exit_by_verdicts, only_option, strict_option


@click.command("audit")
@only_option
@details_option
@strict_option
@seed_option
@output_options
def command(
    only: tuple[str, ...], details: bool, strict: bool, seed: int, as_json: bool, html: Path | None
) -> None:
    """Is the paper right, for all systems?

    Checks each statement's derivation and searches for counterexamples. Refuting a printed form
    that has a known correction is a finding, and leaves the exit status 0.
    """
    output = Output(as_json, html)
    with progress_bar() as progress:
        result = lqcheck.audit(only=only, seed=seed, progress=progress)
    output.emit(result, details=details)
    exit_by_verdicts(result.checks, strict=strict)
