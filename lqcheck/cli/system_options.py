"""The arguments that say which system a command is about."""

import functools
from collections.abc import Callable
from typing import Any

import click

Command = Callable[..., None]

_MATRICES = {
    "A": "Dynamics: a file, or a literal such as '[0 1; 0 0]'. With --B, no SYSTEM is needed.",
    "B": "Input matrix: a file or a literal.",
    "Q": "State weight: a file, a literal, a diagonal or a number.",
    "R": "Control weight, likewise.",
    "noise": "Noise matrix (the paper's C), likewise.",
}


def with_system(command: Command) -> Command:
    """Add SYSTEM, by default the X-29A. The command receives it loaded, as `system`."""
    return click.argument("system", required=False)(_loading(command, default="x29a"))


def with_required_system(command: Command) -> Command:
    """Add SYSTEM, which only --A and --B together can replace."""
    return click.argument("system", required=False)(_loading(command))


def with_optional_system(command: Command) -> Command:
    """Add the option --system. The command receives None if no system is given."""
    option = click.option("--system", metavar="SYSTEM", help="A file or a built-in name.")
    return option(_loading(command, optional=True))


def _loading(command: Command, *, default: str | None = None, optional: bool = False) -> Command:
    @functools.wraps(command)
    def wrapper(system: str | None, **options: Any) -> None:
        given = {key: _once(key, options.pop(f"matrix_{key}")) for key in _MATRICES}
        line = options.pop("design_line")
        if line is not None and system is None:
            raise click.UsageError("--line chooses a design call in a script: give the script too.")
        if optional and system is None and all(value is None for value in given.values()):
            return command(system=None, **options)
        if system is None and given["A"] is None and given["B"] is None:
            system = default
        if system is None and (given["A"] is None or given["B"] is None):
            raise click.UsageError(
                "Give SYSTEM, a file or a built-in name such as x29a, or both --A and --B."
            )
        from lqcheck.readers.load import load

        return command(system=load(system, line=line, **given), **options)

    decorated: Command = click.option(
        "--line",
        "design_line",
        type=click.IntRange(min=1),
        metavar="N",
        help="In a script with several lqr calls, the line of the one to read.",
    )(wrapper)
    for key, text in reversed(_MATRICES.items()):
        option = click.option(
            f"--{key}", f"matrix_{key}", metavar="MATRIX", multiple=True, help=text
        )
        decorated = option(decorated)
    return decorated


def _once(key: str, values: tuple[str, ...]) -> str | None:
    if len(values) > 1:
        raise click.UsageError(f"--{key} is given twice.")
    return values[0] if values else None
