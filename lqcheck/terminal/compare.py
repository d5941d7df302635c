"""The report of `lqcheck compare`."""

from rich.console import Console

from lqcheck.results.compare import Comparison
from lqcheck.terminal.console import show_system, table
from lqcheck.text import printable
from lqcheck.wording import compare as words


def show(console: Console, result: Comparison) -> None:
    show_system(console, result.system)
    console.print(words.setting(result))
    console.print(table(words.entrants(result)))
    console.print(table(words.standings(result)))
    console.print(words.standings_note(result))
    console.print(table(words.split(result)))
    console.print(f"The regret, split by Theorem 3. {words.SPLIT_NOTE}")
    console.print()
    for line in words.ranking(result):
        console.print(line, style="bold")
    if caveat := words.tuning(result):
        console.print(caveat)
    for note in words.notes(result):
        console.print(printable(note), style="yellow")
