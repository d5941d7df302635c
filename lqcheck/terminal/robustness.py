"""What a controller tolerates: the answer first, then the box, each parameter, and the loop."""

from collections.abc import Iterable
from pathlib import Path

from rich.console import Console

from lqcheck.results.robustness import Robustness
from lqcheck.terminal.console import show_system, table
from lqcheck.text import nearest, printable
from lqcheck.wording import entries, loop_margins
from lqcheck.wording import robustness as words
from lqcheck.wording.table import Table

_LARGEST_GAIN_SHOWN = (4, 7)


def show(console: Console, result: Robustness, certificate: Path | None = None) -> None:
    show_system(console, result.system)
    console.print(printable(words.headline(result)), style="bold")
    if result.required is not None:
        style = "green" if result.requirement_met else "bold red"
        console.print(words.requirement(result), style=style)
    if result.notes:
        console.print(printable(" ".join(result.notes)), style="yellow")
    if box := result.box:
        title = "The box: all ranges at once"
        _section(console, title, words.box_table(result, box), [words.box_account(box)])
    if result.parameters:
        title = "Each parameter alone, most fragile first (proved)"
        rows = words.intervals_table(result.parameters)
        _section(console, title, rows, words.intervals_account(result))
    if found := result.entries:
        _section(console, "Every entry at once", None, entries.sentences(found))
        if (changes := entries.table(found, result.system)).rows:
            console.print(table(changes, show_edge=False))
    if result.inputs:
        margins = result._margins
        rows = loop_margins.table(margins)
        _section(console, "Loop margins", rows, loop_margins.sentences(margins))
    console.print(f"\n{words.feedback_account(result)}")
    gain, (most_rows, most_columns) = result.gain, _LARGEST_GAIN_SHOWN
    if gain is not None and len(gain) <= most_rows and gain.shape[1] <= most_columns:
        console.print("\n".join("".join(f"{nearest(entry):>14}" for entry in row) for row in gain))
    if certificate:
        console.print(printable(f"\nThe box's proof is in {certificate}."))


def _section(console: Console, title: str, rows: Table | None, lines: Iterable[str]) -> None:
    console.print(f"\n{title}", style="bold")
    if rows:
        safe = [list(map(printable, row)) for row in rows.rows]
        console.print(table(Table(rows.headings, safe, rows.text_columns), show_edge=False))
    for line in lines:
        console.print(printable(line))
