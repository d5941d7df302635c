"""The options of `simulate` and `compare`, checked and turned into experiments."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from lqcheck.api.options import checked_seed, is_real, whole_number
from lqcheck.numerics.errors import InputError
from lqcheck.numerics.experiments.experiment import LONGEST_HORIZON, Experiment
from lqcheck.numerics.learning.baselines import Dither, Greedy, Thompson
from lqcheck.numerics.learning.learner import Learner
from lqcheck.numerics.learning.randomized_estimates import SIGMA_0, Schedule
from lqcheck.numerics.learning.starts import SHORTEST_WARMUP, default_warmup
from lqcheck.numerics.model.decisions import require_policy
from lqcheck.numerics.model.system import System
from lqcheck.numerics.simulator.coupled_state import SimulatedPlant

BUILT_IN = ("randomized", "thompson", "dither", "greedy")
DITHER = Dither().size
SIGMA_0_BY_ORACLE = {"paper": SIGMA_0, "none": 0.05}
MOST_STATES = 200
MOST_REPLICATES = 100_000
MOST_WORKERS = 256
MOST_EPISODES = 20_000
MOST_RECORDS = 2_000_000  # replicates times episodes: about 200 MB of results


@dataclass(frozen=True)
class Entrant:
    """One policy's runs. The experiment has no oracle yet, since making one takes a moment."""

    kind: str  # the name of a built-in policy, or of the user's class
    experiment: Experiment
    wants_oracle: bool
    dither: float | None = None


def make_entrants(
    system: System,
    policies: Mapping[str, Any],
    *,
    horizon: Any,
    replicates: Any,
    oracle: Any,
    sigma0: Any,
    gamma: Any,
    persistent: Any,
    dither: Any,
    warmup: Any,
    seed: Any,
) -> dict[str, Entrant]:
    """Each of `policies` is a built-in one's name, or an object."""
    if not (isinstance(oracle, str) and oracle in SIGMA_0_BY_ORACLE):
        raise InputError(f"oracle must be 'paper' or 'none', but is {oracle!r}.")
    if persistent not in (True, False):
        raise InputError(f"persistent must be True or False, but is {persistent!r}.")
    _check_policies(list(policies.values()), sigma0, persistent, dither, warmup)
    horizon = _number("horizon", horizon, 1, LONGEST_HORIZON)
    schedule = Schedule(
        _number("sigma0", SIGMA_0_BY_ORACLE[oracle] if sigma0 is None else sigma0, 0, 1e6),
        _number("gamma", gamma, 1.001, 1000),
        bool(persistent),
    )
    dither = _number("dither", DITHER if dither is None else dither, 0, 1e100)
    learns = any(isinstance(policy, str | Learner) for policy in policies.values())
    seed = checked_seed(seed)
    replicates = whole_number("replicates", replicates, 1, MOST_REPLICATES)
    _require_room(system, replicates * len(policies), schedule, horizon)
    if not system.noise.any():
        raise InputError("The noise matrix is zero, and a policy learns from noise.")
    plant = SimulatedPlant.of(system)
    warmup = _warmup(warmup, oracle, horizon, plant) if learns else 0.0
    shared = Experiment(plant, schedule, None, horizon, seed, warmup, excitation=False)
    return {
        name: _entrant(policy, shared, oracle == "paper", dither)
        for name, policy in policies.items()
    }


def rival(name: str, dither: float = DITHER) -> Learner | None:
    """The built-in policy of this name. None for Algorithm 1, which is made from its schedule."""
    if name not in BUILT_IN:
        raise InputError(f"There is no policy {name!r}. Choose from {', '.join(BUILT_IN)}.")
    return {"thompson": Thompson(), "dither": Dither(dither), "greedy": Greedy()}.get(name)


def _entrant(policy: Any, shared: Experiment, wants_oracle: bool, dither: float) -> Entrant:
    if isinstance(policy, str):
        experiment = replace(shared, policy=rival(policy, dither))
        return Entrant(policy, experiment, wants_oracle, dither if policy == "dither" else None)
    if isinstance(policy, Learner):
        return Entrant(type(policy).__name__, replace(shared, policy=policy), wants_oracle)
    return Entrant(type(policy).__name__, replace(shared, policy=policy, warmup=0.0), False)


def _check_policies(
    policies: list[Any], sigma0: Any, persistent: bool, dither: Any, warmup: Any
) -> None:
    """Refuse what is no policy, and an option that none of them would heed."""
    named = [policy for policy in policies if isinstance(policy, str)]
    for policy in policies:
        if isinstance(policy, str):
            rival(policy)
        else:
            require_policy(policy)
    if "randomized" not in named and (sigma0 is not None or persistent):
        raise InputError("sigma0 and persistent apply only to the policy 'randomized'.")
    if "dither" not in named and dither is not None:
        raise InputError("The option dither applies only to the policy 'dither'.")
    if warmup is not None and not any(isinstance(each, str | Learner) for each in policies):
        raise InputError("warmup applies only to a built-in policy, or to a lqcheck.Learner.")


def check_placement(workers: Any, scheduler: Any) -> None:
    if workers is not None:
        whole_number("workers", workers, 1, MOST_WORKERS)
    if scheduler is None:
        return
    if not (isinstance(scheduler, str) and scheduler.strip()):
        raise InputError(f"scheduler must be an address, tcp://HOST:PORT, but is {scheduler!r}.")
    if workers is not None:
        raise InputError("Give workers or scheduler, not both: a cluster has its own workers.")


def _number(name: str, value: Any, least: float, most: float) -> float:
    if not (is_real(value) and least <= value <= most):
        raise InputError(f"{name} must be a number from {least:g} to {most:g}, but is {value!r}.")
    return float(value)


def _warmup(warmup: Any, oracle: str, horizon: float, plant: SimulatedPlant) -> float:
    if oracle == "paper":
        if warmup is not None:
            raise InputError("warmup applies only where the oracle is 'none'.")
        return 0.0
    if warmup is None:
        warmup = default_warmup(plant.A, plant.B)
    length = _number("warmup", warmup, SHORTEST_WARMUP, LONGEST_HORIZON)
    if horizon <= length:
        raise InputError(f"horizon must exceed the warmup of {length:g}, but is {horizon:g}.")
    return length


def _require_room(system: System, replicates: int, schedule: Schedule, horizon: float) -> None:
    if max(system.states, system.inputs) > MOST_STATES:
        raise InputError(f"simulate takes at most {MOST_STATES} states and as many inputs.")
    episodes = schedule.next_update(horizon)
    if episodes > MOST_EPISODES:
        raise InputError(
            f"This run has {episodes:,} episodes, and the limit is {MOST_EPISODES:,}. "
            "Raise gamma or shorten the horizon."
        )
    if episodes * replicates > MOST_RECORDS:
        raise InputError(
            f"{replicates:,} replicates of {episodes:,} episodes pass the limit of "
            f"{MOST_RECORDS:,} episodes in all. Split them over several seeds."
        )
