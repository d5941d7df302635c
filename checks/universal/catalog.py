"""Every check of `audit`, in the paper's order: a statement's derivations, then its searches."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from lqcheck.checks.context import Run
from lqcheck.checks.derivation_checks import derivation_specs
from lqcheck.checks.results import Outcome, Verdict
from lqcheck.checks.spec import Spec, level_per_check, select
from lqcheck.theory.statements import STATEMENTS, module_of

SPECS: dict[str, tuple[Spec[Run], ...]] = {
    statement: module_of(statement, __package__).SPECS for statement in STATEMENTS
}


# A printed derivation that fails, and the check whose witness shows the same error. They are one
# finding, and are reported as one.
_SAME_ERROR = {
    "theorem-1/proof-printed-input-weight": "theorem-1/printed-input-weight",
    "theorem-1/proof-printed-noise-weight": "theorem-1/printed-noise-weight",
    "theorem-2/proof-printed-chain": "theorem-2/printed-margin",
    "theorem-3/proof-printed-variation": "theorem-3/integral-step",
    "theorem-4/proof-printed-count": "theorem-4/printed-exponent",
    "lemma-1/proof-printed-weight": "lemma-1/printed-formula",
    "lemma-1/proof-printed-linear-term": "lemma-1/printed-formula",
    "lemma-1/proof-printed-noise-term": "lemma-1/printed-formula",
    "lemma-3/proof-printed-transient": "lemma-3/transient-step",
}

# Shared among all the checks and not only the chosen ones, so that choosing changes no verdict.
LEVEL = level_per_check([spec for specs in SPECS.values() for spec in specs])


def audit_specs(only: str | Iterable[str] | None = None) -> tuple[Spec[Run], ...]:
    """Listing a statement's derivations runs them, so only those that may be wanted are listed."""
    names = [only] if isinstance(only, str) else list(only or ())
    wanted = {str(name).partition("/")[0] for name in names} or set(SPECS)
    listed: list[Spec[Run]] = []
    for statement, specs in SPECS.items():
        listed += _with_derivations(statement) if statement in wanted else specs
    return select(listed, names)


def _with_derivations(statement: str) -> list[Spec[Run]]:
    chains = derivation_specs(statement)
    return [chain for chain in chains if chain.id not in _SAME_ERROR] + [
        _joined(spec, [chain for chain in chains if _SAME_ERROR.get(chain.id) == spec.id])
        for spec in SPECS[statement]
    ]


def _joined(spec: Spec[Run], chains: Sequence[Spec[Run]]) -> Spec[Run]:
    def decide(run: Run) -> Outcome:
        outcome = spec.decide(run)
        false = [found for chain in chains if (found := chain.run(run)).verdict is Verdict.REFUTED]
        if len(false) > 1:
            told = f" As lqcheck retraces it, the printed proof fails in {len(false)} places."
        else:
            told = "".join(
                f" The printed proof, as lqcheck retraces it: {found.summary}." for found in false
            )
        return replace(outcome, summary=outcome.summary + told)

    return replace(spec, decide=decide)
