"""`lqcheck regret`."""

from pathlib import Path
from typing import Any

import click

import lqcheck
from lqcheck.cli.output import Output, output_options, progress_bar, seed_option
from lqcheck.cli.system_options import with_required_system
from lqcheck.cli.verdicts import details_option, exit_by_verdicts, strict_option

_FILE = click.Path(path_type=Path)


@click.command("regret", short_help="Where does this policy's regret come from?")
@with_required_system
@click.option("--gains", type=_FILE, metavar="FILE", help="A schedule of gains, for U = L X.")
@click.option("--trajectory", type=_FILE, metavar="FILE", help="A log of t, x and u.")
@click.option("--hold", is_flag=True, help="Each input of the log is held until the next sample.")
@click.option("--replicates", type=int, metavar="N", help="Paths of a schedule (default 1000).")
@click.option("--step", type=float, metavar="H", help="The longest step of those paths.")
@seed_option
@details_option
@strict_option
@output_options
def command(details: bool, strict: bool, as_json: bool, html: Path | None, **options: Any) -> None:
    """Split regret into the squared deviation, the terminal correction and the martingale.

    With --gains, exact expectations stand beside Monte Carlo means. With --trajectory, the noise
    is recovered from a log (CSV, .npz or .mat), tested against the model, and replayed under the
    optimal policy. A log that does not fit the model exits 1.
    """
    given = [options[name] for name in ("gains", "trajectory") if options[name] is not None]
    if len(given) != 1:
        raise click.UsageError("Give exactly one of --gains and --trajectory.")
    output = Output(as_json, html, [*options["system"].files, *given])

    with progress_bar() as progress:
        result = lqcheck.regret(progress=progress, **options)
    output.emit(result, details=details)
    exit_by_verdicts(result.checks, strict=strict)
