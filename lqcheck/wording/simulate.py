"""What every report of `simulate` says."""

import math

import numpy as np

from lqcheck.results.means import Interval
from lqcheck.results.simulate import Simulation, Span
from lqcheck.text import above, count, nearest, printable
from lqcheck.wording.table import Table

ROWS = 12


def name(result: Simulation) -> str:
    """Of the policy. A user's class may bear a built-in name, but has none of its settings."""
    if result.sigma0 is not None:
        return "Algorithm 1"
    if result.dither is not None:
        return "Certainty equivalence with dither"
    rivals = {"thompson": "Thompson sampling", "greedy": "Greedy certainty equivalence"}
    return rivals.get(result.policy, printable(result.policy))


def described(result: Simulation) -> str:
    """The policy's name, and how much it explores."""
    if result.dither is not None:
        return f"{name(result)} of size {result.dither:g} / ∜t"
    if result.sigma0 is None:
        return name(result)
    size = f"σ = {result.sigma0:g} throughout" if result.persistent else f"σ₀ = {result.sigma0:g}"
    return f"{name(result)}, {size}"


def knowledge(result: Simulation) -> str:
    if result.oracle == "paper":
        return f"Oracle: a ball of radius {result.oracle_radius:g} around the truth."
    if result.oracle == "none":
        until = f"T = {result.warmup:g}"
        return f"No oracle: random gains until {until}, then a draw from the posterior."
    return "The policy makes its own start, and is told nothing of the plant."


def setting(result: Simulation) -> str:
    return (
        f"{described(result)}: {count(result.replicates, 'replicate')} to T = {result.horizon:g}, "
        f"γ = {result.gamma:g}, seed {result.seed}.\n{knowledge(result)}"
    )


def history(result: Simulation) -> Table:
    """A column that does not apply to the policy is left out."""
    shown = np.unique(np.linspace(0, len(result.times) - 1, ROWS).round().astype(int))
    figures = {
        "T": result.times,
        "mean regret": result.mean_regret,
        "forecast": result.predicted_regret,
        "median regret": result.median_regret,
        "÷ √T": result.median_regret / np.sqrt(result.times),
        "median error": result.median_error if result.oracle else None,
    }
    columns = {
        heading: [nearest(value, 3) for value in values[shown]]
        for heading, values in figures.items()
        if values is not None
    }
    if result.oracle == "paper":
        columns["projected"] = [f"{share:.0%}" for share in result.projected_share[shown]]
    columns["jumped"] = [f"{share:.0%}" for share in result.jumped_share[shown]]
    columns["diverged"] = [f"{n:.0f}" for n in result.diverged_share[shown] * result.replicates]
    return Table(tuple(columns), list(zip(*columns.values(), strict=True)), text_columns=0)


def plus_minus(mean: Interval) -> str:
    return f"{nearest(mean.mean, 3)} ± {above(mean.high - mean.mean, 2)}"


def split(result: Simulation) -> str | None:
    if result.means is None:
        return None
    regret, deviation, terminal, martingale = map(plus_minus, result.means.values())
    whose = " of the replicates that did not diverge" if result.diverged else ""
    return (
        f"The mean regret{whose} at the horizon is {regret} (95% interval). By Theorem 3 that is "
        f"a deviation of {deviation}, a terminal correction of {terminal}, and a martingale of "
        f"{martingale}."
    )


def forecast(result: Simulation) -> list[str]:
    """The forecast beside the measurement, why they may differ, and what σ₀ would suit."""
    if result.predicted_regret is None:
        beyond = "The plant is too large, or too badly scaled, for a forecast of the regret."
        return [] if result.sigma0 is None else [beyond]
    predicted, measured = result.predicted_regret[-1], result.mean_regret[-1]
    lines = [f"The forecast of the mean regret is {predicted:.3g}, with κ = {result.kappa:.5g}."]
    if predicted > 0 and math.isfinite(measured):
        lines[0] += f" The runs paid {measured / predicted:.2f} times that."
    if result.oracle == "none":
        lines.append("The forecast leaves out the search for a stabilizing gain.")
    elif result.projection_stops is None:
        lines.append("While the oracle projects, its radius sets the regret more than κ does.")
    if result.least_squares_dominates:
        lines.append(
            "Least squares still dominates: its error has cost more than the randomization. The "
            "law in κ does not describe that, and the forecast tends to be too low."
        )
    if result.suggested_sigma0 is not None:
        lines.append(
            f"Suggested for this horizon: σ₀ = {result.suggested_sigma0:.2g}, at which the "
            "randomization costs as much as the error of least squares."
        )
    return lines


def divergence(result: Simulation) -> str:
    if not result.diverged:
        return "No replicate diverged."
    line = f"{result.diverged} of {count(result.replicates, 'replicate')} diverged."
    line += " The medians count them as infinite."
    if result.oracle != "none":
        return line
    if early := round(result.diverged_share[0] * result.replicates):
        return f"{line}\n{early} did so under the random gains: a shorter --warmup may help."
    return line if result.sigma0 is None else f"{line}\nA smaller --sigma0 may help."


def projection(result: Simulation) -> str | None:
    if result.oracle != "paper":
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
    rows = list(zip(names, map(exponent, values), map(span, intervals), strict=True))
    headings = "Exponent of", "fitted", "95% interval"
    if result.sigma0 is None:  # the paper claims nothing of other policies
        return Table(headings, rows if result.oracle else rows[:1])
    claims = ("1", "–", "-1") if result.persistent else ("0.5", "-0.5", "–")
    claimed = [(*row, claim) for row, claim in zip(rows, claims, strict=True)]
    return Table((*headings, "the paper's, without logs"), claimed)


def exponent(value: float | None) -> str:
    return "no fit" if value is None else f"{value:.3f}"


def fit_note(result: Simulation) -> str:
    start, end = result.fit_window or (math.nan, math.nan)
    return f"Slopes of the medians on log-log axes, for T from {start:.3g} to {end:.3g}."


def span(interval: Span | None) -> str:
    """Rounded outward, to the decimals of the fitted value."""
    if interval is None:
        return "–"
    if np.isinf(interval).all():
        return "unbounded"
    return f"{np.floor(1000 * interval[0]) / 1000:.3f} to {np.ceil(1000 * interval[1]) / 1000:.3f}"
