"""Lyapunov equations in ball arithmetic, at the cost of a few matrix products."""

import numpy as np
from flint import acb_mat, arb, arb_mat

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.linear.kronecker import small_lyapunov
from lqcheck.numerics.linear.lyapunov import Lyapunov
from lqcheck.numerics.rigorous import arb_balls
from lqcheck.numerics.rigorous.high_precision import frobenius, identity, symmetric

REFINEMENTS = 3  # each gains up to 16 digits; too few would widen an enclosure, never falsify it


class StableLoop:
    """A matrix D that is proved stable, and so has a bounded inverse Lyapunov operator.

    If G ≻ 0 and DᵀG + GD ⪯ −I/2, then D is stable, and by positivity of the Lyapunov operator the
    solution of DᵀX + XD + W = 0 has ‖X‖ ≤ 2‖G‖‖W‖ for every symmetric W.
    """

    def __init__(self, D: arb_mat) -> None:
        self.D, self._doubles = D, Lyapunov(arb_balls.midpoint(D))
        gramian, residual = self._approximate(identity(D.nrows()))
        if not (frobenius(residual) < 0.5 and arb_balls.is_positive_definite(gramian)):
            raise UndecidedError("The loop is too close to instability to be proved stable.")
        self.inverse_bound = (2 * gramian.trace()).upper()

    def solve(self, W: arb_mat) -> arb_mat:
        """An enclosure of the X with DᵀX + XD + W = 0, for a symmetric W."""
        X, residual = self._approximate(W)
        error = arb(0, self.inverse_bound * frobenius(residual))
        return X + arb_mat(X.nrows(), X.ncols(), [error] * (X.nrows() * X.ncols()))

    def _approximate(self, W: arb_mat) -> tuple[arb_mat, arb_mat]:
        X, residual = arb_mat(W.nrows(), W.ncols()), W
        for _ in range(REFINEMENTS):
            correction = self._doubles.solve(arb_balls.midpoint(residual))
            X = symmetric(X + arb_balls.to_balls(correction))
            product = X * self.D
            residual = product + product.transpose() + W
        return X, residual


def enclose_small(D: acb_mat, W: acb_mat, discrete: bool) -> acb_mat:
    """An enclosure of the X with D*X + XD + W = 0, or in discrete time with X = D*XD + W.

    This is for a handful of states. Unlike `StableLoop`, it takes a D that is complex or not
    stable and any W, and it narrows as the working precision rises.
    """

    def solve(M: np.ndarray, Y: np.ndarray) -> np.ndarray:
        try:
            return _entries(acb_mat(M.tolist()).solve(acb_mat(Y.tolist())))
        except ZeroDivisionError:
            raise UndecidedError("A Lyapunov equation may have no unique solution.") from None

    X = small_lyapunov(_entries(D), _entries(W), discrete, solve, _entries(D.conjugate()))
    return acb_mat(X.tolist())


def _entries(M: acb_mat) -> np.ndarray:
    return np.array(M.tolist(), dtype=object)
