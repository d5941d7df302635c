"""A lesson's plot in a unit square, with its ticks, for a medium that draws its own lines."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.ticker import MaxNLocator

from lqcheck.lessons.outline import num
from lqcheck.lessons.picture import Curve, Picture, Plot, Values
from lqcheck.numerics.types import Array
from lqcheck.plots.figure import BLUE, GREEN, INK, PURPLE, RED

Point = tuple[float, float]

_COLOURS = (BLUE, RED, GREEN, PURPLE)
_MOST_TICKS = 6
_PADDING = 0.04  # of a range that the curves set, so that none runs along the frame
_FAR = 20.0  # points further outside are pulled in, since TeX's lengths are bounded


@dataclass(frozen=True)
class Scale:
    """One axis. If it is logarithmic, `low` and `high` are powers of ten."""

    low: float
    high: float
    logarithmic: bool

    def shares(self, values: Values) -> Array:
        """Where the values lie: 0 at the low end and 1 at the high."""
        share = (_scaled(values, self.logarithmic) - self.low) / (self.high - self.low)
        return np.where(np.isfinite(share), np.clip(share, -_FAR, _FAR), np.nan)

    @property
    def ticks(self) -> list[tuple[float, str]]:
        """The share and the label of each."""
        locator = MaxNLocator(_MOST_TICKS, steps=[1, 2, 5, 10], integer=self.logarithmic)
        places = np.asarray(locator.tick_values(self.low, self.high))
        values = 10.0**places if self.logarithmic else places
        if self.logarithmic and self.high - self.low < 2:  # too few powers of ten to go by
            values = np.outer(10.0 ** (math.floor(self.low) + np.arange(3)), [1, 2, 5]).ravel()
        marks = zip(self.shares(values).round(6), values, strict=True)
        return [(float(share), _tick(value)) for share, value in marks if 0 <= share <= 1]


@dataclass(frozen=True)
class Drawing:
    """A plot and its axes."""

    plot: Plot
    across: Scale
    up: Scale

    def strokes(self, curve: Curve) -> list[list[Point]]:
        """The curve's unbroken pieces. A value that is not finite leaves a gap."""
        pieces: list[list[Point]] = [[]]
        for x, y in zip(self.across.shares(curve.x), self.up.shares(curve.y), strict=True):
            if math.isnan(x + y):
                pieces.append([])
            else:
                pieces[-1].append((float(x), float(y)))
        return [piece for piece in pieces if piece]

    @property
    def coloured(self) -> list[tuple[Curve, str]]:
        """Each curve and its colour. Those that the key does not name are black."""
        return [
            (curve, _COLOURS[place % len(_COLOURS)] if curve.label else INK)
            for place, curve in enumerate(self.plot.curves)
        ]


def drawings(picture: Picture) -> list[Drawing]:
    """The picture's plots. If it moves, the axes hold every frame, and so keep still."""
    found = []
    for place, plot in enumerate(picture.plots):
        versions = [plot, *(frame.plots[place] for frame in picture.frames)]
        curves = [curve for version in versions for curve in version.curves]
        across = _scale([curve.x for curve in curves], plot.x_range, plot.log_x)
        up = _scale([curve.y for curve in curves], plot.y_range, plot.log_y)
        found.append(Drawing(plot, across, up))
    return found


def _scale(series: Sequence[Values], ends: tuple[float, float] | None, logarithmic: bool) -> Scale:
    if ends:
        low, high = _scaled(ends, logarithmic)
        return Scale(low, high, logarithmic)
    values = _scaled(np.concatenate(series), logarithmic)
    values = values[np.isfinite(values)]
    padding = _PADDING * float(np.ptp(values)) or 1.0
    return Scale(values.min() - padding, values.max() + padding, logarithmic)


def _scaled(values: Values, logarithmic: bool) -> Array:
    numbers = np.asarray(values, dtype=float)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.log10(numbers) if logarithmic else numbers


def _tick(value: float) -> str:
    """Powers of ten that would be long are written as powers."""
    if value > 0 and (power := math.log10(value)).is_integer() and abs(power) > 3:
        return "10" + str(int(power)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return num(value + 0.0, 3)  # adding 0.0 turns −0.0 into 0.0
