"""The result of `regret`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from lqcheck.checks.policies.departures import Departure
from lqcheck.checks.results import Check
from lqcheck.numerics.model.system import System
from lqcheck.numerics.regret.decomposition import Running
from lqcheck.results.means import Interval
from lqcheck.results.result import Result


@dataclass(frozen=True, kw_only=True, eq=False)
class Regret(Result):
    """A regret split as R_T = α_T + M_T, as `regret` returns it. What does not apply is None.

    Attributes
    ----------
    system : System
        The plant and its costs.
    kind : {"schedule", "function", "policy", "trajectory"}
        What was given.
    horizon : float
        The length T of a run.
    seed : int or None
        The seed of the simulated paths.
    replicates : int
        The number of paths.
    steps : int or None
        The number of steps of one path: the log, or the first replicate.
    expected_regret, expected_alpha, expected_deviation, expected_terminal : float or None
        The exact expectations of the terms below. They need gains that are fixed in advance.
    regret : float or None
        R_T on that one path: its cost, less that of the optimal policy on the same noise.
    alpha : float or None
        α_T on that path, which is `deviation` + `terminal`.
    deviation : float or None
        The integral of the squared distance from the optimal input, weighted by R.
    terminal : float or None
        The correction for the cost that is still to come at T.
    martingale : float or None
        M_T, whose mean is zero.
    residual, tolerance : float or None
        R_T − α_T − M_T on that path, and how large the quadrature's error allows it to be.
    means : mapping of str to Interval, or None
        For `regret` to `residual`, the `mean` over the paths and its 95% interval `low`, `high`.
    departures : tuple of Departure, or None
        For a log that does not fit the model, the entries of A, B and the noise that it
        contradicts. Each has a `matrix`, `row` and `column`, the `model`'s value, an `estimate`
        between `low` and `high`, and what that interval `assumes`.
    departures_confidence : float or None
        The chance that those intervals all hold their entries, where their assumptions are true.
    checks : tuple of Check
        Whether the terms add up, and whether a log fits the model.
    notes : tuple of str
        How the input was read, and any warnings.

    Examples
    --------
    >>> import lqcheck
    >>> optimal = [{"until": 1, "gain": [[-1]]}]
    >>> result = lqcheck.regret("integrator", gains=optimal, replicates=10)
    >>> result.kind, abs(result.expected_regret) < 1e-9
    ('schedule', True)
    """

    _command = "regret"

    system: System
    kind: Literal["schedule", "function", "policy", "trajectory"]
    horizon: float
    seed: int | None = None
    replicates: int = 0
    steps: int | None = None
    expected_regret: float | None = None
    expected_alpha: float | None = None
    expected_deviation: float | None = None
    expected_terminal: float | None = None
    regret: float | None = None
    alpha: float | None = None
    deviation: float | None = None
    terminal: float | None = None
    martingale: float | None = None
    residual: float | None = None
    tolerance: float | None = None
    means: Mapping[str, Interval] | None = None
    departures: tuple[Departure, ...] | None = None
    departures_confidence: float | None = None
    checks: tuple[Check, ...]
    notes: tuple[str, ...] = ()
    _running: Running | None = field(default=None, repr=False)
