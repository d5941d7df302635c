"""A worker that loads its libraries while its parent loads its own. This imports nothing heavy."""

import contextlib
from collections.abc import Iterator

from lqcheck.numerics.experiments.child_process import ChildProcess, usable_cores

_WORKER = "lqcheck.numerics.experiments.worker"
_waiting: list[ChildProcess] = []


@contextlib.contextmanager
def head_start() -> Iterator[None]:
    """Start a worker now, for `new_worker` to hand out. If unused, it ends with the block."""
    with contextlib.suppress(OSError):
        if usable_cores() > 1:
            _waiting.append(ChildProcess(_WORKER))
    try:
        yield
    finally:
        while _waiting:
            _waiting.pop().close()


def new_worker() -> ChildProcess:
    """It is sent a `packed` experiment and then numbers, and answers each with that replicate."""
    return _waiting.pop() if _waiting else ChildProcess(_WORKER)
