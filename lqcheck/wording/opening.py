"""The notes that a report opens with: what was read, set aside and left to its default."""

import re

from lqcheck.numerics.model.system import System
from lqcheck.text import joined

_DEFAULT = re.compile(r"(\w+) was not given: it is (the identity|zero)\.")


def notes(system: System) -> list[str]:
    """The system's notes, each for a line of its own. All its defaults share the last."""
    others: list[str] = []
    defaults: dict[str, list[str]] = {}
    for note in system.notes:
        if found := _DEFAULT.fullmatch(note):
            defaults.setdefault(found[2], []).append(found[1])
        else:
            others.append(note)
    if not defaults:
        return others
    clauses = (
        f"{joined(names)} {'are' if len(names) > 1 else 'is'} {value}"
        for value, names in defaults.items()
    )
    return [*others, f"By default, {', and '.join(clauses)}."]
