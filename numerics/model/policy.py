"""The protocol of an adaptive policy: it freezes a gain, and then sees what happened."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from lqcheck.numerics.types import Array


@dataclass(frozen=True)
class Observation:
    """What a policy has seen since its last decision, with Y = (X, U). Zero integrals at time 0."""

    time: float
    state: Array
    gram: Array  # ∫ Y Yᵀ dt
    cross: Array  # ∫ Y dXᵀ


@dataclass(frozen=True)
class Decision:
    """Apply U = `gain` X up to the time `until`."""

    gain: Array
    until: float


@runtime_checkable
class Policy(Protocol):
    def reset(self, rng: np.random.Generator) -> None:
        """Forget all data: a new run starts, and any randomness must come from `rng`."""

    def decide(self, seen: Observation) -> Decision:
        """Choose the next gain. Called at time 0 and at each decision's `until`."""
