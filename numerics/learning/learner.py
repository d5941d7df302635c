"""The base of every learning policy: the same start and the same knowledge, and one free choice."""

import abc
import copy
import math
from typing import Any, TypeVar

import numpy as np

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.learning.belief import Belief, Knowledge
from lqcheck.numerics.learning.starts import start_of
from lqcheck.numerics.model.policy import Decision, Observation
from lqcheck.numerics.types import Array


class Learner(abc.ABC):
    """A `Policy` that starts as Algorithm 1 does, and knows just what it knows.

    Subclass it to race your own way of exploring on equal terms, and write one method, `choose`.
    The base class finds the first stabilizing gain and keeps the least-squares estimate.
    `simulate`, `compare` and `regret` tell it Q, R, the noise matrix, γ and the oracle.

    Attributes
    ----------
    estimate : ndarray, shape (n, n + m)
        The least-squares estimate of [A B], from all the data so far.
    rng : numpy.random.Generator
        The source of any randomness in `choose`.

    Examples
    --------
    >>> import lqcheck
    >>> class Cautious(lqcheck.Learner):
    ...     def choose(self, seen):
    ...         model = (self.estimate + self.posterior_draw()) / 2
    ...         return lqcheck.Decision(self.gain_for(model), self.next_update(seen.time))
    >>> lqcheck.simulate("integrator", policy=Cautious(), horizon=100, replicates=2).diverged
    0
    """

    _knowledge: Knowledge | None = None
    _belief: Belief

    @abc.abstractmethod
    def choose(self, seen: Observation) -> Decision:
        """Choose the next gain, once the start is over. `estimate` already includes `seen`.

        Parameters
        ----------
        seen : Observation
            The time, the state, and the data gathered since the last decision.

        Returns
        -------
        Decision
            The gain, the time up to which it applies, and any dither.
        """

    def reset(self, rng: np.random.Generator) -> None:
        """Start a new run. A subclass that has its own `reset` must call this one too."""
        if self._knowledge is None:
            raise InputError("A Learner must itself be given to simulate, compare or regret.")
        self.rng = rng
        self._belief = Belief(self._knowledge, rng)
        self._start = start_of(self._belief)
        self._applied: Decision | None = None

    def decide(self, seen: Observation) -> Decision:
        """Take in the data, and then go on with the start or else call `choose`."""
        if not hasattr(self, "_belief"):
            raise InputError("The reset of a Learner must call super().reset(rng).")
        if self._applied is not None:
            self._belief.learn(seen, self._applied)
        decision = self._start.decide(seen) if self._start else None
        if decision is None:
            self._start, decision = None, self.choose(seen)
        self._applied = decision
        return decision

    @property
    def estimate(self) -> Array:
        return self._belief.fitted.copy()

    def posterior_draw(self) -> Array:
        """A draw of [A B] from the Gaussian posterior.

        The prior has mean zero, and unit variance when the noise matrix is a multiple of I.
        """
        return self._belief.posterior_draw()

    def gain_for(self, model: Any) -> Array:
        """The optimal gain of a model, which the oracle first projects on its ball.

        The model's error is what `simulate` records. With no oracle, a model that has no optimal
        gain gives the last gain again.

        Parameters
        ----------
        model : array_like, shape (n, n + m)
            The matrix [A B].
        """
        parameters, shape = np.array(model, dtype=float, order="C"), self._belief.fitted.shape
        if parameters.shape != shape or not math.isfinite(np.vdot(parameters, parameters)):
            raise InputError(f"A model must be the finite {shape[0]}×{shape[1]} matrix [A B].")
        return self._belief.adopt(parameters).copy()

    def next_update(self, time: float) -> float:
        """The first of Algorithm 1's update times γⁿ that comes after `time`."""
        return self._belief.knowledge.next_time(time)


AnyLearner = TypeVar("AnyLearner", bound=Learner)


def informed(learner: AnyLearner, knowledge: Knowledge) -> AnyLearner:
    """A copy of the learner that has this knowledge."""
    learner = copy.copy(learner)
    learner._knowledge = knowledge
    return learner


def is_informed(learner: Learner) -> bool:
    return learner._knowledge is not None


def belief_of(learner: Learner) -> Belief:
    """Of the run under way."""
    return learner._belief
