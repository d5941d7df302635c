"""The bounds on a margin side by side, on a logarithmic scale."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from lqcheck.numerics.errors import UndecidedError
from lqcheck.plots.figure import BLUE, GREEN, INK, RED, label, new_figure, with_legend_below
from lqcheck.results.margin import Margin
from lqcheck.wording.margin import rows

_MARKERS = {"proved": ("o", INK), "computed": ("D", BLUE), "UNSAFE": ("X", RED)}
_SMALLEST, _LARGEST = 1e-150, 1e150  # a logarithmic axis overflows well before doubles do


def margins_figure(result: Margin) -> Figure:
    table = [(*row[:3], getattr(result.margins, row[0])) for row in rows(result)]
    drawn = [value for *_, value in table if _drawable(value)]
    if not drawn:
        raise UndecidedError("No margin is positive, so none has a place on a logarithmic scale.")
    figure, (panel,) = new_figure(height=4.4)
    if result.required and _drawable(result.required):
        drawn.append(result.required)
        panel.axvline(result.required, color=INK, linestyle="--", linewidth=1, label="required")
    room = max(2.0, (max(drawn) / min(drawn)) ** 0.25)
    panel.set(xscale="log", xlim=(min(drawn) / room, max(drawn) * room))
    panel.xaxis.set_minor_formatter(NullFormatter())
    if max(drawn) * room**2 < 20 * min(drawn):
        _plain_ticks(panel)
    _zones(panel, result)
    named = set()
    for place, (_, text, standing, value) in enumerate(table):
        if not _drawable(value):
            absent = standing if value is None else f"{text}, off the scale"
            panel.text(0.02, place, absent, transform=panel.get_yaxis_transform(), va="center")
            continue
        marker, colour = _MARKERS[standing]
        name = None if standing in named else standing.lower()
        named.add(standing)
        panel.plot(value, place, marker, color=colour, markersize=7, label=name)
        panel.annotate(text, (value, place), (0, 8), textcoords="offset points", ha="center")
    panel.set_yticks(range(len(table)), [row[0] for row in table], fontsize=10)
    panel.set_ylim(len(table) - 0.5, -0.7)
    label(panel, "The margins", "model error ‖ΔA‖ + ‖ΔB‖", "")
    return with_legend_below(figure, panel)


def _drawable(value: float | None) -> bool:
    return value is not None and _SMALLEST < value < _LARGEST


def _plain_ticks(panel: Axes) -> None:
    """A range of about a decade may hold no power of ten."""
    panel.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    panel.xaxis.set_major_formatter("{x:g}")


def _zones(panel: Axes, result: Margin) -> None:
    (left, right), margins = panel.get_xlim(), result.margins
    if margins.certified:
        panel.axvspan(left, margins.certified, color=GREEN, alpha=0.12, lw=0, label="proved safe")
    if margins.upper is not None:
        start, name = max(left, margins.upper), "some error does harm"
        panel.axvspan(start, right, fc=(RED, 0.1), ec=(RED, 0.4), hatch="//", lw=0, label=name)
