"""The work of `verify`: its checks, and the paper's quantities. It is slow to import."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from threadpoolctl import threadpool_limits

from lqcheck.checks import hypotheses
from lqcheck.checks.context import Context
from lqcheck.checks.evidence.second_process import SecondProcess, SplitContext
from lqcheck.checks.on_system import catalog
from lqcheck.checks.on_system.lemma3_lipschitz_gain import gain_errors
from lqcheck.checks.on_system.theorem4_rates import judged_study
from lqcheck.checks.spec import level_per_check, named, select
from lqcheck.numerics import evaluate
from lqcheck.numerics.bounds.constants import constants, norms
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.jordan.basis import block_size
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati.enclosure import solve
from lqcheck.numerics.types import Progress
from lqcheck.results.verify import Quantities, Verification
from lqcheck.theory import formulas as f


def verified(
    system: System,
    only: str | Iterable[str] | None,
    seed: int,
    progress: Progress,
    second: SecondProcess,
) -> Verification:
    wanted = named(only)
    specs, level = select(catalog.SPECS, wanted), level_per_check(catalog.SPECS)
    context = SplitContext(system, second, seed=seed, level=level, progress=progress)
    # At these sizes BLAS threads only cost time, and their number would change the last digits.
    with threadpool_limits(1):
        quantities, checks = _quantities(context), context.run_all(specs)
    drawn = gain_errors(context), judged_study(context)
    return Verification(system, seed, quantities, checks, *drawn, _only=wanted)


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
