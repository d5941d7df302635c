"""`lqcheck robustness`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

import lqcheck
from lqcheck.cli.output import OUTPUT_FILE, Output, output_options, progress_bar
from lqcheck.cli.system_options import with_required_system


@click.command("robustness", short_help="How far may my parameters be off?")
@with_required_system
@click.option(
    "--vary",
    multiple=True,
    metavar="NAME=RANGE",
    help="A parameter's range, as m=20% or m=1.5:3. May be repeated.",
)
@click.option("--entries", is_flag=True, help="Also let every nonzero entry of A and B be off.")
@click.option("--gain", metavar="FILE", help="Your own feedback U = gain·X: a file or a literal.")
@click.option("--controller", metavar="FILE", help="Output feedback z′ = Az + By, U = Cz + Dy.")
@click.option("--require", metavar="K", help="Exit 1 unless the box is proved at scale K.")
@click.option("--certificate", type=OUTPUT_FILE, help="Write the box's proof here.")
@click.option(
    "--budget", default="20", metavar="SECONDS", help="Processor time for proofs (default 20)."
)
@output_options
def command(system: lqcheck.System, as_json: bool, html: Path | None, **options: Any) -> None:
    """Prove which changes to the plant's own parameters a controller tolerates.

    SYSTEM may be your MATLAB script as it is. The ranges make a box, and the answer is how many
    times that box can be stretched: a proof below, and a failing plant above. The report also has
    each parameter's own stable interval, and the loop's gain, phase, delay and sampling margins.
    """
    from lqcheck.readers.matrices import files_of

    given, certificate = (options["gain"], options["controller"]), options["certificate"]
    files = [path for source in given for path in files_of(source)]
    output = Output(as_json, html, (*system.files, *files), certificate)
    with progress_bar() as progress:
        result = lqcheck.robustness(system, progress=progress, **options)
    output.emit(result, certificate=certificate)
    if result.requirement_met is False:
        raise click.exceptions.Exit(1)
