"""A process that runs replicates for its parent, over its standard input and output.

It is a fresh interpreter that imports lqcheck alone. `multiprocessing` would either fork a parent
that has threads, or import the user's script again, which needs a `__main__` guard.
"""

import contextlib
import copy
import functools
import gc
import os
import pickle
import subprocess
import sys
from typing import IO, Any, cast

import cloudpickle  # type: ignore[import-untyped]
import numpy as np
from threadpoolctl import ThreadpoolController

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


class Worker:
    """The parent's end. The process is outside the terminal's group, so Ctrl-C passes it by."""

    def __init__(self) -> None:
        path = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,
        )
        self._requests = cast(IO[bytes], self._process.stdin)
        self._answers = cast(IO[bytes], self._process.stdout)

    def request(self, job: bytes | int) -> None:
        """Send a `packed` experiment, or the number of a replicate of the last one."""
        with contextlib.suppress(OSError, ValueError):  # it has ended, which `answer` will say
            _send(job, self._requests)

    def answer(self) -> Replicate | None:
        """The next replicate. None if the process has ended or its answer is garbled."""
        try:
            return cast(Replicate, pickle.load(self._answers))
        except Exception:  # half a pickle can raise anything, and the parent must not wait for ever
            return None

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._requests, self._answers):
            with contextlib.suppress(OSError):
                pipe.close()


def _send(message: object, pipe: IO[bytes]) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _serve() -> None:
    """Answer until the parent closes the pipe, as it also does by dying."""
    # Whatever a policy prints, even from compiled code, must stay out of the answers.
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    gc.disable()  # loading makes many objects and no garbage
    _load_simulator()
    gc.freeze()
    gc.enable()
    with contextlib.suppress(EOFError):
        while True:
            job = pickle.load(sys.stdin.buffer)
            if isinstance(job, bytes):
                experiment = pickle.loads(job)
            else:
                _send(run_replicate(experiment, job), answers)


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
