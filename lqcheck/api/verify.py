"""Does each statement of the paper hold on this system, and with how much room?"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from threadpoolctl import threadpool_limits

from lqcheck.api.options import checked_seed
from lqcheck.checks import hypotheses
from lqcheck.checks.context import Context
from lqcheck.checks.evidence.algorithm_runs import Study
from lqcheck.checks.on_system import catalog
from lqcheck.checks.on_system.lemma3_lipschitz_gain import gain_errors
from lqcheck.checks.on_system.theorem4_rates import judged_study
from lqcheck.checks.results import Check
from lqcheck.checks.spec import FALSE_ALARM_RATE, level_per_check, run_all, select
from lqcheck.numerics import evaluate
from lqcheck.numerics.bounds.constants import constants, norms
from lqcheck.numerics.errors import InputError, UndecidedError
from lqcheck.numerics.jordan.basis import block_size
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati.enclosure import solve
from lqcheck.numerics.types import Array, Progress, silent
from lqcheck.readers.load import load
from lqcheck.results.result import Result
from lqcheck.theory import formulas as f

MAX_DIMENSION = 150


@dataclass(frozen=True)
class Quantities:
    """The paper's quantities on one system, in doubles. None where one is undefined or too hard.

    `epsilon_0`, `beta_star` and `margin` take the Jordan basis with unit eigenvectors.
    """

    optimal_cost: float
    gain_norm: float
    riccati_norm: float
    decay_rate: float | None = None
    block_size: int | None = None
    margin: float | None = None  # the corrected Theorem 2, as δ → 0
    epsilon_0: float | None = None
    beta_star: float | None = None


@dataclass(frozen=True)
class Verification(Result):
    """The verdicts on one system, and the seed that reproduces them."""

    system: System
    seed: int
    quantities: Quantities
    checks: tuple[Check, ...]
    # What the page draws.
    _gain_errors: Array | None = field(default=None, repr=False, compare=False)
    _study: Study | None = field(default=None, repr=False, compare=False)

    @property
    def passed(self) -> bool:
        """Whether no claim that should be true was refuted."""
        return not any(check.failed for check in self.checks)

    def _fields(self) -> Mapping[str, Any]:
        return {
            "system": self.system,
            "seed": self.seed,
            "false_alarm_rate": FALSE_ALARM_RATE,
            "passed": self.passed,
            "quantities": self.quantities,
            "checks": self.checks,
        }


def verify(
    system: Any = "x29a",
    *,
    only: str | Iterable[str] | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Verification:
    """Derive the paper's bounds, and hold them against this system and runs of Algorithm 1 on it.

    `system` is anything that `load` takes. `only` names statements, such as "theorem-2", or single
    checks. A check's result depends on `seed` alone, and not on which others run.
    """
    specs, seed, system = select(catalog.SPECS, only), checked_seed(seed), load(system)
    if (size := max(*system.B.shape, system.noise.shape[1])) > MAX_DIMENSION:
        raise InputError(
            f"verify takes at most {MAX_DIMENSION} states, inputs and noise sources, and this "
            f"system has {size}. margin takes larger systems."
        )
    context = Context(system, seed=seed, level=level_per_check(catalog.SPECS), progress=progress)
    # At these sizes BLAS threads only cost time, and their number would change the last digits.
    with threadpool_limits(1):
        quantities, checks = _quantities(context), run_all(specs, context)
    drawn = gain_errors(context), judged_study(context)
    return Verification(system, seed, quantities, checks, *drawn)


def _quantities(context: Context) -> Quantities:
    system = context.system
    sizes = norms(system)
    cost = float(evaluate.matrix(f.OPTIMAL_COST, {f.K: solve(system).K, f.C: system.noise}))
    found: dict[str, Any] = {}
    with suppress(UndecidedError):
        found["block_size"] = block_size(system)
        known = constants(system)
        found["decay_rate"], found["margin"] = known.values[f.rho], known.of(f.MARGIN["corrected"])
        found["epsilon_0"] = known.epsilon_0
        if hypotheses.positive_definite_q(context) is None:
            found["beta_star"] = known.beta_star
    return Quantities(cost, sizes[f.gain_norm], sizes[f.riccati_norm], **found)
