"""The runs on which `verify` judged Theorem 4's rates."""

import numpy as np
from matplotlib.figure import Figure

from lqcheck.numerics.types import Array
from lqcheck.plots.figure import BLUE, GREY, INK, RED, label, new_figure, with_legend_below


def rate_figure(times: Array, values: Array, opens: float, title: str, power: float) -> Figure:
    """`values` has a row for each run. The claim is T^`power`, judged from the time `opens` on."""
    figure, (panel,) = new_figure(height=4.2)
    panel.set(xscale="log", yscale="log", xlim=(times[0], times[-1]))
    low, median, high = np.quantile(values, (0.1, 0.5, 0.9), axis=0)
    panel.axvspan(opens, times[-1], color=GREY, alpha=0.15, lw=0, label="window of the test")
    band = "middle 80% of the runs"
    panel.fill_between(times, low, high, where=low > 0, color=BLUE, alpha=0.35, lw=0, label=band)
    median = np.where(median > 0, median, np.nan)
    panel.plot(times, median, color=INK, linewidth=1.5, label=f"median of {len(values)} runs")
    window = times[times >= opens]
    guide = 10 * median[-1] * (window / window[-1]) ** power  # set apart, so that both show
    panel.plot(window, guide, "--", color=RED, label=f"slope {power:g}, for comparison")
    label(panel, title, "time T", "")
    return with_legend_below(figure, panel)
