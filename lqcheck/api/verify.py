"""Does each statement of the paper hold on this system, and with how much room?"""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from threadpoolctl import threadpool_limits

from lqcheck.api.options import checked_seed, require_size
from lqcheck.checks import hypotheses
from lqcheck.checks.context import Context
from lqcheck.checks.on_system import catalog
from lqcheck.checks.on_system.lemma3_lipschitz_gain import gain_errors
from lqcheck.checks.on_system.theorem4_rates import judged_study
from lqcheck.checks.spec import level_per_check, run_all, select
from lqcheck.numerics import evaluate
from lqcheck.numerics.bounds.constants import constants, norms
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.jordan.basis import block_size
from lqcheck.numerics.riccati.enclosure import solve
from lqcheck.numerics.rigorous.working_precision import precision
from lqcheck.numerics.types import Progress, silent
from lqcheck.readers.load import SystemLike, load
from lqcheck.results.verify import Quantities, Verification
from lqcheck.theory import formulas as f


@precision()
def verify(
    system: SystemLike = "x29a",
    *,
    only: str | Iterable[str] | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Verification:
    """Hold the paper's statements against one system, and against runs of Algorithm 1 on it.

    Parameters
    ----------
    system : System, path, built-in name, tuple or state-space object
        The plant and its costs: anything that `load` takes. The default is the paper's aircraft.
    only : str or iterable of str, optional
        Statements, such as "theorem-2", or ids of single checks. By default all are run.
    seed : int, default 0
        A check's result depends on this alone, and not on which other checks run.
    progress : callable, optional
        Called now and then with a description, the units done and the units in all.

    Returns
    -------
    Verification
        A verdict for each check. A refuted statement is a result, and raises nothing.

    Raises
    ------
    InputError
        If an argument is malformed, or the system has more than 150 states, inputs or noise
        sources.
    UnsolvableError
        If the Riccati equation has no stabilizing solution.
    UndecidedError
        If precision ran out before that equation was solved.

    Examples
    --------
    >>> import lqcheck
    >>> lqcheck.verify("integrator", only="lemma-4").passed
    True
    """
    specs, seed, system = select(catalog.SPECS, only), checked_seed(seed), load(system)
    require_size("verify", system, "margin takes larger systems.")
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
