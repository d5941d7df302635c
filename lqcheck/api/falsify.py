"""Is my own bound true? The search of `audit`, for a claim that the user states."""

from lqcheck.api.options import checked_seed, whole_number
from lqcheck.checks.context import Run
from lqcheck.checks.search.claim import Claim
from lqcheck.checks.search.falsifier import TRIALS, search
from lqcheck.checks.spec import Spec
from lqcheck.numerics.errors import InputError
from lqcheck.numerics.types import Progress, silent
from lqcheck.results.falsify import Falsification

MIN_TRIALS, MAX_TRIALS = 100, 1_000_000


def falsify(
    claim: Claim, *, trials: int = TRIALS, seed: int = 0, progress: Progress = silent
) -> Falsification:
    """Search about `trials` systems for a counterexample to `claim`.

    The verdict is `refuted` only with a rational witness confirmed in ball arithmetic, `holds` if
    none was found, and `inconclusive` if few systems met the hypotheses or balls could not tell.
    """
    if not isinstance(claim, Claim):
        raise InputError(f"falsify takes a Claim, but was given {type(claim).__name__}.")
    trials = whole_number("trials", trials, MIN_TRIALS, MAX_TRIALS)
    seed = checked_seed(seed)
    spec: Spec[Run] = Spec(
        "claim/search", "printed", claim.text, lambda run: search(claim, run, trials, progress)
    )
    return Falsification((spec.run(Run(seed=seed)),), seed)
