"""A lesson's picture, as plain numbers. Pages draw it as SVG, and slides with TeX's own lines."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from lqcheck.numerics.types import Array

Style = Literal["solid", "dashed", "dotted", "dots"]
Values = Sequence[float] | Array

POINTS = 60  # enough for a smooth curve to look smooth


@dataclass(frozen=True)
class Curve:
    """Points that are joined, unless the style is "dots". An empty label stays out of the key."""

    label: str
    x: Values
    y: Values
    style: Style = "solid"


def graph(
    label: str, function: Callable[[float], float], low: float, high: float, style: Style = "solid"
) -> Curve:
    """The graph of a function between two ends."""
    x = np.linspace(low, high, POINTS)
    return Curve(label, x, [function(float(each)) for each in x], style)


@dataclass(frozen=True)
class Plot:
    """One pair of axes. A range that is not given is the one that holds every curve."""

    x_label: str
    y_label: str
    curves: Sequence[Curve]
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    log_x: bool = False
    log_y: bool = False


@dataclass(frozen=True)
class Frame:
    """A moving picture at one place of its slider, which reads `setting`."""

    setting: str
    readout: str
    plots: Sequence[Plot]


@dataclass(frozen=True)
class Picture:
    """One or two plots. The caption says what to see, also to a reader who cannot see them.

    A picture that moves has `frames`, all with the plots and curves of `plots`, and a `slider` that
    names what changes. `plots` is then the frame that is shown first, and on paper.
    """

    caption: str
    plots: Sequence[Plot]
    slider: str = ""
    frames: Sequence[Frame] = ()
    start: int = 0

    @classmethod
    def moving(cls, caption: str, slider: str, frames: Sequence[Frame], start: int) -> "Picture":
        return cls(caption, frames[start].plots, slider, frames, start)
