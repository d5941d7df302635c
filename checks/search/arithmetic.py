"""The operations that a claim may use, once in doubles for the search and once in balls.

Matrices may be complex. Eigenvalues come in rising order, and singular values in falling order.
"""

import cmath
import functools
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import sympy as sp
from flint import acb, acb_mat, arb
from scipy.linalg import expm, lapack

from lqcheck.checks.search.ball import (
    BallNumber,
    is_complex,
    to_arb,
    to_array,
    to_complex_matrix,
    to_matrix,
)
from lqcheck.numerics import evaluate
from lqcheck.numerics.bounds.transient_energy import transient_ball
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.linear.kronecker import small_lyapunov
from lqcheck.numerics.rigorous import spectra
from lqcheck.numerics.rigorous.enclosed_lyapunov import enclose_small

Matrix = np.ndarray  # of doubles, of balls or of rationals
Number = Any  # a double or a ball

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_ROUNDED_BELOW_ZERO = 1e-12  # of its norm: how negative doubles may make a semidefinite matrix


class Excluded(Exception):
    """A case does not meet the hypotheses of the claim."""


def hermitian_part(M: Matrix) -> Matrix:
    return (M + M.conj().T) / 2


class Doubles:
    """Quick and unproved. What it finds is a candidate, never a verdict."""

    def array(self, M: Any) -> Matrix:
        return np.asarray(M)

    def singular_values(self, M: Matrix) -> Matrix:
        return np.linalg.svd(_finite(M), compute_uv=False)

    def frobenius(self, M: Matrix) -> Number:
        return np.sqrt(np.vdot(M, M).real)

    def symmetric_eigenvalues(self, M: Matrix) -> Matrix:
        return np.linalg.eigvalsh(hermitian_part(_finite(M)))

    def eigenvalues(self, M: Matrix) -> Matrix:
        return np.sort_complex(np.linalg.eigvals(M))

    def abscissa(self, M: Matrix) -> Number:
        return np.linalg.eigvals(M).real.max()

    def spectral_radius(self, M: Matrix) -> Number:
        return np.abs(np.linalg.eigvals(M)).max()

    def determinant(self, M: Matrix) -> Number:
        return np.linalg.det(M)

    def inverse(self, M: Matrix) -> Matrix:
        return np.linalg.inv(M)

    def expm(self, M: Matrix) -> Matrix:
        return np.asarray(expm(M))

    def sqrtm(self, M: Matrix) -> Matrix:
        values, V = np.linalg.eigh(hermitian_part(M))
        if values[0] < -_ROUNDED_BELOW_ZERO * values[-1]:
            raise Excluded
        return (V * np.sqrt(np.maximum(values, 0))) @ V.conj().T

    def lyapunov(self, D: Matrix, W: Matrix, discrete: bool) -> Matrix:
        return small_lyapunov(D, W, discrete, conjugate=D.conj())

    def least_multiple(self, left: Matrix, right: Matrix) -> Number | None:
        """The least c with left ⪯ c·right, for Hermitian matrices. None unless right ≻ 0."""
        real = "c" not in (left.dtype.kind, right.dtype.kind)
        values, _, failed = (lapack.dsygv if real else lapack.zhegv)(left, right, jobz="N")
        return None if failed else values[-1]

    def larger(self, a: Number, b: Number) -> Number:
        return np.maximum(a, b)

    def eigenvector_condition(self, D: Matrix) -> Number:
        singular = np.linalg.svd(np.linalg.eig(D).eigenvectors, compute_uv=False)
        return singular[0] / singular[-1]

    def transient(self, D: Matrix) -> Number:
        """∫₀^∞ ‖exp(Dt)‖² dt by Gauss's rule on octaves, whose nodes are reached by squaring."""
        rates = -np.linalg.eigvals(D).real
        if not rates.min() > 0:
            raise UndecidedError("The closed loop is not stable in doubles.")
        first = 0.25 / np.abs(D).sum()
        octaves = math.ceil(math.log2((6 + 2 * len(D)) / (rates.min() * first)))
        times = first * np.concatenate([(_NODES + 1) / 2, (_NODES + 3) / 2])
        head = expm(times[:, None, None] * D)
        powers = [head[:4], head[4:]]
        while len(powers) <= octaves:
            powers.append(powers[-1] @ powers[-1])
        stack = np.array(powers)
        squares = np.linalg.eigvalsh(stack @ stack.swapaxes(-1, -2))[..., -1]
        widths = first * 2.0 ** np.maximum(np.arange(len(powers)) - 1, 0)
        return widths @ squares @ _WEIGHTS / 2

    def formula(self, expression: sp.Expr, values: Mapping[sp.Symbol, Number]) -> Number:
        return _compiled(expression, tuple(values))(*values.values())


class Balls:
    """Every result encloses the true one. What cannot be enclosed raises UndecidedError."""

    def array(self, M: Any) -> Matrix:
        return to_array(np.asarray(M, dtype=object))

    def singular_values(self, M: Matrix) -> Matrix:
        return _vector(_singular_values(to_complex_matrix(M)))

    def frobenius(self, M: Matrix) -> Number:
        sizes = [abs(entry) for entry in to_complex_matrix(M).entries()]
        return BallNumber(_root(sum(size * size for size in sizes)))

    def symmetric_eigenvalues(self, M: Matrix) -> Matrix:
        return _vector(spectra.hermitian_eigenvalues(_hermitian(M)))

    def eigenvalues(self, M: Matrix) -> Matrix:
        values = spectra.eigenvalues(to_complex_matrix(M))
        lows, highs = (sorted(end(z.real) for z in values) for end in (arb.lower, arb.upper))
        # The k-th real part lies between the k-th lower end and the k-th upper end. Where real
        # parts overlap, as those of a conjugate pair do, the imaginary parts give the order.
        ranked = sorted(values, key=functools.cmp_to_key(_eigenvalue_order))
        triples = zip(lows, highs, ranked, strict=True)
        return _vector([acb(low.union(high).union(z.real), z.imag) for low, high, z in triples])

    def abscissa(self, M: Matrix) -> Number:
        values = spectra.eigenvalues(to_complex_matrix(M))
        return BallNumber(functools.reduce(arb.max, (z.real for z in values)))

    def spectral_radius(self, M: Matrix) -> Number:
        values = spectra.eigenvalues(to_complex_matrix(M))
        return BallNumber(functools.reduce(arb.max, map(abs, values)))

    def determinant(self, M: Matrix) -> Number:
        value = to_complex_matrix(M).det()
        return BallNumber(value if is_complex(M) else value.real)

    def inverse(self, M: Matrix) -> Matrix:
        return _like(_inverse(to_complex_matrix(M)), M)

    def expm(self, M: Matrix) -> Matrix:
        return _like(to_complex_matrix(M).exp(), M)

    def sqrtm(self, M: Matrix) -> Matrix:
        matrix = _hermitian(M)
        if spectra.hermitian_eigenvalues(matrix)[0] < 0:
            raise Excluded
        return _like(spectra.square_root(matrix), M)

    def lyapunov(self, D: Matrix, W: Matrix, discrete: bool) -> Matrix:
        return _like(enclose_small(to_complex_matrix(D), to_complex_matrix(W), discrete), D, W)

    def least_multiple(self, left: Matrix, right: Matrix) -> Number | None:
        weight = _hermitian(right)
        if not spectra.hermitian_eigenvalues(weight)[0] > 0:
            return None
        T = _inverse(spectra.square_root(weight))
        return BallNumber(spectra.hermitian_eigenvalues(T * _hermitian(left) * T)[-1])

    def larger(self, a: Number, b: Number) -> Number:
        return BallNumber(to_arb(a).max(to_arb(b)))

    def eigenvector_condition(self, D: Matrix) -> Number:
        try:
            _, V = to_complex_matrix(D).eig(right=True)
        except ValueError:
            raise UndecidedError("The eigenvalues of a matrix could not be separated.") from None
        for j in range(len(D)):
            (length,) = _singular_values(acb_mat([[V[i, j]] for i in range(len(D))]))
            for i in range(len(D)):
                V[i, j] /= length
        singular = _singular_values(V)
        return BallNumber(singular[0] / singular[-1])

    def transient(self, D: Matrix) -> Number:
        return BallNumber(transient_ball(to_matrix(D)))

    def formula(self, expression: sp.Expr, values: Mapping[sp.Symbol, Number]) -> Number:
        return BallNumber(evaluate.ball(expression, {key: to_arb(v) for key, v in values.items()}))


Arithmetic = Doubles | Balls


@functools.cache
def _compiled(expression: sp.Expr, symbols: tuple[sp.Symbol, ...]) -> Callable[..., float]:
    return sp.lambdify(symbols, expression, "math")


def _finite(M: Matrix) -> Matrix:
    """Leaves out a matrix that has overflowed, of which LAPACK would complain on the terminal."""
    if not cmath.isfinite(M.sum()):
        raise Excluded
    return M


def _vector(values: list[Any]) -> Matrix:
    return to_array(np.array(values, dtype=object))


def _like(result: acb_mat, *operands: Matrix) -> Matrix:
    """The result as an array, which is real if all the operands are."""
    return to_array(result if any(map(is_complex, operands)) else result.real)


def _hermitian(M: Matrix) -> acb_mat:
    matrix = to_complex_matrix(M)
    return (matrix + spectra.adjoint(matrix)) * 0.5


def _inverse(M: acb_mat) -> acb_mat:
    try:
        return M.inv()
    except ZeroDivisionError:
        raise UndecidedError("A matrix could not be shown to be invertible.") from None


def _singular_values(M: acb_mat) -> list[arb]:
    tall = M if M.nrows() >= M.ncols() else M.transpose()
    squares = spectra.hermitian_eigenvalues(spectra.adjoint(tall) * tall)
    return [_root(square) for square in reversed(squares)]


def _root(square: arb) -> arb:
    """The root of a number that is not negative, though its ball may reach below zero."""
    return square.nonnegative_part().sqrt()


def _eigenvalue_order(a: acb, b: acb) -> int:
    gap = a.imag - b.imag if a.real.overlaps(b.real) else a.real - b.real
    return 1 if gap.mid() > 0 else -1
