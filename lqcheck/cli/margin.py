"""`lqcheck margin`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

import lqcheck
from lqcheck.cli.output import OUTPUT_FILE, Output, output_options, progress_bar
from lqcheck.cli.system_options import with_required_system


@click.command("margin", short_help="How wrong may the model be?")
@with_required_system
@click.option("--delta", default="0", metavar="D", help="Decay rate to keep (default 0).")
@click.option("--gain", metavar="FILE", help="Your own feedback U = gain·X: a file or a literal.")
@click.option("--require", metavar="E", help="Exit 1 unless an error of E is certified.")
@click.option("--certificate", type=OUTPUT_FILE, help="Write the proof here.")
@click.option("--real", is_flag=True, help="Compute real_lower above 60 states too.")
@output_options
def command(system: lqcheck.System, as_json: bool, html: Path | None, **options: Any) -> None:
    """Bound the model error ‖ΔA‖ + ‖ΔB‖ that a gain tolerates.

    The true margin comes with a proof below it and a destabilizing plant above it, beside what
    Theorem 2 promises. The gain is the optimal one unless --gain is given.
    """
    from lqcheck.readers.matrices import files_of

    gain, certificate = options["gain"], options["certificate"]
    output = Output(as_json, html, (*system.files, *files_of(gain)), certificate)
    with progress_bar() as progress:
        result = lqcheck.margin(system, progress=progress, **options)
    output.emit(result, certificate=certificate)
    if result.requirement_met is False:
        raise click.exceptions.Exit(1)
