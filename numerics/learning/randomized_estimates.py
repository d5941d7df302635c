"""The paper's Algorithm 1, the randomized-estimates policy.

At each time γⁿ it adds a Gaussian matrix Θ_n to the least-squares estimate of [A B], projects the
sum on the oracle S₀, and applies that model's optimal gain until γⁿ⁺¹.
"""

import math
from dataclasses import dataclass

import numpy as np
import sympy as sp

from lqcheck.numerics.learning.least_squares import LeastSquares
from lqcheck.numerics.learning.oracle import Estimate, Oracle, ball_oracle
from lqcheck.numerics.model.policy import Decision, Observation
from lqcheck.numerics.model.system import System
from lqcheck.numerics.simulator.coupled_state import SimulatedPlant
from lqcheck.numerics.types import Array
from lqcheck.theory import formulas as f

GAMMA = 1.2  # the paper's
SIGMA_0 = 0.2  # the paper gives none

_sigma = sp.lambdify((f.episode, f.gamma, f.sigma_0), f.SIGMA_N, "math")


@dataclass(frozen=True)
class Schedule:
    """When the estimates are updated, and how much they are randomized."""

    sigma0: float = SIGMA_0
    gamma: float = GAMMA
    persistent: bool = False  # Proposition 1: σ_n = σ₀ for every n

    def sigma(self, n: int) -> float:
        """σ_n, the standard deviation of each entry of Θ_n."""
        return self.sigma0 if self.persistent else _sigma(n, self.gamma, self.sigma0)

    def next_update(self, time: float) -> int:
        """The least n ≥ 0 with γⁿ > `time`."""
        # The logarithm may round either way, so start one short and count up.
        n = max(0, math.floor(math.log(max(time, 1.0), self.gamma)) - 1)
        while self.gamma**n <= time:
            n += 1
        return n


class RandomizedEstimates:
    """Algorithm 1 as a `Policy`. It knows of the truth only what its `oracle` tells it.

    After each decision, `model` is the estimate in force, `fitted` is the least-squares estimate
    behind it, and `projected` says whether the oracle moved it.
    """

    def __init__(self, Q: Array, R: Array, schedule: Schedule, oracle: Oracle | None) -> None:
        self.Q, self.R, self.schedule, self.oracle = Q, R, schedule, oracle

    def reset(self, rng: np.random.Generator) -> None:
        n, m = len(self.Q), len(self.R)
        self.rng = rng
        self.data = LeastSquares(n, m)
        self.gain = np.zeros((m, n))
        self.model: Estimate | None = None
        self.fitted = np.zeros((n, n + m))
        self.projected = False

    def decide(self, seen: Observation) -> Decision:
        self.data.add(seen, self.gain)
        self.fitted = self.data.estimate()
        decision = self._choose(seen)
        self.gain = decision.gain
        return decision

    def _choose(self, seen: Observation) -> Decision:
        following = self.schedule.next_update(seen.time)
        shock = self.rng.standard_normal(self.fitted.shape)
        if following == 0 and self.oracle:
            # The paper allows any start in S₀. One on the sphere gives away the least.
            reach = 2 * self.oracle.radius / np.linalg.norm(shock)
            self._adopt(self.oracle.truth.parameters + reach * shock)
        else:
            self._adopt(self.fitted + self.schedule.sigma(max(0, following - 1)) * shock)
        gain = self.model.gain if self.model else self.gain
        return Decision(gain, self.schedule.gamma**following)

    def _adopt(self, parameters: Array) -> None:
        """Without an oracle, a model that has no optimal gain leaves the last one in force."""
        if self.oracle:
            self.model, self.projected = self.oracle.project(parameters)
        else:
            self.model = Estimate.solved(parameters, self.Q, self.R, self.model) or self.model


def paper_policy(
    system: System, *, sigma0: float = SIGMA_0, gamma: float = GAMMA, persistent: bool = False
) -> RandomizedEstimates:
    """Algorithm 1 with a ball around the truth as its oracle."""
    schedule = Schedule(sigma0, gamma, persistent)
    return RandomizedEstimates(system.Q, system.R, schedule, ball_oracle(SimulatedPlant.of(system)))
