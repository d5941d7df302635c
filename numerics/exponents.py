"""The exponent p of a quantity that behaves as T^p, with an interval."""

from dataclasses import dataclass

import numpy as np
from scipy.special import bdtr

from lqcheck.numerics.types import Array

RESAMPLES = 400


@dataclass(frozen=True)
class Exponent:
    value: float
    low: float
    high: float


def slopes(times: Array, values: Array) -> Array:
    """The least-squares slope of log `values` on log `times`, along the last axis."""
    centred = np.log(times) - np.log(times).mean()
    return np.asarray(np.log(values) @ centred / (centred @ centred))


def median_slope(times: Array, values: Array, level: float) -> Exponent:
    """The median of independent replicates' slopes, between two of their order statistics.

    Each end is on the wrong side of the true median with probability at most `level`, whatever
    the law of a slope: this is the sign test. With too few replicates the ends are infinite.
    """
    ordered = np.sort(slopes(times, values))
    count = len(ordered)
    rank = int((bdtr(np.arange(count), count, 0.5) <= level).sum())
    low, high = (ordered[rank - 1], ordered[-rank]) if rank else (-np.inf, np.inf)
    return Exponent(float(np.median(ordered)), float(low), float(high))


def slope_of_median(times: Array, values: Array, rng: np.random.Generator) -> Exponent | None:
    """The slope of the median over replicates, with a 95% bootstrap interval.

    None unless that median is positive and finite throughout. A resample that has no slope counts
    against both ends of the interval.
    """
    value = _slope_or_nan(times, values)
    if np.isnan(value):
        return None
    count = len(values)
    draws = np.array(
        [_slope_or_nan(times, values[rng.integers(count, size=count)]) for _ in range(RESAMPLES)]
    )
    outside = RESAMPLES // 40
    low = np.sort(np.nan_to_num(draws, nan=-np.inf))[outside]
    high = np.sort(np.nan_to_num(draws, nan=np.inf))[-1 - outside]
    return Exponent(value, float(low), float(high))


def quantile(values: Array, share: float) -> Array:
    """A quantile over the first axis that is one of the values, so that infinite ones can count."""
    return np.asarray(np.quantile(values, share, axis=0, method="inverted_cdf"))


def _slope_or_nan(times: Array, values: Array) -> float:
    median = np.median(values, axis=0)
    return float(slopes(times, median)) if (np.isfinite(median) & (median > 0)).all() else np.nan
