"""Type names that the numerical modules share."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
ComplexArray = NDArray[np.complex128]

# Called with what is being done, the units finished and the units in all.
Progress = Callable[[str, int, int], None]

EPS = float(np.finfo(np.float64).eps)


def silent(task: str, done: int, total: int) -> None:
    """The progress callback of a caller who wants none."""
