"""A legend that hides no data."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure


def legend_below(figure: Figure, panel: Axes) -> None:
    """Move the panel's legend under the figure."""
    if legend := panel.get_legend():
        legend.remove()
    figure.legend(loc="outside lower center", ncols=2, fontsize=9, frameon=False)
