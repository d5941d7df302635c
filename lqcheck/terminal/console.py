"""The console that every report prints on, and the lines that every report opens with."""

from rich.console import Console
from rich.text import Text

from lqcheck.numerics.model.system import System
from lqcheck.text import printable

WIDTH = 100
_NARROWEST = 80  # a narrower table would cut its numbers short; the terminal wraps it instead


def make_console(*, stderr: bool = False) -> Console:
    """A console that reads no markup or emoji codes in text, which may be a user's."""
    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    console.width = min(max(console.width, _NARROWEST), WIDTH) if console.is_terminal else WIDTH
    return console


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def show_system(console: Console, system: System) -> None:
    """What was read, defaulted and ignored."""
    size = f": {count(system.states, 'state')}, {count(system.inputs, 'input')}"
    console.print(Text.assemble((printable(system.name), "bold"), size))
    for line in filter(None, (system.source, " ".join(system.notes))):
        console.print(printable(line), style="dim")
    console.print()
