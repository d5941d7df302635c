"""What every report of `simulate` says."""

import math

import numpy as np

from lqcheck.results.simulate import Interval, Simulation
from lqcheck.text import count, nearest
from lqcheck.wording.table import Table

ROWS = 12


def randomization(result: Simulation) -> str:
    return f"σ = {result.sigma0:g} throughout" if result.persistent else f"σ₀ = {result.sigma0:g}"


def setting(result: Simulation) -> str:
    oracle = (
        f"Oracle: a ball of radius {result.oracle_radius:g} around the truth."
        if result.oracle == "paper"
        else f"No oracle: random gains until T = {result.warmup:g}, then a draw from the posterior."
    )
    return (
        f"Algorithm 1, {count(result.replicates, 'replicate')} to T = {result.horizon:g}, "
        f"γ = {result.gamma:g}, {randomization(result)}, seed {result.seed}.\n{oracle}"
    )


def history(result: Simulation) -> Table:
    headings = "T", "median regret", "÷ √T", "median error", "projected", "jumped", "diverged"
    shown = np.unique(np.linspace(0, len(result.times) - 1, ROWS).round().astype(int))
    return Table(headings, [_moment(result, k) for k in shown.tolist()], text_columns=0)


def _moment(result: Simulation, k: int) -> tuple[str, ...]:
    time, regret, error = result.times[k], result.median_regret[k], result.median_error[k]
    return (
        *(nearest(value, 3) for value in (time, regret, regret / math.sqrt(time), error)),
        f"{result.projected_share[k]:.0%}" if result.oracle == "paper" else "–",
        f"{result.jumped_share[k]:.0%}",
        str(round(result.diverged_share[k] * result.replicates)),
    )


def divergence(result: Simulation) -> str:
    if not result.diverged:
        return "No replicate diverged."
    line = f"{result.diverged} of {count(result.replicates, 'replicate')} diverged."
    line += " The medians count them as infinite."
    if result.oracle == "paper":
        return line
    if early := round(result.diverged_share[0] * result.replicates):
        return f"{line}\n{early} did so under the random gains: a shorter --warmup may help."
    return f"{line}\nA smaller --sigma0 may help."


def projection(result: Simulation) -> str | None:
    if result.oracle == "none":
        return None
    share = f"The oracle projected {result.projected.mean():.0%} of the estimates"
    if result.projection_stops is None:
        return f"{share}, and was still projecting at the horizon."
    return f"{share}, and at most 5% at each update from T = {result.projection_stops:.3g} on."


def jumps(result: Simulation) -> str:
    jumped = np.flatnonzero(result.jumped_share)
    if not len(jumped):
        return "No episode was jumped."
    return (
        f"{result.jumped_share.mean():.0%} of the episodes were jumped. "
        f"The first of them ends at T = {result.times[jumped[0]]:.3g}."
    )


def exponents(result: Simulation) -> Table:
    names = "regret", "squared error", "squared error of least squares"
    values = result.regret_exponent, result.squared_error_exponent, result.least_squares_exponent
    intervals = result.regret_interval, result.squared_error_interval, result.least_squares_interval
    fitted = ("no fit" if value is None else f"{value:.3f}" for value in values)
    claims = ("1", "–", "-1") if result.persistent else ("0.5", "-0.5", "–")
    rows = list(zip(names, fitted, map(_span, intervals), claims, strict=True))
    return Table(("Exponent of", "fitted", "95% interval", "the paper's, without logs"), rows)


def fit_note(result: Simulation) -> str:
    start, end = result.fit_window or (math.nan, math.nan)
    return f"Slopes of the medians on log-log axes, for T from {start:.3g} to {end:.3g}."


def _span(interval: Interval | None) -> str:
    """Rounded outward, to the decimals of the fitted value."""
    if interval is None:
        return "–"
    return f"{np.floor(1000 * interval[0]) / 1000:.3f} to {np.ceil(1000 * interval[1]) / 1000:.3f}"
