"""Lemma 3 on the estimates of Algorithm 1: the error in the gain against its bound β*E."""

import numpy as np
from matplotlib.figure import Figure

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.types import Array
from lqcheck.plots.figure import BLUE, INK, RED, label, new_figure, with_legend_below


def gain_error_figure(errors: Array, beta_star: float, radius: float) -> Figure:
    """`errors` has a row (E, ‖L − L*‖) for each estimate. The bound is claimed for E ≤ `radius`."""
    errors = errors[(errors > 0).all(axis=1)]
    if not len(errors):
        raise UndecidedError("Every estimate has the optimal gain, so there is no error to draw.")
    figure, (panel,) = new_figure(width=5.6, height=4.2)
    ends = np.array([min(errors[:, 0].min(), radius) / 2, radius])
    panel.loglog(ends, beta_star * ends, color=RED, linewidth=1.8, label="the bound β*E")
    panel.loglog(*errors.T, ".", color=BLUE, alpha=0.6, label=f"{len(errors)} estimates")
    panel.axvline(radius, color=INK, linestyle="--", linewidth=1, label="κ*, where the claim ends")
    label(panel, "Error in the gain", "model error E = ‖ΔA‖ + ‖ΔB‖", "‖L − L*‖")
    return with_legend_below(figure, panel)
