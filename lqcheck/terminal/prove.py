"""The report of `prove`."""

from collections.abc import Mapping
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

from lqcheck.results.prove import Proof
from lqcheck.terminal.checks import STYLES
from lqcheck.text import printable
from lqcheck.wording import prove as words


def show(console: Console, result: Proof) -> None:
    verdict = (f"{result.verdict.value.capitalize()}. ", STYLES[result.verdict])
    console.print(Text.assemble(verdict, result.summary))
    console.print()
    _pairs(console, list(words.setting(result)))
    if result.certificate:
        _heading(console, "Certificate")
        console.print(words.CERTIFICATE, style="dim")
        rows = []
        for line in result.certificate:
            rows += [(f"[{line.number}]", f"{line.expression} = 0"), ("", f"    {words.why(line)}")]
        _pairs(console, rows)
    if result.witness is not None:
        _heading(console, "Counterexample")
        _values(console, {**result.witness, **words.sides(result)})
    elif result.example and (result.given or result.inverses):
        _heading(console, words.EXAMPLE)
        _values(console, result.example)


def _heading(console: Console, text: str) -> None:
    console.print()
    console.print(text, style="bold")


def _pairs(console: Console, rows: list[tuple[str, str]]) -> None:
    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="dim", no_wrap=True)
    grid.add_column(overflow="fold")
    for label, text in rows:
        grid.add_row(Text(label), Text(printable(text)))
    console.print(grid)


def _values(console: Console, values: Mapping[str, Any]) -> None:
    for name, value in values.items():
        if isinstance(value, list):
            value = "[" + "; ".join(" ".join(map(str, row)) for row in value) + "]"
        console.print(printable(f"  {name} = {value}"))
