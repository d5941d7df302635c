"""The result of `verify`."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from lqcheck.checks.results import Check
from lqcheck.checks.spec import FALSE_ALARM_RATE
from lqcheck.numerics.model.system import System
from lqcheck.numerics.types import Array
from lqcheck.results.result import Result

if TYPE_CHECKING:  # importing the simulator here would delay the start of the second process
    from lqcheck.checks.evidence.algorithm_runs import Study


@dataclass(frozen=True)
class Quantities:
    """The paper's quantities on one system, in doubles. None where one is undefined or too hard.

    `epsilon_0`, `beta_star` and `margin` take the Jordan basis with unit eigenvectors.

    Attributes
    ----------
    optimal_cost : float
        The least average cost, tr(KCCᵀ).
    gain_norm, riccati_norm : float
        ‖L‖ and ‖K‖, of the optimal gain and the Riccati solution.
    decay_rate : float or None
        The rate ρ at which the optimal closed loop decays.
    block_size : int or None
        The size μ of that loop's largest Jordan block.
    margin : float or None
        The margin of the corrected Theorem 2, as δ → 0.
    epsilon_0 : float or None
        The paper's radius ε₀ of models around the truth.
    beta_star : float or None
        Lemma 3's bound β* on the error in the gain, for each unit of error in the model.
    """

    optimal_cost: float
    gain_norm: float
    riccati_norm: float
    decay_rate: float | None = None
    block_size: int | None = None
    margin: float | None = None
    epsilon_0: float | None = None
    beta_star: float | None = None


@dataclass(frozen=True)
class Verification(Result):
    """The verdicts on one system, as `verify` returns them.

    Attributes
    ----------
    system : System
        The system that was checked.
    seed : int
        The seed that reproduces the verdicts.
    quantities : Quantities
        The paper's constants on this system.
    checks : tuple of Check
        Each claim with its verdict and measurements.
    passed : bool
        Whether no claim that should be true was refuted.
    false_alarm_rate : float
        The most that the chance can be of a whole run refuting a true claim by bad luck.

    Examples
    --------
    >>> import lqcheck
    >>> report = lqcheck.verify("integrator", only="lemma-4")
    >>> report.checks[0].statement, round(report.quantities.gain_norm, 6)
    ('lemma-4', 1.0)
    """

    _command = "verify"

    system: System
    seed: int
    quantities: Quantities
    checks: tuple[Check, ...]
    # What the page draws.
    _gain_errors: Array | None = field(default=None, repr=False, compare=False)
    _study: "Study | None" = field(default=None, repr=False, compare=False)
    # The ids that `only` asked for. Their report is given in full.
    _only: tuple[str, ...] = field(default=(), repr=False, compare=False, kw_only=True)

    @property
    def false_alarm_rate(self) -> float:
        """The most that the chance can be of a whole run refuting a true claim by bad luck."""
        return FALSE_ALARM_RATE

    @property
    def passed(self) -> bool:
        """Whether no claim that should be true was refuted."""
        return not any(check.failed for check in self.checks)

    def _fields(self) -> dict[str, Any]:
        return {
            "system": self.system,
            "seed": self.seed,
            "false_alarm_rate": self.false_alarm_rate,
            "passed": self.passed,
            "quantities": self.quantities,
            "checks": self.checks,
        }
