"""`regret`: where a policy's regret comes from."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any, TypeAlias

import numpy as np

from lqcheck.api.options import checked_seed, is_real, whole_number
from lqcheck.api.simulate_options import rival
from lqcheck.checks.evidence.regret_residuals import Sample
from lqcheck.checks.policies import departures, user_policy
from lqcheck.checks.results import Verdict
from lqcheck.files import PathLike
from lqcheck.numerics.errors import InputError, UndecidedError
from lqcheck.numerics.learning.learner import Learner, informed, is_informed
from lqcheck.numerics.learning.randomized_estimates import paper_knowledge, paper_policy
from lqcheck.numerics.model.decisions import require_policy
from lqcheck.numerics.model.exact_entries import MatrixLike
from lqcheck.numerics.model.policy import Policy
from lqcheck.numerics.model.schedule import Schedule, first_unstable, frozen, wrong_sign
from lqcheck.numerics.model.system import System
from lqcheck.numerics.regret.decomposition import Decomposition
from lqcheck.numerics.regret.expectations import expectations, expected_regret
from lqcheck.numerics.regret.log_replay import replay
from lqcheck.numerics.regret.sample_paths import Paths, sample_paths
from lqcheck.numerics.riccati.enclosure import solve
from lqcheck.numerics.rigorous.working_precision import precision
from lqcheck.numerics.types import Progress, silent
from lqcheck.readers.load import SystemLike, load
from lqcheck.readers.schedule import read_schedule
from lqcheck.readers.trajectory import read_trajectory
from lqcheck.results.means import Interval, mean_of
from lqcheck.results.regret import Regret

SCHEDULE_REPLICATES, POLICY_REPLICATES = 1000, 50
MOST_REPLICATES = 1_000_000
FUNCTION_PIECES = 500
# Work is replicates × steps × (states + 4): about 10⁷ of it takes a second.
_DEFAULT_WORK, _MOST_WORK = 1e8, 1e10
_TERMS = ("regret", "alpha", "deviation", "terminal", "martingale", "residual")

Gains: TypeAlias = (
    PathLike | Mapping[str, Any] | Sequence[Any] | MatrixLike | Callable[[float], MatrixLike]
)


@precision()
def regret(
    system: SystemLike,
    *,
    gains: Gains | None = None,
    policy: Policy | str | None = None,
    trajectory: PathLike | Mapping[str, Any] | tuple[Any, Any, Any] | None = None,
    horizon: float | None = None,
    step: float | None = None,
    replicates: int | None = None,
    hold: bool = False,
    seed: int = 0,
    progress: Progress = silent,
) -> Regret:
    """Split a policy's regret into the squared deviation, terminal correction and martingale.

    Give exactly one of `gains`, `policy` and `trajectory`. Gains act as U = L X, and simulated
    paths start at the system's x0.

    Parameters
    ----------
    system : System, path, built-in name, tuple or state-space object
        The plant and its costs: anything that `load` takes.
    gains : path, mapping, list of Decision, matrix or callable, optional
        Gains that are fixed in advance: a schedule, one gain for the whole run, or a function from
        the time to a gain.
    policy : Policy or str, optional
        An adaptive policy, which chooses its gains from what it observes, or the name of one of
        those that `compare` races.
    trajectory : path, mapping or tuple (t, x, u), optional
        A log of times, states and inputs. Its noise is recovered and tested against the model.
    horizon : float, optional
        The length of a run. A schedule and a log have their own, and all else needs it.
    step : float, optional
        The longest step of a simulated path. By default it follows from the fastest mode.
    replicates : int, optional
        How many paths to simulate. By default 1000 for `gains` and 50 for a `policy`, or fewer if
        they are long.
    hold : bool, default False
        Whether each input of the log was held until the next sample.
    seed : int, default 0
        The same seed gives the same paths.
    progress : callable, optional
        Called now and then with a description, the units done and the units in all.

    Returns
    -------
    Regret
        The terms, with checks that they add up as Theorem 3 says.

    Raises
    ------
    InputError
        If an argument is malformed, past a limit, or does not go with the others.
    UnsolvableError
        If the Riccati equation has no stabilizing solution.
    UndecidedError
        If precision ran out, as it does when the paths of a policy overflow.

    Examples
    --------
    >>> import lqcheck
    >>> schedule = [{"until": 1, "gain": [[-2]]}]
    >>> result = lqcheck.regret("integrator", gains=schedule, replicates=10)
    >>> abs(result.expected_regret - result.expected_alpha) < 1e-9
    True
    """
    if sum(given is not None for given in (gains, policy, trajectory)) != 1:
        raise InputError("Give exactly one of gains, policy and trajectory.")
    system = load(system)
    solve(system)
    if trajectory is not None:
        if any(option is not None for option in (horizon, step, replicates)):
            raise InputError(
                "A trajectory is one path, so it takes no horizon, step or replicates."
            )
        return _of_trajectory(system, trajectory, hold)
    if hold:
        raise InputError("hold describes the inputs of a trajectory, and none was given.")
    if replicates is not None:
        replicates = whole_number("replicates", replicates, 1, MOST_REPLICATES)
    step = None if step is None else _time("step", step)
    draw = _Draw(system, step, replicates, checked_seed(seed), progress)
    if policy is not None:
        return _of_policy(draw, policy, _time("horizon", horizon))
    if isinstance(gains, Policy):
        raise InputError("An adaptive policy goes in policy=, not in gains=.")
    if callable(gains):
        return _of_function(draw, gains, _time("horizon", horizon))
    if _is_one_gain(gains):
        gains = [{"until": _time("horizon", horizon), "gain": gains}]
    elif horizon is not None:
        raise InputError("A schedule takes no horizon: its last until is the horizon.")
    return _of_schedule(draw, read_schedule(gains, system), "schedule", [])


def _is_one_gain(gains: Any) -> bool:
    """Whether it is a matrix. A schedule is a list too, but of mappings or Decisions."""
    if isinstance(gains, list | tuple) and gains:
        return all(is_real(row) or isinstance(row, list | tuple | np.ndarray) for row in gains)
    return isinstance(gains, np.ndarray) and gains.dtype != object


@dataclass(frozen=True)
class _Draw:
    """How paths are to be simulated."""

    system: System
    step: float | None
    replicates: int | None
    seed: int
    progress: Progress

    def __call__(self, policy: Policy | Schedule, horizon: float) -> tuple[Sample, dict[str, Any]]:
        """The first path has a stream of its own, so that it does not depend on `replicates`."""
        paths = partial(sample_paths, self.system, policy, horizon=horizon, step=self.step)
        own, rest = np.random.default_rng(self.seed).spawn(2)
        first = next(paths(rng=own))
        usual = POLICY_REPLICATES if isinstance(policy, Policy) else SCHEDULE_REPLICATES
        count = self._count(usual, len(first.shocks) * (self.system.states + 4))
        shown = Decomposition(self.system, first)
        others = self._decomposed(paths(replicates=count - 1, rng=rest), count)
        sample = Sample.of(chain([shown], others))
        return sample, _path_fields(shown, sample) | {"means": _means(sample)}

    def _count(self, usual: int, work: float) -> int:
        if self.replicates is None:
            return max(1, min(usual, int(_DEFAULT_WORK / work)))
        if self.replicates * work > _MOST_WORK:
            raise InputError(
                f"Paths this long allow {int(_MOST_WORK / work):,} replicates at most."
            )
        return self.replicates

    def _decomposed(self, batches: Iterable[Paths], count: int) -> Iterator[Decomposition]:
        done = 1
        for batch in batches:
            yield Decomposition(self.system, batch)
            done += batch.replicates
            self.progress("paths", done, count)


def _of_schedule(draw: _Draw, schedule: Schedule, kind: Any, notes: list[str]) -> Regret:
    system, horizon = draw.system, schedule[-1].until
    exact = expectations(system, schedule)
    drawn: user_policy.Drawn
    try:
        drawn, found = draw(schedule, horizon)
    except UndecidedError as error:
        drawn, found = error, {}
    if wrong_sign(system, schedule):
        notes.append("A gain here is stabilizing only with its sign changed. Gains act as U = L X.")
    elif (start := first_unstable(system, schedule)) is not None:
        notes.append(
            f"The gain from t = {start:g} does not stabilize the plant. The checks are of the "
            "regret's formula, which holds for any gain."
        )
    negligible = user_policy.negligible_regret(system, horizon, system.x0)
    checks = (
        user_policy.expectation_check(exact, horizon, negligible),
        user_policy.monte_carlo_check(drawn, exact),
        user_policy.pathwise_check(drawn, negligible),
    )
    found |= {f"expected_{term}": getattr(exact, term).value for term in _TERMS[:4]}
    found |= {"seed": draw.seed, "notes": tuple(notes)}
    return Regret(system=system, kind=kind, horizon=horizon, checks=checks, **found)


def _of_function(draw: _Draw, gain_at: Any, horizon: float) -> Regret:
    """Half as many pieces, and one more so that no switch is shared, show what freezing costs."""
    system = draw.system
    fine, rough = (
        frozen(system, gain_at, horizon, count)
        for count in (FUNCTION_PIECES, FUNCTION_PIECES // 2 + 1)
    )
    change = abs(expected_regret(system, fine).value - expected_regret(system, rough).value)
    note = (
        f"The gain was held at its midpoint value over each of {FUNCTION_PIECES} equal pieces. "
        f"With half as many, the expected regret changes by {change:.2g}."
    )
    return _of_schedule(draw, fine, "function", [note])


def _of_policy(draw: _Draw, policy: Policy | str, horizon: float) -> Regret:
    if isinstance(policy, str):
        policy = rival(policy) or paper_policy(draw.system)
    require_policy(policy)
    if isinstance(policy, Learner) and not is_informed(policy):
        policy = informed(policy, paper_knowledge(draw.system))
    sample, found = draw(policy, horizon)
    negligible = user_policy.negligible_regret(draw.system, horizon, draw.system.x0)
    found |= {"seed": draw.seed, "checks": (user_policy.pathwise_check(sample, negligible),)}
    return Regret(system=draw.system, kind="policy", horizon=horizon, **found)


def _of_trajectory(system: System, source: Any, hold: bool) -> Regret:
    log, notes = read_trajectory(source, system, hold=hold)
    path = Decomposition(system, replay(system, log))
    sample, horizon = Sample.of([path]), float(log.times[-1])
    negligible = user_policy.negligible_regret(system, horizon, log.states[0])
    fit, found = user_policy.noise_check(system, log, sample), _path_fields(path, sample)
    if fit.verdict is Verdict.HOLDS:
        notes.append(fit.summary)
    if fit.failed:
        fit, entries = user_policy.located(system, log, fit)
        found |= {"departures": entries, "departures_confidence": departures.CONFIDENCE}
        notes.append(
            "The figures compare the log with the optimal policy of the stated model, which the "
            "log does not fit. They are not the regret in the simulator that made it."
        )
    checks = fit, user_policy.pathwise_check(sample, negligible)
    found |= {"checks": checks, "notes": tuple(notes)}
    return Regret(system=system, kind="trajectory", horizon=horizon, **found)


def _path_fields(first: Decomposition, sample: Sample) -> dict[str, Any]:
    return {term: float(getattr(sample.parts, term)[0]) for term in _TERMS} | {
        "tolerance": float(sample.tolerance[0]),
        "replicates": len(sample.tolerance),
        "steps": len(first.paths.shocks),
        "_running": first.running(),
    }


def _means(sample: Sample) -> dict[str, Interval] | None:
    if len(sample.tolerance) < 2:
        return None
    return {term: mean_of(getattr(sample.parts, term)) for term in _TERMS}


def _time(name: str, value: Any) -> float:
    if not (is_real(value) and 1e-100 <= value <= 1e100):
        raise InputError(f"{name} must be a positive time, from 1e-100 to 1e100, not {value!r}.")
    return float(value)
