"""What a search has covered, and how near it came."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from lqcheck.checks.search.points import Point
from lqcheck.checks.search.trial import RESOLUTION, Trial


@dataclass(frozen=True)
class Size:
    """The trials of one size that met the hypotheses."""

    states: int
    inputs: int
    systems: int
    equalities: int  # how many of them had equal sides, to eight digits


@dataclass(frozen=True)
class Coverage:
    """What stands behind a verdict. `Falsification` describes the fields."""

    sizes: tuple[Size, ...]
    families: Mapping[str, int]
    tightest: Mapping[str, Any] | None = None
    attained: bool = False
    largest_ratio: float | None = None
    warnings: tuple[str, ...] = ()


class Record:
    """Counts the trials that met the hypotheses, and keeps the best of each size and family."""

    def __init__(self) -> None:
        self.shapes: Counter[tuple[int, int]] = Counter()
        self.equalities: Counter[tuple[int, int]] = Counter()
        self.families: Counter[str] = Counter()
        self._tightest: dict[tuple[int, str], tuple[Trial, Point]] = {}
        self._largest: dict[tuple[int, str], tuple[Trial, Point]] = {}

    @property
    def admitted(self) -> int:
        return self.shapes.total()

    def count(self, point: Point, trial: Trial) -> None:
        self.shapes[point.shape] += 1
        self.families[point.family] += 1
        if abs(trial.slack) <= RESOLUTION and not trial.trivial:
            self.equalities[point.shape] += 1

    def include(self, point: Point, is_equality: bool) -> None:
        """Counts the system that is reported, if the counts of its size would deny that it exists.

        Simplifying it may have led to a size at which the search met no such system.
        """
        if not (self.equalities if is_equality else self.shapes)[point.shape]:
            self.shapes[point.shape] += 1
            self.families[point.family] += 1
            self.equalities[point.shape] += is_equality

    def rank(self, point: Point, trial: Trial) -> None:
        """Of points that are equally good, the first is kept: later ones tend to be wilder."""
        kind = point.shape[0], point.family
        if kind not in self._tightest or _room(trial) < _room(self._tightest[kind][0]):
            self._tightest[kind] = trial, point
        if math.isnan(trial.ratio):
            return
        if kind not in self._largest or _shortfall(trial) < _shortfall(self._largest[kind][0]):
            self._largest[kind] = trial, point

    def by_slack(self) -> list[tuple[Trial, Point]]:
        return sorted(self._tightest.values(), key=lambda best: (_room(best[0]), best[1].shape))

    def by_ratio(self) -> list[tuple[Trial, Point]]:
        return sorted(self._largest.values(), key=lambda best: (_shortfall(best[0]), best[1].shape))

    def sizes(self) -> tuple[Size, ...]:
        counts = sorted(self.shapes.items())
        return tuple(Size(n, m, count, self.equalities[n, m]) for (n, m), count in counts)


def _room(trial: Trial) -> tuple[float, float]:
    """All equalities rank alike. A very loose bound has the slack 1, so its score decides."""
    if trial.trivial:
        return math.inf, 0.0
    return max(trial.slack, RESOLUTION), trial.score if trial.slack == 1 else 0.0


def _shortfall(trial: Trial) -> float:
    return -min(trial.ratio, 1 - RESOLUTION)
