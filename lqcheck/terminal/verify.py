"""The report of `verify`."""

from rich.console import Console
from rich.table import Table

from lqcheck.api.verify import Quantities, Verification
from lqcheck.checks.spec import FALSE_ALARM_RATE
from lqcheck.terminal.checks import show_checks
from lqcheck.terminal.console import show_system
from lqcheck.text import above, below, nearest

BASIS = "The margin, ε₀ and β* take the Jordan basis P with unit eigenvectors."


def quantity_rows(quantities: Quantities) -> list[tuple[str, str]]:
    return [
        ("Optimal cost tr(KCCᵀ)", nearest(quantities.optimal_cost, 8)),
        ("Theorem 2 margin, corrected", below(quantities.margin)),
        ("‖K‖", nearest(quantities.riccati_norm, 8)),
        ("ε₀", below(quantities.epsilon_0)),
        ("‖L‖", nearest(quantities.gain_norm, 7)),
        ("β*", above(quantities.beta_star)),
        ("Decay rate ρ", nearest(quantities.decay_rate, 7)),
        ("Largest Jordan block μ", nearest(quantities.block_size)),
    ]


def seed_note(result: Verification) -> str:
    return f"Seed {result.seed}. False-alarm rate of the whole run: at most {FALSE_ALARM_RATE:.1%}."


def show(console: Console, result: Verification, *, details: bool = False) -> None:
    show_system(console, result.system)
    rows, grid = quantity_rows(result.quantities), Table.grid(padding=(0, 3))
    for left, right in zip(rows[::2], rows[1::2], strict=True):
        grid.add_row(*left, *right)
    console.print(grid)
    console.print(BASIS, style="dim")
    console.print()
    show_checks(console, result.checks, details)
    hint = "" if details else " --details shows every measurement."
    console.print(seed_note(result) + hint, style="dim")
