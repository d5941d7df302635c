"""`simulate`: how one policy does, over many replicates."""

from typing import Literal

from lqcheck.api.simulate_options import check_placement, make_entrants
from lqcheck.api.simulate_runs import run_all
from lqcheck.api.simulate_summary import summarize
from lqcheck.numerics.learning.randomized_estimates import GAMMA
from lqcheck.numerics.model.policy import Policy
from lqcheck.numerics.rigorous.working_precision import precision
from lqcheck.numerics.types import Progress, silent
from lqcheck.readers.load import SystemLike, load
from lqcheck.results.simulate import Simulation

PolicyLike = Policy | Literal["randomized", "thompson", "dither", "greedy"]


@precision()
def simulate(
    system: SystemLike,
    *,
    policy: PolicyLike = "randomized",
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
) -> Simulation:
    """Run a policy beside the optimal one on the same noise, and fit its rates.

    The result does not depend on `workers` or `scheduler`. On Ctrl-C it holds the replicates that
    had finished, and is `interrupted`.

    Parameters
    ----------
    system : System, path, built-in name, tuple or state-space object
        The plant and its costs: anything that `load` takes.
    policy : str or Policy, default "randomized"
        "randomized" is Algorithm 1, "thompson" is Thompson sampling, and "dither" and "greedy" are
        certainty equivalence with and without an exploration signal. Of your own `Policy`, each
        replicate runs a copy.
    horizon : float, default 1e14
        The length of a run. The work grows only with its logarithm.
    replicates : int, default 40
        The number of independent runs. Intervals need 8.
    oracle : {"paper", "none"}, default "paper"
        With "paper", estimates are projected on a ball around the truth. With "none", the policy
        finds a stabilizing gain from data, and never sees the truth. Of your own policies, only a
        `Learner` is given the oracle, the warm-up and γ.
    sigma0 : float, optional
        The size of Algorithm 1's randomization: by default 0.2, or 0.05 with no oracle.
    gamma : float, default 1.2
        The ratio between one update time and the one before. Results are recorded at those times.
    persistent : bool, default False
        Keep the randomization at `sigma0`, as in Proposition 1, and do not let it fade.
    dither : float, optional
        For the policy "dither", the signal's standard deviation at t = 1: by default 1.
    warmup : float, optional
        With no oracle, the time spent under random gains: by default 25, or less for a plant
        that would diverge in that time.
    seed : int, default 0
        The same seed gives the same runs.
    workers : int, optional
        The number of local processes: by default up to all cores.
    scheduler : str, optional
        The address of a Dask cluster to run on instead.
    progress : callable, optional
        Called now and then with a description, the units done and the units in all.

    Returns
    -------
    Simulation
        Every replicate, their means and medians, fitted exponents, and Algorithm 1's forecast.

    Raises
    ------
    InputError
        If an argument is malformed or past a limit, or the system has no noise. Also if the policy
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
    >>> runs = lqcheck.simulate("integrator", horizon=100, replicates=2, workers=1)
    >>> runs.replicates, runs.diverged
    (2, 0)
    """
    check_placement(workers, scheduler)
    system = load(system)
    name = policy if isinstance(policy, str) else type(policy).__name__
    entrants = make_entrants(
        system,
        {name: policy},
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
    return summarize(system, run_all(entrants, int(replicates), workers, scheduler, progress)[name])
