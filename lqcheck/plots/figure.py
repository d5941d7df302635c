"""The look that all figures share, and their way into a file or a page.

Figures are made without pyplot, so no window opens and a notebook's own figures are left alone.
"""

import io
from collections.abc import Iterable
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lqcheck.files import PathLike, write_whole
from lqcheck.numerics.errors import InputError

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7"
GREY, INK = "#8C8C8C", "#222222"

# With no date in it, the same figure is the same file.
_METADATA: dict[str, dict[str, None]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}


def new_figure(
    rows: int = 1, columns: int = 1, *, width: float = 5.2, height: float = 3.5
) -> tuple[Figure, list[Axes]]:
    """A figure and its panels, row by row. `width` and `height` are one panel's, in inches."""
    figure = Figure(figsize=(width * columns, height * rows), layout="constrained")
    panels = list(figure.subplots(rows, columns, squeeze=False).flat)
    for panel in panels:
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(color="#E6E6E6", linewidth=0.6)
        panel.set_axisbelow(True)
        panel.tick_params(labelsize=9)
    return figure, panels


def label(panel: Axes, title: str, x: str, y: str) -> None:
    """Name a panel and its axes, and add a legend if anything in it has a label."""
    panel.set_title(title, loc="left", fontsize=11)
    panel.set_xlabel(x)
    panel.set_ylabel(y)
    if panel.get_legend_handles_labels()[0]:
        panel.legend(fontsize=8, framealpha=0.85, edgecolor="none")


def image_format(path: PathLike) -> str:
    """The format that the name of `path` asks for."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in _METADATA:
        raise InputError(f"Cannot draw to {path}: the name must end in .png, .svg or .pdf.")
    return kind


def render(figure: Figure, kind: str = "svg") -> bytes:
    image = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "lqcheck"}):
        figure.savefig(image, format=kind, dpi=130, metadata=_METADATA[kind])
    return image.getvalue()


def save(figure: Figure, path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    write_whole(path, render(figure, image_format(path)), inputs)


def with_legend_below(figure: Figure, panel: Axes) -> Figure:
    """The figure, with the panel's legend moved under it, where it hides no data."""
    if legend := panel.get_legend():
        legend.remove()
    figure.legend(loc="outside lower center", ncols=2, fontsize=9, frameon=False)
    return figure
