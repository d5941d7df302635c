"""A claim at one point, in doubles: how much room it has, roughly.

The slack is (right − left) / max(|left|, |right|), or the plain difference against the constant 0.
"""

import math
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from lqcheck.checks.search import free
from lqcheck.checks.search.arithmetic import Excluded, Number
from lqcheck.checks.search.ball import BallNumber
from lqcheck.checks.search.case import Case
from lqcheck.checks.search.claim import Claim
from lqcheck.checks.search.loops import RoughLoop
from lqcheck.checks.search.points import Point
from lqcheck.checks.search.sides import Sides
from lqcheck.numerics.errors import InputError, UndecidedError
from lqcheck.numerics.types import EPS

# An optimiser soon learns to exploit rounding. So a violation counts only if it reaches into the
# first half of a double's digits, and sides that agree that far are called equal.
RESOLUTION = math.sqrt(EPS)

INSIDE = 0.9999  # a second plant stays this far inside the radius, which doubles know only roughly
_VISIBLE = 1e-12  # of the plant's entries: doubles cannot tell a nearer second plant from the first
_LOPSIDED = 1e-6  # of a side: a larger part that is not real or symmetric is worth a look in balls
_FAR = 100.0  # the score of sides with opposite signs, which is past any logarithm of a ratio

# What doubles raise where a hypothesis fails, or they do.
LEFT_OUT = (Excluded, UndecidedError, ArithmeticError, np.linalg.LinAlgError)


class Trial(NamedTuple):
    """The slack is infinite at a point that is left out."""

    slack: float
    # What the search lowers. It has the sign of the slack, but unlike that it still tells a bound
    # that is loose by a factor of 10¹⁰ from one that is loose by 10²⁰.
    score: float
    ratio: float = math.nan  # left / right, where the right side is positive
    lopsided: bool = False

    @property
    def violated(self) -> bool:
        return self.slack < -2 * RESOLUTION

    @property
    def trivial(self) -> bool:
        """Whether it reads 0 ≤ 0, which says nothing about how tight a bound is."""
        return self.slack == 0 and self.score == _FAR


SKIPPED = Trial(math.inf, math.inf)


def attempt(claim: Claim, point: Point, by_decay: bool = False, solve: bool = False) -> Trial:
    """`by_decay` scores a claim about stability in units of the optimal loop's decay.

    Otherwise, the way to come near to instability is to be slow, which refutes nothing.
    `solve` leaves out a system with no K, even if the claim never asks for K.
    """
    try:
        with np.errstate(all="ignore"):
            _, case, variables = _prepared(claim, point)
            if solve:
                case.K  # noqa: B018  (raises if doubles find none)
            case._measured = None
            sides = Sides.of(claim.bound(case, **variables), case._arithmetic)
            slack, score, ratio = _measured(sides, case, by_decay)
            parts = sides.asymmetries(case._arithmetic)
    except LEFT_OUT:
        return SKIPPED
    if not (math.isfinite(slack) and math.isfinite(score)):
        return SKIPPED
    return Trial(slack, score, ratio, any(rest > _LOPSIDED * size for rest, size in parts))


def pinned(claim: Claim, point: Point) -> Point:
    """The same case, with no part that is relative to something that doubles have computed."""
    with np.errstate(all="ignore"):
        return _prepared(claim, point)[0]


def nearer(point: Point, factor: float) -> Point:
    """The point with its second plant drawn back from the radius."""
    return point.with_parts({"share": factor * np.minimum(point.parts["share"], 1)})


def radius_of(claim: Claim, case: Case, variables: dict[str, Number]) -> Number:
    radius: Any = claim.within and claim.within(case, **variables)
    if isinstance(radius, bool) or not isinstance(radius, Real | BallNumber):
        raise InputError(f"within must return one real number; it gave {type(radius).__name__}.")
    return radius


def _prepared(claim: Claim, point: Point) -> tuple[Point, Case, dict[str, Number]]:
    point, kinds = point.expanded(), claim._kinds
    case = Case(RoughLoop.at(point))
    case.assume(bool(case.B.any()))
    point = free.fixed(point, kinds, case)
    variables = {name: free.value(name, kind, point.parts) for name, kind in kinds.items()}
    for name, kind in kinds.items():
        free.require_kind(case, kind, variables[name])
    if claim.within:
        radius = radius_of(claim, case, variables)
        dA, dB = point.parts["dA"], point.parts["dB"]
        error = case.norm(dA) + case.norm(dB)
        if "share" in point.parts:
            scale = INSIDE * min(1.0, point.parts["share"][0]) * radius / error
            dA, dB, error = scale * dA, scale * dB, scale * error
            point = point.with_parts({"dA": dA, "dB": dB}, without=("share",))
        case.assume(_VISIBLE * min(np.abs(case.A).max(), np.abs(case.B).max()) < error < radius)
        case._difference = dA, dB, error
    return point, case, variables


def _measured(sides: Sides, case: Case, by_decay: bool) -> tuple[float, float, float]:
    """The slack, the score and the ratio."""
    if sides.are_matrices:
        multiple, is_ratio = sides.least_multiple(case._arithmetic)
        if multiple is not None:
            slack, score, ratio = _compared(float(multiple), 1.0)
            return slack, score, ratio if is_ratio else math.nan
        excess, size = sides.excess(case._arithmetic)
        slack = float(-excess / size) if size else 0.0
        return slack, slack if size else _FAR, math.nan
    pairs = [(float(left), float(right)) for left, right in sides.pairs()]
    if not all(math.isfinite(left + right) for left, right in pairs):
        raise Excluded
    slack, score, ratio = min(_compared(*pair) for pair in pairs)
    if sides.against_constant:
        gap = min(right - left for left, right in pairs)
        matrix, about_stability = case._measured or (None, False)
        if by_decay and about_stability:
            score = math.asinh(gap / case.decay)
        elif sides.against_zero:
            score = math.asinh(gap / (1.0 if matrix is None else np.abs(matrix).max() or 1.0))
        if sides.against_zero:
            slack, ratio = gap, math.nan
    return slack, score, ratio


def _compared(left: float, right: float) -> tuple[float, float, float]:
    if left == right == 0:
        return 0.0, _FAR, math.nan
    slack = (right - left) / max(abs(left), abs(right))
    if min(left, right) > 0 or max(left, right) < 0:
        score = math.copysign(math.log(abs(right)) - math.log(abs(left)), slack)
    else:
        score = _FAR * slack
    return slack, score, left / right if right > 0 else math.nan
