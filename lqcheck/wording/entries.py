"""The sentences and the table of the margin for errors in every entry."""

import numpy as np

from lqcheck.numerics.entries.bracket import EntryMargin
from lqcheck.numerics.model.system import System
from lqcheck.text import above, below, nearest
from lqcheck.wording.table import Table

_DIGITS = 4
_MOST_ROWS = 24
_WIDE_GAP = 0.8  # a proved share below this part of the witness's calls for a word


def sentences(entries: EntryMargin) -> list[str]:
    """What is proved safe, and what is proved to do harm."""
    lines = []
    if entries.certified is not None:
        share = below(100 * entries.certified, _DIGITS)
        lines.append(
            f"Every nonzero entry of A and B ({entries.count} in all) may be off by {share}% of "
            "itself, all at once, and the loop stays stable (proved)."
        )
    if entries.upper == 1:
        lines.append("Errors of 100% can cancel the plant. No smaller ones were found to do harm.")
    else:
        share = above(100 * entries.upper, _DIGITS)
        lines.append(f"Errors of {share}% can destabilize it (proved, by an example).")
    if entries.certified is not None and entries.certified < _WIDE_GAP * entries.upper:
        lines.append("The true limit lies between the two. The search could not narrow it further.")
    if len(table_rows := _changed(entries)) > _MOST_ROWS and entries.upper < 1:
        lines.append(
            f"The table shows {_MOST_ROWS} of the example's {len(table_rows)} errors. "
            "All are in entries.witness, with --json."
        )
    return lines


def table(entries: EntryMargin, system: System) -> Table:
    """The errors that destabilize. It has no rows where they only cancel the plant."""
    rows = []
    for name, i, j in _changed(entries)[:_MOST_ROWS] if entries.upper < 1 else []:
        value, error = getattr(system, name)[i, j], getattr(entries.witness, f"d{name}")[i, j]
        change = f"{100 * error / value:+.{_DIGITS}g}%"
        rows.append((f"{name}[{i + 1}, {j + 1}]", nearest(value), nearest(value + error), change))
    return Table(("Entry", "Model", "Unstable plant", "Change"), rows)


def _changed(entries: EntryMargin) -> list[tuple[str, int, int]]:
    errors = {"A": entries.witness.dA, "B": entries.witness.dB}
    return [(name, i, j) for name, M in errors.items() for i, j in np.argwhere(M).tolist()]
