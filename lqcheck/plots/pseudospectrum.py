"""Where model errors can move the closed loop's eigenvalues, and where the witness moves them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.types import EPS, Array, ComplexArray
from lqcheck.plots.error_field import smallest_errors
from lqcheck.plots.figure import BLUE, INK, RED, label, new_figure, with_legend_below
from lqcheck.results.margin import Margin

SHARES = (0.25, 0.5, 1.0)  # of the witness's size, at which the regions are drawn
OVERSHOOT = 1.25  # the eigenvalues are followed up to this multiple of the witness
MOST_STATES_SHADED = 120
_WHOLE_VIEW = 12  # a spectrum within this many gaps of the crossing is shown whole
_GRID_WORK = 1.2e7  # points × states²


@dataclass(frozen=True)
class Crossing:
    """The eigenvalues of the loop under multiples of the witness, a row for each multiple."""

    multiples: Array
    eigenvalues: ComplexArray
    point: complex  # where the witness puts one on the boundary
    gap: float  # from there to the model's nearest eigenvalue

    def at(self, multiple: float) -> ComplexArray:
        return np.asarray(self.eigenvalues[np.abs(self.multiples - multiple).argmin()])


def crossing(result: Margin) -> Crossing:
    witness, D = result.witness, result._closed_loop
    if witness is None or not witness.size:
        raise UndecidedError("There is no witness whose eigenvalues could be followed.")
    change = witness.dA + witness.dB @ result.gain
    steps = 40 if len(D) <= MOST_STATES_SHADED else 4
    multiples = np.arange(round(OVERSHOOT * steps) + 1) / steps
    eigenvalues = np.array([np.linalg.eigvals(D + share * change) for share in multiples], complex)
    point = complex(-result.delta, witness.frequency)
    gap, missed = np.abs(eigenvalues[[0, steps]] - point).min(axis=1)
    if not (missed < gap / 4 and gap > 1e3 * EPS * abs(point)):
        raise UndecidedError(
            "Doubles cannot place this loop's eigenvalues well enough to draw the crossing. The "
            "witness itself is confirmed in ball arithmetic."
        )
    return Crossing(multiples, eigenvalues, point, float(gap))


def pseudospectrum_figure(result: Margin) -> Figure:
    path = crossing(result)
    figure, (panel,) = new_figure(height=4.4)
    whole = bool(np.abs(path.at(0) - path.point).max() <= _WHOLE_VIEW * path.gap)
    across, up = _window(path, whole)
    if result.system.states <= MOST_STATES_SHADED:
        _shade(panel, result, across, up)
    boundary = "Re s = −δ" if result.delta else "imaginary axis"
    panel.axvline(-result.delta, color=INK, linewidth=1, linestyle="--", label=boundary)
    _eigenvalues(panel, path)
    panel.set(xlim=across, ylim=up)
    panel.locator_params(axis="x", nbins=6)
    title = "The closed loop's pseudospectrum" + ("" if whole else ", near the crossing")
    label(panel, title, "Re s", "Im s")
    return with_legend_below(figure, panel)


def _window(path: Crossing, whole: bool) -> tuple[tuple[float, float], tuple[float, float]]:
    shown = np.append(path.at(0), path.point) if whole else np.array([path.point - path.gap])
    top = shown.imag.max() + 1.4 * path.gap
    bottom = -top if whole else path.point.imag - 1.4 * path.gap
    return (shown.real.min() - 1.3 * path.gap, path.point.real + 0.8 * path.gap), (bottom, top)


def _shade(
    panel: Axes, result: Margin, across: tuple[float, float], up: tuple[float, float]
) -> None:
    side = int(min(110, _GRID_WORK**0.5 / result.system.states))
    x, y = np.linspace(*across, side), np.linspace(*up, side)
    errors = smallest_errors(result._closed_loop, result.gain, x + 1j * y[:, None])
    shares = errors / (result.margins.upper or np.inf)
    for share, style in zip(SHARES, (":", "-.", "-"), strict=True):
        if shares.min() < share:
            panel.contourf(x, y, shares, [-1, share], colors=[BLUE], alpha=0.13)
        if shares.min() < share < shares.max():
            panel.contour(x, y, shares, [share], colors=[BLUE], linewidths=1, linestyles=style)
            name = f"error ≤ {share:.0%} of the witness"
            panel.plot([], [], style, color=BLUE, linewidth=1, label=name)


def _eigenvalues(panel: Axes, path: Crossing) -> None:
    def mark(values: ComplexArray, marker: str, name: str, **style: Any) -> None:
        panel.plot(values.real, values.imag, marker, label=name, **style)

    growing = f"under up to {OVERSHOOT:.0%} of the witness"
    mark(path.eigenvalues.ravel(), ".", growing, color=RED, markersize=2.5)
    mark(path.at(0), "x", "eigenvalues of the model", color=INK, markersize=7, mew=1.6)
    mark(path.at(1), "o", "under the witness", color=RED, markersize=7, mfc="none", mew=1.6)
