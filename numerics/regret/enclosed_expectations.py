"""E R_T and E α_T in ball arithmetic, for one gain over a short horizon.

Both are analytic in T. So if they differ at all they differ over a short horizon, where a few terms
of a Taylor series, with the remainder as a ball, enclose every moment.
"""

import math
from dataclasses import dataclass

from flint import arb, arb_mat

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.evaluate import ball_matrix
from lqcheck.numerics.model.system import System
from lqcheck.numerics.regret.decomposition import Terms
from lqcheck.numerics.riccati.enclosure import enclose
from lqcheck.numerics.rigorous.arb_balls import precision, to_balls
from lqcheck.numerics.rigorous.high_precision import frobenius, identity
from lqcheck.numerics.types import Array
from lqcheck.theory import formulas

MOST_STATES = 40  # a product of series takes some hundred products of matrices of balls
_DEGREE = 10  # with 2‖F‖ < 1/2, the remainder is of the order of 2⁻¹⁰ / 10! = 3·10⁻¹⁰
_BITS = 256


@dataclass(frozen=True)
class EnclosedExpectations:
    horizon: float
    regret: arb
    alpha: arb


def enclose_expectations(
    system: System, gain: Array, start: Array, terms: Terms
) -> EnclosedExpectations:
    """Both expectations under U = `gain` X, with the binary values of `gain` and `start`.

    They are ∫ tr(W S) dt for S = E XXᵀ and the weight W of each. The horizon is a power of two with
    T (‖D‖ + ‖D*‖) < 1/4, and time is rescaled to [0, 1]. The gain need not stabilize.
    """
    if system.states > MOST_STATES:
        raise UndecidedError(f"Ball arithmetic confirms this for at most {MOST_STATES} states.")
    with precision(_BITS):
        lqr, exact = enclose(system), system.exact
        A, B, Q, R, C = map(to_balls, (exact.A, exact.B, exact.Q, exact.R, exact.noise))
        L, x = to_balls(gain), to_balls(start[:, None])
        speed = float(frobenius(A + B * L) + frobenius(lqr.D))
        T = math.ldexp(1.0, -math.frexp(speed)[1] - 2)
        moment, optimal = (
            _lyapunov_flow(loop * T, x * x.transpose(), C * C.transpose() * T)
            for loop in (A + B * L, lqr.D)
        )
        regret = (_Series([Q + L.transpose() * R * L]) * moment).mean_trace()
        regret -= (_Series([Q + lqr.L.transpose() * R * lqr.L]) * optimal).mean_trace()
        flow = (lqr.D * T).exp()
        values = {formulas.A: A, formulas.B: B, formulas.Q: Q, formulas.R: R, formulas.K: lqr.K}
        values |= {formulas.X: identity(system.states), formulas.V: L - lqr.L}
        series = {symbol: _Series([value]) for symbol, value in values.items()}
        series[formulas.E] = _lyapunov_flow(
            -lqr.D.transpose() * T, flow.transpose() * lqr.K * flow, A * 0
        )
        form = ball_matrix(terms.deviation + terms.terminal, series)
        return EnclosedExpectations(T, regret * T, (form * moment).mean_trace() * T)


class _Series:
    """A matrix function on [0, 1] whose value at each s lies in the ball Σ cⱼ sʲ."""

    def __init__(self, coefficients: list[arb_mat]) -> None:
        self.coefficients = coefficients

    def __add__(self, other: "_Series") -> "_Series":
        short, long = sorted((self.coefficients, other.coefficients), key=len)
        return _Series([a + b for a, b in zip(short, long, strict=False)] + long[len(short) :])

    def __mul__(self, other: "_Series") -> "_Series":
        product: dict[int, arb_mat] = {}
        for i, left in enumerate(self.coefficients):
            for j, right in enumerate(other.coefficients):
                term = left * right
                product[i + j] = product[i + j] + term if i + j in product else term
        return _Series(list(product.values()))

    def __rmul__(self, number: arb) -> "_Series":
        return _Series([c * number for c in self.coefficients])

    def transpose(self) -> "_Series":
        return _Series([c.transpose() for c in self.coefficients])

    def mean_trace(self) -> arb:
        """The integral of the trace over [0, 1]."""
        return sum(c.trace() / (j + 1) for j, c in enumerate(self.coefficients))


def _lyapunov_flow(drift: arb_mat, start: arb_mat, source: arb_mat) -> _Series:
    """The solution of dS/ds = FS + SFᵀ + `source`. Its derivatives grow by at most exp(2‖F‖)."""
    coefficients = [start]
    for order in range(1, _DEGREE + 1):
        rate = drift * coefficients[-1] + coefficients[-1] * drift.transpose()
        coefficients.append((rate + source if order == 1 else rate) / order)
    bound = arb(0, (frobenius(coefficients[-1]) * (2 * frobenius(drift)).exp()).upper())
    size = drift.nrows()
    coefficients[-1] = arb_mat(size, size, [bound] * size**2)
    return _Series(coefficients)
