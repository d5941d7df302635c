"""A (1+1) evolution strategy (Rechenberg, 1973) that pushes the score down from one start.

The score has kinks, and is infinite wherever a hypothesis fails, which defeats finite differences.
"""

import math
from collections import deque
from collections.abc import Callable, Collection

from lqcheck.checks.search import moves
from lqcheck.checks.search.families import Rng, pick
from lqcheck.checks.search.points import Point
from lqcheck.numerics.types import Array

_LEAST_GAIN = 1e-10  # a smaller fall may be rounding, and would let the point drift for nothing
_MEMORY = 12  # accepted points, from any of which a step may go onward
_RESTRUCTURE, _LEAP, _ONWARD = 0.12, 0.08, 0.14  # the shares of steps of those kinds
_EQUAL = 1e-6  # a score this near to zero is a case of equality
_PATIENCE = 80  # trials that a descent may spend there
_LONGER, _SHORTER = 1.5, 0.8  # what a success and a failure do to the length of a kind of step
_SHORTEST, _LONGEST = 1e-4, 3.0
_MOST_DOUBLINGS = 4

_SCALED = tuple(moves.SCALED)


class Descent:
    def __init__(
        self,
        objective: Callable[[Point], float],
        point: Point,
        score: float,
        idle: Collection[str] = (),
    ) -> None:
        self.point, self.score = point, score
        self._objective, self._progress, self._spent = objective, 0.0, 0
        self._at_equality = 0  # trials
        self._layout = moves.Layout(point, idle)
        self._path: deque[Array] = deque([self._layout.vector(point)], _MEMORY)
        self._lengths = dict(moves.SCALED)

    @property
    def promise(self) -> float:
        """Where the score will be, if it keeps falling as it did of late."""
        return self.score - 2 * self._progress

    @property
    def stuck(self) -> bool:
        """Whether it has been at equality for so long that its trials are better spent afresh."""
        return self._at_equality > _PATIENCE

    def advance(self, trials: int, rng: Rng, goal: float = -math.inf) -> None:
        """Takes about that many trials, or fewer if the score falls to the goal."""
        start, halfway = self._spent, self.score
        while self._spent < start + trials and self.score > goal and not self.stuck:
            if self._spent <= start + trials // 2:
                halfway = self.score
            self._step(rng)
        self._progress = halfway - self.score

    def _step(self, rng: Rng) -> None:
        layout, x, chance = self._layout, self._path[-1], rng.random()
        if chance < _RESTRUCTURE:
            self._taken(moves.restructure(layout, x, rng), 1)
        elif chance < _RESTRUCTURE + _LEAP:
            self._taken(moves.leap(layout, rng), 1)
        elif chance < _RESTRUCTURE + _LEAP + _ONWARD and len(self._path) > 2:
            earlier = self._path[pick(rng, range(len(self._path) - 2))]
            self._followed(moves.onward(layout, x, earlier, rng), pick(rng, (0.3, 1)))
        else:
            move = pick(rng, _SCALED)
            step, length = move(layout, x, rng), self._lengths[move] * math.exp(rng.normal())
            # Where a short step goes up, its opposite usually goes down.
            fell = self._followed(step, length) or self._followed(step, -length)
            adapted = self._lengths[move] * (_LONGER if fell else _SHORTER)
            self._lengths[move] = min(max(adapted, _SHORTEST), _LONGEST)

    def _followed(self, step: moves.Step, length: float) -> bool:
        """Takes the step if it helps, and then doubles it for as long as that helps."""
        for doublings in range(_MOST_DOUBLINGS):
            if not self._taken(step, length * 2**doublings, replaces=doublings > 0):
                return doublings > 0
        return True

    def _taken(self, step: moves.Step, length: float, replaces: bool = False) -> bool:
        y = self._layout.after(self._path[-1], step, length)
        if (y == self._path[-1]).all():
            return False
        self._spent += 1
        self._at_equality += abs(self.score) < _EQUAL
        point = self._layout.point(y)
        score = self._objective(point)
        if not score < self.score - _LEAST_GAIN:
            return False
        if replaces:
            self._path.pop()
        self._path.append(y)
        self.point, self.score = point, score
        return True
