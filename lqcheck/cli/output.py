"""Where a command's result and progress go."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from lqcheck.files import check_destination, write_whole
from lqcheck.numerics.errors import InputError

if TYPE_CHECKING:
    from lqcheck.numerics.types import Progress
    from lqcheck.results.result import Result


class _OutputFile(click.ParamType):
    name = "file"

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> Path:
        # Click takes whatever follows an option for its value, as in `--html --json`.
        if value.startswith("--") or value == "-h":
            self.fail(f"it needs a file's name, not {value}. For that name, write ./{value}.")
        return Path(value)


OUTPUT_FILE = _OutputFile()

_json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
_html_option = click.option("--html", type=OUTPUT_FILE, help="Also write an HTML report.")
seed_option = click.option(
    "--seed", type=click.IntRange(min=0), default=0, metavar="N", help="Random seed (default 0)."
)


def output_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add --json and --html, which the command receives as `as_json` and `html`."""
    return _json_option(_html_option(command))


class Output:
    """A command's destinations. Make it before the work, so that a bad path is refused early.

    `also` lists the other files that the command will write, with None for any not asked for.
    """

    def __init__(
        self, as_json: bool, html: Path | None, inputs: Iterable[Path] = (), *also: Path | None
    ) -> None:
        self.as_json, self.html, self.inputs = as_json, html, tuple(inputs)
        seen = set()
        for path in filter(None, (html, *also)):
            check_destination(path, self.inputs)
            if path.resolve() in seen:
                raise InputError(f"Two outputs name the same file, {path}.")
            seen.add(path.resolve())

    def emit(self, result: Result, **options: object) -> None:
        """Print the result and write its page. `options` go to the command's terminal report."""
        from lqcheck.terminal.console import make_console
        from lqcheck.terminal.report import show

        console = make_console()  # takes its width and colours from the real output
        console.file = report = io.StringIO()
        if self.as_json:
            print(result.to_json(), file=report)
        else:
            show(console, result, **options)
        try:
            _print(report.getvalue())
        finally:
            if self.html:
                write_whole(self.html, result.to_html(), self.inputs)


def _print(text: str) -> None:
    """A reader that stops early, as `head` does, changes neither the files nor the exit status."""
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        # Python flushes once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise InputError(f"Cannot write to standard output: {error.strerror}.") from error


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A callback that draws a bar on standard error, if that is a terminal."""
    from rich import progress

    from lqcheck.terminal.console import make_console

    console = make_console(stderr=True)
    columns = (
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
    )
    bar = progress.Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    )
    with bar:
        task = bar.add_task("starting", total=None)
        yield lambda what, done, total: bar.update(
            task, description=what, completed=done, total=total
        )
