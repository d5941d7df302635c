"""Matrix operations for compiled code, which `native` explains. Python cannot call these.

Every matrix is a C-contiguous array of doubles, and no shape is checked. LAPACK stores by columns,
so it sees the transpose of each matrix that it is given, and returns transposes.
"""

import math
from typing import Any

import numpy as np

from lqcheck.numerics.linear.native import (
    LOWER,
    NO,
    TRANSPOSE,
    VECTORS,
    WORKSPACE,
    keep_small,
    piece,
    routine,
)
from lqcheck.numerics.types import Array

_UNBLOCKED = 48  # LAPACK's own triangular Sylvester solver is the faster one up to this size

_dgemm, _dgees, _dtrsyl = routine("dgemm", "blas"), routine("dgees"), routine("dtrsyl")
_dpstrf, _dgeqrf, _dgesvd = routine("dpstrf"), routine("dgeqrf"), routine("dgesvd")


@piece
def zeros(rows: int, columns: int) -> Array:
    keep_small()
    out = np.empty((rows, columns))
    for i in range(out.size):
        out.flat[i] = 0.0
    return out


@piece
def transposed(matrix: Array) -> Array:
    keep_small()
    rows, columns = matrix.shape
    out = np.empty((columns, rows))
    for i in range(rows):
        for j in range(columns):
            out[j, i] = matrix[i, j]
    return out


@piece
def block(matrix: Array, top: int, left: int, rows: int, columns: int) -> Array:
    """A copy of the block that has this corner and this shape."""
    keep_small()
    out = np.empty((rows, columns))
    for i in range(rows):
        for j in range(columns):
            out[i, j] = matrix[top + i, left + j]
    return out


@piece
def place(matrix: Array, top: int, left: int, part: Array) -> None:
    """Overwrite the block that has this corner."""
    keep_small()
    for i in range(part.shape[0]):
        for j in range(part.shape[1]):
            matrix[top + i, left + j] = part[i, j]


@piece
def combination(a: float, first: Array, b: float, second: Array) -> Array:
    """a `first` + b `second`."""
    keep_small()
    out = np.empty(first.shape)
    for i in range(out.size):
        out.flat[i] = a * first.flat[i] + b * second.flat[i]
    return out


@piece
def product(left: Array, right: Array) -> Array:
    keep_small()
    (rows, inner), columns = left.shape, right.shape[1]
    out = np.empty((rows, columns))
    _dgemm(NO, NO, columns, rows, inner, 1.0, right, columns, left, inner, 0.0, out, columns)
    return out


@piece
def is_finite(matrix: Array) -> bool:
    """LAPACK may loop for ever, or print, on a matrix that is not."""
    keep_small()
    total = 0.0
    for i in range(matrix.size):
        total += matrix.flat[i]
    return math.isfinite(total)


@piece
def singular_values(matrix: Array) -> tuple[float, float]:
    """The largest and the least."""
    keep_small()
    if not is_finite(matrix):
        return math.nan, math.nan
    rows, columns = matrix.shape
    room = WORKSPACE * (rows + columns)
    values, work = np.empty((rows, 1)), np.empty((room, 1))
    _dgesvd(NO, NO, rows, columns, transposed(matrix), rows, values, 0.0, 1, 0.0, 1, work, room, 0)
    return values[0, 0], values[min(rows, columns) - 1, 0]


@piece
def schur(matrix: Array) -> tuple[Array, Array, float, float]:
    """T and U with `matrix` = U T Uᵀ, then the largest real part and modulus of an eigenvalue.

    T is quasi-triangular and U orthogonal. If they cannot be found, the two numbers are infinite.
    """
    keep_small()
    n = len(matrix)
    form, basis, failed = transposed(matrix), np.empty((n, n)), np.empty(1, np.int32)
    if not is_finite(matrix):
        return form, basis, math.inf, math.inf
    real, imaginary, work = np.empty((n, 1)), np.empty((n, 1)), np.empty((WORKSPACE, n))
    _dgees(VECTORS, NO, 0, n, form, n, 0, real, imaginary, basis, n, work, work.size, 0, failed)
    if failed[0]:
        return form, basis, math.inf, math.inf
    abscissa, modulus = -math.inf, 0.0
    for i in range(n):
        abscissa = max(abscissa, real[i, 0])
        modulus = max(modulus, math.hypot(real[i, 0], imaginary[i, 0]))
    return transposed(form), transposed(basis), abscissa, modulus


@piece
def gramian(form: Array, basis: Array, forcing: Array) -> Array:
    """The V with FV + VFᵀ + `forcing` = 0, for a stable F in Schur form and a symmetric forcing.

    This is `lyapunov.Schur.gramian`, compiled. In the Schur basis the equation is TY + YTᵀ + W = 0.
    It is solved block by block from the last, so that on a large system products do the work.
    """
    keep_small()
    n, inverse = len(form), transposed(basis)
    rotated, Y = product(product(inverse, forcing), basis), zeros(n, n)
    right = n
    while right:
        left, bottom = _block_start(form, right), right
        while bottom:
            top = _block_start(form, bottom)
            rows, columns = bottom - top, right - left
            known = block(rotated, top, left, rows, columns)
            if n > _UNBLOCKED:  # add the blocks already solved: the others of Y are still zero
                below = product(block(form, top, 0, rows, n), block(Y, 0, left, n, columns))
                beside = product(block(form, left, 0, columns, n), block(Y, 0, top, n, rows))
                known = combination(1.0, known, 1.0, below)
                known = combination(1.0, known, 1.0, transposed(beside))
            S = transposed(block(form, top, top, rows, rows))
            T = transposed(block(form, left, left, columns, columns))
            # LAPACK sees the transposed equation. Its scale is 1 unless the solution overflows.
            scale = np.empty((1, 1))
            _dtrsyl(NO, TRANSPOSE, 1, columns, rows, T, columns, S, rows, known, columns, scale, 0)
            solved = combination(-1 / scale[0, 0], known, 0.0, known)
            place(Y, top, left, solved)
            place(Y, left, top, transposed(solved))
            bottom = top
        right = left
    V = product(product(basis, Y), inverse)
    return combination(0.5, V, 0.5, transposed(V))


@piece
def _block_start(form: Array, end: int) -> int:
    """Of the block that ends here. The 2×2 block of a complex pair must stay whole."""
    keep_small()
    start = max(0, end - _UNBLOCKED)
    return start - 1 if start and form[start, start - 1] != 0 else start


@piece
def pivoted_cholesky(matrix: Array) -> tuple[Array, Any, int]:
    """A square T with TᵀT = `matrix`, which is semidefinite; its pivots; and its rank.

    Row i of T is zero in the columns of the pivots before the i-th, and past the rank.
    """
    keep_small()
    n = len(matrix)
    factor, root = transposed(matrix), zeros(n, n)
    pivots, rank = np.empty(n, np.int32), np.empty(1, np.int32)
    _dpstrf(LOWER, n, factor, n, pivots, rank, -1.0, np.empty((2, n)), 0)
    for j in range(n):
        pivots[j] -= 1  # LAPACK counts from 1
        for i in range(min(j + 1, rank[0])):
            root[i, pivots[j]] = factor[i, j]
    return root, pivots, rank[0]


@piece
def covariance_factor(covariance: Array) -> Array:
    """A T with TᵀT = `covariance`, which may be singular and badly scaled.

    It is found from the correlations, so that a small variance is not taken for rounding.
    """
    keep_small()
    n = len(covariance)
    spread, correlation = zeros(n, n), zeros(n, n)
    for i in range(n):
        if covariance[i, i] > 0:
            spread[i, i], correlation[i, i] = math.sqrt(covariance[i, i]), 1.0
            for j in range(i):
                if spread[j, j] > 0:
                    share = covariance[i, j] / spread[i, i] / spread[j, j]
                    correlation[i, j] = correlation[j, i] = min(1.0, max(-1.0, share))
    return product(pivoted_cholesky(correlation)[0], spread)


@piece
def triangular(matrix: Array) -> Array:
    """The R of `matrix` = QR, in the same shape. Its diagonal is not negative, under any LAPACK."""
    keep_small()
    rows, columns = matrix.shape
    factored, out = transposed(matrix), zeros(rows, columns)
    work = np.empty((WORKSPACE, columns))
    _dgeqrf(rows, columns, factored, rows, np.empty((columns, 1)), work, work.size, 0)
    for i in range(min(rows, columns)):
        sign = math.copysign(1.0, factored[i, i])
        for j in range(i, columns):
            out[i, j] = sign * factored[j, i]
    return out
