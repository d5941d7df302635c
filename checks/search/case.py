"""What a claim is given: one system, its optimal loop, and matrix functions."""

import difflib
import functools
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from lqcheck.checks.search.arithmetic import Excluded, Matrix, Number
from lqcheck.checks.search.loops import Loop
from lqcheck.numerics.errors import InputError
from lqcheck.theory import formulas


class Case:
    """A stabilizable system with Q ≻ 0 and R ≻ 0. Its entries are doubles or balls."""

    def __init__(self, loop: Loop) -> None:
        self.A, self.B, self.Q, self.R = (loop.entries(name) for name in "ABQR")
        self.states, self.inputs = self.B.shape
        self._loop, self._arithmetic = loop, loop.arithmetic
        self._P = loop.entries("P") if "P" in loop.matrices else None
        self._difference: tuple[Matrix, Matrix, Number] | None = None  # ΔA, ΔB and their size
        # The matrix whose eigenvalues the claim took last, and whether it asked about stability.
        # Where a side is a constant, these tell the search what counts as near to it.
        self._measured: tuple[Matrix, bool] | None = None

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

    def between(self, share: Number) -> "Case":
        """The plant that lies `share` of the way from this one to the other."""
        dA, dB, _ = self._offset()
        return Case(self._loop.moved(dA, dB, share))

    def changed(self, **matrices: Matrix) -> "Case":
        """The case with some of A, B, Q and R replaced.

        Of a new Q or R the symmetric part counts, and the case is left out unless that is definite.
        """
        if unknown := matrices.keys() - set("ABQR"):
            raise InputError(f"changed replaces A, B, Q or R, but was given {min(unknown)}.")
        new = {name: self._matrix(matrices.get(name, getattr(self, name))) for name in "ABQR"}
        n, m = new["B"].shape
        for name, size in (("A", n), ("Q", n), ("R", m)):
            if new[name].shape != (size, size):
                raise InputError(
                    f"changed needs {name} to be {size}×{size}, since B is {n}×{m}, but it is "
                    f"{_size(new[name])}."
                )
        if any(M.dtype.kind == "c" for M in new.values()):
            raise InputError("changed takes real matrices.")
        for name in sorted(matrices.keys() & set("QR")):
            new[name] = (new[name] + new[name].T) / 2
            self.assume(self._arithmetic.symmetric_eigenvalues(new[name])[0] > 0)
        return Case(self._loop.changed(new))

    def cost(self, gain: Matrix) -> Matrix:
        """The P for which u = gain·x costs xᵀPx. The case is left out unless that is stable."""
        gain = self._matrix(gain)
        if gain.shape != (self.inputs, self.states):
            raise InputError(
                f"cost takes a gain of {self.inputs}×{self.states}, but was given {_size(gain)}."
            )
        loop = self.A + self.B @ gain
        self.assume(self._decay_of(loop) > 0)
        return self.lyapunov(loop, self.Q + gain.conj().T @ self.R @ gain)

    @property
    def block_size(self) -> int:
        """μ, the size of the largest Jordan block of D."""
        return self._loop.block_size

    @cached_property
    def decay(self) -> Number:
        """ρ, the distance from the spectrum of D to the imaginary axis, or to the unit circle."""
        if self._P is None:
            return self._decay_of(self.D)
        poles = (self._P @ self.D @ self.inverse(self._P)).diagonal()
        return 1 - self.max(*abs(poles)) if self._loop.discrete else -self.max(*poles)

    @cached_property
    def condition(self) -> Number:
        """‖P‖ ‖P⁻¹‖ for D = P⁻¹ΛP: with the P that built D, or else with unit eigenvectors."""
        if self._P is None:
            return self.eigenvector_condition(self.D)
        return self.norm(self._P) * self.norm(self.inverse(self._P))

    @cached_property
    def transient(self) -> Number:
        """∫₀^∞ ‖exp(Dt)‖² dt."""
        if self._loop.discrete:
            raise InputError("transient, epsilon_0 and beta_star exist only in continuous time.")
        return self._arithmetic.transient(self.D)

    @cached_property
    def epsilon_0(self) -> Number:
        return value_of(formulas.EPSILON_0, self)

    @cached_property
    def beta_star(self) -> Number:
        return value_of(formulas.BETA_STAR, self)

    def norm(self, M: Matrix) -> Number:
        """The spectral norm, or the length of a vector."""
        return self.singular_values(M)[0]

    def frobenius(self, M: Matrix) -> Number:
        return self._arithmetic.frobenius(self._matrix(M))

    def singular_values(self, M: Matrix) -> Matrix:
        """The largest first."""
        return self._arithmetic.singular_values(self._matrix(M))

    def symmetric_eigenvalues(self, M: Matrix) -> Matrix:
        """The real eigenvalues of the symmetric or Hermitian part, the least first."""
        return self._arithmetic.symmetric_eigenvalues(self._noted(M, stability=False))

    def least_eigenvalue(self, M: Matrix) -> Number:
        """λmin of the symmetric or Hermitian part."""
        return self.symmetric_eigenvalues(M)[0]

    def largest_eigenvalue(self, M: Matrix) -> Number:
        """λmax of the symmetric or Hermitian part."""
        return self.symmetric_eigenvalues(M)[-1]

    def eigenvalues(self, M: Matrix) -> Matrix:
        """Complex numbers, by rising real part."""
        return self._arithmetic.eigenvalues(self._noted(M, stability=True))

    def abscissa(self, M: Matrix) -> Number:
        """The largest real part of an eigenvalue."""
        return self._arithmetic.abscissa(self._noted(M, stability=True))

    def spectral_radius(self, M: Matrix) -> Number:
        """The largest modulus of an eigenvalue."""
        return self._arithmetic.spectral_radius(self._noted(M, stability=True))

    def eigenvector_condition(self, M: Matrix) -> Number:
        """‖V‖ ‖V⁻¹‖, where the columns of V are unit eigenvectors."""
        return self._arithmetic.eigenvector_condition(self._square(M))

    def determinant(self, M: Matrix) -> Number:
        return self._arithmetic.determinant(self._square(M))

    def inverse(self, M: Matrix) -> Matrix:
        return self._arithmetic.inverse(self._square(M))

    def expm(self, M: Matrix) -> Matrix:
        return self._arithmetic.expm(self._square(M))

    def sqrtm(self, M: Matrix) -> Matrix:
        """The root of the Hermitian part. The case is left out unless that is semidefinite."""
        return self._arithmetic.sqrtm(self._square(M))

    def lyapunov(self, D: Matrix, W: Matrix) -> Matrix:
        """X with DᵀX + XD + W = 0, or in discrete time with X = DᵀXD + W."""
        D, W = self._square(D), self._matrix(W)
        if W.shape != D.shape:
            raise InputError(f"lyapunov needs W to be {_size(D)}, as D is, but it is {_size(W)}.")
        return self._arithmetic.lyapunov(D, W, self._loop.discrete)

    def max(self, *numbers: Number) -> Number:
        """Of numbers, or of one vector. Unlike Python's `max`, this needs no comparison."""
        return functools.reduce(self._arithmetic.larger, _listed(numbers))

    def min(self, *numbers: Number) -> Number:
        return -self.max(*(-number for number in _listed(numbers)))

    def assume(self, hypothesis: bool) -> None:
        """Leave this case out unless `hypothesis` is true."""
        if isinstance(hypothesis, np.ndarray) and hypothesis.size > 1:
            raise InputError(
                "assume takes one condition, but was given an array of them. For M ⪰ N, write "
                "case.least_eigenvalue(M - N) >= 0. For every entry, add .all()."
            )
        if not hypothesis:
            raise Excluded

    def _decay_of(self, loop: Matrix) -> Number:
        if self._loop.discrete:
            return 1 - self._arithmetic.spectral_radius(loop)
        return -self._arithmetic.abscissa(loop)

    def _offset(self) -> tuple[Matrix, Matrix, Number]:
        if self._difference is None:
            raise InputError("A second plant exists only in the bound of a claim with `within`.")
        return self._difference

    def _matrix(self, M: Any) -> Matrix:
        """A number counts as a 1×1 matrix, and a vector as a row."""
        M = self._arithmetic.array(M if np.ndim(M) > 1 else np.atleast_2d(M))
        if M.ndim > 2 or not M.size:
            raise InputError(
                f"The functions of a case take a matrix, but one was given {_size(M)}."
            )
        return M

    def _square(self, M: Any) -> Matrix:
        M = self._matrix(M)
        if M.shape[0] != M.shape[1]:
            raise InputError(f"A function of the case needs a square matrix, but got {_size(M)}.")
        return M

    def _noted(self, M: Any, stability: bool) -> Matrix:
        self._measured = self._square(M), stability
        return self._measured[0]


# What other notations call things, and what to write here.
_SPELLINGS = {
    **dict.fromkeys(("P", "S", "X"), "case.K for the Riccati solution, and case.L for the gain"),
    "n": "case.states",
    "m": "case.inputs",
    "I": "np.eye(case.states)",
    "trace": "np.trace",
    "det": "case.determinant",
    "inv": "case.inverse",
    "solve": "case.inverse(M) @ Y",
    "svd": "case.singular_values",
}


def unknown_name(case: Case, name: str) -> InputError:
    """The error for a claim that asks a case for what it does not have."""
    known = sorted(member for member in dir(case) if not member.startswith("_"))
    near = [f"case.{member}" for member in difflib.get_close_matches(name, known, n=1)]
    if spelling := _SPELLINGS.get(name, "".join(near)):
        return InputError(f"A case has no {name}. You may want {spelling}.")
    return InputError(f"A case has no {name}. It has {', '.join(known)}.")


def _size(M: Matrix) -> str:
    return "×".join(map(str, M.shape))


def _listed(numbers: tuple[Any, ...]) -> Any:
    if len(numbers) == 1 and np.iterable(numbers[0]):
        return np.ravel(list(numbers[0]))
    return numbers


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
