"""`lqcheck simulate`."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

import lqcheck
from lqcheck.cli.output import OUTPUT_FILE, Output, output_options, progress_bar
from lqcheck.cli.run_options import ABOUT_POLICIES, POLICY, given, run_options, with_early_worker
from lqcheck.cli.system_options import with_required_system


@click.command("simulate")
@click.option("--policy", type=POLICY, help=f"{ABOUT_POLICIES} The default is randomized.")
@run_options
@click.option("--plot", type=OUTPUT_FILE, help="Draw the rates: .png, .svg or .pdf.")
@click.option(
    "--export",
    "exports",
    type=OUTPUT_FILE,
    multiple=True,
    help="Write every replicate: .csv or .npz. May be repeated.",
)
@output_options
@with_early_worker
@with_required_system
def command(
    system: lqcheck.System,
    plot: Path | None,
    exports: tuple[Path, ...],
    as_json: bool,
    html: Path | None,
    **options: Any,
) -> None:
    """Run Algorithm 1, or a rival, many times and fit its rates.

    Ctrl-C stops the run, reports the replicates that had finished, and exits with status 130.
    """
    output = Output(as_json, html, system.files, plot, *exports)
    _check_formats(plot, exports)
    with progress_bar() as progress:
        result = lqcheck.simulate(system, progress=progress, **given(options))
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
    for path in exports:
        from lqcheck.exports import exporter

        exporter(path)
    if plot:
        from lqcheck.plots.figure import image_format

        image_format(plot)
