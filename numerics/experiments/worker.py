"""A process that runs replicates for its parent, and what is sent to it."""

import copy
import functools
import gc
import pickle
from typing import Any, cast

import cloudpickle  # type: ignore[import-untyped]
import numpy as np
from threadpoolctl import ThreadpoolController

from lqcheck.numerics.experiments.child_process import answer_pipe, requests, send
from lqcheck.numerics.experiments.experiment import Experiment, Replicate
from lqcheck.numerics.simulator.coupled_state import Pair, SimulatedPlant
from lqcheck.numerics.simulator.long_episode import jump_over
from lqcheck.numerics.simulator.stepping import step_through


def run_replicate(experiment: Experiment, index: int) -> Replicate:
    """On one thread, so that the order of each sum, and so each bit, is the same everywhere."""
    with _libraries().limit(limits=1):
        return experiment.replicate(index)


@functools.cache
def _libraries() -> Any:
    """NumPy's and SciPy's BLAS. Finding them takes milliseconds."""
    return ThreadpoolController()


def packed(experiment: Experiment) -> bytes:
    """For another process. A class from a script or a notebook goes with its code."""
    return cast(bytes, cloudpickle.dumps(experiment))


def run_packed(job: bytes, index: int) -> Replicate:
    return run_replicate(pickle.loads(job), index)


def obstacle_to_sending(experiment: Experiment) -> str | None:
    """Why its policy cannot be copied or packed, if it cannot."""
    try:
        cloudpickle.dumps(copy.deepcopy(experiment.policy))
    except Exception as error:  # a user's object may raise anything
        return f"{type(error).__name__}: {error}"
    return None


def _serve() -> None:
    answers = answer_pipe()
    gc.disable()  # loading makes many objects and little garbage
    _load_simulator()
    gc.freeze()
    gc.enable()
    for job in requests():
        if isinstance(job, bytes):
            experiment = pickle.loads(job)
        else:
            send(run_replicate(experiment, job), answers)


def _load_simulator() -> None:
    """Load the simulator's compiled code while the parent is still making the oracle.

    On the first run after installation, the two then compile different parts, and share them
    through Numba's cache.
    """
    n, one, rng = 4, np.eye(4), np.random.default_rng(0)
    pair = Pair(SimulatedPlant(-one, one, one, one, one, np.zeros(n), -one), -one)
    spectrum = pair.spectrum()
    step_through(pair, np.zeros(2 * n), 1.0, 1, rng)
    jump_over(pair, spectrum, np.zeros(2 * n), 1e3, rng)


if __name__ == "__main__":
    _serve()
