"""The figures that `robustness` reports about parameters, rounded to the safe side."""

import math
from dataclasses import dataclass
from fractions import Fraction

from lqcheck.numerics.boxes.bracket import bracket
from lqcheck.numerics.boxes.budget import Budget, OutOfBudget
from lqcheck.numerics.boxes.certificate_check import BoxCertificate
from lqcheck.numerics.boxes.doubles import to_float
from lqcheck.numerics.boxes.family import Family
from lqcheck.numerics.boxes.loop import Box, ParametricLoop
from lqcheck.numerics.boxes.own_intervals import Limit, own_interval
from lqcheck.numerics.rigorous.intervals import End, is_finite
from lqcheck.numerics.rigorous.safe_side import rounded_down, rounded_up
from lqcheck.numerics.types import Progress

_SECONDS_TO_START = 3  # so that even the smallest budget gets a witness

Limits = dict[str, tuple[Limit, Limit]]


@dataclass(frozen=True)
class BoxMargin:
    """How far the box can be stretched. At scale 1 it is as stated.

    Attributes
    ----------
    certified : float
        Proved: the loop is stable throughout the box at this scale. It is ∞ if that is so at every
        scale, and 0 if nothing was proved.
    upper : float or None
        Proved: the box at this scale holds the witness. It is ∞ if there can be no witness, and
        None if none was found.
    witness : dict or None
        Values of the parameters at which the loop fails.
    cause : str or None
        "unstable", or "undefined" if the model loses its value at the witness or just before it,
        as when a mass that it divides by reaches zero.
    ranges : dict
        The lowest and the highest value of each parameter, at scale 1.
    settled : bool
        Whether `certified` is within 1% of `upper`.
    method : str or None
        How it was proved: "hurwitz", "frequency" or "lyapunov".
    """

    certified: float
    upper: float | None
    witness: dict[str, float] | None
    cause: str | None
    ranges: dict[str, tuple[float, float]]
    settled: bool
    method: str | None


@dataclass(frozen=True)
class StableInterval:
    """How far one parameter may move, with the others at their nominal values.

    Attributes
    ----------
    name : str
    value : float
        Its nominal value.
    low, high : float
        Proved: the loop is stable at every value strictly between these. They may be infinite.
    low_cause, high_cause : str
        What ends the interval: "unstable", "undefined", "never" for an infinite end, or "unknown"
        if the proof went no further.
    """

    name: str
    value: float
    low: float
    high: float
    low_cause: str
    high_cause: str


def own_limits(
    loop: ParametricLoop, names: list[str], budget: Budget, progress: Progress
) -> Limits:
    """Each parameter may use twice its share of the time that is left, since most need little."""
    limits = {}
    for done, name in enumerate(names):
        progress("Each parameter alone", done, len(names))
        limits[name] = own_interval(loop, name, budget.part(min(1, 2 / (len(names) - done))))
    return limits


def stable_intervals(loop: ParametricLoop, limits: Limits) -> tuple[StableInterval, ...]:
    """The most fragile first: by the least change that is not proved safe, as a share of the value.

    A parameter of value 0 has no such share, and follows the others that have a limit.
    """

    def fragility(name: str) -> tuple[int, End]:
        value = loop.nominal[name]
        ends = [limit.at for limit in limits[name] if limit.at != value]
        changes = [abs(Fraction(end) - value) for end in ends if is_finite(end)]
        if not changes:
            return 2 if ends else 3, 0
        return (0, min(changes) / abs(value)) if value else (1, 0)

    found = []
    for name in sorted(limits, key=fragility):
        low, high = limits[name]
        ends = rounded_up(low.at), rounded_down(high.at)
        found.append(
            StableInterval(name, to_float(loop.nominal[name]), *ends, low.cause, high.cause)
        )
    return tuple(found)


def box_margin(
    loop: ParametricLoop,
    ranges: Box,
    limits: Limits,
    budget: Budget,
    goals: list[Fraction],
    progress: Progress,
) -> tuple[BoxMargin, BoxCertificate | None, list[str]]:
    """The margin, its proof, and a note on any gap."""
    stated = {name: (to_float(low), to_float(high)) for name, (low, high) in ranges.items()}
    try:
        family = Family(loop, list(ranges), Budget(max(budget.left, _SECONDS_TO_START)))
    except OutOfBudget as error:
        return BoxMargin(0.0, None, None, None, stated, False, None), None, [str(error)]
    # Where a pole only touches the axis, a search would step over the failure.
    nominal = {name: loop.nominal[name] for name in ranges}
    ends = [(name, limit.at) for name in ranges for limit in limits[name] if is_finite(limit.at)]
    suspects = [nominal | {name: Fraction(end)} for name, end in ends]
    found = bracket(family, ranges, budget, goals=goals, suspects=suspects, progress=progress)
    failure, proof = found.failure, found.proof
    margin = BoxMargin(
        certified=rounded_down(found.certified),
        upper=rounded_up(failure.scale) if failure else math.inf if found.settled else None,
        witness={name: to_float(v) for name, v in failure.point.items()} if failure else None,
        cause=failure.cause if failure else None,
        ranges=stated,
        settled=found.settled,
        method=proof.method if proof else None,
    )
    if found.settled:
        return margin, proof, []
    if found.out_of_time:
        note = "The budget ran out. A larger --budget, or fewer ranges, may narrow the gap."
    else:
        note = "No method could prove more. Fewer ranges, or a simpler model, may narrow the gap."
    return margin, proof, [note]
