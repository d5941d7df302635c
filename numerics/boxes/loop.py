"""A parametric plant under a fixed feedback, and its stability at one point."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import sympy as sp
from flint import arb, arb_mat, fmpq_mat

from lqcheck.numerics.model.parametric import ParametricPlant, symbol
from lqcheck.numerics.rigorous.intervals import (
    End,
    Interval,
    Ranges,
    is_finite,
    to_fmpq,
    to_fraction,
)
from lqcheck.numerics.rigorous.working_precision import precision
from lqcheck.theory import stability

Point = dict[str, Fraction]
Box = dict[str, Interval]

_PRECISIONS = (256, 2048)  # tried before Routh's test in rationals, which is much slower


@dataclass(frozen=True)
class ParametricLoop:
    """A plant, and either the gain of U = gain·X or a controller.

    The controller is (A, B, C, D) of dz/dt = Az + By, U = Cz + Dy, where y = outputs·X.
    """

    plant: ParametricPlant
    gain: sp.ImmutableMatrix | None = None
    controller: tuple[sp.ImmutableMatrix, ...] | None = None

    @cached_property
    def nominal(self) -> Point:
        return {each.name: to_fraction(each.value) for each in self.plant.parameters}

    @cached_property
    def matrix(self) -> list[list[sp.Expr]]:
        """The closed loop's dynamics. A controller's states follow the plant's."""
        A, B = self.plant.A.tolist(), self.plant.B.tolist()
        if self.controller is None:
            assert self.gain is not None
            return _sum(A, _product(B, self.gain.tolist()))
        assert self.plant.outputs is not None
        outputs = self.plant.outputs.tolist()
        Az, Bz, Cz, Dz = (matrix.tolist() for matrix in self.controller)
        top = _sum(A, _product(B, _product(Dz, outputs)))
        if not Az:
            return top
        left, right = top + _product(Bz, outputs), _product(B, Cz) + Az
        return [first + second for first, second in zip(left, right, strict=True)]

    @cached_property
    def expressions(self) -> list[sp.Expr]:
        """All that must have a value for the plant to exist."""
        outputs = self.plant.outputs if self.controller is not None else None
        inverses = [sp.Pow(divisor, -1, evaluate=False) for divisor in self.plant.divisors]
        return list(dict.fromkeys([*self.plant.A, *self.plant.B, *(outputs or ()), *inverses]))

    def ranges(self, box: Mapping[str, Interval]) -> Ranges:
        """Interval arithmetic over a box, with the other parameters at their nominal values."""
        whole = {name: (value, value) for name, value in self.nominal.items()} | dict(box)
        return Ranges({symbol(name): interval for name, interval in whole.items()})

    def is_stable(self, point: Mapping[str, Fraction]) -> bool | None:
        """Proved either way, or None. Raises `Undefined` where the plant may have no value."""
        ranges = self.ranges(box_at(point))
        for expression in self.expressions:
            ranges.of(expression)
        return _is_stable([[ranges.of(entry) for entry in row] for row in self.matrix])


def stated_ranges(plant: ParametricPlant) -> Box:
    """The box at scale 1. A range of one point is no range."""
    ends = {each.name: each.range for each in plant.parameters if each.range}
    return {name: (to_fraction(a), to_fraction(b)) for name, (a, b) in ends.items() if a != b}


def box_at(point: Mapping[str, Fraction]) -> Box:
    return {name: (value, value) for name, value in point.items()}


def scaled(ranges: Mapping[str, Interval], nominal: Point, scale: End) -> Box:
    """The box in which each parameter goes `scale` times as far from its value, on each side."""

    def moved(value: Fraction, end: End) -> End:
        if end == value:
            return value
        if not is_finite(scale):
            return math.inf if end > value else -math.inf
        return value + scale * (end - value)

    return {
        name: (moved(nominal[name], low), moved(nominal[name], high))
        for name, (low, high) in ranges.items()
    }


def scale_of(point: Point, ranges: Mapping[str, Interval], nominal: Point) -> End:
    """The least scale at which the box holds the point."""
    scales: list[End] = [Fraction(0)]
    for name, value in point.items():
        if change := value - nominal[name]:
            room = ranges[name][change > 0] - nominal[name]
            scales.append(change / room if room else math.inf)
    return max(scales)


def subexpressions(expressions: Iterable[sp.Expr]) -> Iterator[sp.Expr]:
    """Each once. SymPy's own walk repeats what is shared, which can take exponential time."""
    seen, waiting = set(), list(expressions)
    while waiting:
        if (expression := waiting.pop()) not in seen:
            seen.add(expression)
            waiting += expression.args
            yield expression


def _is_stable(rows: list[list[Interval]]) -> bool | None:
    if not all(is_finite(end) for row in rows for entry in row for end in entry):
        return None
    exact = None
    if all(low == high for row in rows for low, high in row):
        exact = fmpq_mat([[to_fmpq(low) for low, _ in row] for row in rows]).charpoly().coeffs()
    for bits in _PRECISIONS:
        with precision(bits):
            if exact:
                balls = [arb(coefficient) for coefficient in exact]
            else:
                entries = [[arb(to_fmpq(a)).union(arb(to_fmpq(b))) for a, b in row] for row in rows]
                balls = arb_mat(entries).charpoly().coeffs()
            if (verdict := stability.is_stable(balls)) is not None:
                return verdict
    return stability.is_stable(exact) if exact else None


def _sum(X: list[list[sp.Expr]], Y: list[list[sp.Expr]]) -> list[list[sp.Expr]]:
    return [[a + b for a, b in zip(*rows, strict=True)] for rows in zip(X, Y, strict=True)]


def _product(X: list[list[sp.Expr]], Y: list[list[sp.Expr]]) -> list[list[sp.Expr]]:
    """Zeros are passed over: before SymPy multiplies by zero, it asks at length what is finite."""

    def dot(row: list[sp.Expr], column: tuple[sp.Expr, ...]) -> sp.Expr:
        return sp.Add(*(a * b for a, b in zip(row, column, strict=True) if a != 0 and b != 0))

    return [[dot(row, column) for column in zip(*Y, strict=True)] for row in X]
