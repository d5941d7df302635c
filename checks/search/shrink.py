"""Makes a point small and its entries short, for as long as it still shows what it showed."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

import numpy as np

from lqcheck.checks.search.claim import Claim
from lqcheck.checks.search.loops import RoughLoop
from lqcheck.checks.search.points import AXES, POSITIVE, Point, below_diagonal, role
from lqcheck.checks.search.trial import LEFT_OUT, nearer, pinned
from lqcheck.numerics.types import Array

# The simpler values to try in place of an entry.
Simpler = Callable[[float], Iterable[float]]

# Parts that are relative to something computed. Rounding them would shorten nothing in a witness.
_RELATIVE = frozenset({"dA", "dB", "share", "offset", "odds"})
_TAME = 30  # an entry between this and its inverse is left at its size
_TAMING_PASSES = 3  # each takes a root, so 10⁸ may come down to 10


def shrink(claim: Claim, point: Point, will_do: Callable[[Point], bool]) -> list[Point]:
    """Ever simpler points that will do, starting from `point`."""
    trail = _Trail(point.expanded(), will_do)
    if claim.within:
        trail.accept_first(nearer(trail.last, factor) for factor in (0.9, 0.98))
    trail.drop_sizes(claim)
    trail.simplify(_own_parts(trail.last))
    # An inverse point with short entries has a plant with long ones. Round those, if the
    # violation outlives the structure that they carry.
    if trail.accept_first(_direct(trail.last, claim)):
        trail.simplify(_own_parts(trail.last))
    while trail.drop_sizes(claim):
        trail.simplify(_own_parts(trail.last))
    own = _own_parts(trail.last)
    if len(own) < len(trail.last.parts) and trail.accept_first([pinned(claim, trail.last)]):
        trail.simplify([name for name in trail.last.parts if name not in own])
    return trail.points


def tidy(claim: Claim, point: Point, will_do: Callable[[Point], bool]) -> Point:
    """A quick `shrink`, which rounds whole parts at a time."""
    trail = _Trail(point.expanded(), will_do)
    trail.accept_first(_direct(trail.last, claim))
    trail.drop_sizes(claim)
    trail.round_parts(_own_parts(trail.last))
    own = _own_parts(trail.last)
    if len(own) < len(trail.last.parts) and not claim.within:
        trail.accept_first([pinned(claim, trail.last)])
        trail.round_parts([name for name in trail.last.parts if name not in own])
    return trail.last


def with_plain_plant(point: Point) -> Point:
    """A = −I, Q = I and R = I, with B cut from I. The free variables stay as they are."""
    point, (n, m) = point.expanded(), point.shape
    if "A" not in point.parts:  # a closed loop was prescribed, so doubles know its K
        return point
    weights = ("q", "q_shear", "r", "r_shear")
    plain = {name: _plain_part(name, point.parts[name]) for name in weights}
    return point.with_parts(plain | {"A": np.diag([-1.0] * n), "B": np.eye(n, m)})


class _Trail:
    def __init__(self, point: Point, will_do: Callable[[Point], bool]) -> None:
        self.points, self._will_do = [point], will_do

    @property
    def last(self) -> Point:
        return self.points[-1]

    def accept_first(self, candidates: Iterable[Point]) -> bool:
        for candidate in candidates:
            if self._will_do(candidate):
                self.points.append(candidate)
                return True
        return False

    def drop_sizes(self, claim: Claim) -> bool:
        before = self.last
        while self.accept_first(_smaller(self.last, claim)):
            pass
        return self.last is not before

    def round_parts(self, names: Iterable[str]) -> None:
        for name in names:
            self.accept_first(_rescaled(self.last, name))
            part = self.last.parts[name]
            simpler = [_plain_part(name, part), *(_digits(part, count) for count in (1, 2, 4, 6))]
            for candidate in simpler:
                same = np.array_equal(candidate, part)
                if same or self.accept_first([self.last.with_parts({name: candidate})]):
                    break

    def simplify(self, names: list[str]) -> None:
        self.round_parts(names)
        taming = [_tamer] * _TAMING_PASSES
        passes = [
            _plainest,
            *taming,
            *map(_rounded, (4, 3, 2, 1)),
            _plainest,
            *map(_rounded, (2, 1)),
        ]
        for simpler in passes:
            for name in names:
                for index in np.ndindex(self.last.parts[name].shape):
                    self.accept_first(_replaced(self.last, name, index, simpler))


def _own_parts(point: Point) -> list[str]:
    return [name for name in point.parts if role(name) not in _RELATIVE]


def _direct(point: Point, claim: Claim) -> Iterator[Point]:
    if "L" in point.parts and tuple(claim.families) != ("jordan",):
        with suppress(*LEFT_OUT):
            matrices = RoughLoop.at(point).matrices
            plant = {name: matrices[name] for name in "AB"}
            yield replace(point.with_parts(plant, ("D", "L", "P", "rates")), blocks=())


def _smaller(point: Point, claim: Claim) -> Iterator[Point]:
    """The point with one input or one state left out, or with one of each."""
    n, m = point.shape
    inputs = range(m) if m > 1 and (claim.inputs is None or m - 1 in claim.inputs) else ()
    states = range(n) if n - 1 in claim.states and not point.blocks else ()
    yield from (_without(point, "m", j) for j in inputs)
    yield from (_without(point, "n", i) for i in states)
    yield from (_without(_without(point, "m", j), "n", j) for j in inputs if j in states)


def _without(point: Point, letter: str, index: int) -> Point:
    rows, columns = below_diagonal(point.shape["nm".index(letter)])
    parts = {}
    for name, part in point.parts.items():
        for axis, runs_over in enumerate(AXES[role(name)]):
            if runs_over == letter:
                part = np.delete(part, index, axis)
            elif runs_over == letter.upper():
                part = part[(rows != index) & (columns != index)]
        parts[name] = part
    return point.with_parts(parts)


def _plain_part(name: str, part: Array) -> Array:
    return np.eye(len(part)) if name == "P" else np.full(part.shape, float(role(name) in POSITIVE))


def _rescaled(point: Point, name: str) -> Iterator[Point]:
    """A very large or very small part, brought all the way to order one or some of the way."""
    part = point.parts[name]
    largest = np.abs(part).max(initial=0)
    if largest and not 1 / _TAME < largest < _TAME:
        orders = math.floor(math.log10(largest))
        for shift in range(orders, 0, -1 if orders > 0 else 1):
            yield point.with_parts({name: _digits(part / 10.0**shift, 15)})


def _digits(part: Array, count: int) -> Array:
    return np.reshape([float(f"{entry:.{count}g}") for entry in part.flat], part.shape)


def _replaced(point: Point, name: str, index: tuple[int, ...], simpler: Simpler) -> Iterator[Point]:
    for value in simpler(float(point.parts[name][index])):
        if value > 0 or role(name) not in POSITIVE:
            part = point.parts[name].copy()
            part[index] = value
            yield point.with_parts({name: part})


def _tamer(value: float) -> list[float]:
    """A power of ten about halfway to 1, in place of a very large or very small entry."""
    if value == 0 or 1 / _TAME < abs(value) < _TAME:
        return []
    return [math.copysign(float(f"1e{round(math.log10(abs(value)) / 2)}"), value)]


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
