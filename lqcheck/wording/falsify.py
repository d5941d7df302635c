"""What the reports of `falsify` say of the search."""

from itertools import groupby

from lqcheck.checks.results import Verdict
from lqcheck.results.falsify import Falsification
from lqcheck.text import below, nearest
from lqcheck.wording.table import Table


def setting(result: Falsification) -> str:
    return f"Systems in {result.time} time, with seed {result.seed}."


def ratio(result: Falsification) -> str:
    # Seven digits are the search's resolution. Without that, an equality would read as 0.9999.
    shown = below(float(nearest(result.largest_ratio, 7)), 4)
    return (
        f"The largest left / right that was found is {shown}. No smaller multiple of the right "
        "side is a bound."
    )


def shows_coverage(result: Falsification) -> bool:
    """A counterexample stands by itself."""
    return bool(result.sizes) and result.verdict is not Verdict.REFUTED


def sizes(result: Falsification) -> Table:
    rows = []
    for states, group in groupby(result.sizes, lambda size: size.states):
        alike = list(group)
        inputs = ", ".join(str(size.inputs) for size in alike)
        systems, equalities = sum(s.systems for s in alike), sum(s.equalities for s in alike)
        rows.append((str(states), inputs, str(systems), str(equalities)))
    return Table(("States", "Inputs", "Systems", "With equality"), rows, text_columns=2)


def families(result: Falsification) -> str:
    counts = ", ".join(f"{name} {count}" for name, count in result.families.items())
    return f"By the family that they started from: {counts}."
