"""What a learner is told before a run, and what it believes during one."""

import math
from dataclasses import dataclass

import numpy as np

from lqcheck.numerics.learning.least_squares import LeastSquares
from lqcheck.numerics.learning.oracle import Estimate, Oracle
from lqcheck.numerics.model.policy import Decision, Observation
from lqcheck.numerics.simulator.coupled_state import SimulatedPlant
from lqcheck.numerics.types import Array


@dataclass(frozen=True)
class Knowledge:
    """All that a learner knows in advance. Of A and B, that is only what the `oracle` tells it.

    It is given C, which a path's quadratic variation reveals. With no oracle, it first spends the
    time `warmup` under random gains, unless that is zero.
    """

    Q: Array
    R: Array
    noise: Array
    gamma: float
    oracle: Oracle | None
    warmup: float = 0.0

    @classmethod
    def of(
        cls, plant: SimulatedPlant, gamma: float, oracle: Oracle | None, warmup: float = 0.0
    ) -> "Knowledge":
        return cls(plant.Q, plant.R, plant.noise, gamma, oracle, warmup)

    def next_time(self, time: float) -> float:
        """The first power of γ after `time`."""
        return float(self.gamma ** next_update(time, self.gamma))


def next_update(time: float, gamma: float) -> int:
    """The least n ≥ 0 with γⁿ > `time`."""
    # The logarithm may round either way, so start one short and count up.
    n = max(0, math.floor(math.log(max(time, 1.0), gamma)) - 1)
    while gamma**n <= time:
        n += 1
    return n


class Belief:
    """The data of one run so far, and the models made of them.

    `fitted` is the least-squares estimate, `model` is the estimate in force, and `projected` says
    whether the oracle moved that one.
    """

    def __init__(self, knowledge: Knowledge, rng: np.random.Generator) -> None:
        n, m = len(knowledge.Q), len(knowledge.R)
        self.knowledge, self.rng = knowledge, rng
        self.data, self.fitted = LeastSquares(n, m), np.zeros((n, n + m))
        self.gain = np.zeros((m, n))  # the last that was found
        self.model: Estimate | None = None
        self.projected = False

    def learn(self, seen: Observation, last: Decision) -> None:
        """Take in what was seen under the decision `last`."""
        gain = np.asarray(last.gain).reshape(self.gain.shape) if last.dither is None else None
        self.data.add(seen, gain)
        self.fitted = self.data.estimate()

    def adopt(self, parameters: Array) -> Array:
        """Put a model [A B] in force, after the oracle's projection, and return its gain.

        Without an oracle, a model that has no optimal gain leaves the last one in force.
        """
        known = self.knowledge
        if known.oracle:
            self.model, self.projected = known.oracle.project(parameters)
        else:
            self.model = Estimate.solved(parameters, known.Q, known.R, self.model) or self.model
        if self.model:
            self.gain = self.model.gain
        return self.gain

    def posterior_draw(self) -> Array:
        return self.data.posterior_draw(self.knowledge.noise, self.rng)
