"""What the checks of one run share: the seed, the system, and work that is done once."""

import zlib
from collections.abc import Callable
from typing import Any, Self, TypeVar

import numpy as np

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.model.system import System
from lqcheck.numerics.types import Progress, silent

T = TypeVar("T")


class Run:
    """A run of checks. `level` is the false-alarm rate that each statistical check may spend."""

    def __init__(self, *, seed: int = 0, level: float = 1e-4, progress: Progress = silent) -> None:
        self.seed = seed
        self.level = level
        self.progress = progress
        self._shared: dict[Callable[..., Any], Any] = {}

    def rng(self, purpose: str) -> np.random.Generator:
        """A stream of its own for each purpose, so that no check depends on which others ran."""
        return np.random.default_rng([self.seed, zlib.crc32(purpose.encode())])

    def shared(self, compute: Callable[[Self], T]) -> T:
        """`compute(self)`, done once a run. So is its failure to decide."""
        if compute not in self._shared:
            self._shared[compute] = self._obtain(compute)
        if isinstance(self._shared[compute], UndecidedError):
            raise self._shared[compute]
        return self._shared[compute]

    def _obtain(self, compute: Callable[[Self], T]) -> T | UndecidedError:
        try:
            return compute(self)
        except UndecidedError as error:
            return error

    def finished(self, compute: Callable[[Self], T]) -> T | None:
        """The shared result, if some check has asked for it and it was obtained."""
        found = self._shared.get(compute)
        return None if isinstance(found, UndecidedError) else found


class Context(Run):
    """A run of checks on one system."""

    def __init__(
        self, system: System, *, seed: int = 0, level: float = 1e-4, progress: Progress = silent
    ) -> None:
        super().__init__(seed=seed, level=level, progress=progress)
        self.system = system
