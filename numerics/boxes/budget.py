"""The limit on the processor time of a search."""

import math
import time

from flint import fmpq_mpoly

from lqcheck.numerics.errors import UndecidedError

# FLINT cannot be interrupted, so the time of a product is estimated before it starts. These are
# rough measurements, in seconds for each pair of terms.
_PER_PAIR, _PER_PAIR_AND_WORD = 1e-8, 4e-9
_MOST_PAIRS = 5e7  # of one product, which bounds its memory too


class OutOfBudget(UndecidedError):
    """The time is up, or the next step is too large to start."""


class Budget:
    """Seconds of processor time, counted from now. Other programs do not use them up."""

    def __init__(self, seconds: float) -> None:
        self._deadline = time.process_time() + seconds

    @property
    def left(self) -> float:
        return self._deadline - time.process_time()

    def part(self, share: float) -> "Budget":
        """A budget for one step: this share of what is left."""
        return Budget(share * self.left)

    def require(self, seconds: float = 0.0) -> None:
        """Stop unless there is time for a step that will take about this long."""
        if seconds >= self.left:
            raise OutOfBudget("The budget of time ran out.")

    def product(self, first: fmpq_mpoly, second: fmpq_mpoly) -> None:
        """Stop unless there is time to multiply these polynomials."""
        pairs = len(first) * len(second)
        if pairs > _MOST_PAIRS:
            raise OutOfBudget("The polynomials are too large.")
        if pairs:
            words = sum(f.leading_coefficient().height_bits() for f in (first, second)) / 64
            self.require(pairs * (_PER_PAIR + _PER_PAIR_AND_WORD * math.pow(words, 1.3)))
