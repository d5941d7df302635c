"""`lqcheck compare`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

import lqcheck
from lqcheck.cli.output import OUTPUT_FILE, Output, output_options, progress_bar
from lqcheck.cli.run_options import ABOUT_POLICIES, POLICY, given, run_options, with_early_worker
from lqcheck.cli.system_options import with_required_system


@click.command("compare")
@click.option(
    "--policy",
    "policies",
    type=POLICY,
    multiple=True,
    help=f"May be repeated (default: all four). {ABOUT_POLICIES}",
)
@run_options
@click.option("--plot", type=OUTPUT_FILE, help="Draw the regrets: .png, .svg or .pdf.")
@output_options
@with_early_worker
@with_required_system
def command(
    system: lqcheck.System,
    policies: tuple[Any, ...],
    plot: Path | None,
    as_json: bool,
    html: Path | None,
    **options: Any,
) -> None:
    """Race Algorithm 1 against other learning policies.

    All get the same start and the same knowledge. Two are ranked only if their intervals do not
    overlap. Ctrl-C reports the replicates that had finished, and exits with status 130.
    """
    output = Output(as_json, html, system.files, plot)
    if plot:  # refuse before the work what could not be written after it
        from lqcheck.plots.figure import image_format

        image_format(plot)
    with progress_bar() as progress:
        result = lqcheck.compare(system, policies or None, progress=progress, **given(options))
    try:
        if plot:
            result.plot(plot)
    finally:
        output.emit(result)
    if result.interrupted:
        raise KeyboardInterrupt
