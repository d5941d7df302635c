"""`lqcheck simulate`."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

import lqcheck
from lqcheck.cli.output import OUTPUT_FILE, Output, output_options, progress_bar, seed_option
from lqcheck.cli.system_options import with_required_system


@click.command("simulate")
@click.option("--horizon", type=float, metavar="T", help="Length of each run (default 1e14).")
@click.option("--replicates", type=int, metavar="N", help="Independent runs (default 40).")
@click.option(
    "--oracle",
    type=click.Choice(["paper", "none"]),
    help="paper (the default) projects estimates on a ball around the truth. "
    "none finds a stabilizing gain from data, and never sees the truth.",
)
@click.option(
    "--sigma0",
    type=float,
    metavar="S",
    help="Size of the randomization (default 0.2, or 0.05 with no oracle).",
)
@click.option("--gamma", type=float, metavar="G", help="Update at the times Gⁿ (default 1.2).")
@click.option("--persistent", is_flag=True, help="Do not let randomization fade (Proposition 1).")
@click.option(
    "--warmup", type=float, metavar="T", help="With no oracle, time of random gains (default 25)."
)
@click.option(
    "--workers", type=int, metavar="N", help="Local processes (default: up to all cores)."
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead.")
@click.option("--plot", type=OUTPUT_FILE, help="Draw the rates: .png, .svg or .pdf.")
@click.option(
    "--export",
    "exports",
    type=OUTPUT_FILE,
    multiple=True,
    help="Write every replicate: .csv or .npz. May be repeated.",
)
@seed_option
@output_options
@with_required_system
def command(
    system: lqcheck.System,
    plot: Path | None,
    exports: tuple[Path, ...],
    as_json: bool,
    html: Path | None,
    **options: Any,
) -> None:
    """Run Algorithm 1 many times, and fit its rates.

    Ctrl-C stops the run, reports the replicates that had finished, and exits with status 130.
    """
    output = Output(as_json, html, system.files, plot, *exports)
    _check_formats(plot, exports)
    given = {name: value for name, value in options.items() if value is not None}
    with progress_bar() as progress:
        result = lqcheck.simulate(system, progress=progress, **given)
    try:
        for path in exports:
            result.export(path)
        if plot:
            result.plot(plot)
    finally:
        output.emit(result)
    if result.interrupted:
        raise KeyboardInterrupt


def _check_formats(plot: Path | None, exports: Sequence[Path]) -> None:
    """Refuse before the work what could not be written after it."""
    from lqcheck.exports import exporter

    for path in exports:
        exporter(path)
    if plot:
        from lqcheck.plots.figure import image_format

        image_format(plot)
