"""`simulate`: how Algorithm 1 does, over many replicates."""

from collections.abc import Mapping
from contextlib import closing
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from lqcheck.api.simulate_options import check_placement, make_experiment
from lqcheck.numerics.experiments import exponents
from lqcheck.numerics.experiments.dask_pool import ClusterError, run_on_cluster
from lqcheck.numerics.experiments.experiment import Experiment, Replicate, reach
from lqcheck.numerics.experiments.exponents import slope_of_median
from lqcheck.numerics.experiments.local_pool import Finished, run_locally, useful_workers
from lqcheck.numerics.learning.randomized_estimates import GAMMA
from lqcheck.numerics.model.system import System
from lqcheck.numerics.rigorous.working_precision import precision
from lqcheck.numerics.simulator.episodes import Method
from lqcheck.numerics.types import Array, Progress, silent
from lqcheck.readers.load import SystemLike, load
from lqcheck.results.simulate import Simulation


@precision()
def simulate(
    system: SystemLike,
    *,
    horizon: float = 1e14,
    replicates: int = 40,
    oracle: Literal["paper", "none"] = "paper",
    sigma0: float | None = None,
    gamma: float = GAMMA,
    persistent: bool = False,
    warmup: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Simulation:
    """Run Algorithm 1 beside the optimal policy on the same noise, and fit its rates.

    The result does not depend on `workers` or `scheduler`. On Ctrl-C it holds the replicates that
    had finished, and is `interrupted`.

    Parameters
    ----------
    system : System, path, built-in name, tuple or state-space object
        The plant and its costs: anything that `load` takes.
    horizon : float, default 1e14
        The length of a run. The work grows only with its logarithm.
    replicates : int, default 40
        The number of independent runs. Intervals need 8.
    oracle : {"paper", "none"}, default "paper"
        With "paper", estimates are projected on a ball around the truth. With "none", the policy
        finds a stabilizing gain from data, and never sees the truth.
    sigma0 : float, optional
        The size of the randomization: by default 0.2, or 0.05 with no oracle.
    gamma : float, default 1.2
        The ratio between one update time and the one before.
    persistent : bool, default False
        Keep the randomization at `sigma0`, as in Proposition 1, and do not let it fade.
    warmup : float, optional
        With no oracle, the time spent under random gains: by default 25.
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
        Every replicate, their medians, and the exponents fitted to those.

    Raises
    ------
    InputError
        If an argument is malformed or past a limit, or the system has no noise.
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
    experiment = make_experiment(
        system,
        horizon=horizon,
        replicates=replicates,
        oracle=oracle,
        sigma0=sigma0,
        gamma=gamma,
        persistent=persistent,
        warmup=warmup,
        seed=seed,
    )
    runs: dict[int, Replicate] = {}
    notes: list[str] = []
    try:
        progress("replicates", 0, replicates)
        with closing(_run(experiment, replicates, workers, scheduler, notes)) as finished:
            for index, run in finished:
                runs[index] = run
                progress("replicates", len(runs), replicates)
    except KeyboardInterrupt:
        if not runs:
            raise
    interrupted = len(runs) < replicates
    if interrupted:
        notes.append(f"Interrupted: {len(runs)} of {replicates} replicates had finished.")
    return _summarize(system, experiment, dict(sorted(runs.items())), interrupted, notes)


def _run(
    experiment: Experiment, count: int, workers: int | None, scheduler: str | None, notes: list[str]
) -> Finished:
    left = set(range(count))
    if scheduler:
        try:
            with closing(run_on_cluster(experiment, count, scheduler)) as finished:
                for index, run in finished:
                    left.remove(index)
                    yield index, run
        except ClusterError as error:
            if len(left) == count:
                raise
            notes.append(f"{error} The last {len(left)} replicates ran on this machine.")
    size = workers or useful_workers(count * experiment.work)
    yield from run_locally(experiment, sorted(left), size)


def _summarize(
    system: System,
    experiment: Experiment,
    runs: Mapping[int, Replicate],
    interrupted: bool,
    notes: list[str],
) -> Simulation:
    rows = _rows(runs)
    curves = _curves(experiment.times, rows)
    ball = experiment.oracle
    stop = exponents.projection_stop(experiment.times, curves["projected_share"]) if ball else None
    window = exponents.fit_window(experiment.times, stop)
    for array in (*rows.values(), *curves.values()):
        array.flags.writeable = False
    return Simulation(
        system=system,
        oracle="paper" if ball else "none",
        oracle_radius=ball.radius if ball else None,
        warmup=None if ball else experiment.warmup,
        **vars(experiment.schedule),
        horizon=experiment.horizon,
        seed=experiment.seed,
        replicates=len(runs),
        interrupted=interrupted,
        diverged=sum(run.diverged for run in runs.values()),
        notes=(
            *notes,
            *_fit_caveats(experiment, curves["median_regret"], stop, window),
            *_precision_caveats(experiment, rows["method"]),
        ),
        projection_stops=stop,
        **_fits(experiment, rows, window),
        **curves,
        **rows,
    )


def _rows(runs: Mapping[int, Replicate]) -> dict[str, Any]:
    sources = {name: name for name in ("regret", "deviation", "error", "projected", "method")}
    sources["least_squares_error"] = "fit_error"
    rows = {
        name: np.array([getattr(r, key) for r in runs.values()]) for name, key in sources.items()
    }
    return {"replicate": np.array(list(runs)), **rows}


def _curves(times: Array, rows: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "times": times,
        "median_regret": np.median(rows["regret"], axis=0),
        "median_error": np.median(rows["error"], axis=0),
        "projected_share": rows["projected"].mean(axis=0),
        "jumped_share": (rows["method"] == Method.JUMPED).mean(axis=0),
        "diverged_share": (rows["method"] == Method.NONE).mean(axis=0),
    }


def _fits(
    experiment: Experiment, rows: Mapping[str, Any], window: NDArray[np.bool_] | None
) -> dict[str, Any]:
    fits: dict[str, Any] = {"fit_window": None}
    rng = np.random.default_rng(experiment.seed)
    for name, values in (
        ("regret", rows["regret"]),
        ("squared_error", rows["error"] ** 2),
        ("least_squares", rows["least_squares_error"] ** 2),
    ):
        fit = None
        if window is not None:
            times = experiment.times[window]
            fits["fit_window"] = float(times[0]), float(times[-1])
            fit = slope_of_median(times, values[:, window], rng)
        fits[f"{name}_exponent"] = fit.value if fit else None
        enough = len(values) >= exponents.LEAST_REPLICATES
        fits[f"{name}_interval"] = (fit.low, fit.high) if fit and enough else None
    return fits


def _fit_caveats(
    experiment: Experiment, regret: Array, stop: float | None, window: NDArray[np.bool_] | None
) -> list[str]:
    notes = []
    fading_oracle = experiment.oracle and not experiment.schedule.persistent
    if window is None:
        notes.append("The run is too short, or has too few updates, for an exponent to be fitted.")
    elif np.isinf(regret[-1]):
        notes.append("Half or more of the replicates diverged, so the medians have no exponent.")
    elif fading_oracle and (stop is None or stop > experiment.times[window][0]):
        notes.append(
            "The oracle still projects within the fit window, so these exponents are its doing "
            "and do not test Theorem 4. Lengthen the horizon."
        )
    elif (regret[window] <= 0).any():
        notes.append(
            "The median regret is not positive throughout the fit window, so it has no exponent. "
            "Lengthen the horizon, or add replicates."
        )
    elif early := exponents.inherited(experiment.times, regret, window):
        notes.append(
            f"The regret of the start, up to T = {early:.3g}, still weighs on the fit window, so "
            "its exponent is not the limiting one. Lengthen the horizon."
        )
    return notes


def _precision_caveats(experiment: Experiment, method: NDArray[np.int8]) -> list[str]:
    notes = []
    if coarse := int((method == Method.COARSE).sum()):
        notes.append(
            f"{coarse} of {method.size} episodes were too stiff for steps that resolve the fastest "
            "mode. Their states are exact, and their integrals are noisier than they should be."
        )
    if experiment.horizon > (limit := reach(experiment.plant)):
        notes.append(
            f"Past T = {limit:.0e}, rounding may outweigh the noise in this system's data."
        )
    return notes
