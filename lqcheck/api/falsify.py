"""Is my own bound true? The search of `audit`, for a claim that the user states."""

from lqcheck.api.options import checked_seed, whole_number
from lqcheck.checks.context import Run
from lqcheck.checks.search.claim import Claim
from lqcheck.checks.search.falsifier import explore
from lqcheck.checks.spec import Spec
from lqcheck.numerics.errors import InputError
from lqcheck.numerics.rigorous.working_precision import precision
from lqcheck.numerics.types import Progress, silent
from lqcheck.results.falsify import Falsification

TRIALS, MIN_TRIALS, MAX_TRIALS = 10_000, 100, 1_000_000


@precision()
def falsify(
    claim: Claim, *, trials: int = TRIALS, seed: int = 0, progress: Progress = silent
) -> Falsification:
    """Search generated systems for a counterexample to a bound of your own.

    Parameters
    ----------
    claim : Claim
        The inequality, and where to look.
    trials : int, default 10000
        About how many systems to try, from 100 to 1,000,000.
    seed : int, default 0
        The same seed gives the same search.
    progress : callable, optional
        Called now and then with a description, the units done and the units in all.

    Returns
    -------
    Falsification
        Its verdict is `refuted` only with a rational witness confirmed in ball arithmetic. It is
        `holds` if none was found, which is no proof, and `inconclusive` if few systems met the
        hypotheses or ball arithmetic could not tell. It also says what the search covered, and
        how near it came.

    Raises
    ------
    InputError
        If `claim` is not a well-formed Claim, or `trials` or `seed` is out of range.

    Examples
    --------
    >>> import lqcheck
    >>> claim = lqcheck.Claim("‖K‖ ≤ 1", lambda case: (case.norm(case.K), 1), states=[1])
    >>> print(lqcheck.falsify(claim, trials=100).verdict)
    refuted
    """
    if not isinstance(claim, Claim):
        raise InputError(f"falsify takes a Claim, but was given {type(claim).__name__}.")
    claim._check_arguments()
    trials = whole_number("trials", trials, MIN_TRIALS, MAX_TRIALS)
    seed = checked_seed(seed)
    run = Run(seed=seed)
    outcome, coverage = explore(claim, run, trials, progress)
    spec: Spec[Run] = Spec("claim/search", "printed", claim.text, lambda _: outcome)
    return Falsification((spec.run(run),), seed, time=claim.time, **vars(coverage))
