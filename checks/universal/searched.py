"""Turns a claim into a check of the paper."""

from collections.abc import Mapping
from dataclasses import replace

from lqcheck.checks.context import Run
from lqcheck.checks.results import Finding, Outcome
from lqcheck.checks.search.claim import Claim
from lqcheck.checks.search.falsifier import TRIALS, search
from lqcheck.checks.spec import Spec
from lqcheck.theory.statements import Form

# A witness calls the model A and B. These say which of a claim's two plants is the truth.
OTHER_IS_TRUTH = {"A_other": "A_true", "B_other": "B_true"}
OTHER_IS_MODEL = {"A": "A_true", "B": "B_true", "A_other": "A", "B_other": "B"}

# Where ε₀ needs no P but the unit eigenvectors, which a reader can recompute from the system.
WITHOUT_BLOCKS = ("generic", "cheap-control", "barely-stabilizable", "non-normal")


def searched(
    check_id: str,
    form: Form,
    claim: Claim,
    *,
    names: Mapping[str, str] | None = None,
    sides: str | None = None,
    trials: int = TRIALS,
    finding: Finding | None = None,
) -> Spec[Run]:
    """The check that searches for a counterexample.

    `names` renames the fields of its witness, and `sides` says what a refutation compares.
    """

    def decide(run: Run) -> Outcome:
        outcome = search(claim, run, trials)
        if not outcome.witness:
            return outcome
        renamed = {(names or {}).get(key, key): value for key, value in outcome.witness.items()}
        model = {key: renamed.pop(key) for key in "ABQR"}
        first, *others = outcome.measurements
        measurements = (replace(first, name=sides or first.name), *others)
        return replace(outcome, measurements=measurements, witness=model | renamed)

    return Spec(check_id, form, claim.text, decide, finding=finding)
