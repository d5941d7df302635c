"""A map of where the loop is stable, over the two parameters that matter most."""

import math
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from lqcheck.numerics.boxes.budget import Budget
from lqcheck.numerics.boxes.doubles import Sampler
from lqcheck.numerics.boxes.family import Family
from lqcheck.numerics.boxes.figures import BoxMargin, StableInterval
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.types import Array
from lqcheck.plots.figure import BLUE, GREEN, GREY, INK, RED, label, new_figure
from lqcheck.results.robustness import Robustness
from lqcheck.text import nearest, printable

_SECONDS = 1.5  # estimated, for one map; it sets how fine the grid is
_COARSEST, _FINEST = 24, 200  # points along a side
_BEYOND = 1.45  # the map reaches this many times as far as the failure
_SHADES = {
    "stable": to_rgba(GREEN, 0.16),
    "unstable": to_rgba(RED, 0.38),
    "past where the model has a value": to_rgba(GREY, 0.45),
}


@dataclass(frozen=True)
class _Axis:
    parameter: StableInterval
    values: Array


def critical(result: Robustness) -> list[StableInterval]:
    """Two parameters, or the only one. Those with a range come first, by how far it can stretch."""
    ranges = result.box.ranges if result.box else {}

    def own_scale(each: StableInterval) -> tuple[bool, float]:
        if each.name not in ranges:
            return True, 0.0
        sides = zip((each.low, each.high), ranges[each.name], strict=True)
        value = each.value
        scales = [(limit - value) / (end - value) for limit, end in sides if end != value]
        return False, min(scales, default=math.inf)

    return sorted(result.parameters, key=own_scale)[:2]


def region_figure(result: Robustness, *, through_witness: bool = False) -> Figure:
    """The other parameters are at their nominal values, or else at the witness's."""
    box, chosen = result.box, critical(result)
    witness = box.witness if box and box.witness else {}
    fixed = witness if through_witness else {}
    names = list(dict.fromkeys([*(each.name for each in chosen), *fixed]))
    figure, (panel,) = new_figure(height=4.9 if len(chosen) > 1 else 3.6)
    with np.errstate(all="ignore"):
        sampler = Sampler(Family(result._loop, names, Budget(10 * _SECONDS)))
        side = int(np.clip(math.sqrt(_SECONDS / sampler.cost), _COARSEST, _FINEST))
        axes = [_Axis(each, np.linspace(*_window(each, box), side)) for each in chosen]
        if not all(np.isfinite(a.values).all() and np.diff(a.values).all() for a in axes):
            raise UndecidedError("Its axes would be too long or too short for doubles.")
        grids = np.meshgrid(*(axis.values for axis in axes))
        rest = [np.full(grids[0].size, fixed[name]) for name in names[len(chosen) :]]
        growth = sampler.growth(np.column_stack([*(grid.ravel() for grid in grids), *rest]))
    if len(axes) == 1:
        _curve(panel, axes[0], growth, box)
        shades = []
    else:
        shades = _shade(panel, axes, growth.reshape(side, side))
        _marks(panel, axes, box, exact=through_witness or witness.keys() <= set(names))
    title = "Where the loop is stable"
    if len(result.parameters) > 2:
        title = f"With the others at their {'failing' if fixed else 'nominal'} values"
    x, y = [*map(_axis_name, chosen), "largest real part of a pole"][:2]
    label(panel, title, x, y)
    for text in (panel.xaxis.label, panel.yaxis.label):
        text.set_parse_math(False)
    if legend := panel.get_legend():
        legend.remove()
    handles = shades + panel.get_legend_handles_labels()[0]
    figure.legend(handles=handles, loc="outside lower center", ncols=2, fontsize=9, frameon=False)
    return figure


def _axis_name(each: StableInterval) -> str:
    return printable(f"{each.name} (nominal {nearest(each.value)})")


def _window(each: StableInterval, box: BoxMargin | None) -> tuple[float, float]:
    """Far enough on each side to show the stated box and the failure."""
    if box and each.name in box.ranges:
        scales = [k for k in (1.0, box.certified, box.upper) if k and math.isfinite(k)]
        down, up = (max(scales) * abs(end - each.value) for end in box.ranges[each.name])
    else:
        reaches = [abs(end - each.value) for end in (each.low, each.high)]
        nearest = min((r for r in reaches if 0 < r < math.inf), default=abs(each.value) or 1.0)
        down, up = (min(reach, 3 * nearest) or nearest for reach in reaches)
    least = max(down, up) / 4
    return each.value - _BEYOND * max(down, least), each.value + _BEYOND * max(up, least)


def _shade(panel: Axes, axes: list[_Axis], growth: Array) -> list[Patch]:
    kinds = (growth >= 0).astype(int) + np.isinf(growth)
    colours = list(_SHADES.values())
    x, y = (axis.values for axis in axes)
    for kind, colour in enumerate(colours):
        panel.contourf(x, y, (kinds == kind) * 1.0, [0.5, 1.5], colors=[colour])
    panel.grid(False)
    panel.set(xlim=(x[0], x[-1]), ylim=(y[0], y[-1]))
    shown = enumerate(_SHADES.items())
    return [
        Patch(facecolor=colour, label=name) for k, (name, colour) in shown if (kinds == k).any()
    ]


def _marks(panel: Axes, axes: list[_Axis], box: BoxMargin | None, *, exact: bool) -> None:
    """The nominal point, with the boxes and the witness or else each parameter's own interval."""
    x, y = (axis.parameter for axis in axes)
    panel.plot(x.value, y.value, "o", color=INK, markersize=5, label="nominal")
    if box is None:
        (left, right), (bottom, top) = (
            np.clip([a.parameter.low, a.parameter.high], a.values[0], a.values[-1]) for a in axes
        )
        panel.plot([left, right], [y.value] * 2, color=BLUE, label="proved, one at a time")
        panel.plot([x.value] * 2, [bottom, top], color=BLUE)
        return
    for scale, colour, line, name in _outlines(box):
        (left, right), (bottom, top) = (_span(each, box, scale) for each in (x, y))
        size = right - left, top - bottom
        outline = Rectangle((left, bottom), *size, fill=False, ec=colour, ls=line, lw=1.6)
        panel.add_patch(outline).set_label(name)
    if box.witness:
        point = (box.witness.get(each.name, each.value) for each in (x, y))
        name, fill = ("failure", RED) if exact else ("failure (the others differ)", "white")
        panel.plot(*point, "X", mfc=fill, mec=INK, markersize=10, label=name)


def _outlines(box: BoxMargin) -> list[tuple[float, str, str, str]]:
    proved = [(box.certified, BLUE, "--", "proved stable")] if 0 < box.certified < math.inf else []
    return [(1.0, INK, "-", "your box"), *proved]


def _span(each: StableInterval, box: BoxMargin, scale: float) -> tuple[float, float]:
    low, high = box.ranges.get(each.name, (each.value, each.value))
    return each.value + scale * (low - each.value), each.value + scale * (high - each.value)


def _curve(panel: Axes, axis: _Axis, growth: Array, box: BoxMargin | None) -> None:
    """With one parameter, the map is the growth rate along it."""
    each, x = axis.parameter, axis.values
    panel.plot(x, np.where(np.isfinite(growth), growth, np.nan), color=INK)
    panel.axhline(0, color=GREY, linewidth=1)
    low, high = np.clip([each.low, each.high], x[0], x[-1])
    panel.axvspan(low, high, color=_SHADES["stable"], lw=0, label="proved stable")
    panel.axvline(each.value, color=INK, linestyle=":", linewidth=1, label="nominal")
    if box:
        panel.plot(box.ranges[each.name], [0, 0], color=BLUE, linewidth=3, label="your range")
    if box and box.witness:
        panel.plot(box.witness[each.name], 0, "X", mfc=RED, mec=INK, markersize=10, label="failure")
    panel.set_xlim(x[0], x[-1])
