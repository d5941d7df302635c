"""Gains that are fixed in advance, as the decisions that a policy would have made."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.policy import Decision
from lqcheck.numerics.model.system import System
from lqcheck.numerics.types import Array

# The last `until` is the horizon.
Schedule = tuple[Decision, ...]


def pieces(schedule: Schedule) -> Iterator[tuple[Array, float, float]]:
    """Each gain, with the times at which it starts and ends."""
    begin = 0.0
    for decision in schedule:
        yield decision.gain, begin, decision.until
        begin = decision.until


def checked(system: System, gain: Any, until: Any, now: float, place: str) -> Decision:
    """A user's decision at the time `now`, as a copy in doubles."""
    if isinstance(until, bool) or not isinstance(until, Real) or not float(until) > now:
        raise InputError(f"{place}: until must be a time after {now:g}, but is {until!r}.")
    try:
        given = np.asarray(gain)
    except ValueError:
        given = np.asarray(None)
    if given.dtype.kind not in "iuf":
        raise InputError(f"{place}: the gain must be a matrix of real numbers.")
    matrix = np.array(given, dtype=float, ndmin=2)
    if matrix.shape != (system.inputs, system.states):
        raise InputError(
            f"{place}: the gain must be {system.inputs}×{system.states} (inputs × states), "
            f"but is {'×'.join(map(str, matrix.shape))}."
        )
    with np.errstate(all="ignore"):
        finite = np.isfinite(system.B @ matrix).all() and np.isfinite(matrix).all()
    if not finite:
        raise InputError(f"{place}: the gain has an entry that is not finite, or is too large.")
    return Decision(matrix, float(until))


def frozen(system: System, gain_at: Callable[[float], Any], horizon: float, count: int) -> Schedule:
    """A function of time, held at its midpoint value over each of `count` equal pieces.

    That is the midpoint rule: gain_at((a + b) / 2) on [a, b]. Neighbours with equal gains are
    merged.
    """
    edges = np.linspace(0.0, horizon, count + 1).tolist()
    schedule: list[Decision] = []
    for begin, end in pairwise(edges):
        middle = (begin + end) / 2
        decision = checked(system, gain_at(middle), end, begin, f"The gain at t = {middle:g}")
        if schedule and np.array_equal(schedule[-1].gain, decision.gain):
            schedule.pop()
        schedule.append(decision)
    return tuple(schedule)


def fastest_rate(*loops: Array) -> float:
    """The largest modulus of an eigenvalue, which a time step has to resolve."""
    rate = max(float(np.abs(np.linalg.eigvals(loop)).max()) for loop in loops)
    return rate if math.isfinite(rate) else math.inf


def wrong_sign(system: System, schedule: Schedule) -> bool:
    """Whether some gain looks made for U = −KX: its loop is unstable, and its negative's is not."""

    def abscissa(gain: Array) -> float:
        return float(np.linalg.eigvals(system.A + system.B @ gain).real.max())

    return any(abscissa(each.gain) > 0 > abscissa(-each.gain) for each in schedule)
