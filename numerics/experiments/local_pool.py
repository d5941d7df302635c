"""Spreads replicates over local processes. Each has its own stream, so the split is immaterial."""

import contextlib
import math
import queue
import threading
from collections import deque
from collections.abc import Generator, Iterable

from lqcheck.numerics.experiments.child_process import ChildProcess, usable_cores
from lqcheck.numerics.experiments.experiment import Experiment, Replicate
from lqcheck.numerics.experiments.head_start import new_worker
from lqcheck.numerics.experiments.worker import packed, run_replicate

Finished = Generator[tuple[int, Replicate], None, None]

WORTH_A_PROCESS = 750  # in the units of `Experiment.work`: about a worker's start-up


def useful_workers(work: float) -> int:
    """The cores that this process may use, or fewer for little `work`."""
    return max(1, min(usable_cores(), math.floor(work / WORTH_A_PROCESS)))


class LocalPool:
    """This process and `size` − 1 others, or as many as the system will start.

    They start at once, so make the pool as early as its size is known.
    """

    def __init__(self, size: int) -> None:
        self._workers: list[ChildProcess] = []
        with contextlib.suppress(OSError):
            for _ in range(size - 1):
                self._workers.append(new_worker())

    def close(self) -> None:
        for worker in self._workers:
            worker.close()

    def run(self, experiment: Experiment, indices: Iterable[int]) -> Finished:
        """Yield replicates as they finish. If this is not run to its end, close the pool.

        This process takes over from a worker that dies, so an error in a replicate is raised here.
        """
        waiting = deque(indices)
        left = len(waiting)
        # A policy that cannot be copied cannot be sent either.
        workers = self._workers[: max(0, left - 1)] if experiment.copies else []
        job = packed(experiment) if workers else b""
        answers: queue.SimpleQueue[tuple[int, Replicate | None]] = queue.SimpleQueue()

        def feed(worker: ChildProcess, asked: deque[int]) -> None:
            worker.request(job)
            worker.request(asked[0])
            alive = True
            while asked:
                # This thread may wait long for the interpreter, so the worker has its next
                # replicate in hand. Near the end it has not, as that would keep others idle.
                if alive and len(waiting) > len(workers):
                    ask(worker, asked)
                replicate = worker.answer()
                answers.put((asked.popleft(), replicate))
                alive = replicate is not None
                if alive and not asked:
                    ask(worker, asked)

        def ask(worker: ChildProcess, asked: deque[int]) -> None:
            if len(asked) < 2 and (index := _take(waiting)) is not None:
                asked.append(index)
                worker.request(index)

        for worker, first in [(worker, waiting.popleft()) for worker in workers]:
            threading.Thread(target=feed, args=(worker, deque([first])), daemon=True).start()
        for _ in range(left):
            # Pass on a worker's answer if one is ready or nothing waits. Otherwise work here.
            own = _take(waiting) if answers.empty() else None
            index, replicate = answers.get() if own is None else (own, None)
            yield index, replicate or run_replicate(experiment, index)


def run_locally(experiment: Experiment, indices: Iterable[int], workers: int) -> Finished:
    """`LocalPool.run`, on a pool that ends with the run."""
    indices = list(indices)
    with contextlib.closing(LocalPool(min(workers, len(indices)))) as pool:
        yield from pool.run(experiment, indices)


def _take(waiting: deque[int]) -> int | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None
