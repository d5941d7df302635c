"""The console that every report prints on, and the lines that every report opens with."""

from typing import Any

import rich.table
from rich import box
from rich.console import Console
from rich.text import Text

from lqcheck.numerics.model.system import System
from lqcheck.text import count, printable
from lqcheck.wording import opening
from lqcheck.wording.table import Table

WIDTH = 100
_NARROWEST = 80  # a narrower table would cut its numbers short; the terminal wraps it instead


def make_console(*, stderr: bool = False) -> Console:
    """A console that reads no markup or emoji codes in text, which may be a user's."""
    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    console.width = min(max(console.width, _NARROWEST), WIDTH) if console.is_terminal else WIDTH
    return console


def show_system(console: Console, system: System) -> None:
    """What was read, defaulted and ignored."""
    size = f": {count(system.states, 'state')}, {count(system.inputs, 'input')}"
    console.print(Text.assemble((printable(system.name), "bold"), size))
    for line in filter(None, (system.source, *opening.notes(system))):
        console.print(printable(line), style="dim")
    console.print()


def table(source: Table, **style: Any) -> rich.table.Table:
    """A table ready to print. `style` goes to rich."""
    drawn = rich.table.Table(box=box.SIMPLE_HEAD, pad_edge=False, **style)
    for heading in source.headings[: source.text_columns]:
        drawn.add_column(heading)
    for heading in source.headings[source.text_columns :]:
        drawn.add_column(heading, justify="right", overflow="fold")
    for row in source.rows:
        drawn.add_row(*row)
    return drawn
