"""The verdict on a certificate."""

from rich.console import Console
from rich.text import Text

from lqcheck.results.recheck import Recheck
from lqcheck.text import printable
from lqcheck.wording import recheck as words


def show(console: Console, result: Recheck) -> None:
    if result.valid:
        console.print(Text.assemble(("Valid. ", "bold green"), words.statement(result)))
        return
    console.print(Text.assemble(("Invalid. ", "bold red"), printable(result.reason or "")))
    console.print(f"Not proved: {words.statement(result)}")
