"""A mean over simulated paths, as `regret`, `simulate` and `compare` report it."""

import math
from dataclasses import dataclass

import numpy as np

from lqcheck.numerics.types import Array

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Interval:
    """A Monte Carlo mean, with Student's 95% interval.

    Attributes
    ----------
    mean : float
        The mean over the paths.
    low, high : float
        The ends of the interval.
    """

    mean: float
    low: float
    high: float


def mean_of(values: Array) -> Interval:
    """Of two or more independent values."""
    from scipy.special import stdtrit

    count, mean = len(values), float(values.mean())
    # `hypot` squares no value, so it cannot overflow.
    error = float(np.hypot.reduce(values - mean)) / math.sqrt(count * (count - 1))
    reach = float(stdtrit(count - 1, (1 + CONFIDENCE) / 2)) * error
    return Interval(mean, mean - reach, mean + reach)
