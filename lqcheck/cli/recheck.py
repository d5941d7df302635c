"""`lqcheck recheck`."""

from pathlib import Path

import click

import lqcheck
from lqcheck.cli.output import Output, output_options


@click.command("recheck", short_help="Is this certificate valid?")
@click.argument("file", type=click.Path(path_type=Path))
@output_options
def command(file: Path, as_json: bool, html: Path | None) -> None:
    """Verify a certificate that `margin` or `robustness` wrote with --certificate.

    Exit status: 0, valid; 1, it does not prove what it states; 2, the file is malformed.
    """
    output = Output(as_json, html, [file])
    result = lqcheck.recheck(file)
    output.emit(result)
    if not result.valid:
        raise click.exceptions.Exit(1)
