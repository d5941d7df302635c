"""A lesson's picture in the basic commands of PGF, which Beamer always loads."""

from collections.abc import Iterator

from lqcheck.lessons.picture import Picture, Style
from lqcheck.plots.line_drawing import Drawing, Point, drawings
from lqcheck.slides.tex import prose

WIDTH, HEIGHT = 5.4, 3.6  # of the axes, in centimetres: two plots and a caption fit on a slide
_DASHES: dict[Style, str] = {"dashed": "{4pt}{2.5pt}", "dotted": "{1pt}{1.5pt}"}


def drawn(picture: Picture) -> str:
    """The plots side by side. A picture that moves is shown at its first setting."""
    return "\\hfil\n".join(map(_panel, drawings(picture)))


def _panel(drawing: Drawing) -> str:
    key = (
        f"\\mbox{{{_picture([_stroke([[(0, 0.02), (0.1, 0.02)]], curve.style, colour)])} "
        f"{prose(curve.label)}}}"
        for curve, colour in drawing.coloured
        if curve.label
    )
    lines = [
        r"\parbox[t]{0.48\textwidth}{\centering\scriptsize",
        rf"{prose(drawing.plot.y_label)}\\",
        _picture([*_axes(drawing), *_curves(drawing)]) + r"\\",
        rf"{prose(drawing.plot.x_label)}\\",
        "\\quad\n".join(key) + r"\strut}",
    ]
    return "\n".join(lines)


def _picture(commands: list[str]) -> str:
    return "\n".join([r"\begin{pgfpicture}", *commands, r"\end{pgfpicture}"])


def _axes(drawing: Drawing) -> Iterator[str]:
    yield _path([(0, 1), (0, 0), (1, 0)]) + r"\pgfusepath{stroke}"
    for share, label in drawing.across.ticks:
        yield rf"\pgftext[top,at={_point((share, -0.03))}]{{\tiny {prose(label)}}}"
    for share, label in drawing.up.ticks:
        yield rf"\pgftext[right,at={_point((-0.02, share))}]{{\tiny {prose(label)}}}"


def _curves(drawing: Drawing) -> Iterator[str]:
    yield rf"\pgfpathrectangle{{\pgfpointorigin}}{{{_point((1, 1))}}}\pgfusepath{{clip}}"
    for curve, colour in drawing.coloured:
        yield _stroke(drawing.strokes(curve), curve.style, colour)


def _stroke(pieces: list[list[Point]], style: Style, colour: str) -> str:
    if style == "dots":
        paths = [rf"\pgfpathcircle{{{_point(x)}}}{{1.6pt}}" for piece in pieces for x in piece]
    else:
        paths = [_path(piece) for piece in pieces]
    shares = ",".join(f"{part / 255:.2f}" for part in bytes.fromhex(colour.removeprefix("#")))
    return "\n".join(
        [
            rf"\definecolor{{curve}}{{rgb}}{{{shares}}}\pgfsetcolor{{curve}}",
            rf"\pgfsetlinewidth{{0.9pt}}\pgfsetdash{{{_DASHES.get(style, '')}}}{{0pt}}",
            *paths,
            rf"\pgfusepath{{{'fill' if style == 'dots' else 'stroke'}}}",
        ]
    )


def _path(points: list[Point]) -> str:
    first, *rest = map(_point, points)
    return "\n".join([rf"\pgfpathmoveto{{{first}}}", *(rf"\pgfpathlineto{{{x}}}" for x in rest)])


def _point(point: Point) -> str:
    return rf"\pgfpoint{{{WIDTH * point[0]:.2f}cm}}{{{HEIGHT * point[1]:.2f}cm}}"
