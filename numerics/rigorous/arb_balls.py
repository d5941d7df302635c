"""Proofs about matrices in ball arithmetic.

Doubles suggest a basis or a Lyapunov function; Arb then confirms it. A poor suggestion can make a
proof fail or an enclosure wide, never wrong. Each function works at the caller's precision, or at
128 bits if that is more.
"""

from contextlib import suppress

import numpy as np
from flint import acb, acb_mat, arb, arb_mat, ctx, fmpq, fmpq_mat
from scipy.linalg import lapack

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.linear.lyapunov import Lyapunov, balancing
from lqcheck.numerics.rigorous.double_balls import BallMatrix, is_unstable, scalar
from lqcheck.numerics.rigorous.high_precision import frobenius, identity, norm_bound
from lqcheck.numerics.rigorous.working_precision import precision
from lqcheck.numerics.types import EPS, Array, ComplexArray

BITS = 128

_NEWTON_STEPS = 16
_LARGEST_SPECTRUM = 64  # states, up to which eigenvalues are sought in high precision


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
    # A power of two brings the norm near 1, so that doubles neither overflow nor underflow.
    mantissa, exponent = size.man_exp()
    unit = arb(2) ** -int(exponent + mantissa.bit_length())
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
        if narrowed(matrix).is_positive_definite():
            return True
        for _ in range(ctx.prec // 32):
            middle = midpoint(matrix)
            scale = 1 / np.sqrt(np.diag(middle))
            middle = middle * scale * scale[:, None] + 4 * n * EPS * np.eye(n)
            factor, failed = lapack.dpotrf(middle)
            if failed or not np.isfinite(factor).all():
                return False
            T = to_balls(scale[:, None] * lapack.dtrtri(factor)[0])
            matrix = T.transpose() * matrix * T
            if norm_bound(matrix - identity(n)) < 1:
                return True
    return False


def narrowed(matrix: arb_mat) -> BallMatrix:
    """The same enclosure, or a wider one, in doubles."""
    return BallMatrix.rounded(midpoint(matrix), 2 * float(norm_bound(matrix - matrix.mid())))


def proves_unstable(
    matrix: arb_mat, shift: arb | fmpq | float = 0, *, near: complex | None = None
) -> bool:
    """True only if an eigenvalue is proved to have a real part of at least `shift`.

    `near` says where to look for it, relative to `shift`, if the caller knows.
    """
    n = matrix.nrows()
    with precision(max(ctx.prec, BITS)), np.errstate(all="ignore"):
        M = matrix - identity(n) * arb(shift)
        rough = narrowed(M)
        if not np.isfinite(rough.radius).all():
            return False
        if M.trace() >= 0 or shows_unstable(rough) or (-M).det() <= 0:
            return True
        if near is not None:
            return _has_unstable_root(M, acb(near))
        guess = max(np.linalg.eigvals(rough.middle), key=np.real)
        if _has_unstable_root(M, acb(complex(guess))):
            return True
        roots = acb_mat(M.mid()).eig(algorithm="approx") if n <= _LARGEST_SPECTRUM else []
        return any(_has_unstable_root(M, root.mid()) for root in roots if root.real > 0)


def shows_unstable(M: BallMatrix) -> bool:
    """The quick part of `proves_unstable`: an indefinite Lyapunov function, checked in doubles."""
    n = len(M.middle)
    with suppress(UndecidedError, np.linalg.LinAlgError), np.errstate(all="ignore"):
        abscissa = np.linalg.eigvals(M.middle).real.max()
        if abscissa > 0:
            # Any line between the axis and the eigenvalue will do, if no pair is mirrored in it.
            shifted, scale = M - scalar(abscissa / np.pi, n), balancing(M.middle)
            X = Lyapunov(shifted.middle).solve(np.diag(scale**-2))
            lowest = np.linalg.eigh(X * scale * scale[:, None])[1][:, :1] * scale[:, None]
            return is_unstable(shifted, X, lowest)
    return False


def _has_unstable_root(M: arb_mat, z: acb) -> bool:
    """Newton's method on det(zI − M), whose step is 1 / Σ 1/(z − λ).

    So some eigenvalue λ lies within n steps of z, and that disc may lie right of the axis.
    """
    n = M.nrows()
    unit = acb_mat(n, n, 1)
    z += abs(z).mid() * arb(2) ** (-ctx.prec // 2)  # z itself must not be an eigenvalue
    for _ in range(_NEWTON_STEPS if n <= _LARGEST_SPECTRUM else 4):
        step = 1 / (unit * z.mid() - M).solve(unit, nonstop=True).trace()
        reach, z = n * abs(step), z.mid()
        if z.real >= reach:
            return True
        if not step.is_finite() or z.real < -reach:
            break
        z -= step
    return False
