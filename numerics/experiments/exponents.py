"""The exponent p of a quantity that behaves as T^p, and the window of T in which to fit it.

An exponent is a least-squares slope on log-log axes, with an interval over independent replicates.
The power law is only a limit: while the oracle projects, or early regret still dominates, the slope
is another. So the window opens late, and `inherited` tells when it has not opened late enough.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lqcheck.numerics.types import Array

STRAY_PROJECTIONS = 0.05  # projection has stopped once its share stays at or below this
FIT_SPAN = 1e3  # the window's end over its start, at most
LEAST_SPAN = 10.0  # and at least: over less than a decade, noise sets the slope
LEAST_POINTS = 4  # twice the parameters of a line
LEAST_REPLICATES = 8  # for an interval: a bootstrap of fewer is far too narrow
MOST_INHERITED = 0.25  # √T growth leaves less than this where a window opens past T = 256
RESAMPLES = 400  # so that ten lie beyond each end of a 95% interval
_RESAMPLED_NUMBERS = 200_000  # held at once: few enough to stay in cache


@dataclass(frozen=True)
class Exponent:
    """A fitted exponent, and the ends of its interval."""

    value: float
    low: float
    high: float


def slopes(times: Array, values: Array) -> Array:
    """The least-squares slope of log `values` on log `times`, along the last axis."""
    centred = np.log(times) - np.log(times).mean()
    return np.asarray(np.log(values) @ centred / (centred @ centred))


def median_slope(times: Array, values: Array, level: float) -> Exponent:
    """The median of independent replicates' slopes, with its `median_interval`."""
    found = slopes(times, values)
    return Exponent(float(np.median(found)), *median_interval(found, level))


def median_interval(values: Array, level: float) -> tuple[float, float]:
    """Two order statistics of independent values, between which their law's median lies.

    Each end is on the wrong side of the true median with probability at most `level`, whatever
    the law: this is the sign test. With too few values the ends are infinite.
    """
    ordered, count = np.sort(values), len(values)
    # The number of values below the true median is binomial. Its law is summed from logarithms.
    below = np.arange(count)
    ways = np.append(0.0, np.cumsum(np.log((count - below) / (below + 1))))
    rank = int((np.cumsum(np.exp(ways - count * math.log(2))) <= level).sum())
    return (float(ordered[rank - 1]), float(ordered[-rank])) if rank else (-math.inf, math.inf)


def slope_of_median(times: Array, values: Array, rng: np.random.Generator) -> Exponent | None:
    """The slope of the median over replicates, with a 95% bootstrap interval.

    None unless that median is positive and finite throughout. A resample that has no slope counts
    against both ends of the interval.
    """
    value = float(_slopes_or_nan(times, values))
    if np.isnan(value):
        return None
    count, at_once = len(values), max(1, _RESAMPLED_NUMBERS // values.size)
    sizes = np.diff([*range(0, RESAMPLES, at_once), RESAMPLES])
    draws = np.concatenate(
        [_slopes_or_nan(times, values[rng.integers(count, size=(size, count))]) for size in sizes]
    )
    outside = RESAMPLES // 40  # 2.5% at each end
    low = np.sort(np.nan_to_num(draws, nan=-np.inf))[outside]
    high = np.sort(np.nan_to_num(draws, nan=np.inf))[-1 - outside]
    return Exponent(value, float(low), float(high))


def quantile(values: Array, share: float) -> Array:
    """A quantile over the first axis that is one of the values, so that infinite ones can count."""
    return np.asarray(np.quantile(values, share, axis=0, method="inverted_cdf"))


def _slopes_or_nan(times: Array, values: Array) -> Array:
    """Of the medians over the last axis but one."""
    # Sorting contiguous rows takes a fraction of the time of `np.median`.
    ordered, count = np.sort(np.ascontiguousarray(values.swapaxes(-1, -2))), values.shape[-2]
    median = ordered[..., (count - 1) // 2] / 2 + ordered[..., count // 2] / 2
    return slopes(times, np.where(np.isfinite(median) & (median > 0), median, np.nan))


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
