"""Runs Algorithm 1 for `verify` on a second core, while the first does the other checks.

The second process only gathers evidence. Every verdict is reached in the first. A piece of evidence
is a function of the system and the seed, so it is the same whichever process computes it, and the
first computes whatever the second has not begun or has failed at.

This module imports nothing heavy, so that the second process can start early.
"""

import contextlib
import gc
import pickle
import pkgutil
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import Any, Self, TypeVar

from threadpoolctl import threadpool_limits

from lqcheck.checks.context import Context
from lqcheck.checks.results import Check
from lqcheck.checks.spec import Spec
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.experiments import child_process
from lqcheck.numerics.model.system import System
from lqcheck.numerics.rigorous.working_precision import precision
from lqcheck.numerics.types import Progress

T = TypeVar("T")

# All that needs the compiled simulator, which the first process then need not load. The longest
# comes first. They go by name, since importing them takes a second.
JOBS = (
    "lqcheck.checks.evidence.algorithm_runs:fading_study",
    "lqcheck.checks.evidence.algorithm_runs:paper_pilots",
    "lqcheck.checks.evidence.algorithm_runs:persistent_study",
    "lqcheck.checks.on_system.theorem3_regret:adaptive_sample",
)
NEW_OBJECTS = 50_000  # between collections of garbage: loading makes many objects and no garbage


class SecondProcess:
    """Works through `JOBS` in order, if told to `start` and there is a core for it."""

    def __init__(self, system: System, seed: int, *, start: bool) -> None:
        self.jobs: dict[str, Future[bytes | None]] = {}
        self._child = None
        if start and child_process.usable_cores() > 1:
            with contextlib.suppress(OSError):
                self._child = child_process.ChildProcess(__name__)
        if self._child:
            self.jobs = {job: Future() for job in JOBS}
            threading.Thread(
                target=self._feed, args=(self._child, system, seed), daemon=True
            ).start()

    def _feed(self, child: child_process.ChildProcess, system: System, seed: int) -> None:
        child.request((system, seed))
        alive = True
        for job, future in self.jobs.items():
            if future.set_running_or_notify_cancel():
                child.request(job)
                answer = child.answer() if alive else None
                alive = answer is not None
                future.set_result(answer)

    def collect(self, job: str) -> Any:
        """Waits for the evidence, or its UndecidedError. None if it is left to the caller."""
        future = self.jobs.get(job)
        if future is None or future.cancel() or (answer := future.result()) is None:
            return None
        # Unpickling imports modules, so it is done here and not in the thread that read the pipe.
        return pickle.loads(answer)

    def close(self) -> None:
        if self._child:
            self._child.close()


class _NotReady(Exception):
    """A check has asked for evidence that the second process has yet to deliver."""


class SplitContext(Context):
    """A run of checks that takes what evidence it can from a second process."""

    def __init__(
        self, system: System, second: SecondProcess, *, seed: int, level: float, progress: Progress
    ) -> None:
        super().__init__(system, seed=seed, level=level, progress=progress)
        self._second, self._may_wait = second, False

    def run_all(self, specs: Sequence[Spec[Context]]) -> tuple[Check, ...]:
        """A check that would have to wait is put off. The results are in the order of `specs`."""
        checks: dict[str, Check] = {}
        put_off: list[tuple[int, Spec[Context]]] = []

        def run(spec: Spec[Context]) -> None:
            self.progress(spec.id, len(checks), len(specs))
            checks[spec.id] = spec.run(self)

        for spec in specs:
            try:
                run(spec)
            except _NotReady as wanted:
                put_off.append((JOBS.index(str(wanted)), spec))
        # Last job first, so that this process takes on what the other would come to last.
        self._may_wait = True
        for _, spec in sorted(put_off, key=lambda pair: -pair[0]):
            run(spec)
        return tuple(checks[spec.id] for spec in specs)

    def _obtain(self, compute: Callable[[Self], T]) -> T | UndecidedError:
        job = f"{compute.__module__}:{getattr(compute, '__name__', '')}"
        future = self._second.jobs.get(job)
        if future and not future.done() and not self._may_wait:
            raise _NotReady(job)
        found = self._second.collect(job)
        return super()._obtain(compute) if found is None else found


def _serve() -> None:
    """Any other error is left for the first process to meet again, if a check needs that job."""
    gc.set_threshold(NEW_OBJECTS)
    answers, requests = child_process.answer_pipe(), child_process.requests()
    system, seed = next(requests)
    context = Context(system, seed=seed)
    for job in requests:
        compute = pkgutil.resolve_name(job)  # first, as threads are limited only where loaded
        try:
            with precision(), threadpool_limits(1):
                found = context.shared(compute)
        except UndecidedError as error:
            found = error
        except Exception:
            found = None
        child_process.send(pickle.dumps(found), answers)


if __name__ == "__main__":
    _serve()
