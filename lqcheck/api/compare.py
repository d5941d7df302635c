"""`compare`: several policies on one system, on equal terms."""

from collections.abc import Mapping, Sequence
from itertools import permutations
from typing import Any, Literal

from lqcheck.api.simulate import PolicyLike
from lqcheck.api.simulate_options import BUILT_IN, check_placement, make_entrants
from lqcheck.api.simulate_runs import run_all
from lqcheck.api.simulate_summary import summarize
from lqcheck.numerics.errors import InputError
from lqcheck.numerics.experiments.exponents import LEAST_REPLICATES
from lqcheck.numerics.learning.randomized_estimates import GAMMA
from lqcheck.numerics.model.policy import Policy
from lqcheck.numerics.rigorous.working_precision import precision
from lqcheck.numerics.types import Progress, silent
from lqcheck.readers.load import SystemLike, load
from lqcheck.results.compare import Comparison
from lqcheck.results.simulate import Simulation

MOST_POLICIES = 12  # as many as one plot can tell apart


@precision()
def compare(
    system: SystemLike,
    policies: Mapping[str, PolicyLike] | Sequence[PolicyLike] | None = None,
    *,
    horizon: float = 1e14,
    replicates: int = 40,
    oracle: Literal["paper", "none"] = "paper",
    sigma0: float | None = None,
    gamma: float = GAMMA,
    persistent: bool = False,
    dither: float | None = None,
    warmup: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Comparison:
    """Race several policies, and rank those whose regrets the replicates tell apart.

    The built-in policies and any `Learner` get the same start and the same knowledge. Each
    policy's result is what `simulate` gives for it with the same options.

    Parameters
    ----------
    system : System, path, built-in name, tuple or state-space object
        The plant and its costs: anything that `load` takes.
    policies : mapping or list, optional
        A mapping from names of your choice to policies, or just a list of policies. Each is a
        `Policy`, or one of "randomized", "thompson", "dither" and "greedy". By default those four.
    horizon : float, optional
        The length of a run. This and the other options are those of `simulate`, which says more.
    replicates : int, optional
        The number of runs of each policy.
    oracle : {"paper", "none"}, optional
        Whether every policy's estimates are kept near the true plant.
    sigma0 : float, optional
        The size of the randomization, for "randomized".
    gamma : float, optional
        The ratio of one update time to the one before, for every policy.
    persistent : bool, optional
        Whether "randomized" follows Proposition 1's schedule.
    dither : float, optional
        The size of the exploration signal, for "dither".
    warmup : float, optional
        The length of the first stage of a run with no oracle.
    seed : int, optional
        Fixes every random draw.
    workers : int, optional
        The number of processes. The result does not depend on it.
    scheduler : str, optional
        The address of a Dask cluster to run on instead.
    progress : callable, optional
        Told how far the work is.

    Returns
    -------
    Comparison
        Each policy's `Simulation`, and the pairs that are separated.

    Raises
    ------
    InputError
        If an argument is malformed or past a limit, or the system has no noise. Also if a policy
        raises an exception, or gives a decision that cannot be applied: the message has the time.
    UnsolvableError
        If the Riccati equation has no stabilizing solution.
    UndecidedError
        If precision ran out before that equation was solved.
    LqcheckError
        If the cluster cannot be used.

    Examples
    --------
    >>> import lqcheck
    >>> race = lqcheck.compare("integrator", horizon=100, replicates=2)
    >>> list(race.policies)
    ['randomized', 'thompson', 'dither', 'greedy']
    """
    check_placement(workers, scheduler)
    named = _named(BUILT_IN if policies is None else policies)
    system = load(system)
    entrants = make_entrants(
        system,
        named,
        horizon=horizon,
        replicates=replicates,
        oracle=oracle,
        sigma0=sigma0,
        gamma=gamma,
        persistent=persistent,
        dither=dither,
        warmup=warmup,
        seed=seed,
    )
    finished = run_all(entrants, int(replicates), workers, scheduler, progress)
    results = {name: summarize(system, runs) for name, runs in finished.items()}
    missing = [name for name in named if name not in results]
    return Comparison(
        system=system,
        horizon=float(horizon),
        seed=int(seed),
        policies=results,
        separated=_separated(results),
        interrupted=bool(missing) or any(each.interrupted for each in results.values()),
        notes=tuple(_caveats(results, missing)),
    )


def _named(policies: Any) -> dict[str, Any]:
    if isinstance(policies, str | Policy):
        policies = [policies]
    if isinstance(policies, Mapping):
        pairs = list(policies.items())
    elif isinstance(policies, Sequence):
        pairs = [
            (each if isinstance(each, str) else type(each).__name__, each) for each in policies
        ]
    else:
        raise InputError(
            "policies must be a list of policies, or a mapping from names to policies."
        )
    if not 1 <= len(pairs) <= MOST_POLICIES:
        raise InputError(f"compare takes 1 to {MOST_POLICIES} policies, but got {len(pairs)}.")
    names = [name for name, _ in pairs]
    for name in names:
        if not (isinstance(name, str) and name.strip()):
            raise InputError(f"The name of a policy must be some text, but one is {name!r}.")
        if names.count(name) > 1:
            raise InputError(
                f"The policy {name!r} is listed twice. From Python, a mapping can name each."
            )
    return dict(pairs)


def _separated(results: Mapping[str, Simulation]) -> tuple[tuple[str, str], ...]:
    """Two 95% intervals for one value seldom miss each other: about once in 200 times."""
    spans = {name: span for name, each in results.items() if (span := each.median_regret_interval)}
    return tuple((a, b) for a, b in permutations(spans, 2) if spans[a][1] < spans[b][0])


def _caveats(results: Mapping[str, Simulation], missing: list[str]) -> list[str]:
    notes = []
    if missing:
        notes.append(f"Interrupted before any replicate of {', '.join(missing)} had finished.")
    if any(each.median_regret_interval is None for each in results.values()):
        notes.append(f"Intervals, and so a ranking, need {LEAST_REPLICATES} replicates.")
    outsiders = [name for name, each in results.items() if each.oracle is None]
    if outsiders and len(outsiders) < len(results):
        notes.append(
            f"The start and the knowledge of {', '.join(outsiders)} are not those of the others. "
            "A subclass of lqcheck.Learner would race on equal terms."
        )
    return notes
