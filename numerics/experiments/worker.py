"""A process that runs replicates for its parent, over its standard input and output.

It is a fresh interpreter that imports lqcheck alone. `multiprocessing` would either fork a parent
that has threads, or import the user's script again, which needs a `__main__` guard.
"""

import contextlib
import os
import pickle
import subprocess
import sys
from typing import IO, cast

from threadpoolctl import threadpool_limits

from lqcheck.numerics.experiments.experiment import Experiment, Replicate


def run_replicate(experiment: Experiment, index: int) -> Replicate:
    """On one thread, so that the order of each sum, and so each bit, is the same everywhere."""
    with threadpool_limits(1):
        return experiment.replicate(index)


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

    def run(self, experiment: Experiment, index: int) -> Replicate | None:
        """None if the process has ended or its answer is garbled."""
        try:
            _send((experiment, index), self._requests)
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
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    with contextlib.suppress(EOFError):
        while True:
            _send(run_replicate(*pickle.load(sys.stdin.buffer)), answers)


if __name__ == "__main__":
    _serve()
