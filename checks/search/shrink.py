"""Rounds the entries of a violating point to short decimals, for as long as it still violates."""

from collections.abc import Callable, Iterable, Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

import numpy as np

from lqcheck.checks.search.claim import Claim
from lqcheck.checks.search.loops import RoughLoop
from lqcheck.checks.search.points import POSITIVE, Point
from lqcheck.checks.search.slack import nearer, pinned, rough_slack
from lqcheck.numerics.types import Array

# The simpler values to try in place of an entry.
Simpler = Callable[[float], Iterable[float]]

_DIFFERENCE = ("dA", "dB")
_INPUT_AXES: dict[str, tuple[int, ...]] = {"B": (1,), "dB": (1,), "L": (0,)}
_STATE_AXES = {"A": (0, 1), "dA": (0, 1), "D": (0, 1), "B": (0,), "dB": (0,), "L": (1,)}


def shrink(claim: Claim, point: Point) -> list[Point]:
    """Ever simpler points that violate the claim in doubles, starting from `point`."""
    trail = _Trail(claim, point)
    if claim.within:
        trail.accept_first(nearer(point, factor) for factor in (0.9, 0.98))
    trail.simplify(_own_parts(point))
    # An inverse point with short entries has a plant with long ones. Round those, if the
    # violation outlives the structure that they carry.
    convertible = "L" in point.parts and tuple(claim.families) != ("jordan",)
    if convertible and trail.accept_first([_direct(trail.points[-1])]):
        trail.simplify(_own_parts(trail.points[-1]))
    while trail.accept_first(_smaller(trail.points[-1], claim)):
        trail.simplify(_own_parts(trail.points[-1]))
    if claim.within and trail.accept_first([pinned(claim, trail.points[-1])]):
        trail.simplify(_DIFFERENCE)
    return trail.points


class _Trail:
    def __init__(self, claim: Claim, point: Point) -> None:
        self.claim, self.points = claim, [point]
        # A violation that is plain to see is worth more than one more digit.
        self.limit = max(rough_slack(claim, point) / 4, -0.02)

    def accept_first(self, candidates: Iterable[Point]) -> bool:
        for candidate in candidates:
            if rough_slack(self.claim, candidate) < self.limit:
                self.points.append(candidate)
                return True
        return False

    def simplify(self, names: tuple[str, ...]) -> None:
        for name in names:
            plain = _plain_part(name, self.points[-1].parts[name])
            if not np.array_equal(plain, self.points[-1].parts[name]):
                self.accept_first([self.points[-1].with_parts({name: plain})])
        passes = [_plainest, *map(_rounded, (6, 4, 3, 2, 1)), _plainest, _rounded(2), _rounded(1)]
        for simpler in passes:
            for name in names:
                for index in np.ndindex(self.points[-1].parts[name].shape):
                    self.accept_first(_replaced(self.points[-1], name, index, simpler))


def _own_parts(point: Point) -> tuple[str, ...]:
    return tuple(name for name in point.parts if name not in (*_DIFFERENCE, "share"))


def _direct(point: Point) -> Point:
    matrices = RoughLoop.at(point).matrices
    kept = point.with_parts({name: matrices[name] for name in "AB"}, ("D", "L", "P", "rates"))
    return Point(point.family, kept.parts)


def _smaller(point: Point, claim: Claim) -> Iterator[Point]:
    """The point with one input or one state left out."""
    n, m = point.shape
    if m > 1:
        yield from (_without(point, j, "r", _INPUT_AXES) for j in range(m))
    if n - 1 in claim.states and not point.blocks:
        yield from (_without(point, i, "q", _STATE_AXES) for i in range(n))


def _without(point: Point, index: int, weight: str, axes: dict[str, tuple[int, ...]]) -> Point:
    parts = dict(point.parts)
    for name in axes.keys() & parts.keys():
        for axis in axes[name]:
            parts[name] = np.delete(parts[name], index, axis)
    rows, columns = np.tril_indices(len(parts[weight]), -1)
    parts[f"{weight}_shear"] = parts[f"{weight}_shear"][(rows != index) & (columns != index)]
    parts[weight] = np.delete(parts[weight], index)
    return point.with_parts(parts)


def _plain_part(name: str, part: Array) -> Array:
    return np.eye(len(part)) if name == "P" else np.full(part.shape, float(name in POSITIVE))


def _replaced(point: Point, name: str, index: tuple[int, ...], simpler: Simpler) -> Iterator[Point]:
    for value in simpler(float(point.parts[name][index])):
        if value > 0 or name not in POSITIVE:
            part = point.parts[name].copy()
            part[index] = value
            yield point.with_parts({name: part})


def _plainest(value: float) -> list[float]:
    return [plain for plain in (0.0, float(np.sign(value))) if value not in (0, plain)]


def _rounded(digits: int) -> Simpler:
    def neighbours(value: float) -> list[float]:
        ends = [
            float(Context(prec=digits, rounding=way).plus(Decimal(repr(value))))
            for way in (ROUND_FLOOR, ROUND_CEILING)
        ]
        return [] if value in ends else sorted(ends, key=lambda end: abs(end - value))

    return neighbours
