"""A figure with its caption, ready to be embedded."""

import base64
from collections.abc import Callable
from dataclasses import dataclass

from matplotlib.figure import Figure

from lqcheck.numerics.errors import UndecidedError
from lqcheck.plots.figure import render


@dataclass(frozen=True)
class Picture:
    """An image that carries its own data. With no `source`, the caption says why there is none."""

    name: str
    caption: str
    source: str | None = None
    wide: bool = False


def picture(name: str, caption: str, draw: Callable[[], Figure], *, wide: bool = False) -> Picture:
    try:
        image = render(draw(), "svg")
    except UndecidedError as error:
        return Picture(name, str(error))
    return Picture(
        name, caption, f"data:image/svg+xml;base64,{base64.b64encode(image).decode()}", wide
    )
