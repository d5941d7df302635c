"""The protocol of an adaptive policy: it freezes a gain, and then sees what happened."""

from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

import numpy as np

from lqcheck.numerics.types import Array


@dataclass(frozen=True)
class Observation:
    """What a `Policy` has seen since its last decision.

    Y = (X, U) stacks the n states on the m inputs. Both integrals run from the last decision to
    now, and are zero at time 0.

    Attributes
    ----------
    time : float
        The time now.
    state : ndarray, shape (n,)
        The state X now.
    gram : ndarray, shape (n + m, n + m)
        ∫ Y Yᵀ dt.
    cross : ndarray, shape (n + m, n)
        ∫ Y dXᵀ.

    Examples
    --------
    The two integrals give the least-squares estimate of [A, B]:

    >>> import lqcheck
    >>> import numpy as np
    >>> seen = lqcheck.Observation(
    ...     time=1.0, state=np.ones(1), gram=np.diag([2.0, 4.0]), cross=np.array([[1.0], [4.0]])
    ... )
    >>> np.linalg.solve(seen.gram, seen.cross).T.tolist()
    [[0.5, 1.0]]
    """

    time: float
    state: Array
    gram: Array
    cross: Array


@dataclass(frozen=True)
class Decision:
    """Apply U = `gain` X, plus an exploration signal if `dither` is given, up to the time `until`.

    A `Policy` returns one at a time, and a list of them is a gain schedule. It is checked when it
    is used, not when it is made.

    Attributes
    ----------
    gain : array_like, shape (inputs, states)
        The feedback gain. Mind the sign: for a K that was designed for U = −KX, give −K.
    until : float
        The time at which the gain ends, counted from the start of the run. It must be later than
        the time at which the gain begins, and a policy may give infinity.
    dither : float or array_like, optional
        The standard deviation of a Gaussian signal that is added to U: one for all inputs, or one
        for each. A matrix S, inputs × inputs, gives the signal the covariance SSᵀ.
    dither_time : float, default 1
        How long the signal remembers: its correlation over a lag s is exp(−s / `dither_time`).
        It starts afresh with each decision. White noise would have an infinite cost.

    Examples
    --------
    >>> import lqcheck
    >>> gains = [lqcheck.Decision([[-2]], until=0.5), lqcheck.Decision([[-1]], until=1)]
    >>> bool(lqcheck.regret("integrator", gains=gains).expected_regret > 0)
    True

    Under the optimal gain, exploration is all of the squared deviation: here 0.5² for 2 units.

    >>> exploring = [lqcheck.Decision([[-1]], until=2, dither=0.5)]
    >>> round(lqcheck.regret("integrator", gains=exploring, replicates=2).expected_deviation, 9)
    0.5
    """

    gain: Array
    until: float
    dither: Any = None
    dither_time: float = 1.0


@runtime_checkable
class Policy(Protocol):
    """An adaptive policy of your own, for `regret`, `simulate` and `compare` to run.

    Any object with these two methods is one: it need not inherit from this class.

    Methods
    -------
    reset(rng)
        Start a new run.
    decide(seen)
        Choose the next gain, and how long to keep it.

    Examples
    --------
    >>> import lqcheck
    >>> class Stiffening:
    ...     def reset(self, rng):
    ...         self.strength = 0.0
    ...
    ...     def decide(self, seen):
    ...         self.strength += 1
    ...         return lqcheck.Decision(gain=[[-self.strength]], until=seen.time + 0.5)
    >>> isinstance(Stiffening(), lqcheck.Policy)
    True
    >>> lqcheck.regret("integrator", policy=Stiffening(), horizon=1, replicates=2).kind
    'policy'
    """

    def reset(self, rng: np.random.Generator) -> None:
        """Forget all data, because a new run starts.

        Parameters
        ----------
        rng : numpy.random.Generator
            The source of any randomness in the policy, so that a seed repeats the run.
        """

    def decide(self, seen: Observation) -> Decision:
        """Choose the next gain. Called at time 0 and at each decision's `until`.

        Parameters
        ----------
        seen : Observation
            The time, the state, and the data gathered since the last decision.

        Returns
        -------
        Decision
            The gain, and a time after `seen.time` up to which it applies.
        """
