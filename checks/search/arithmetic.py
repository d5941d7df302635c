"""The operations that a claim may use, once in doubles for the search and once in balls."""

import functools
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import sympy as sp
from flint import acb_mat, arb, arb_mat
from scipy.linalg import expm

from lqcheck.checks.search.ball import BallNumber, to_arb, to_array, to_matrix
from lqcheck.numerics import evaluate
from lqcheck.numerics.bounds.transient_energy import transient_ball
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.rigorous import arb_balls

Matrix = np.ndarray  # of doubles, of balls or of rationals
Number = Any  # a double or a ball

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)


class Doubles:
    """Quick and unproved. What it finds is a candidate, never a verdict."""

    def norm(self, M: Matrix) -> Number:
        return np.linalg.svd(np.atleast_2d(M), compute_uv=False)[0]

    def least_eigenvalue(self, M: Matrix) -> Number:
        return np.linalg.eigvalsh(M + M.T)[0] / 2

    def abscissa(self, M: Matrix) -> Number:
        return np.linalg.eigvals(M).real.max()

    def inverse(self, M: Matrix) -> Matrix:
        return np.linalg.inv(M)

    def expm(self, M: Matrix) -> Matrix:
        return np.asarray(expm(M))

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

    def norm(self, M: Matrix) -> Number:
        return BallNumber(arb_balls.norm(to_matrix(M)))

    def least_eigenvalue(self, M: Matrix) -> Number:
        return BallNumber(arb_balls.least_eigenvalue(to_matrix(M + M.T)) / 2)

    def abscissa(self, M: Matrix) -> Number:
        """Brackets the estimate of doubles by Routh's test, which Jordan blocks do not trouble."""
        matrix = to_matrix(M)
        middle = arb_balls.midpoint(matrix)
        guess = float(Doubles().abscissa(middle))
        width = 1e-14 * abs(guess) + 1e-24 * (float(np.abs(middle).max()) or 1.0)
        for _ in range(24):
            low, high = arb(guess - width), arb(guess + width)
            if _stable(matrix, high) is True and _stable(matrix, low) is False:
                return BallNumber(low.union(high))
            width *= 10
        raise UndecidedError("The rightmost eigenvalue could not be enclosed.")

    def inverse(self, M: Matrix) -> Matrix:
        try:
            return to_array(to_matrix(M).inv())
        except ZeroDivisionError:
            raise UndecidedError("A matrix could not be shown to be invertible.") from None

    def expm(self, M: Matrix) -> Matrix:
        return to_array(to_matrix(M).exp())

    def larger(self, a: Number, b: Number) -> Number:
        return BallNumber(to_arb(a).max(to_arb(b)))

    def eigenvector_condition(self, D: Matrix) -> Number:
        try:
            _, V = acb_mat(to_matrix(D)).eig(right=True)
            for j in range(len(D)):
                length = arb_balls.norm(acb_mat([[V[i, j]] for i in range(len(D))]))
                for i in range(len(D)):
                    V[i, j] /= length
            return BallNumber(arb_balls.norm(V) * arb_balls.norm(V.inv()))
        except (ValueError, ZeroDivisionError):
            raise UndecidedError("The closed loop's eigenvalues could not be separated.") from None

    def transient(self, D: Matrix) -> Number:
        return BallNumber(transient_ball(to_matrix(D)))

    def formula(self, expression: sp.Expr, values: Mapping[sp.Symbol, Number]) -> Number:
        return BallNumber(evaluate.ball(expression, {key: to_arb(v) for key, v in values.items()}))


Arithmetic = Doubles | Balls


@functools.cache
def _compiled(expression: sp.Expr, symbols: tuple[sp.Symbol, ...]) -> Callable[..., float]:
    return sp.lambdify(symbols, expression, "math")


def _stable(matrix: arb_mat, shift: arb) -> bool | None:
    """Whether every eigenvalue lies left of `shift`; None if a pivot of Routh's array holds 0."""
    shifted = matrix - arb_mat(matrix.nrows(), matrix.ncols(), 1) * shift
    coefficients = shifted.charpoly().coeffs()[::-1]
    if any(coefficient < 0 for coefficient in coefficients):
        return False
    upper, lower = coefficients[::2], coefficients[1::2]
    while lower:
        if not lower[0] > 0:
            return False if lower[0] < 0 else None
        padded = [*lower[1:], arb(0)]
        reduced = [a - b * upper[0] / lower[0] for a, b in zip(upper[1:], padded, strict=False)]
        upper, lower = lower, reduced
    return True
