"""The paper's Algorithm 1, the randomized-estimates policy.

At each time γⁿ it adds a Gaussian matrix Θ_n to the least-squares estimate of [A B], projects the
sum on the oracle S₀, and applies that model's optimal gain until γⁿ⁺¹.
"""

from dataclasses import dataclass

from lqcheck.numerics.learning.belief import Knowledge, next_update
from lqcheck.numerics.learning.learner import Learner, informed
from lqcheck.numerics.learning.oracle import DOUBLES, ball_oracle
from lqcheck.numerics.model.policy import Decision, Observation
from lqcheck.numerics.model.system import System
from lqcheck.numerics.simulator.coupled_state import SimulatedPlant
from lqcheck.theory.plain_formulas import randomization

GAMMA = 1.2  # the paper's
SIGMA_0 = 0.2  # the paper gives none


@dataclass(frozen=True)
class Schedule:
    """When the estimates are updated, and how much they are randomized."""

    sigma0: float = SIGMA_0
    gamma: float = GAMMA
    persistent: bool = False  # Proposition 1: σ_n = σ₀ for every n

    def sigma(self, n: int) -> float:
        """σ_n, the standard deviation of each entry of Θ_n."""
        if self.persistent:
            return self.sigma0
        return randomization(n, self.gamma, self.sigma0, DOUBLES)

    def next_update(self, time: float) -> int:
        """The least n ≥ 0 with γⁿ > `time`."""
        return next_update(time, self.gamma)


class RandomizedEstimates(Learner):
    """Algorithm 1."""

    def __init__(self, schedule: Schedule) -> None:
        self.schedule = schedule

    def choose(self, seen: Observation) -> Decision:
        following, estimate = self.schedule.next_update(seen.time), self.estimate
        sigma = self.schedule.sigma(max(0, following - 1))
        model = estimate + sigma * self.rng.standard_normal(estimate.shape)
        return Decision(self.gain_for(model), self.schedule.gamma**following)


def paper_knowledge(system: System, gamma: float = GAMMA) -> Knowledge:
    """With a ball around the truth as the oracle."""
    plant = SimulatedPlant.of(system)
    return Knowledge.of(plant, gamma, ball_oracle(plant))


def paper_policy(
    system: System, *, sigma0: float = SIGMA_0, gamma: float = GAMMA, persistent: bool = False
) -> RandomizedEstimates:
    """Algorithm 1 with the paper's oracle, ready to run."""
    policy = RandomizedEstimates(Schedule(sigma0, gamma, persistent))
    return informed(policy, paper_knowledge(system, gamma))
