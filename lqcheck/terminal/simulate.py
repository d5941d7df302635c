"""The report of `lqcheck simulate`."""

from rich.console import Console

from lqcheck.results.simulate import Simulation
from lqcheck.terminal.console import show_system, table
from lqcheck.text import printable
from lqcheck.wording import simulate as words


def show(console: Console, result: Simulation) -> None:
    show_system(console, result.system)
    console.print(words.setting(result))
    console.print(table(words.history(result)))
    for line in (words.divergence(result), words.projection(result), words.jumps(result)):
        if line:
            console.print(line)
    for lines in ([words.split(result)] if result.means else [], words.forecast(result)):
        if lines:
            console.print()
            console.print(*lines, sep="\n")
    if result.fit_window:
        console.print(table(words.exponents(result)))
        console.print(words.fit_note(result))
    for note in result.notes:
        console.print(printable(note), style="yellow")
