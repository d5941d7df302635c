"""The result of `regret`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from lqcheck.checks.results import Check
from lqcheck.numerics.model.system import System
from lqcheck.numerics.regret.decomposition import Running
from lqcheck.results.result import Result

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Interval:
    """A Monte Carlo mean, with Student's 95% interval."""

    mean: float
    low: float
    high: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Regret(Result):
    """R_T = α_T + M_T, where α_T is `deviation` + `terminal`. What does not apply is None.

    `regret` to `tolerance` belong to one path: the log, or the first replicate. `means` has an
    Interval for each of its terms. Exact expectations need gains that are fixed in advance.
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
    checks: tuple[Check, ...]
    notes: tuple[str, ...] = ()
    _running: Running | None = field(default=None, repr=False)
