"""The `lqcheck` command: finds the subcommands, and turns errors into exit status 2."""

import gc
import importlib
import io
import sys
from typing import Any

import click

from lqcheck import __version__
from lqcheck.numerics.errors import LqcheckError
from lqcheck.terminal import spelling
from lqcheck.text import printable

# In the order of `--help`. Each is the `command` of the module with that name.
COMMANDS = (
    "robustness",
    "verify",
    "margin",
    "recheck",
    "regret",
    "simulate",
    "compare",
    "audit",
    "explain",
    "derive",
    "prove",
)
NEW_OBJECTS = 50_000  # between collections of garbage


class _Refusal(click.ClickException):
    exit_code = 2


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return importlib.import_module(f"lqcheck.cli.{cmd_name}").command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except LqcheckError as error:
            raise _Refusal(printable(str(error))) from error
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(130)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__)
def cli() -> None:
    """Check the results of "Reinforcement Learning Policies in Continuous-Time Linear Systems".

    Exit status: 0, done; 1, a claim that should be true was refuted, a certificate is invalid or
    a requirement was missed; 2, bad or unsolvable input.
    """


def main() -> None:
    # Reports hold mathematical letters, which a legacy code page cannot encode.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=spelling.ERRORS)
    # Importing SymPy and SciPy makes many objects and no garbage. Searching them all for it, again
    # and again and once more at exit, would take a fifth of a short command's time.
    gc.set_threshold(NEW_OBJECTS)
    try:
        cli(prog_name="lqcheck")
    finally:
        gc.freeze()
