"""How a learner finds its first stabilizing gain: from the oracle, or by a Bayesian search.

The paper's experiment names this search and gives no details. The ones here are lqcheck's own.
A start decides as a policy does, until it answers None. It is the same code for every learner, so
learners that share a seed share their start, path and all.
"""

import math

import numpy as np

from lqcheck.numerics.learning.belief import Belief
from lqcheck.numerics.learning.oracle import Estimate, Oracle
from lqcheck.numerics.model.policy import Decision, Observation
from lqcheck.numerics.simulator.episodes import DIVERGED
from lqcheck.numerics.types import Array

WARMUP = 25.0  # the paper's
RANDOM_GAINS = 25  # one for each unit of time in the paper's warm-up
DRAWS = 100  # from the posterior, until one has an optimal gain
SHORTEST_WARMUP = 1e-6
SAMPLED_GAINS = 64  # to estimate how fast random gains let a plant grow
# A shortened warm-up lets the state grow about e⁵ ≈ 150 times: enough to show the unstable modes
# above the noise, and far enough from `DIVERGED` to survive a few failed trials.
WARMUP_GROWTH = 5.0


def default_warmup(A: Array, B: Array) -> float:
    """The paper's warm-up, or a shorter one for a plant that would diverge during it.

    Under a random gain L, the state grows at the rate of the rightmost eigenvalue of A + BL. The
    mean of that rate is taken over gains that are always the same, so no seed has a part in it.
    """
    gains = np.random.default_rng(0).standard_normal((SAMPLED_GAINS, *B.T.shape))
    rates = np.linalg.eigvals(A + B @ gains).real.max(axis=1)
    rate = float(np.maximum(rates, 0.0).mean())
    if rate * WARMUP <= math.log(DIVERGED):
        return WARMUP
    return max(SHORTEST_WARMUP, float(f"{WARMUP_GROWTH / rate:.2g}"))


class OracleStart:
    """One episode under a random model of the oracle's."""

    def __init__(self, belief: Belief, oracle: Oracle) -> None:
        self.belief, self.oracle = belief, oracle

    def decide(self, seen: Observation) -> Decision | None:
        if seen.time > 0:
            return None
        # The paper allows any start in S₀. One on the sphere gives away the least.
        direction = self.belief.rng.standard_normal(self.belief.fitted.shape)
        beyond = 2 * self.oracle.radius / np.linalg.norm(direction) * direction
        gain = self.belief.adopt(self.oracle.truth.parameters + beyond)
        return Decision(gain, self.belief.knowledge.next_time(0.0))


class BayesianStart:
    """Random gains through the warm-up, then draws from the posterior until one passes its trial.

    A draw is on trial until the next time γⁿ. It fails if the state is then larger than it has
    been at every earlier decision.
    """

    def __init__(self, belief: Belief) -> None:
        self.belief, self._explored, self._largest = belief, 0, 0.0

    def decide(self, seen: Observation) -> Decision | None:
        belief, size = self.belief, float(np.linalg.norm(seen.state))
        if belief.model is not None and size <= self._largest:
            return None
        self._largest = max(self._largest, size)
        if self._explored < RANDOM_GAINS:
            self._explored += 1
            until = belief.knowledge.warmup * (self._explored / RANDOM_GAINS)
            belief.gain = belief.rng.standard_normal(belief.gain.shape)
            return Decision(belief.gain, until)
        if model := self._draw():
            belief.model, belief.gain = model, model.gain
        return Decision(belief.gain, belief.knowledge.next_time(seen.time))

    def _draw(self) -> Estimate | None:
        """A model from the posterior that has an optimal gain. None if `DRAWS` tries give none."""
        known = self.belief.knowledge
        for _ in range(DRAWS):
            if model := Estimate.solved(self.belief.posterior_draw(), known.Q, known.R, None):
                return model
        return None


def start_of(belief: Belief) -> OracleStart | BayesianStart | None:
    if belief.knowledge.oracle:
        return OracleStart(belief, belief.knowledge.oracle)
    return BayesianStart(belief) if belief.knowledge.warmup else None
