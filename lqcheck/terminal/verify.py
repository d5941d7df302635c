"""The report of `verify`."""

import io

from rich.console import Console
from rich.table import Table
from rich.text import Text

from lqcheck.numerics.model.system import System
from lqcheck.results.verify import Verification
from lqcheck.terminal import overview
from lqcheck.terminal.checks import plain
from lqcheck.terminal.console import WIDTH, show_system
from lqcheck.text import count
from lqcheck.wording import opening
from lqcheck.wording import verify as words
from lqcheck.wording.overview import open_reasons

SCREEN = 45  # lines, which the report without --details should fit


def show(console: Console, result: Verification, *, details: bool = False) -> None:
    if details or result._only:
        _show_whole(console, result)
    else:
        _show_brief(console, result, *_fitted(result))


def _show_whole(console: Console, result: Verification) -> None:
    overview.show_conclusion(console, words.conclusion(result), result.checks)
    console.print()
    show_system(console, result.system)
    overview.show_rows(console, result.checks, result._only)
    if note := words.beyond_note(result):
        console.print(note)
    overview.show_statements(console, result.checks)
    console.print("\nThe paper's quantities on this system", style="bold underline")
    rows, grid = words.quantity_rows(result.quantities), Table.grid(padding=(0, 3))
    for left, right in zip(rows[::2], rows[1::2], strict=True):
        grid.add_row(*left, *right)
    console.print(grid)
    console.print(f"{words.BASIS}\n{words.seed_note(result)}", style="dim")


def _fitted(result: Verification) -> tuple[bool, int]:
    """Whether there is room for blank lines and quantities, and for how many open checks' reasons.

    What was read, the rows and the findings are never cut, even if they alone overflow.
    """
    reasons = len(open_reasons(result.checks))
    layouts = [(True, reasons), *((False, most) for most in range(reasons, -1, -1))]
    for layout in layouts:
        page = io.StringIO()
        trial = Console(file=page, width=WIDTH, force_jupyter=False, markup=False, emoji=False)
        _show_brief(trial, result, *layout)
        if page.getvalue().count("\n") <= SCREEN:
            return layout
    return False, min(reasons, 1)


def _show_brief(console: Console, result: Verification, roomy: bool, reasons: int) -> None:
    system, checks = result.system, result.checks
    gap = "\n" if roomy else ""
    overview.show_conclusion(console, words.conclusion(result), checks)
    size = f": {count(system.states, 'state')}, {count(system.inputs, 'input')}. "
    console.print(Text.assemble(gap, plain(system.name, "bold"), size, _notes(system, roomy)))
    if note := words.beyond_note(result):
        console.print(note)
    if roomy:
        console.print(words.main_quantities(result.quantities) + gap)
    overview.show_rows(console, checks, result._only)
    console.print(gap, end="")
    overview.show_findings_briefly(console, checks)
    overview.show_open(console, checks, reasons)
    hint = "--only ID gives a statement's whole tolerance report, and --details all of them."
    console.print(f"Seed {result.seed}. {hint}", style="dim")


def _notes(system: System, roomy: bool) -> Text:
    """What was read: a line for each note if there is room, and else one paragraph."""
    notes = filter(None, (system.source, *opening.notes(system)))
    sentences = (text if text.endswith((".", ";")) else f"{text}." for text in notes)
    return Text("\n" if roomy else " ").join(plain(text, "dim") for text in sentences)
