"""The first delay, common to all inputs, that destabilizes.

Let T(s) = C (sI − D)⁻¹ B. A delay τ puts a pole at iω when exp(−iωτ) = 1 + 1/t for an eigenvalue t
of T(iω), and then Re t = −1/2. As T(−iω) has the conjugate eigenvalue, the matrix
I + T(s) ⊗ I + I ⊗ T(−s) is singular at s = iω. So every such frequency is an eigenvalue of one
matrix of size 2 × states × inputs (after Chen, Gu and Nett, 1995), and no grid is needed.
"""

import math

import numpy as np
from flint import acb, acb_mat, fmpq_mat, fmpq_poly

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.linear.bands import axis_frequencies
from lqcheck.numerics.loop_margins.exact_input import lag, positive_roots
from lqcheck.numerics.loop_margins.figures import Figure
from lqcheck.numerics.model.balanced_loop import BalancedLoop
from lqcheck.numerics.model.feedback import Loop
from lqcheck.numerics.rigorous.safe_side import rounded_down
from lqcheck.numerics.rigorous.working_precision import precision

# Of states × inputs. Each is a second or a few.
MOST_EXACT = 30
MOST_COMPUTED = 800

_ON_LINE = 1e-5  # how far rounding may move 1 + 1/t off the unit circle


def common_delay(loop: Loop, scaled: BalancedLoop, *, exact: bool) -> Figure:
    """The delay margin of a stable loop. With `exact`, it is proved if the loop is small enough."""
    size = loop.states * loop.inputs
    if exact and size <= MOST_EXACT and (proved := _proved(loop)) is not None:
        return Figure(proved, proved=True)
    if size > MOST_COMPUTED:
        raise UndecidedError(f"states × inputs is {size}, past the limit of {MOST_COMPUTED}.")
    return Figure(_computed(scaled) / scaled.rate, proved=False)


def _crossing_matrix(D: np.ndarray, B: np.ndarray, C: np.ndarray) -> np.ndarray:
    """Its eigenvalues include the zeros of I + T(s) ⊗ I + I ⊗ T(−s)."""
    unit = np.eye(len(C), dtype=int).astype(D.dtype)
    into = np.vstack([np.kron(B, unit), np.kron(unit, B)])
    out = np.hstack([np.kron(C, unit), -np.kron(unit, C)])
    first, second = np.kron(D, unit), -np.kron(unit, D)
    return np.asarray(np.block([[first, 0 * first], [0 * first, second]]) - into @ out)


def _computed(loop: BalancedLoop) -> float:
    delay, unit = math.inf, np.eye(len(loop.D))
    for w in axis_frequencies(np.linalg.eigvals(_crossing_matrix(loop.D, loop.B, loop.C))):
        for t in np.linalg.eigvals(loop.C @ np.linalg.solve(1j * w * unit - loop.D, loop.B)):
            if abs(abs(1 + t) - abs(t)) < _ON_LINE * min(abs(t), 1):
                delay = min(delay, float(-np.angle(1 + 1 / t) % math.tau / w))
    return delay


@precision(512)
def _proved(loop: Loop) -> float | None:
    """The least delay over every eigenvalue t whose enclosure meets the line Re t = −1/2."""
    n, D = loop.states, loop.closed
    arrays = (np.array(M.tolist(), dtype=object) for M in (D, loop.B, loop.C))
    terms = fmpq_mat(_crossing_matrix(*arrays).tolist()).charpoly().coeffs()
    delay = math.inf
    # The eigenvalues come in pairs ±s, so this is a polynomial in s² = −ω².
    for square in positive_roots(fmpq_poly(terms[::2])(fmpq_poly([0, -1]))):
        w = square.sqrt()
        shifted = acb_mat(n, n, acb(0, w)) - acb_mat(D)
        T = acb_mat(loop.C) * shifted.solve(acb_mat(loop.B), nonstop=True)
        for t in T.eig(multiple=True, nonstop=True):
            if not t.is_finite() or t.rad() > 1e-12:
                return None
            if t.real.contains(-0.5):
                delay = min(delay, rounded_down(lag(1 + 1 / t) / w))
    return delay
