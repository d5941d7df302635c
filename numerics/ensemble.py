"""What many replicates say together: when projection stops, and where to fit rates."""

import numpy as np
from numpy.typing import NDArray

from lqcheck.numerics.types import Array

STRAY_PROJECTIONS = 0.05  # projection has stopped once its share stays at or below this
FIT_SPAN = 1e3  # the window's end over its start, at most
LEAST_SPAN = 10.0
LEAST_POINTS = 4
LEAST_REPLICATES = 8  # for an interval: a bootstrap of fewer is far too narrow
MOST_INHERITED = 0.25  # √T growth leaves less than this where a window opens past T = 256


def projection_stop(times: Array, projected_share: Array) -> float | None:
    """The time from which the oracle is all but idle. None if it is active at the horizon."""
    active = np.flatnonzero(projected_share > STRAY_PROJECTIONS)
    first_idle = active[-1] + 1 if len(active) else 0
    return float(times[first_idle]) if first_idle < len(times) else None


def fit_window(times: Array, stop: float | None) -> NDArray[np.bool_] | None:
    """The last three decades, but no more than the later half of log T. None if too short.

    The window opens no earlier than projection stops, where that leaves enough of it.
    """
    start = max(times[-1] / FIT_SPAN, np.sqrt(times[-1]))
    for opening in (max(start, stop or 0.0), start):
        window = times >= opening
        if window.sum() >= LEAST_POINTS and times[window][0] * LEAST_SPAN <= times[-1]:
            return window
    return None


def inherited(times: Array, regret: Array, window: NDArray[np.bool_]) -> float | None:
    """An early time whose `regret` is much of that at the window's start, and so flattens the fit.

    The time is halfway to the window on a logarithmic axis, or else the first.
    """
    opening = int(np.argmax(window))
    early = min(int(np.searchsorted(times, np.sqrt(times[opening]))), opening)
    return float(times[early]) if regret[early] > MOST_INHERITED * regret[opening] else None
