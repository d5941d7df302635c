"""A comparison's figure: each policy's median regret, as it is, and late in the run over √T."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lqcheck.numerics.experiments.exponents import median_interval
from lqcheck.numerics.types import Array
from lqcheck.plots.figure import BLUE, GREEN, INK, ORANGE, PURPLE, RED, label, new_figure
from lqcheck.results.compare import Comparison
from lqcheck.results.means import CONFIDENCE
from lqcheck.results.simulate import Simulation

COLOURS = BLUE, ORANGE, GREEN, PURPLE, RED, INK
DASHES = "-", "--", "-.", ":"  # so that the lines differ in grey too, and past six policies


def race_figure(result: Comparison) -> Figure:
    figure, panels = new_figure(1, 2, height=4.2)
    _regrets(panels[0], result, power=0.0, since=0.0)
    _regrets(panels[1], result, power=0.5, since=result.horizon**0.5)
    label(panels[0], "Median regret", "$T$", "$R_T$")
    label(panels[1], "Its later part, over √T", "$T$", r"$T^{-1/2}\,R_T$")
    names = [_legend(name, runs) for name, runs in result.policies.items()]
    # On the left, since a phone shows only the left panel until it is scrolled.
    legend = figure.legend(
        panels[0].get_lines(), names, loc="outside lower left", ncols=2, fontsize=9, frameon=False
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
    title = f"Policies on {_spelled(result.system.name)}, with 95% intervals"
    figure.suptitle(title, x=0.01, ha="left", fontsize=11, parse_math=False)
    return figure


def _regrets(panel: Axes, result: Comparison, power: float, since: float) -> None:
    """Each median over T to the `power`. A line has a gap where it is infinite or not positive."""
    curves = []
    for runs in result.policies.values():
        shown = runs.times >= since
        curves.append((runs.times[shown], runs.regret[:, shown] / runs.times[shown] ** power))
    medians = [_drawable(np.median(values, axis=0)) for _, values in curves]
    drawn = np.concatenate(medians)
    drawn = drawn[np.isfinite(drawn)]
    bottom, top = (drawn.min() / 2, drawn.max() * 2) if drawn.size else (0.1, 10.0)
    panel.set_xlim(min(result.horizon / 2, *(times[0] for times, _ in curves)), result.horizon)
    panel.set_ylim(bottom, top)
    panel.set_xscale("log")
    panel.set_yscale("log")
    styles = zip(cycle(COLOURS), cycle(DASHES))
    for (times, values), median, (colour, dash) in zip(curves, medians, styles, strict=False):
        panel.plot(times, median, dash, color=colour, linewidth=1.6)
        ends = np.array([median_interval(column, (1 - CONFIDENCE) / 2) for column in values.T])
        low, high = np.clip(ends.T, bottom, top)
        # Too few replicates give no interval, and a median that is not drawn gets no band.
        banded = np.isfinite(ends[:, 0]) & np.isfinite(median)
        panel.fill_between(times, low, high, where=banded, color=colour, alpha=0.18, linewidth=0)


def _drawable(values: Array) -> Array:
    return np.where(np.isfinite(values) & (values > 0), values, np.nan)


def _legend(name: str, runs: Simulation) -> str:
    lost = f" ({runs.diverged} of {runs.replicates} diverged)" if runs.diverged else ""
    return f" {_spelled(name)}{lost}"  # Matplotlib hides a label that starts with an underscore


def _spelled(name: str) -> str:
    """Characters that the font may lack are spelled out."""
    return ascii(name)[1:-1][:40]
