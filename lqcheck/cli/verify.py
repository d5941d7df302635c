"""`lqcheck verify`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from lqcheck.cli.output import Output, html_option, json_option, progress_bar, seed_option
from lqcheck.cli.system_options import with_system
from lqcheck.cli.verdicts import details_option, exit_by_verdicts, only_option, strict_option

if TYPE_CHECKING:
    from lqcheck.numerics.model.system import System


@click.command("verify")
@with_system
@only_option
@details_option
@strict_option
@seed_option
@json_option
@html_option
def command(
    system: System,
    only: tuple[str, ...],
    details: bool,
    strict: bool,
    seed: int,
    as_json: bool,
    html: Path | None,
) -> None:
    """Check each statement of the paper on one system.

    SYSTEM is a file or a built-in name; the default is x29a, the paper's aircraft.
    """
    from lqcheck.api.verify import verify
    from lqcheck.terminal.verify import show

    output = Output(as_json, html, system.files)
    with progress_bar() as progress:
        result = verify(system, only=only, seed=seed, progress=progress)
    output.emit(result, lambda console: show(console, result, details=details))
    exit_by_verdicts(result.checks, strict=strict)
