"""A page's section on one statement: its checks, its derivations, and how it stands."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from lqcheck.checks.results import Check, Verdict
from lqcheck.theory.derivations.catalog import Derivation, derivations
from lqcheck.theory.statements import TITLES, statement_name
from lqcheck.wording.overview import standing

# Each standing's sign and words, so that its colour is never the only signal.
STANDINGS = {
    "proved": ("■", "proved"),
    "holds": ("✓", "holds"),
    "false-statement": ("▲", "false as printed"),
    "ambiguous-definition": ("◇", "unclear definition"),
    "nonuniform-constant": ("◈", "constant varies"),
    "false-step": ("△", "a slip in the proof"),
    "refuted": ("✗", "refuted"),
    "inconclusive": ("?", "inconclusive"),
    "not-applicable": ("–", "not-applicable"),
    "partial": ("◧", "in part"),
    "not-run": ("○", "not run"),
}


@dataclass(frozen=True)
class Section:
    statement: str
    checks: tuple[Check, ...]
    derivations: tuple[Derivation, ...] = ()

    @property
    def name(self) -> str:
        return statement_name(self.statement)

    @property
    def title(self) -> str:
        return TITLES.get(self.statement, "")

    @property
    def tally(self) -> list[tuple[Verdict, int]]:
        counts = Counter(check.verdict for check in self.checks)
        return [(verdict, counts[verdict]) for verdict in Verdict if counts[verdict]]

    @property
    def standing(self) -> str:
        """The weakest of this run's verdicts. One measured check is enough to forbid "proved"."""
        weakest = standing(self.checks)
        partial = weakest == "proved" and any(chain.partial for chain in self.derivations)
        return "partial" if partial else weakest


def sections(checks: Sequence[Check], *, foundations: bool = False) -> list[Section]:
    """A section for each statement checked, and with `foundations` for all that they rest on."""
    wanted = {check.statement for check in checks}
    while foundations and (more := _used_by(wanted) - wanted):
        wanted |= more
    return [
        Section(
            name, tuple(check for check in checks if check.statement == name), derivations(name)
        )
        for name in TITLES
        if name in wanted
    ]


def _used_by(statements: Iterable[str]) -> set[str]:
    chains = [chain for statement in statements for chain in derivations(statement)]
    return {used.partition("/")[0] for chain in chains for used in chain.rests_on}


def chain_standing(chain: Derivation) -> str:
    """How a derivation's own steps stand."""
    if chain.failure:
        return "refuted" if chain.failure.refuted else "inconclusive"
    return "partial" if chain.partial else "proved"
