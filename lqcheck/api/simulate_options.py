"""The options of `simulate`, checked against their limits and turned into an experiment."""

from typing import Any

from lqcheck.api.options import checked_seed, is_real, whole_number
from lqcheck.numerics.errors import InputError
from lqcheck.numerics.experiments.experiment import LONGEST_HORIZON, Experiment
from lqcheck.numerics.learning.oracle import ball_oracle
from lqcheck.numerics.learning.randomized_estimates import SIGMA_0, Schedule
from lqcheck.numerics.learning.starts import WARMUP
from lqcheck.numerics.model.system import System
from lqcheck.numerics.simulator.coupled_state import SimulatedPlant

SIGMA_0_BY_ORACLE = {"paper": SIGMA_0, "none": 0.05}
MOST_STATES = 200
MOST_REPLICATES = 100_000
MOST_WORKERS = 256
MOST_EPISODES = 20_000
MOST_RECORDS = 2_000_000  # replicates times episodes: about 200 MB of results


def make_experiment(
    system: System,
    *,
    horizon: Any,
    replicates: Any,
    oracle: Any,
    sigma0: Any,
    gamma: Any,
    persistent: Any,
    warmup: Any,
    seed: Any,
) -> Experiment:
    if not (isinstance(oracle, str) and oracle in SIGMA_0_BY_ORACLE):
        raise InputError(f"oracle must be 'paper' or 'none', but is {oracle!r}.")
    if persistent not in (True, False):
        raise InputError(f"persistent must be True or False, but is {persistent!r}.")
    horizon = _number("horizon", horizon, 1, LONGEST_HORIZON)
    schedule = Schedule(
        _number("sigma0", SIGMA_0_BY_ORACLE[oracle] if sigma0 is None else sigma0, 0, 1e6),
        _number("gamma", gamma, 1.001, 1000),
        bool(persistent),
    )
    warmup = _warmup(warmup, oracle, horizon)
    seed = checked_seed(seed)
    _require_room(
        system, whole_number("replicates", replicates, 1, MOST_REPLICATES), schedule, horizon
    )
    if not system.noise.any():
        raise InputError("The noise matrix is zero, and Algorithm 1 learns from noise.")
    plant = SimulatedPlant.of(system)
    ball = ball_oracle(plant) if oracle == "paper" else None
    return Experiment(plant, schedule, ball, horizon, seed, warmup)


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


def _warmup(warmup: Any, oracle: str, horizon: float) -> float:
    if oracle == "paper":
        if warmup is not None:
            raise InputError("warmup applies only where the oracle is 'none'.")
        return 0.0
    length = _number("warmup", WARMUP if warmup is None else warmup, 1e-6, LONGEST_HORIZON)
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
