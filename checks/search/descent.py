"""A (1+1) evolution strategy (Rechenberg, 1973) that pushes the slack down from one start.

The slack has kinks, and is infinite wherever a hypothesis fails, which defeats finite differences.
"""

import math
from collections.abc import Callable

import numpy as np

from lqcheck.checks.search.points import Point

# Far enough past the bound that rounding the entries seldom undoes the violation.
DEEP = -0.1


class Descent:
    def __init__(self, objective: Callable[[Point], float], point: Point, slack: float) -> None:
        self.point, self.slack = point, slack
        self._objective, self._step, self._progress = objective, 0.7, 0.0

    @property
    def promise(self) -> float:
        """Where the slack will be, if it keeps falling as it did of late."""
        return self.slack - 2 * self._progress

    def advance(self, steps: int, rng: np.random.Generator) -> None:
        here, halfway = self.point.coordinates(), self.slack
        for done in range(steps):
            if self.slack < DEEP:
                break
            if done == steps // 2:
                halfway = self.slack
            there = here + self._move(len(here), rng)
            point = self.point.at(there)
            if (slack := self._objective(point)) < self.slack:
                self.point, self.slack, here = point, slack, point.coordinates()
                self._step = min(2.0, 1.3 * self._step)
            else:
                self._step = max(1e-3, 0.94 * self._step)
        self._progress = halfway - self.slack

    def _move(self, size: int, rng: np.random.Generator) -> np.ndarray:
        """A step in a few coordinates or in half of them, of a length that varies widely."""
        moved = rng.random(size) < (2 / size if rng.random() < 0.5 else 0.5)
        moved[rng.integers(size)] = True
        return moved * rng.normal(size=size) * self._step * math.exp(rng.normal())
