"""Has balls read the systems that doubles found tightest, and notes those that they cannot."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from lqcheck.checks.search.arithmetic import Excluded
from lqcheck.checks.search.points import Point
from lqcheck.checks.search.referee import Referee
from lqcheck.checks.search.shrink import tidy, with_plain_plant
from lqcheck.checks.search.slack import BITS, MORE_BITS, Reading, witness_at
from lqcheck.checks.search.trial import RESOLUTION, Trial
from lqcheck.numerics.errors import UndecidedError

_MOST_READINGS = 6  # of the tightest systems, until balls agree with doubles on one
_LOOSER_READINGS = 6  # spread over the other systems, if balls can decide none of those
_AGREEMENT = 0.01  # between the slack in doubles and in balls
_TIDY_LOSS = 1e-3  # the share of its tightness that a system may lose for shorter entries

_TOO_WIDE = (
    f"Comparing the two sides failed: their balls overlap even at {MORE_BITS} bits. Cancel large "
    "equal terms by hand, and write x / 10 in place of a rounded constant such as 0.1 * x."
)
_AT_THE_EDGE = (
    "case.assume failed: it compares numbers whose balls overlap. State a hypothesis of equality "
    "with case.changed."
)
_IN_BALLS_ALONE = (
    "Balls break the bound on the system shown, and doubles do not. Evaluate the claim there by "
    "other means: it is a counterexample, unless the function means something else on balls."
)


@dataclass
class Tightest:
    """The tightest system that balls confirmed, if any, and what was passed over on the way."""

    confirmed: tuple[Point, Reading] | None = None
    undecided: list[tuple[Point, str]] = field(default_factory=list)  # each with the reason
    broken: bool = False  # whether balls broke the bound, at the first of the undecided


def find_tightest(referee: Referee, ranked: list[tuple[Trial, Point]]) -> Tightest:
    """The first that balls find as tight as doubles did, or else the tightest that they read."""
    stride = len(ranked) // _LOOSER_READINGS + 1
    looser = ranked[_MOST_READINGS::stride]
    found = Tightest()
    readings: list[tuple[Point, Reading]] = []
    trivial: list[tuple[Point, Reading]] = []
    for place, (trial, point) in enumerate(ranked[:_MOST_READINGS] + looser):
        if place >= _MOST_READINGS and (readings or trivial):
            break
        tidied = _tidied(referee, trial, point)
        try:
            shown, reading = _decided(referee, tidied, point)
        except Excluded:
            continue
        except UndecidedError as error:
            found.undecided.append((tidied, str(error)))
            continue
        if _is_broken(reading):  # no refutation, as doubles disagree, but no ground for `holds`
            return Tightest(undecided=[(shown, _IN_BALLS_ALONE)], broken=True)
        if reading.sides.ratio is None and math.isfinite(trial.ratio):
            trivial.append((shown, reading))  # doubles took the ratio of two rounding errors
            continue
        readings.append((shown, reading))
        if abs(float(reading.slack) - trial.slack) <= _AGREEMENT * max(1, trial.slack):
            break
    found.confirmed = least_slack(readings or trivial)
    return found


def least_slack(readings: list[tuple[Point, Reading]]) -> tuple[Point, Reading] | None:
    return min(readings, key=lambda read: float(read[1].slack), default=None)


def unconfirmed_system(referee: Referee, found: Tightest) -> Mapping[str, Any] | None:
    """The tightest system that balls left undecided, or else the tightest in doubles."""
    points = [point for point, _ in found.undecided]
    for point in points + [point for _, point in referee.record.by_slack()]:
        with suppress(ZeroDivisionError):  # a basis may be singular in exact numbers
            return witness_at(referee.claim, point)
    return None


def _decided(referee: Referee, tidied: Point, point: Point) -> tuple[Point, Reading]:
    """Short entries may land on a singular matrix or a tie, so the point as found comes next."""
    for candidate in (tidied, point):
        with suppress(Excluded, UndecidedError):
            return _read(referee, candidate, BITS)
    return _read(referee, point, MORE_BITS)


def _read(referee: Referee, point: Point, bits: int) -> tuple[Point, Reading]:
    point, reading = referee.read(point, bits)
    # A quadrature may leave a case of equality too wide to clear, yet not violated.
    narrow = reading.slack.contains(0) and reading.slack.rad() < _AGREEMENT
    if not (reading.cleared or narrow or _is_broken(reading)):
        raise UndecidedError(_TOO_WIDE if reading.admitted else _AT_THE_EDGE)
    return point, reading


def _is_broken(reading: Reading) -> bool:
    return reading.violated and not reading.cleared


def _tidied(referee: Referee, trial: Trial, point: Point) -> Point:
    def will_do(simpler: Point) -> bool:
        found = attempt(simpler)
        if trial.slack <= RESOLUTION:
            return abs(found.slack) <= RESOLUTION and found.trivial == trial.trivial
        loss = _TIDY_LOSS * min(abs(plain.score), 1)
        return not found.violated and abs(found.score - plain.score) <= loss

    plain, attempt = referee.attempt(point), referee.attempt_near(point)
    # A plant that the claim ignores may have drifted too far for doubles to find its K.
    if will_do(fresh := with_plain_plant(point)):
        point, attempt = fresh, referee.attempt_near(fresh)
    return tidy(referee.claim, point, will_do)
