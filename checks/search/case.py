"""What a claim is given: one system, its optimal loop, and matrix functions."""

import functools
from collections.abc import Callable, Mapping
from functools import cached_property

import sympy as sp

from lqcheck.checks.search.arithmetic import Matrix, Number
from lqcheck.checks.search.loops import Loop
from lqcheck.numerics.errors import InputError
from lqcheck.theory import formulas
from lqcheck.theory.counterexamples.small_matrices import kronecker_lyapunov


class Excluded(Exception):
    """A case does not meet the hypotheses of the claim."""


class Case:
    """A stabilizable system with Q ≻ 0 and R ≻ 0. Its entries are doubles or balls."""

    def __init__(self, loop: Loop) -> None:
        self.A, self.B, self.Q, self.R = (loop.entries(name) for name in "ABQR")
        self._loop, self._arithmetic = loop, loop.arithmetic
        self._P = loop.entries("P") if "P" in loop.matrices else None
        self._difference: tuple[Matrix, Matrix, Number] | None = None  # ΔA, ΔB and their size

    @cached_property
    def K(self) -> Matrix:
        return self._loop.solution[0].copy()

    @cached_property
    def L(self) -> Matrix:
        return self._loop.solution[1].copy()

    @cached_property
    def D(self) -> Matrix:
        return self.A + self.B @ self.L

    @cached_property
    def other(self) -> "Case":
        """The second plant of a claim with `within`. It shares Q and R with this one."""
        return self.between(1)

    @property
    def error(self) -> Number:
        """‖ΔA‖ + ‖ΔB‖ between this plant and the other."""
        return self._offset()[2]

    def between(self, share: float) -> "Case":
        """The plant that lies `share` of the way from this one to the other."""
        dA, dB, _ = self._offset()
        return Case(self._loop.moved(dA, dB, share))

    @property
    def block_size(self) -> int:
        """μ, the size of the largest Jordan block of D."""
        return self._loop.block_size

    @cached_property
    def decay(self) -> Number:
        """ρ, the distance from the spectrum of D to the imaginary axis."""
        if self._P is None:
            return -self.abscissa(self.D)
        diagonal = (self._P @ self.D @ self.inverse(self._P)).diagonal()
        return -self.max(*diagonal)

    @cached_property
    def condition(self) -> Number:
        """‖P‖ ‖P⁻¹‖ for D = P⁻¹ΛP: with the P that built D, or else with unit eigenvectors."""
        if self._P is None:
            return self._arithmetic.eigenvector_condition(self.D)
        return self.norm(self._P) * self.norm(self.inverse(self._P))

    @cached_property
    def transient(self) -> Number:
        """∫₀^∞ ‖exp(Dt)‖² dt."""
        return self._arithmetic.transient(self.D)

    @cached_property
    def epsilon_0(self) -> Number:
        return value_of(formulas.EPSILON_0, self)

    @cached_property
    def beta_star(self) -> Number:
        return value_of(formulas.BETA_STAR, self)

    def norm(self, M: Matrix) -> Number:
        """The spectral norm."""
        return self._arithmetic.norm(M)

    def least_eigenvalue(self, M: Matrix) -> Number:
        """λmin of the symmetric part."""
        return self._arithmetic.least_eigenvalue(M)

    def abscissa(self, M: Matrix) -> Number:
        """The largest real part of an eigenvalue."""
        return self._arithmetic.abscissa(M)

    def inverse(self, M: Matrix) -> Matrix:
        return self._arithmetic.inverse(M)

    def expm(self, M: Matrix) -> Matrix:
        return self._arithmetic.expm(M)

    def lyapunov(self, D: Matrix, W: Matrix) -> Matrix:
        """X with DᵀX + XD + W = 0."""
        return kronecker_lyapunov(D, W, self.inverse)

    def max(self, *numbers: Number) -> Number:
        """Unlike Python's `max`, this is decided in balls even at a tie."""
        return functools.reduce(self._arithmetic.larger, numbers)

    def min(self, *numbers: Number) -> Number:
        return -self.max(*(-number for number in numbers))

    def assume(self, hypothesis: bool) -> None:
        """Leave this case out unless `hypothesis` is true."""
        if not hypothesis:
            raise Excluded

    def _offset(self) -> tuple[Matrix, Matrix, Number]:
        if self._difference is None:
            raise InputError("A second plant exists only in the bound of a claim with `within`.")
        return self._difference


_INGREDIENTS: dict[sp.Symbol, Callable[[Case], Number]] = {
    formulas.mu: lambda case: case.block_size,
    formulas.rho: lambda case: case.decay,
    formulas.condition: lambda case: case.condition,
    formulas.gain_norm: lambda case: case.norm(case.L),
    formulas.riccati_norm: lambda case: case.norm(case.K),
    formulas.input_norm: lambda case: case.norm(case.B),
    formulas.q_min: lambda case: case.least_eigenvalue(case.Q),
    formulas.r_min: lambda case: case.least_eigenvalue(case.R),
    formulas.transient: lambda case: case.transient,
    formulas.radius: lambda case: case.epsilon_0,
}


def value_of(
    expression: sp.Expr, case: Case, given: Mapping[sp.Symbol, Number] | None = None
) -> Number:
    """A formula of the paper at a case. `given` holds the symbols that a case does not fix."""
    given = given or {}
    values = {
        symbol: given[symbol] if symbol in given else _INGREDIENTS[symbol](case)
        for symbol in _symbols(expression)
    }
    return case._arithmetic.formula(expression, values)


@functools.cache
def _symbols(expression: sp.Expr) -> tuple[sp.Symbol, ...]:
    return tuple(sorted(expression.free_symbols, key=str))
