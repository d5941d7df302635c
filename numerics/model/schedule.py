"""Gains that are fixed in advance, as the decisions that a policy would have made."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model import decisions
from lqcheck.numerics.model.policy import Decision
from lqcheck.numerics.model.system import System
from lqcheck.numerics.types import Array

# The last `until` is the horizon.
Schedule = tuple[Decision, ...]

# A pole's real part times the horizon. Less may be the rounding of a pole on the axis.
_CLEAR_GROWTH = 1e-3


def pieces(schedule: Schedule) -> Iterator[tuple[Decision, float, float]]:
    """Each decision, with the times at which it starts and ends."""
    begin = 0.0
    for decision in schedule:
        yield decision, begin, decision.until
        begin = decision.until


def checked(system: System, decision: Decision, now: float, place: str) -> Decision:
    """A user's decision at the time `now`, as a copy in doubles."""
    try:
        return decisions.checked(decision, system.B, now)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def frozen(system: System, gain_at: Callable[[float], Any], horizon: float, count: int) -> Schedule:
    """A function of time, held at its midpoint value over each of `count` equal pieces.

    That is the midpoint rule: gain_at((a + b) / 2) on [a, b]. Neighbours with equal gains are
    merged.
    """
    edges = np.linspace(0.0, horizon, count + 1).tolist()
    schedule: list[Decision] = []
    for begin, end in pairwise(edges):
        middle = (begin + end) / 2
        place = f"The gain at t = {middle:g}"
        decision = checked(system, Decision(gain_at(middle), end), begin, place)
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
    return any(_growth(system, each.gain) > 0 > _growth(system, -each.gain) for each in schedule)


def first_unstable(system: System, schedule: Schedule) -> float | None:
    """The time at which a gain first gives the loop a pole that is clearly right of the axis."""
    horizon = schedule[-1].until
    for each, begin, _ in pieces(schedule):
        if _growth(system, each.gain) * horizon > _CLEAR_GROWTH:
            return begin
    return None


def _growth(system: System, gain: Array) -> float:
    """The largest real part of a pole of the loop."""
    return float(np.linalg.eigvals(system.A + system.B @ gain).real.max())
