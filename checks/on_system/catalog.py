"""Every check that `verify` runs on a system, in the order of the report."""

from dataclasses import replace

from lqcheck.checks import hypotheses
from lqcheck.checks.context import Context
from lqcheck.checks.results import Outcome, Verdict
from lqcheck.checks.spec import Spec
from lqcheck.theory.statements import STATEMENTS, module_of

BEYOND = "This goes beyond the paper, which assumes Q ≻ 0."


def _marking_extension(spec: Spec[Context]) -> Spec[Context]:
    """The same check, which says so when it reaches a verdict outside the paper's hypothesis."""

    def decide(context: Context) -> Outcome:
        outcome = spec.decide(context)
        undecided = outcome.verdict in (Verdict.INCONCLUSIVE, Verdict.NOT_APPLICABLE)
        if undecided or hypotheses.positive_definite_q(context) is None:
            return outcome
        return replace(outcome, summary=f"{outcome.summary} {BEYOND}")

    return replace(spec, decide=decide)


_MODULES = [module_of(statement, __package__) for statement in STATEMENTS]
SPECS: tuple[Spec[Context], ...] = tuple(
    _marking_extension(spec) for module in _MODULES for spec in (*module.SPECS, *module.PROOFS)
)
