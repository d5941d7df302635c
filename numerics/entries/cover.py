"""Branch and bound: cover every frequency and every error in a cube with passing tests."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from lqcheck.numerics.entries.family import Budget, Family, OutOfWork
from lqcheck.numerics.entries.scalings import Box, Scaling, Tuner
from lqcheck.numerics.linear import bands
from lqcheck.numerics.linear.bands import Band
from lqcheck.numerics.types import Array

# Tuning choices.
_DEEPEST = 40
_NEARBY = 1.3  # within this factor of a frequency at which a box failed, it is not tried whole
_SLACK = -1e-3  # a test that passes by less serves too narrow a band


@dataclass
class Node:
    """A box, the tests that it passes whole, and the two halves that see to other frequencies."""

    box: Box
    tests: list[tuple[Scaling, list[Band]]] = field(default_factory=list)
    entry: int = 0  # the one that is halved
    halves: tuple[Node, ...] = ()
    covered: list[Band] = field(default_factory=list)
    failures: list[float] = field(default_factory=list)
    guess: Array | None = None


class Unstable(Exception):
    """The cube holds errors that destabilize."""


class Cover:
    """One attempt at the cube |δ| ≤ share."""

    def __init__(self, family: Family, share: float, budget: Budget, most_tests: float) -> None:
        self.family, self.budget, self.tests = family, budget, Budget(most_tests)
        corner = np.full(len(family.values), share)
        self.root = Node(Box(-corner, corner))
        self.opening: Array | None = None
        self.suspect = 0 * corner  # the middle of the last box that had to be halved

    def complete(self, hardest: float, guess: Array | None = None) -> Node:
        """The whole tree, begun at the hardest frequency. Raises OutOfWork or Unstable.

        `guess` is a scaling for that frequency, such as the `opening` of a smaller cube.
        """
        self._reach(self.root, hardest, guess, 0)
        self.opening = self.root.guess
        self._reach(self.root, 0.0, None, 0)
        while left := bands.gaps(self.root.covered):
            self.budget.spend(1)
            self._reach(self.root, bands.inside(left[0]), None, 0)
        return self.root

    def _reach(self, node: Node, frequency: float, guess: Array | None, depth: int) -> None:
        """Extend what the node covers to this frequency."""
        if bands.holds(node.covered, frequency):
            return
        if not any(w / _NEARBY <= frequency <= w * _NEARBY for w in node.failures):
            tuner = Tuner(self.family, node.box, frequency, self.budget)
            tuner.run(guess if node.guess is None else node.guess)
            node.guess = tuner.x
            if tuner.value < _SLACK and bands.holds(served := tuner.bands(), frequency):
                self.tests.spend(1)
                new = bands.intersection(served, bands.gaps(node.covered))
                node.tests.append((tuner.scaling(), new))
                node.covered = bands.union(node.covered + new)
                return
            node.failures.append(frequency)
            if not node.halves:
                self._split(node, int(tuner.blame.argmax()), depth)
        for half in node.halves:
            self._reach(half, frequency, node.guess, depth + 1)
        both = bands.intersection(*(half.covered for half in node.halves))
        node.covered = bands.union(node.covered + both)

    def _split(self, node: Node, entry: int, depth: int) -> None:
        self.suspect = node.box.middle
        if self.family.abscissa(self.suspect) > 0:
            raise Unstable
        if depth == _DEEPEST:
            raise OutOfWork
        node.entry, node.halves = entry, tuple(map(Node, node.box.halves(entry)))
