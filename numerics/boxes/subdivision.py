"""Cuts a box into cells until one condition is plain on each. The cuts become a certificate."""

import math
from collections import Counter
from collections.abc import Generator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from lqcheck.numerics.boxes import bernstein
from lqcheck.numerics.boxes.budget import Budget
from lqcheck.numerics.boxes.cell_tests import END_SHARE, TESTS, Undecided
from lqcheck.numerics.boxes.certificate_check import Cut, Step
from lqcheck.numerics.boxes.doubles import Sampler, to_float
from lqcheck.numerics.boxes.family import FREQUENCY, Condition
from lqcheck.numerics.boxes.loop import Box, Point, box_at
from lqcheck.numerics.rigorous.double_balls import BallMatrix
from lqcheck.numerics.rigorous.intervals import Interval, Undefined, is_finite, to_fmpq

_MOST_CUTS = 60  # of one parameter on the way to a cell, after which the search is stuck
_MOST_FREQUENCY_CUTS = 200  # more, since poles may lie many decades apart
_MOST_STEPS = 200_000  # of one proof, which bounds the size of a certificate
_MOST_DOUBLES = 25_000_000  # in the cells that wait; beyond it they are worked out afresh
_CORNERS_TRIED = 3  # of each cell that resists proof, at random
_STRIDE = 4  # an interval without end is cut this many times as far out each time
# Rough seconds for each coefficient: to work it out afresh, and to halve it twice over.
_SECONDS_AFRESH, _SECONDS_TO_HALVE = 1e-6, 8e-8
_SECONDS_PER_CELL = 3e-4


@dataclass
class _Cell:
    box: Box
    cuts: Counter[str]
    balls: BallMatrix | None = None  # the Bernstein coefficients


class Subdivision:
    """The search for one condition's proof."""

    def __init__(self, sampler: Sampler, condition: Condition, budget: Budget) -> None:
        self._budget, self._rng = budget, np.random.default_rng(0)
        self.sampler, self.family, self.condition = sampler, sampler.family, condition
        self.powers = bernstein.power_table(condition.polynomials, condition.shape)
        self._side = self._nominal_sign() if condition.kind == "sign" else 1
        self._inside = [self.family.inside(atom) for atom in self.family.atoms]
        self._in_atoms = {name for names in self._inside for name in names}

    def run(self, box: Box) -> Generator[float | Point, None, list[Step] | None]:
        """Return the steps of a proof, or None if it is stuck.

        Meanwhile it yields the estimated seconds of each piece of work, so that the caller can
        share out time in the same way on every run, and any point at which the loop seems to fail.
        """
        steps: list[Step] = []
        waiting = [_Cell(box | {FREQUENCY: (Fraction(0), math.inf)}, Counter())]
        while waiting:
            cell = waiting.pop()
            name = self._unbounded(cell)
            if name is None:
                outcome = yield from self._test(cell)
                if isinstance(outcome, tuple):
                    steps.append(outcome if self._side > 0 else (-outcome[0],))
                    continue
                if point := self._suspect(cell, outcome):
                    yield point
                name = self._choose(cell, outcome)
            if name is None or len(steps) > _MOST_STEPS:
                return None
            cut = Cut(name, self._place(name, cell.box[name]))
            steps.append(cut)
            keep = 2 * self.powers.size * len(waiting) < _MOST_DOUBLES
            waiting += self._parts(cell, cut, keep)[::-1]
        return steps

    def _nominal_sign(self) -> int:
        nominal = box_at(self.family.loop.nominal | {FREQUENCY: Fraction(0)})
        values = [to_fmpq(low) for low, _ in self.family.intervals(nominal)]
        return 1 if self.condition.polynomials[0](*values) > 0 else -1

    def _unbounded(self, cell: _Cell) -> str | None:
        """A variable that must be cut before any test, as its interval has no scale yet."""
        if self.condition.kind == "pair" and not cell.cuts[FREQUENCY]:
            return FREQUENCY
        whole_lines = (n for n in self.family.names if not any(map(is_finite, cell.box[n])))
        return next(whole_lines, None)

    def _test(self, cell: _Cell) -> Generator[float, None, tuple[Fraction, ...] | Undecided | None]:
        """None if the cell has no coefficients, because of an atom."""
        try:
            intervals = self.family.intervals(cell.box)
        except Undefined:
            yield 1e-3
            return None
        shape = self.powers.shape[1:]
        if any(n > 1 and not any(map(is_finite, i)) for n, i in zip(shape, intervals, strict=True)):
            return None
        if cell.balls is None or bernstein.is_blurred(cell.balls):
            yield 1e-3 + _SECONDS_AFRESH * self.powers.size
            cell.balls = bernstein.enclosed(self.powers, intervals)
        corners = bernstein.finite_corners(shape, intervals)
        test = TESTS[self.condition.kind]
        outcome, seconds = test(self._side * cell.balls.middle, corners, self._budget)
        seconds += _CORNERS_TRIED * self.sampler.cost + _SECONDS_TO_HALVE * self.powers.size
        yield seconds + _SECONDS_PER_CELL
        return outcome

    def _suspect(self, cell: _Cell, outcome: Undecided | None) -> Point | None:
        """A point of the cell that seems to fail, if one of those tried does."""
        point, at_corner = {}, outcome is not None and outcome.worst is not None
        for axis, name in enumerate(self.family.names):
            low, high = cell.box[name]
            degree = self.powers.shape[axis + 1] - 1
            share = Fraction(1, 2)
            if outcome and outcome.worst and degree:
                share = Fraction(outcome.worst[axis], degree)
                at_corner &= share in (0, 1)
            if is_finite(low) and is_finite(high):
                point[name] = Fraction(low + share * (high - low))
            else:
                point[name], at_corner = self._place(name, (low, high)), False
        # At a corner the coefficient is the value itself, which may show what eigenvalues miss.
        if at_corner and not self.family.atoms:
            return point
        # Corners too: the search may follow the edge of stability with every centre inside it.
        ends = [
            (point[name], *(Fraction(e) if is_finite(e) else point[name] for e in cell.box[name]))
            for name in point
        ]
        picks = self._rng.integers(1, 3, (1 + _CORNERS_TRIED, len(ends)))
        picks[0] = 0
        values = np.array([list(map(to_float, each)) for each in ends])
        growth = self.sampler.growth(values[np.arange(len(ends)), picks])
        if not growth.max() >= 0:
            return None
        return {n: e[k] for n, e, k in zip(point, ends, picks[growth.argmax()], strict=True)}

    def _choose(self, cell: _Cell, outcome: Undecided | None) -> str | None:
        """The variable to cut, or None if the cell is too small already."""
        names = [n for n in self.family.names if cell.box[n][0] != cell.box[n][1]]
        scores = dict.fromkeys([*names, FREQUENCY], 0.0)
        if outcome is None:
            scores |= {name: 0.5 ** cell.cuts[name] for name in self._in_atoms & set(names)}
        else:
            weight = 0.1 / END_SHARE if outcome.worst else 1
            owners = [*([name] for name in self.family.names), *self._inside, [FREQUENCY]]
            for axis, (group, score) in enumerate(zip(owners, outcome.scores, strict=True)):
                if group := [name for name in group if name in scores]:
                    name = min(group, key=cell.cuts.__getitem__)
                    # An atom's whole spread may be spurious, and not only its curvature.
                    is_atom = len(self.family.names) <= axis < len(owners) - 1
                    scores[name] += np.nan_to_num(score) * (weight if is_atom else 1)
        name = max(scores, key=scores.__getitem__)
        most = _MOST_FREQUENCY_CUTS if name == FREQUENCY else _MOST_CUTS
        return name if scores[name] > 0 and cell.cuts[name] < most else None

    def _place(self, name: str, interval: Interval) -> Fraction:
        low, high = interval
        if is_finite(low) and is_finite(high):
            return Fraction(low + high) / 2
        if name == FREQUENCY:
            return Fraction(_STRIDE * low) or self._typical_square()
        value = self.family.loop.nominal[name]
        if not (is_finite(low) or is_finite(high)):
            return value
        end, side = (low, 1) if is_finite(low) else (high, -1)
        return Fraction(value + side * (_STRIDE * abs(Fraction(end) - value) or abs(value) or 1))

    def _typical_square(self) -> Fraction:
        """A power of two near the square of the poles' median size."""
        return Fraction(4) ** math.frexp(np.median(np.abs(self.sampler.poles())))[1]

    def _parts(self, cell: _Cell, cut: Cut, keep: bool) -> list[_Cell]:
        low, high = cell.box[cut.name]
        cuts = cell.cuts + Counter([cut.name])
        parts = [_Cell(cell.box | {cut.name: i}, cuts) for i in ((low, cut.at), (cut.at, high))]
        finite = is_finite(low) and is_finite(high)
        if keep and cell.balls is not None and finite and cut.name not in self._in_atoms:
            axis = -1 if cut.name == FREQUENCY else 1 + self.family.names.index(cut.name)
            parts[0].balls, parts[1].balls = bernstein.halves(cell.balls, axis)
        return parts
