"""A loop in units of its own, so that searches do not depend on the user's."""

from dataclasses import dataclass

import numpy as np
from flint import arb, arb_mat, fmpq_mat
from scipy.special import logsumexp

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.model.feedback import Loop
from lqcheck.numerics.rigorous import arb_balls
from lqcheck.numerics.rigorous.working_precision import precision
from lqcheck.numerics.types import Array

BITS = 256  # enough for most proofs
# A characteristic polynomial can cancel many more, and a small loop can afford them.
_MOST_BITS = 1024
_SMALL = 12
_SWEEPS = 48  # of Osborne's balancing; any fixed number is independent of units


@dataclass(frozen=True)
class Balls:
    """Enclosures of the matrices of a `BalancedLoop`."""

    A: arb_mat
    B: arb_mat
    C: arb_mat
    D: arb_mat


@dataclass(frozen=True)
class BalancedLoop:
    """x′ = A x + B U with U = C x, and D = A + BC, after a change of units.

    One unit of each input is `input_units` of the user's, and a frequency of 1 is the user's
    `rate`. Each entry is the user's times a positive number, so relative errors mean the same.
    """

    A: Array
    B: Array
    C: Array
    D: Array
    balls: Balls
    rate: float
    input_units: Array
    plant_states: int

    @property
    def bits(self) -> int:
        """The precision for proofs about the frequency response."""
        return _MOST_BITS if len(self.D) <= _SMALL else BITS


@precision(_MOST_BITS)
def balanced(loop: Loop) -> BalancedLoop:
    """The same stable loop, with rows and columns of like size and poles around 1."""
    n, exact = loop.states, (loop.A, loop.B, loop.C, loop.closed)
    A, B, C, D = map(_log_sizes, exact)
    with precision(BITS):
        volume = abs(arb_mat(exact[3]).det())
    volume = volume if volume > 0 else abs(arb(exact[3].det()))
    log_rate = float(volume.log()) / n  # the geometric mean of the poles' sizes
    corner = np.full((loop.inputs, loop.inputs), -np.inf)
    with np.errstate(all="ignore"):
        logs = _log_units(np.block([[np.maximum(A, D) - log_rate, B - log_rate], [C, corner]]))
        units, rate = np.exp(logs), float(np.exp(log_rate))
    x, u = units[:n], units[n:]
    sides = (x, x, rate), (x, u, rate), (u, x, 1.0), (x, x, rate)
    balls = [_rescaled(M, *side) for M, side in zip(exact, sides, strict=True)]
    A, B, C, D = map(arb_balls.midpoint, balls)
    if not all(np.isfinite(M).all() for M in (A, B, C, D)):
        raise UndecidedError("The loop's entries span more than double precision can hold.")
    return BalancedLoop(A, B, C, D, Balls(*balls), rate, u, loop.plant_states)


@precision()
def _log_sizes(M: fmpq_mat) -> Array:
    logs = [float(abs(arb(x)).log()) if x else -np.inf for x in M.entries()]
    return np.reshape(logs, (M.nrows(), M.ncols()))


def _log_units(logs: Array) -> Array:
    """The t for which the entries exp(logs[i, j] + t[j] − t[i]) are balanced.

    The start brings the logarithms nearest to 0 in least squares, and gives the same entries
    whatever the units were. Osborne's sweeps keep that property, and undo the pull of tiny entries.
    They count the diagonal as 1, so that a state which only drives or only follows stays finite.
    """
    linked = np.isfinite(logs) & ~np.eye(len(logs), dtype=bool)
    known, links = np.where(linked, logs, 0.0), linked.astype(float) + linked.T
    laplacian = np.diag(links.sum(axis=1)) - links
    t = np.linalg.lstsq(laplacian, known.sum(axis=1) - known.sum(axis=0), rcond=1e-10)[0]
    logs = np.where(linked, logs, -np.inf)
    np.fill_diagonal(logs, 0.0)
    for _ in range(_SWEEPS):  # all at once and half as far, in place of one after another
        squares = 2 * (logs + t - t[:, None])
        t = t + (logsumexp(squares, axis=1) - logsumexp(squares, axis=0)) / 8
    return np.asarray(t)


def _rescaled(M: fmpq_mat, rows: Array, columns: Array, rate: float) -> arb_mat:
    divisors = [arb(unit) * rate for unit in rows.tolist()]
    factors = [arb(unit) for unit in columns.tolist()]
    table = zip(M.tolist(), divisors, strict=True)
    return arb_mat([[x * f / d for x, f in zip(row, factors, strict=True)] for row, d in table])
