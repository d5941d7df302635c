"""Regret and its three parts, accumulated along one path."""

import numpy as np
from matplotlib.figure import Figure

from lqcheck.numerics.regret.decomposition import Running
from lqcheck.plots.figure import BLUE, GREEN, GREY, INK, RED, label, new_figure, with_legend_below


def regret_figure(path: Running) -> Figure:
    figure, (panel,) = new_figure(width=5.6, height=4.2)
    panel.axhline(0, color=GREY, linewidth=0.8)
    for values, name, colour, style, width in (
        (path.regret, "regret", INK, "-", 2.0),
        (path.deviation, "squared deviation", BLUE, "--", 1.5),
        (path.terminal, "terminal correction", GREEN, "-.", 1.5),
        (path.martingale, "martingale", RED, ":", 1.5),
    ):
        finite = np.where(np.isfinite(values), values, np.nan)
        panel.plot(path.times, finite, style, color=colour, linewidth=width, label=name)
    total = path.deviation[-1] + path.terminal[-1] + path.martingale[-1]
    name = "the three parts together, at T"
    panel.plot(path.times[-1], total, "o", color=INK, mfc="none", markersize=9, label=name)
    label(panel, "Regret and its parts along one path", "time t", "integral from 0 to t")
    return with_legend_below(figure, panel)
