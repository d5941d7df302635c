"""A simulation's figure: the paper's two normalized panels, above the same data on log-log axes."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from lqcheck.numerics.experiments.exponents import quantile
from lqcheck.numerics.types import Array
from lqcheck.plots.figure import BLUE, GREEN, GREY, INK, ORANGE, RED, label, new_figure
from lqcheck.results.simulate import Simulation
from lqcheck.wording.simulate import described

MOST_CURVES = 100
LINEAR_UP_TO = 1e3  # a longer run gets a logarithmic time axis
WIDE_RANGE = 30.0  # values this far above the median curve call for a logarithmic scale


def rates_figure(result: Simulation) -> Figure:
    """A policy that is no `Learner` has no estimates, so it gets only the panels of regret."""
    if result.oracle:
        figure, panels = new_figure(2, 2)
        _errors(panels[0], panels[2], result)
        _regrets(panels[1], panels[3], result)
    else:
        figure, panels = new_figure(1, 2)
        _regrets(panels[0], panels[1], result)
    figure.suptitle(_title(result), x=0.01, ha="left", fontsize=11, parse_math=False)
    return figure


def _errors(normalized: Axes, rate: Axes, result: Simulation) -> None:
    squared, held = result.error**2, result.horizon <= LINEAR_UP_TO
    _replicates(normalized, result, squared * np.sqrt(result.times), held=held)
    label(normalized, "Normalized estimation error", "$T$", r"$T^{1/2}\,\mathcal{E}^2$")
    if result.persistent:
        _rate(rate, result, result.least_squares_error**2, result.least_squares_exponent, -1)
        label(rate, "Squared error of least squares", "$T$", r"$\Vert\Delta[A\ B]\Vert^2$")
    else:
        _rate(rate, result, squared, result.squared_error_exponent, -0.5)
        label(rate, "Squared estimation error", "$T$", r"$\mathcal{E}^2$")


def _regrets(normalized: Axes, rate: Axes, result: Simulation) -> None:
    root = np.sqrt(result.times)
    _replicates(normalized, result, result.regret / root, held=False)
    _rate(rate, result, result.regret, result.regret_exponent, 1 if result.persistent else 0.5)
    if result.predicted_regret is not None:
        mean, predicted = _finite(result.mean_regret) / root, result.predicted_regret
        normalized.plot(result.times, mean, color=ORANGE, lw=1.6, label="mean")
        for panel, values in ((normalized, predicted / root), (rate, predicted)):
            panel.plot(
                result.times, values, "-.", color=GREEN, lw=1.8, label="forecast of the mean"
            )
    label(normalized, "Normalized regret", "$T$", r"$T^{-1/2}\,R_T$")
    label(rate, "Regret", "$T$", "$R_T$")


def _title(result: Simulation) -> str:
    # Characters that the font may lack are spelled out.
    system, policy = (ascii(text)[1:-1][:50] for text in (result.system.name, result.policy))
    if result.oracle is None:
        setting = f"{policy} on {system}"
    else:
        policy = described(result) if result.policy.isascii() else policy
        oracle = "the paper's oracle" if result.oracle == "paper" else "no oracle"
        setting = f"{policy}, on {system}, with {oracle}, γ = {result.gamma:g}"
    return f"{setting}\n{result.diverged} of {result.replicates} replicates diverged" + (
        "; the run was interrupted" if result.interrupted else ""
    )


def _replicates(panel: Axes, result: Simulation, values: Array, *, held: bool) -> None:
    """Each replicate, and the median. Those that diverge are red, and end in a cross on top."""
    times, lost = result.times, np.isinf(result.regret[:, -1])
    shown = np.where(np.isfinite(values), values, np.nan)
    for chosen, colour, name in ((~lost, BLUE, "replicates"), (lost, RED, "diverging")):
        if count := int(chosen.sum()):
            curves = shown[chosen][:MOST_CURVES]
            lines = panel.plot(*_curve(times, curves, held), color=colour, alpha=0.3, linewidth=0.7)
            lines[0].set_label(
                f"{name} ({len(curves)} of {count})" if count > len(curves) else name
            )
    median = _finite(np.median(values, axis=0))
    panel.plot(*_curve(times, median, held), color=INK, linewidth=1.6, label="median")
    _mark_divergence(panel, result)
    _scale(panel, shown, median)
    _time_axis(panel, times, logarithmic=times[-1] > LINEAR_UP_TO)


def _curve(times: Array, values: Array, held: bool) -> tuple[Array, Array]:
    """An estimate is held between updates, while the factor √T that normalizes it moves on."""
    if not held:
        return times, values.T
    corners = np.repeat(times, 2)[1:]
    return corners, (np.repeat(values / np.sqrt(times), 2, axis=-1)[..., :-1] * np.sqrt(corners)).T


def _scale(panel: Axes, values: Array, median: Array) -> None:
    """No curve is cut off: where some dwarf the median, the scale turns logarithmic."""
    values, median = values[np.isfinite(values)], np.abs(median[np.isfinite(median)])
    if not (median.any() and np.abs(values).max() > WIDE_RANGE * np.quantile(median, 0.75)):
        return
    if values.min() > 0:
        panel.set_yscale("log")
    else:
        # Linear only as far as the negative values reach, since a curve bends where the scale does.
        linear = 10 ** np.ceil(np.log10(max(-values.min(), median[median > 0].min())))
        panel.set_yscale("symlog", linthresh=linear, linscale=1)
        panel.set_ylim(1.2 * values.min(), 2 * np.abs(values).max())


def _rate(panel: Axes, result: Simulation, values: Array, fit: float | None, claim: float) -> None:
    """The median in its bands. Diverged replicates count as infinite, so a band may be open."""
    times, median = result.times, np.median(values, axis=0)
    bands = {share: (quantile(values, share), quantile(values, 1 - share)) for share in (0.1, 0.25)}
    drawn = np.concatenate([median, *bands[0.1], *bands[0.25]])
    drawn = drawn[np.isfinite(drawn) & (drawn > 0)]
    bottom, top = (drawn.min() / 2, drawn.max() * 2) if drawn.size else (0.1, 10.0)
    panel.set_ylim(bottom, top)
    panel.set_yscale("log")
    _time_axis(panel, times, logarithmic=True)
    for share, ends in bands.items():
        name = f"middle {1 - 2 * share:.0%}"
        low, high = np.clip(ends, bottom, top)
        panel.fill_between(times, low, high, color=BLUE, alpha=1.4 * share, lw=0, label=name)
    positive = np.where(median > 0, _finite(median), np.nan)
    panel.plot(times, positive, color=INK, linewidth=1.6, label="median")
    if fit is not None and result.fit_window:
        window = times >= result.fit_window[0]
        _slopes(panel, times[window], median[window], fit, claim)
    if result.oracle == "paper":
        until = result.projection_stops or times[-1]
        panel.axvspan(times[0], until, color=GREY, alpha=0.13, lw=0, label="the oracle projects")
    _mark_divergence(panel, result)


def _slopes(panel: Axes, times: Array, median: Array, fit: float, claim: float) -> None:
    relative = times / np.exp(np.log(times).mean())
    level = np.exp(np.log(median).mean())
    panel.plot(times, level * relative**fit, color=ORANGE, lw=2, label=f"fitted slope {fit:.2f}")
    panel.plot(times, level * relative**claim, "--", color=INK, lw=1, label=f"slope {claim:g}")


def _mark_divergence(panel: Axes, result: Simulation) -> None:
    if result.diverged:
        when = result.times[np.diff(result.diverged_share, prepend=0.0) > 0]
        name = f"{result.diverged} diverged"
        edge = panel.get_xaxis_transform()
        panel.plot(
            when, np.ones_like(when), "x", color=RED, transform=edge, clip_on=False, label=name
        )


def _time_axis(panel: Axes, times: Array, *, logarithmic: bool) -> None:
    panel.set_xlim(min(times[0], times[-1] / 2) if logarithmic else 0, times[-1])
    if logarithmic:
        panel.set_xscale("log")
        if times[-1] >= 10 * times[0]:
            panel.xaxis.set_minor_formatter(NullFormatter())


def _finite(values: Array) -> Array:
    return np.where(np.isfinite(values), values, np.nan)
