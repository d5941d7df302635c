"""Lyapunov equations in ball arithmetic, at the cost of a few matrix products."""

from flint import arb, arb_mat

from lqcheck.numerics.errors import UndecidedError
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
