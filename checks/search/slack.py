"""How much room a claim has at a point: roughly in doubles, or for certain in balls.

The slack is (right − left) / |right|, or the plain difference where the right side is zero.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from flint import arb

from lqcheck.checks.search.arithmetic import Number
from lqcheck.checks.search.ball import BallNumber, to_arb, to_array
from lqcheck.checks.search.case import Case, Excluded
from lqcheck.checks.search.claim import Claim
from lqcheck.checks.search.loops import ExactLoop, RoughLoop
from lqcheck.checks.search.points import Point, exact_parts
from lqcheck.numerics.errors import InputError, UndecidedError, UnsolvableError
from lqcheck.numerics.rigorous.arb_balls import precision
from lqcheck.numerics.rigorous.rational import to_entries
from lqcheck.numerics.types import EPS

# A claim's own constants, such as 1 / 3, are doubles, and an optimiser soon learns to exploit
# rounding. So a violation counts only if it reaches into the first half of a double's digits.
RESOLUTION = math.sqrt(EPS)

# A second plant stays this far inside the radius, which doubles know only roughly.
INSIDE = 0.9999

BITS = 256


@dataclass(frozen=True)
class Reading:
    """A claim at one rational system, in balls."""

    left: arb
    right: arb
    slack: arb
    distance: tuple[arb, arb] | None  # of the second plant, and the radius that it is within
    witness: Mapping[str, Any]

    @property
    def violated(self) -> bool:
        return bool(self.slack < -RESOLUTION)


def rough_slack(claim: Claim, point: Point) -> float:
    """Infinite where the claim's hypotheses fail, or doubles do."""
    try:
        with np.errstate(all="ignore"):
            case, free = _rough_case(claim, point)
            left, right = _sides(claim.bound(case, **free))
            slack = float((right - left) / (abs(right) or 1.0))
    except (Excluded, UndecidedError, ArithmeticError, np.linalg.LinAlgError):
        return math.inf
    return slack if math.isfinite(slack) else math.inf


def pinned(claim: Claim, point: Point) -> Point:
    """The same pair of plants, with their difference no longer tied to the claim's radius."""
    if "share" not in point.parts:
        return point
    with np.errstate(all="ignore"):
        dA, dB, _ = _rough_case(claim, point)[0]._offset()
    return point.with_parts({"dA": dA, "dB": dB}, without=("share",))


def nearer(point: Point, factor: float) -> Point:
    """The point with its second plant drawn back from the radius."""
    return point.with_parts({"share": factor * np.minimum(point.parts["share"], 1)})


def read(claim: Claim, point: Point, bits: int = BITS) -> Reading:
    """Raises Excluded if a hypothesis is proved to fail, or UndecidedError if balls cannot tell."""
    try:
        with precision(bits):
            found = _read(claim, pinned(claim, point))
        settled = found.violated or found.slack >= -2 * RESOLUTION
        return found if settled or bits > BITS else read(claim, point, 4 * BITS)
    except (UnsolvableError, ZeroDivisionError) as error:
        raise Excluded from error
    except np.linalg.LinAlgError as error:
        raise UndecidedError("A matrix of the claim has no finite enclosure.") from error
    except InputError:
        raise
    except (TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"The claim works on doubles but not on balls ({error}), so no counterexample could be "
            "confirmed. Use the functions of the case, and NumPy's sqrt, exp and log, in place of "
            "math, float, numpy.linalg and SciPy."
        ) from error


def _rough_case(claim: Claim, point: Point) -> tuple[Case, dict[str, Number]]:
    case = Case(RoughLoop.at(point))
    case.assume(bool(case.B.any()))
    free = dict(zip(claim.free, point.parts.get("free", ()), strict=True))
    if claim.within:
        radius = _number(claim.within(case, **free), "within must return one real number")
        dA, dB = point.parts["dA"], point.parts["dB"]
        error = case.norm(dA) + case.norm(dB)
        if "share" in point.parts:
            scale = INSIDE * min(1.0, point.parts["share"][0]) * radius / error
            dA, dB, error = scale * dA, scale * dB, scale * error
        case.assume(0 < error < radius)
        case._difference = dA, dB, error
    return case, free


def _read(claim: Claim, point: Point) -> Reading:
    loop, parts = ExactLoop.at(point), exact_parts(point)
    case, distance = Case(loop), None
    free = {name: BallNumber(v) for name, v in zip(claim.free, parts.get("free", ()), strict=True)}
    witness: dict[str, Any] = {name: to_entries(loop.exact(name)) for name in "ABQR"}
    if claim.within:
        radius = claim.within(case, **free)
        error = case.norm(to_array(parts["dA"])) + case.norm(to_array(parts["dB"]))
        case.assume(error < radius)
        case._difference, distance = (parts["dA"], parts["dB"], error), (error.arb, to_arb(radius))
        other = loop.moved(parts["dA"], parts["dB"], 1)
        witness |= {f"{name}_other": to_entries(other.exact(name)) for name in "AB"}
    witness |= dict(zip(claim.free, map(float, point.parts.get("free", ())), strict=True))
    if point.blocks:
        witness["P"] = to_entries(loop.exact("P"))
    case.K  # noqa: B018  (proves that the plant is stabilizable, even if the claim never asks)
    left, right = map(to_arb, _sides(claim.bound(case, **free)))
    slack = (right - left) / (1 if right.contains(0) else abs(right))
    if not slack.is_finite():
        raise UndecidedError("A side of the claim has no finite enclosure.")
    return Reading(left, right, slack, distance, witness)


def _sides(sides: Any) -> tuple[Number, Number]:
    expected = "bound must return two real numbers, (left, right), for the claim left ≤ right"
    if not (isinstance(sides, tuple | list) and len(sides) == 2):
        raise InputError(f"{expected}; it returned {type(sides).__name__}.")
    return _number(sides[0], expected), _number(sides[1], expected)


def _number(value: Any, expected: str) -> Number:
    if isinstance(value, bool) or not isinstance(value, Real | BallNumber):
        raise InputError(f"{expected}; it gave {type(value).__name__}.")
    return value
