"""Algorithm 1 with no oracle, after a Bayesian search for a stabilizing gain.

The paper's experiment names this search and gives no details. The ones here are lqcheck's own.
"""

import numpy as np

from lqcheck.numerics.learning.oracle import Estimate
from lqcheck.numerics.learning.randomized_estimates import RandomizedEstimates, Schedule
from lqcheck.numerics.model.policy import Decision, Observation
from lqcheck.numerics.types import Array

WARMUP = 25.0  # the paper's
RANDOM_GAINS = 25  # one for each unit of time in the paper's warm-up
DRAWS = 100  # from the posterior, until one has an optimal gain


class StabilizeThenLearn(RandomizedEstimates):
    """Random gains until `warmup`, then draws from the posterior until one passes its trial.

    A draw is on trial until the next time γⁿ. It fails if the state is then larger than it has
    been at every earlier decision. The policy is given C, which a path's quadratic variation
    reveals, and nothing of A and B.
    """

    def __init__(self, Q: Array, R: Array, schedule: Schedule, noise: Array, warmup: float) -> None:
        super().__init__(Q, R, schedule, None)
        self.noise, self.warmup = noise, warmup

    def reset(self, rng: np.random.Generator) -> None:
        super().reset(rng)
        self._explored = 0
        self._largest = 0.0
        self._stabilized = False

    def _choose(self, seen: Observation) -> Decision:
        size = float(np.linalg.norm(seen.state))
        if self.model is not None and size <= self._largest:
            self._stabilized = True
        self._largest = max(self._largest, size)
        if self._stabilized:
            return super()._choose(seen)
        if self._explored < RANDOM_GAINS:
            self._explored += 1
            until = self.warmup * (self._explored / RANDOM_GAINS)
            return Decision(self.rng.standard_normal(self.gain.shape), until)
        self.model = self._draw() or self.model
        until = self.schedule.gamma ** self.schedule.next_update(seen.time)
        return Decision(self.model.gain if self.model else self.gain, until)

    def _draw(self) -> Estimate | None:
        """A model from the posterior that has an optimal gain. None if `DRAWS` tries give none."""
        for _ in range(DRAWS):
            parameters = self.data.posterior_draw(self.noise, self.rng)
            if model := Estimate.solved(parameters, self.Q, self.R, None):
                return model
        return None
