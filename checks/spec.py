"""How a check is declared and run."""

import difflib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from lqcheck.checks.context import Run
from lqcheck.checks.results import Check, Finding, Outcome, Verdict
from lqcheck.numerics.errors import InputError, UndecidedError
from lqcheck.theory.statements import Form

R = TypeVar("R", bound=Run)

FALSE_ALARM_RATE = 1e-3


@dataclass(frozen=True)
class Spec(Generic[R]):
    """A claim, and the function that decides it.

    Each of `needs` returns the hypothesis that fails, or None. A `statistical` check refutes a
    true claim with probability at most the run's `level`. A `finding` marks a printed form that
    is known to need repair, and supplies its `correction`. Neither influences the verdict.
    """

    id: str  # "statement/what", such as "theorem-2/printed-margin"
    form: Form
    claim: str
    decide: Callable[[R], Outcome]
    needs: tuple[Callable[[R], str | None], ...] = ()
    statistical: bool = False
    correction: str | None = None
    finding: Finding | None = None

    @property
    def statement(self) -> str:
        return self.id.partition("/")[0]

    def run(self, run: R) -> Check:
        return Check(
            id=self.id,
            statement=self.statement,
            form=self.form,
            claim=self.claim,
            correction=self.finding.repair if self.finding else self.correction,
            finding=self.finding,
            **vars(self._outcome(run)),
        )

    def _outcome(self, run: R) -> Outcome:
        try:
            for need in self.needs:
                if failure := need(run):
                    return Outcome(Verdict.NOT_APPLICABLE, failure)
            return self.decide(run)
        except UndecidedError as error:
            return Outcome(Verdict.INCONCLUSIVE, str(error))


def level_per_check(specs: Sequence[Spec[R]]) -> float:
    """Bonferroni's share of the false-alarm rate, which is valid however the checks correlate."""
    return FALSE_ALARM_RATE / max(1, sum(spec.statistical for spec in specs))


def run_all(specs: Sequence[Spec[R]], run: R) -> tuple[Check, ...]:
    checks = []
    for done, spec in enumerate(specs):
        run.progress(spec.id, done, len(specs))
        checks.append(spec.run(run))
    return tuple(checks)


def named(only: str | Iterable[str] | None) -> tuple[str, ...]:
    """The ids in an `only` argument, which may be an iterator that can be read just once."""
    return (only,) if isinstance(only, str) else tuple(only or ())


def select(specs: Sequence[Spec[R]], only: str | Iterable[str] | None) -> tuple[Spec[R], ...]:
    """The checks whose statement or id is in `only`; all of them if it is None or empty."""
    wanted = named(only)
    statements = list(dict.fromkeys(spec.statement for spec in specs))
    known = statements + [spec.id for spec in specs]
    for name in wanted:
        if name not in known:
            close = difflib.get_close_matches(str(name).lower(), known, n=1)
            hint = f" Did you mean {close[0]}?" if close else ""
            raise InputError(
                f"No statement or check is called {name!r}.{hint} "
                f"The statements are {', '.join(statements)}."
            )
    return tuple(s for s in specs if not wanted or s.id in wanted or s.statement in wanted)
