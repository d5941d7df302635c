"""From the replicates of one policy to its `Simulation`."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lqcheck.api.simulate_runs import Runs
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.experiments import exponents
from lqcheck.numerics.experiments.experiment import Experiment, Replicate, reach
from lqcheck.numerics.experiments.exponents import slope_of_median
from lqcheck.numerics.forecast.regret_law import RegretLaw, forecast, suggested_sigma0
from lqcheck.numerics.learning.learner import Learner
from lqcheck.numerics.model.system import System
from lqcheck.numerics.simulator.episodes import Method
from lqcheck.numerics.types import Array
from lqcheck.results.means import CONFIDENCE, Interval, mean_of
from lqcheck.results.simulate import Simulation, Span


def summarize(system: System, runs: Runs) -> Simulation:
    experiment, replicates = runs.entrant.experiment, dict(sorted(runs.finished.items()))
    rows = _rows(replicates)
    curves = _curves(experiment.times, rows)
    ball = experiment.oracle
    stop = exponents.projection_stop(experiment.times, curves["projected_share"]) if ball else None
    window = exponents.fit_window(experiment.times, stop)
    predicted = _predicted(experiment)
    for array in (*rows.values(), *curves.values(), *predicted.values()):
        if isinstance(array, np.ndarray):
            array.flags.writeable = False
    notes, interrupted = list(runs.notes), len(replicates) < runs.asked
    if interrupted:
        notes.append(f"Interrupted: {len(replicates)} of {runs.asked} replicates had finished.")
    return Simulation(
        system=system,
        policy=runs.entrant.kind,
        dither=runs.entrant.dither,
        **_setting(experiment),
        replicates=len(replicates),
        interrupted=interrupted,
        diverged=sum(run.diverged for run in replicates.values()),
        notes=(
            *notes,
            *_fit_caveats(experiment, curves["median_regret"], stop, window),
            *_precision_caveats(experiment, rows["method"]),
        ),
        projection_stops=stop,
        median_regret_interval=_median_interval(rows["regret"][:, -1]),
        means=_split([run for run in replicates.values() if not run.diverged]),
        **_fits(experiment, rows, window),
        **predicted,
        **curves,
        **rows,
    )


def _setting(experiment: Experiment) -> dict[str, Any]:
    """What was run. An option that the policy does not heed is None."""
    schedule, ball = experiment.schedule, experiment.oracle
    randomized = experiment.policy is None
    learns = randomized or isinstance(experiment.policy, Learner)
    return {
        "oracle": ("paper" if ball else "none") if learns else None,
        "oracle_radius": ball.radius if ball else None,
        "warmup": experiment.warmup if learns and not ball else None,
        "sigma0": schedule.sigma0 if randomized else None,
        "gamma": schedule.gamma,
        "persistent": randomized and schedule.persistent,
        "horizon": experiment.horizon,
        "seed": experiment.seed,
    }


def _predicted(experiment: Experiment) -> dict[str, Any]:
    """The forecast, which is of Algorithm 1 alone. No field if the plant is beyond it."""
    schedule, radius = experiment.schedule, experiment.oracle.radius if experiment.oracle else None
    if experiment.policy is None:
        with suppress(UndecidedError, np.linalg.LinAlgError), np.errstate(all="ignore"):
            law = RegretLaw.of(experiment.plant)
            found = forecast(law, schedule, experiment.times, radius)
            return {
                "kappa": law.kappa,
                "predicted_regret": found.regret,
                "least_squares_dominates": found.least_squares_dominates,
                "suggested_sigma0": suggested_sigma0(law, schedule, experiment.horizon),
            }
    return {}


def _median_interval(values: Array) -> Span | None:
    if len(values) < exponents.LEAST_REPLICATES:
        return None
    return exponents.median_interval(values, (1 - CONFIDENCE) / 2)


def _split(runs: list[Replicate]) -> dict[str, Interval] | None:
    """The means of Theorem 3's terms at the horizon.

    By Itô's formula R_T = S_T − (XᵀK*X − X*ᵀK*X*)(T) + 2∫(X − X*)ᵀK*C dW on every path. Theorem 3
    has the same S_T and a martingale too, so its terminal correction has the mean of the middle
    term. That one needs only the last state, which a jump gives.
    """
    if len(runs) < 2:
        return None
    rows = [(run.regret[-1], run.deviation[-1], run.terminal) for run in runs]
    regret, deviation, terminal = np.transpose(rows)
    terms = {"regret": regret, "deviation": deviation, "terminal": terminal}
    terms["martingale"] = regret - deviation - terminal
    return {name: mean_of(values) for name, values in terms.items()}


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
        "mean_regret": rows["regret"].mean(axis=0),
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
    randomized = experiment.policy is None
    fading_oracle = experiment.oracle and not (randomized and experiment.schedule.persistent)
    if window is None:
        notes.append("The run is too short, or has too few updates, for an exponent to be fitted.")
    elif np.isinf(regret[-1]):
        notes.append("Half or more of the replicates diverged, so the medians have no exponent.")
        if randomized and not experiment.oracle:
            notes.append(
                "With no oracle, an unstable plant may escape before a stabilizing gain is "
                "learned. The paper's oracle prevents that, by starting near the true plant."
            )
    elif fading_oracle and (stop is None or stop > experiment.times[window][0]):
        notes.append(
            "The oracle still projects within the fit window, so these exponents are its doing "
            + (
                "and do not test Theorem 4. Lengthen the horizon."
                if randomized
                else "as much as the policy's. Lengthen the horizon, or try no oracle."
            )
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
