"""The compiled inner loop of the simulator. Importing this module imports Numba."""

import contextlib

import numba

from lqcheck.numerics.types import Array


@numba.njit(fastmath={"contract", "reassoc"})
def propagate(propagator: Array, path: Array) -> None:
    """Turn the shocks in path[1:] into states: path[k + 1] += `propagator` @ path[k]."""
    steps, size = path.shape
    for k in range(1, steps):
        for i in range(size):
            total = path[k, i]
            for j in range(size):
                total += propagator[i, j] * path[k - 1, j]
            path[k, i] = total


# Where no folder is writable there is no cache, and each process compiles for itself.
with contextlib.suppress(RuntimeError, AttributeError):
    propagate.enable_caching()
