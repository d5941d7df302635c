"""The margins of one gain: the answer first, then the bounds, then where Theorem 2 loses."""

from pathlib import Path

import numpy as np
from rich.console import Console

from lqcheck.numerics.margins.witness import Witness
from lqcheck.results.margin import Margin
from lqcheck.terminal.console import show_system, table
from lqcheck.text import above, nearest, printable
from lqcheck.wording import margin as words
from lqcheck.wording.table import Table

_LARGEST_GAIN_SHOWN = (4, 7)


def show(console: Console, result: Margin, certificate: Path | None = None) -> None:
    show_system(console, result.system)
    console.print(words.headline(result), style="bold")
    if result.required is not None:
        console.print(
            words.requirement(result), style="green" if result.requirement_met else "bold red"
        )
    if result.notes:
        console.print(printable(" ".join(result.notes)), style="yellow")
    console.print(words.ABOUT_UNITS)
    console.print()
    headings = "Bound", "‖ΔA‖ + ‖ΔB‖", "Standing", "Meaning"
    console.print(table(Table(headings, words.rows(result), text_columns=4), show_edge=False))
    if warning := words.block_warning(result):
        console.print(f"\n{warning}", style="bold red" if result.printed_unsafe else "yellow")
    for paragraph in filter(
        None, (words.theorem_account(result), _witness(result.witness), _gain(result))
    ):
        console.print(f"\n{paragraph}")
    if certificate:
        console.print(printable(f"\nThe proof is in {certificate}."))


def _witness(witness: Witness | None) -> str:
    if witness is None or not witness.size:
        return ""
    lines = [
        words.witness_account(witness),
        "The entries that matter most, with their change and their share of its sum of squares:",
    ]
    for name, change, share in words.leading_entries(witness):
        lines.append(f"  {name:<12}{change:>+12.4g}{share:>7.0%}")
    return "\n".join(lines)


def _gain(result: Margin) -> str:
    lines = [
        "The gain acts as U = +L X, the opposite sign to MATLAB's. The proof is for its digits in "
        "--json."
    ]
    if (np.array(result.gain.shape) <= _LARGEST_GAIN_SHOWN).all():
        lines += ["".join(f"{nearest(entry):>14}" for entry in row) for row in result.gain]
    if (error := result.riccati_error) is not None:
        lines.append(f"The Riccati solution has a relative error below {above(error, 2)}.")
    return "\n".join(lines)
