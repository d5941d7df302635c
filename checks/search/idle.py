"""Finds the matrices of a plant that a claim ignores, so that no step is spent on them.

A claim about eigenvalues may read A alone, and one about a free matrix may read no plant at all.
"""

from collections.abc import Sequence

import numpy as np

from lqcheck.checks.search.families import Rng
from lqcheck.checks.search.points import POSITIVE, Point
from lqcheck.checks.search.referee import Referee

_MATRICES = (("A",), ("B",), ("q", "q_shear"), ("r", "r_shear"))
_LEAST_POINTS = 8  # a matrix may matter only somewhere, as it does under a maximum


def idle_parts(referee: Referee, points: Sequence[Point], rng: Rng) -> frozenset[str]:
    """The parts whose change leaves the score exactly as it was, at every one of these points."""
    direct = [point for point in points if "A" in point.parts]
    if len(direct) < _LEAST_POINTS:
        return frozenset()
    idle = [
        names
        for names in _MATRICES
        if not any(_matter(referee, point, names, rng) for point in direct)
    ]
    if len(idle) == len(_MATRICES) and not (referee.claim.free or referee.claim.within):
        return frozenset()  # a descent needs something to move
    return frozenset(name for names in idle for name in names)


def _matter(referee: Referee, point: Point, names: Sequence[str], rng: Rng) -> bool:
    changed = {}
    for name in names:
        part = point.parts[name]
        noise = rng.normal(size=part.shape)
        changed[name] = part * np.exp(noise) if name in POSITIVE else part + noise
    return referee.attempt(point.with_parts(changed)).score != referee.attempt(point).score
