"""Proofs about matrices in ball arithmetic.

Doubles suggest a basis or a Lyapunov function; Arb then confirms it. A poor suggestion can make a
proof fail or an enclosure wide, never wrong. Each function works at the caller's precision, or at
128 bits if that is more.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np
from flint import acb_mat, arb, arb_mat, ctx, fmpq, fmpq_mat
from scipy.linalg import lapack

from lqcheck.numerics import precise
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.lyapunov import Lyapunov, balancing
from lqcheck.numerics.precise import frobenius, identity
from lqcheck.numerics.types import EPS, Array, ComplexArray

BITS = 128


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Set Arb's working precision for the length of a block."""
    with ctx.workprec(bits):
        yield


def to_balls(matrix: fmpq_mat | Array) -> arb_mat:
    """An enclosure of a rational matrix, or the exact binary values of an array of doubles."""
    if isinstance(matrix, np.ndarray):
        return arb_mat(*matrix.shape, matrix.astype(float).ravel().tolist())
    with precision(max(ctx.prec, BITS)):
        return arb_mat(matrix)


def midpoint(matrix: arb_mat) -> Array:
    entries = np.fromiter(map(float, matrix.entries()), dtype=float)
    return entries.reshape(matrix.nrows(), matrix.ncols())


def complex_midpoint(matrix: acb_mat) -> ComplexArray:
    entries = np.fromiter(map(complex, matrix.entries()), dtype=complex)
    return entries.reshape(matrix.nrows(), matrix.ncols())


def norm(matrix: arb_mat | acb_mat) -> arb:
    """An enclosure of the spectral norm, good to about 13 digits."""
    with precision(max(ctx.prec, BITS)):
        if isinstance(matrix, acb_mat):
            halves = ((matrix.real, -matrix.imag), (matrix.imag, matrix.real))
            pairs = (zip(x.tolist(), y.tolist(), strict=True) for x, y in halves)
            matrix = arb_mat([a + b for pair in pairs for a, b in pair])
        if matrix.nrows() < matrix.ncols():
            matrix = matrix.transpose()
        return (-_least(-(matrix.transpose() * matrix))).nonnegative_part().sqrt()


def least_eigenvalue(matrix: arb_mat) -> arb:
    """An enclosure of λmin of a symmetric matrix, with a small relative error if it is positive."""
    with precision(max(ctx.prec, BITS)):
        value = _least(matrix)
        if value.rel_accuracy_bits() < 40 and is_positive_definite(matrix):
            sharper = -1 / _least(-matrix.inv(nonstop=True))
            if sharper.is_finite() and sharper.rad() < value.rad():
                return sharper
        return value


def _least(matrix: arb_mat) -> arb:
    """Gershgorin's discs and a Rayleigh quotient, in a nearly orthogonal basis of eigenvectors."""
    size = frobenius(matrix)
    if size.is_zero() or not size.is_finite():
        return size if size.is_zero() else arb("nan")
    unit = arb(2) ** -int(sum((size.man_exp()[1], size.man_exp()[0].bit_length())))
    V = to_balls(np.linalg.eigh(midpoint(matrix * unit))[1])
    rows = (V.transpose() * matrix * V).tolist()
    low = high = rows[0][0]
    for i, row in enumerate(rows):
        low = low.min(row[i] - sum(map(abs, row[:i] + row[i + 1 :])))
    # Ostrowski: a congruence scales each eigenvalue by a number between the extremes of VᵀV.
    return low.union(high) / arb(1, frobenius(V.transpose() * V - identity(len(rows))))


def is_positive_definite(matrix: arb_mat) -> bool:
    """True only if every symmetric matrix in the ball is proved positive definite.

    A congruence with an inverse Cholesky factor should bring it within 1 of the identity. Each
    further pass removes a dozen digits of ill-conditioning (Ogita and Oishi, 2012).
    """
    n = matrix.nrows()
    with precision(max(ctx.prec, BITS)), np.errstate(all="ignore"):
        for _ in range(ctx.prec // 32):
            middle = midpoint(matrix)
            scale = 1 / np.sqrt(np.diag(middle))
            middle = middle * scale * scale[:, None] + 4 * n * EPS * np.eye(n)
            factor, failed = lapack.dpotrf(middle)
            if failed or not np.isfinite(factor).all():
                return False
            T = to_balls(scale[:, None] * lapack.dtrtri(factor)[0])
            matrix = T.transpose() * matrix * T
            if frobenius(matrix - identity(n)) < 1:
                return True
    return False


def proves_unstable(
    matrix: arb_mat, shift: arb | fmpq | float = 0, *, thorough: bool = True
) -> bool:
    """True only if an eigenvalue is proved to have a real part of at least `shift`.

    If `thorough`, a search in doubles that fails is repeated at the working precision.
    """
    n = matrix.nrows()
    with precision(max(ctx.prec, BITS)):
        M = matrix - identity(n) * arb(shift)
        if M.trace() >= 0 or (n <= 12 and (-M).det() <= 0):
            return True
        with suppress(UndecidedError, np.linalg.LinAlgError):
            if _unstable_by_doubles(M):
                return True
        with suppress(UndecidedError):
            return thorough and any(precise.ladder(2 * n, ctx.prec)) and _unstable_by_sign(M)
    return False


def _falls_below_zero(M: arb_mat, X: arb_mat, Z: arb_mat) -> bool:
    """If M were stable, MᵀX + XM ≺ 0 would force X ≻ 0. So show that tr ZᵀXZ < 0."""
    if not (Z.transpose() * X * Z).trace() < 0:
        return False
    product = X * M
    return is_positive_definite(-product - product.transpose())


def _unstable_by_doubles(M: arb_mat) -> bool:
    middle, n = midpoint(M), M.nrows()
    abscissa = np.linalg.eigvals(middle).real.max()
    if not abscissa > 0:
        return False
    # Any line between the axis and the eigenvalue will do, if no pair is mirrored in it.
    line = float(abscissa) / np.pi
    scale = balancing(middle)
    X = Lyapunov(middle - line * np.eye(n)).solve(np.diag(scale**-2))
    lowest = np.linalg.eigh(X * scale * scale[:, None])[1][:, :1] * scale[:, None]
    return _falls_below_zero(M - identity(n) * line, to_balls(X), to_balls(lowest))


def _unstable_by_sign(M: arb_mat) -> bool:
    S, unit = precise.sign(M), identity(M.nrows())
    if not (S + unit).trace() > 1:
        return False
    # −MS is M with its unstable part reflected, and SᵀS + I does not couple the two parts.
    X = precise.lyapunov(-M * S, S.transpose() * S + unit)
    return _falls_below_zero(M, precise.symmetric(-X * S), S + unit)
