"""The arguments that say which system a command is about."""

import functools
from collections.abc import Callable
from typing import Any

import click

Command = Callable[..., None]


def with_system(command: Command) -> Command:
    """Add SYSTEM to a command, which receives it loaded, as `system`."""

    @click.argument("system", required=False)
    @functools.wraps(command)
    def wrapper(system: str | None, **options: Any) -> None:
        from lqcheck.readers.load import load

        command(system=load(system or "x29a"), **options)

    return wrapper
