"""The rivals of Algorithm 1. Each uses only what is public, so it can be copied and changed."""

from lqcheck.numerics.learning.learner import Learner
from lqcheck.numerics.model.policy import Decision, Observation


class Thompson(Learner):
    """Thompson sampling: act on a model drawn from the posterior."""

    def choose(self, seen: Observation) -> Decision:
        return Decision(self.gain_for(self.posterior_draw()), self.next_update(seen.time))


class Dither(Learner):
    """Certainty equivalence, plus a signal on each input whose variance fades as 1/√t."""

    def __init__(self, size: float = 1.0) -> None:
        self.size = size

    def choose(self, seen: Observation) -> Decision:
        gain, until = self.gain_for(self.estimate), self.next_update(seen.time)
        return Decision(gain, until, dither=self.size * seen.time**-0.25)


class Greedy(Learner):
    """Certainty equivalence: act on the estimate as if it were true, and never explore."""

    def choose(self, seen: Observation) -> Decision:
        return Decision(self.gain_for(self.estimate), self.next_update(seen.time))
