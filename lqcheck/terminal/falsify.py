"""The report on a user's own claim: the verdict, its evidence, and what the search covered."""

import json
from collections.abc import Mapping
from typing import Any

from rich.console import Console

from lqcheck.results.falsify import Falsification
from lqcheck.terminal.checks import STYLES
from lqcheck.terminal.console import table
from lqcheck.text import printable
from lqcheck.wording import falsify as words
from lqcheck.wording.checks import origin, reading


def show(console: Console, result: Falsification) -> None:
    (check,) = result.checks
    console.print(printable(f"Claim: {check.claim}"), style="bold")
    console.print(printable(f"{check.verdict}: {check.summary}"), style=STYLES[check.verdict])
    for measurement in check.measurements:
        if measurement.limit is not None:
            console.print(f"• {reading(measurement)}")
            console.print(f"  {origin(measurement)}", style="dim")
    if result.largest_ratio is not None:
        console.print(f"• {words.ratio(result)}")
    _show_system(console, "Witness", result.witness)
    _show_system(console, "The tightest system", result.tightest)
    if words.shows_coverage(result):
        console.print("\nSystems that met the hypotheses:")
        console.print(table(words.sizes(result), show_edge=False))
        console.print(words.families(result))
    console.print(f"\n{words.setting(result)}", style="dim")


def _show_system(console: Console, title: str, system: Mapping[str, Any] | None) -> None:
    if system:
        console.print(f"\n{title}:")
        for name, value in system.items():
            console.print(printable(f"  {name} = {json.dumps(value)}"))
