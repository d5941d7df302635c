"""Runs a claim once for each way that its undecided comparisons could go.

Two balls that overlap cannot be ordered. That is no rare thing: the eigenvalues of a complex pair
have the same modulus, so Python's `max` or `sorted` meets a tie. The true run is one of those that
are tried here, so what is true of all of them is true of it.
"""

from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TypeVar

from lqcheck.numerics.errors import UndecidedError

T = TypeVar("T")

MOST_RUNS = 32  # enough for five ties; each run costs as much as the whole claim

_OVERLAP = "The claim compares numbers whose enclosures overlap."


@dataclass
class _Run:
    planned: list[bool]  # the answers to its first ties. Later ones get True.
    given: list[bool] = field(default_factory=list)


_current: ContextVar[_Run | None] = ContextVar("run", default=None)


def either() -> bool:
    """The answer, in this run, to a comparison that balls cannot decide."""
    run = _current.get()
    if run is None or len(run.given) >= MOST_RUNS:
        raise UndecidedError(_OVERLAP)
    place = len(run.given)
    run.given.append(run.planned[place] if place < len(run.planned) else True)
    return run.given[-1]


def every_way(function: Callable[[], T]) -> Iterator[T]:
    """The result of each run. Raises UndecidedError if there are too many."""
    plans: list[list[bool]] = [[]]
    for _ in range(MOST_RUNS):
        run = _Run(plans.pop())
        token = _current.set(run)
        try:
            result = function()
        except (LookupError, AssertionError) as error:
            if not run.given:
                raise
            # Answers that contradict each other may lead where no true run goes.
            raise UndecidedError(_OVERLAP) from error
        finally:
            _current.reset(token)
        yield result
        plans += [[*run.given[:k], False] for k in range(len(run.planned), len(run.given))]
        if not plans:
            return
    raise UndecidedError(_OVERLAP)
