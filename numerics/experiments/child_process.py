"""Another interpreter that answers this one, in pickles, over its standard input and output.

It imports lqcheck alone. `multiprocessing` would either fork a parent that has threads, or import
the user's script again, which needs a `__main__` guard. This module imports nothing heavy, so that
a child can be started before its parent has loaded its own libraries.
"""

import contextlib
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from typing import IO, Any, cast


def usable_cores() -> int:
    """The cores that this process may run on."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return cores or 1


class ChildProcess:
    """The parent's end. The child is outside the terminal's group, so Ctrl-C passes it by.

    It runs `module` as a program. Raises OSError if the system will not start it.
    """

    def __init__(self, module: str) -> None:
        if not sys.executable or getattr(sys, "frozen", False):
            raise OSError("There is no interpreter to start.")
        path = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,
        )
        self._requests = cast(IO[bytes], self._process.stdin)
        self._answers = cast(IO[bytes], self._process.stdout)

    def request(self, message: object) -> None:
        with contextlib.suppress(OSError, ValueError):  # it has ended, which `answer` will say
            send(message, self._requests)

    def answer(self) -> Any:
        """The next answer. None if the child has ended or its answer is garbled."""
        try:
            return pickle.load(self._answers)
        except Exception:  # half a pickle can raise anything, and the parent must not wait for ever
            return None

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._requests, self._answers):
            with contextlib.suppress(OSError):
                pipe.close()


def answer_pipe() -> IO[bytes]:
    """For the child. Whatever it prints from now on, even in compiled code, stays out of it."""
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    return answers


def requests() -> Iterator[Any]:
    """For the child: each message, until the parent closes the pipe, as it also does by dying."""
    with contextlib.suppress(EOFError):
        while True:
            yield pickle.load(sys.stdin.buffer)


def send(message: object, pipe: IO[bytes]) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()
