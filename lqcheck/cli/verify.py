"""`lqcheck verify`."""

from pathlib import Path
from typing import Any

import click

import lqcheck
from lqcheck.cli.output import Output, output_options, progress_bar, seed_option
from lqcheck.cli.system_options import with_system
from lqcheck.cli.verdicts import details_option, exit_by_verdicts, only_option, strict_option


@click.command("verify")
@with_system
@only_option
@details_option
@strict_option
@seed_option
@output_options
def command(details: bool, strict: bool, as_json: bool, html: Path | None, **options: Any) -> None:
    """Check each statement of the paper on one system.

    SYSTEM is a file or a built-in name; the default is x29a, the paper's aircraft.
    """
    output = Output(as_json, html, options["system"].files)
    with progress_bar() as progress:
        result = lqcheck.verify(progress=progress, **options)
    output.emit(result, details=details)
    exit_by_verdicts(result.checks, strict=strict)
