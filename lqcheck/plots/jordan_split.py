"""How far an error of size ε can move the eigenvalue of a Jordan block, and what bounds it.

With N the nilpotent block, some error of norm ε puts an eigenvalue g to the right exactly when
σmin(gI − N) ≤ ε. The worst error is real, of rank one, and splits the eigenvalue into μ of them.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.optimize import brentq

from lqcheck.numerics import evaluate
from lqcheck.numerics.types import Array, ComplexArray
from lqcheck.theory import formulas as f
from lqcheck.theory.statements import Form

_SHIFTS = (1e-6, 1.0, 1e6)  # the margin is a power of the shift on either side of 1


@dataclass(frozen=True)
class Split:
    """The eigenvalues under the worst error, measured from where the block had them."""

    error: float
    eigenvalues: ComplexArray
    printed: float
    corrected: float

    @property
    def shift(self) -> float:
        return float(self.eigenvalues.real.max())

    @property
    def printed_fails(self) -> bool:
        return self.shift > self.printed


def split(size: int, error: float) -> Split:
    eigenvalues = np.linalg.eigvals(np.eye(size, k=1) + worst_error(size, error)).astype(complex)
    return Split(error, eigenvalues, bound("printed", size, error), bound("corrected", size, error))


def worst_error(size: int, error: float) -> Array:
    def pencil(shift: float) -> Array:
        return shift * np.eye(size) - np.eye(size, k=1)

    shift = brentq(lambda g: np.linalg.svd(pencil(g))[1][-1] - error, 0, 2 + error)
    left, _, right = np.linalg.svd(pencil(shift))
    return error * np.outer(left[:, -1], right[-1])


def bound(form: Form, size: int, error: float) -> float:
    """The shift that Theorem 2 allows: the g = ρ − δ at which its margin equals the error."""
    margins = [margin(form, size, shift) for shift in _SHIFTS]
    return float(np.exp(np.interp(np.log(error), np.log(margins), np.log(_SHIFTS))))


@cache
def margin(form: Form, size: int, shift: float) -> float:
    """Theorem 2's margin for a bare block, with P = I and ‖L‖ ≤ 1."""
    values = {f.mu: size, f.rho: shift, f.delta: 0, f.condition: 1, f.gain_norm: 1}
    return evaluate.scalar(f.MARGIN[form], values)
