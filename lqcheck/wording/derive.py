"""What every report of `derive` says."""

from lqcheck.checks.results import Verdict
from lqcheck.results.derive import Formulas, Source
from lqcheck.text import above, below, nearest
from lqcheck.theory.statements import statement_name
from lqcheck.wording.table import Table

# Bounds are rounded toward the safe side.
_ROUNDING = dict.fromkeys(
    ("margin", "epsilon_0", "kappa_star", "stabilizing_radius", "decay_bound"), below
) | dict.fromkeys(("beta_star", "riccati_bound", "gramian_bound", "variation_ratio"), above)


def heading(result: Formulas) -> str:
    return f"{statement_name(result.id)}: {result.title}"


def value(result: Formulas, name: str) -> str | None:
    """A letter's or a formula's value on the system, if it has one."""
    if name in result.matrices:
        return "{} × {} matrix".format(*result.matrices[name].shape)
    if name in result.values:
        return _ROUNDING.get(name, nearest)(result.values[name])
    return None


def standing(source: Source) -> str:
    if source.verdict is not Verdict.PROVED:
        return f"Not proved: {source.derivation} checks only a part. {source.scope}"
    cited = f" It assumes {'; '.join(source.assumes)}." if source.assumes else ""
    return f"Proved in {source.derivation}.{cited}"


def letters(result: Formulas) -> Table:
    rows = [(name, meaning, value(result, name) or "") for name, meaning in result.symbols.items()]
    columns = 3 if result.system else 2
    return Table(("Letter", "Meaning", "Value")[:columns], [row[:columns] for row in rows], 2)


def next_steps(result: Formulas) -> str:
    return (
        f'In Python, `lqcheck.derive("{result.id}").formulas` holds these as SymPy expressions. '
        f"`lqcheck explain {result.id}` shows their hypotheses and steps."
    )
