"""The Jordan block under a growing error, as frames that a slider picks from.

Every figure is computed here. The page's script only swaps the paths and words of the frames.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from lqcheck.plots.jordan_split import Split, margin, split
from lqcheck.text import nearest

SIZES = (2, 3, 4)
ERRORS = np.geomspace(1e-3, 1.2, 60)
LEFT, TOP, SIDE = 46, 26, 270  # the plotting area of either panel


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: tuple[float, ...]
    logarithmic: bool = False

    def share(self, value: float) -> float:
        low, high, value = map(
            math.log if self.logarithmic else float, (self.low, self.high, value)
        )
        return (value - low) / (high - low)


@dataclass(frozen=True)
class Panel:
    title: str
    x_label: str
    y_label: str
    across: Axis
    up: Axis

    def x(self, value: float) -> float:
        return round(LEFT + SIDE * self.across.share(value), 1)

    def y(self, value: float) -> float:
        return round(TOP + SIDE * (1 - self.up.share(value)), 1)

    def line(self, points: Iterable[tuple[float, float]]) -> str:
        return "M" + " ".join(f"{self.x(x):g},{self.y(y):g}" for x, y in points)

    def dots(self, points: Iterable[tuple[float, float]]) -> str:
        """Lines of no length, which their round caps turn into dots."""
        return "".join(self.line([point]) + "h0" for point in points)

    def upright(self, x: float) -> str:
        return f"M{self.x(x):g},{TOP}v{SIDE}"


PLANE = Panel(
    "The eigenvalues",
    "real part, from the block's eigenvalue",
    "imaginary part",
    Axis(-1.3, 2.1, (-1, 0, 1, 2)),
    Axis(-1.7, 1.7, (-1, 0, 1)),
)
GROWTH = Panel(
    "Their shift to the right",
    "size of the error, ε",
    "shift",
    Axis(ERRORS[0], ERRORS[-1], (0.001, 0.01, 0.1, 1), logarithmic=True),
    Axis(0.025, 4, (0.03, 0.1, 0.3, 1, 3), logarithmic=True),
)


@dataclass(frozen=True)
class Slider:
    blocks: list[dict[str, Any]]  # for each size, what is fixed and the frames
    start: int  # the frame shown first: the error that shifts the smallest block by exactly 1
    panels: tuple[Panel, Panel] = (PLANE, GROWTH)
    area: tuple[int, int, int] = (LEFT, TOP, SIDE)

    @property
    def first(self) -> dict[str, str]:
        return dict(self.blocks[0]["fixed"] | self.blocks[0]["frames"][self.start])


@cache
def slider() -> Slider:
    return Slider([_block(size) for size in SIZES], _critical(SIZES[0])[0])


def _critical(size: int) -> tuple[int, float]:
    """The error at which the corrected bound is attained, and the frame that it replaces."""
    error = margin("corrected", size, 1.0)
    return int(np.abs(np.log(ERRORS / error)).argmin()), error


def _block(size: int) -> dict[str, Any]:
    errors, (index, critical) = ERRORS.copy(), _critical(size)
    errors[index] = critical
    splits = [split(size, float(error)) for error in errors]
    fixed = {
        f"{name}-curve": GROWTH.line((each.error, getattr(each, name)) for each in splits)
        for name in ("shift", "printed", "corrected")
    }
    fixed["trail"] = PLANE.dots((z.real, z.imag) for each in splits for z in each.eigenvalues)
    return {"fixed": fixed | {"size": str(size)}, "frames": [_frame(each) for each in splits]}


def _frame(each: Split) -> dict[str, str]:
    frame = {name: nearest(getattr(each, name), 4) for name in ("error", "shift")}
    for form in ("printed", "corrected"):
        frame[form] = nearest(getattr(each, form), 4)
        frame[f"{form}-line"] = PLANE.upright(getattr(each, form))
    return frame | {
        "eigenvalues": PLANE.dots((z.real, z.imag) for z in each.eigenvalues),
        "cursor": GROWTH.upright(each.error),
        "point": GROWTH.dots([(each.error, each.shift)]),
        "verdict": "✗ exceeded" if each.printed_fails else "✓ kept",
    }
