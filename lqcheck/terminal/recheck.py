"""The verdict on a certificate."""

from rich.console import Console
from rich.text import Text

from lqcheck.api.recheck import Recheck
from lqcheck.terminal.console import count
from lqcheck.text import below


def statement(result: Recheck) -> str:
    """What the certificate claims, as a sentence."""
    states, inputs = result.B.shape
    outcome = f"decaying faster than the rate {below(result.delta)}" if result.delta else "stable"
    return (
        f"For the plant and gain in the file ({count(states, 'state')}, {count(inputs, 'input')}), "
        f"every model error with ‖ΔA‖ + ‖ΔB‖ ≤ {below(result.margin)} leaves the loop {outcome}."
    )


def show(console: Console, result: Recheck) -> None:
    if result.valid:
        console.print(Text.assemble(("Valid. ", "bold green"), statement(result)))
        return
    console.print(Text.assemble(("Invalid. ", "bold red"), result.reason or ""))
    console.print(f"Not proved: {statement(result)}")
