"""The page of `explain`: the lesson's picture, as SVG paths.

Every frame of a picture that moves is computed here. The page's script only swaps them.
"""

import re
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup

from lqcheck.lessons import catalog
from lqcheck.lessons.parts import BOARD_WORDS
from lqcheck.lessons.picture import Curve, Frame
from lqcheck.pages.prose import prose
from lqcheck.plots.line_drawing import Drawing, drawings
from lqcheck.results.explain import Lesson


@dataclass(frozen=True)
class Area:
    """Where a plot's axes lie in its SVG."""

    left: int = 54
    top: int = 8
    width: int = 290
    height: int = 200

    def x(self, share: float) -> float:
        return round(self.left + self.width * share, 1)

    def y(self, share: float) -> float:
        return round(self.top + self.height * (1 - share), 1)

    def path(self, drawing: Drawing, curve: Curve) -> str:
        pieces = [
            [f"{self.x(x):g},{self.y(y):g}" for x, y in piece] for piece in drawing.strokes(curve)
        ]
        if curve.style == "dots":  # lines of no length, which their round caps turn into dots
            return "".join(f"M{point}h0" for piece in pieces for point in piece)
        return "".join(f"M{' '.join(piece)}" for piece in pieces)


AREA = Area()
_UNBROKEN = re.compile(r" = |\([^()]{1,24}\)|\[[^\[\]]{1,26}\]")


def view(lesson: Lesson) -> dict[str, Any]:
    picture = catalog.outline(lesson.id).picture()
    drawn = drawings(picture)
    return {
        "picture": picture,
        "drawings": drawn,
        "area": AREA,
        "frames": [_frame(frame, drawn) for frame in picture.frames],
        "board_words": BOARD_WORDS,
        "paragraph": paragraph,
    }


def paragraph(text: str) -> Markup:
    """Prose in which a line breaks neither at an equals sign nor inside short brackets."""
    return Markup(_UNBROKEN.sub(lambda found: found[0].replace(" ", "&nbsp;"), prose(text)))


def _frame(frame: Frame, drawn: list[Drawing]) -> dict[str, Any]:
    plots = zip(drawn, frame.plots, strict=True)
    paths = [AREA.path(drawing, curve) for drawing, plot in plots for curve in plot.curves]
    return {"setting": frame.setting, "readout": prose(frame.readout), "paths": paths}
