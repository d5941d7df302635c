"""Spreads replicates over local processes. Each has its own stream, so the split is immaterial."""

import contextlib
import math
import os
import queue
import threading
from collections import deque
from collections.abc import Generator, Iterable, Iterator

from lqcheck.numerics.experiments.experiment import Experiment, Replicate
from lqcheck.numerics.experiments.worker import Worker, run_replicate

Finished = Generator[tuple[int, Replicate], None, None]

WORTH_A_PROCESS = 3_000  # in the units of `Experiment.work`: about twice a worker's start-up


def useful_workers(experiment: Experiment, count: int) -> int:
    """The cores that this process may use, or fewer if the job is small."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, min(cores or 1, math.floor(count * experiment.work / WORTH_A_PROCESS)))


def run_locally(experiment: Experiment, indices: Iterable[int], workers: int) -> Finished:
    """Yield replicates as they finish. This process is one of the `workers`.

    It also takes over from a worker that dies, so an error in a replicate is raised here.
    """
    waiting = deque(indices)
    left = len(waiting)
    answers: queue.SimpleQueue[tuple[int, Replicate | None]] = queue.SimpleQueue()

    def feed(worker: Worker, index: int | None) -> None:
        while index is not None:
            replicate = worker.run(experiment, index)
            answers.put((index, replicate))
            index = _take(waiting) if replicate else None

    with contextlib.ExitStack() as stack:
        for worker in _start(min(workers, left) - 1, stack):
            threading.Thread(target=feed, args=(worker, _take(waiting)), daemon=True).start()
        for _ in range(left):
            # Pass on a worker's answer if one is ready or nothing waits. Otherwise work here.
            own = _take(waiting) if answers.empty() else None
            index, replicate = answers.get() if own is None else (own, None)
            yield index, replicate or run_replicate(experiment, index)


def _start(count: int, stack: contextlib.ExitStack) -> Iterator[Worker]:
    """As many of `count` workers as the system will start."""
    with contextlib.suppress(OSError):
        for _ in range(count):
            yield stack.enter_context(contextlib.closing(Worker()))


def _take(waiting: deque[int]) -> int | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None
