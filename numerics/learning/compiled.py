"""The linear algebra of one update, compiled. Importing this module imports Numba.

`least_squares` and `oracle` give the mathematics, and handle the rare cases that these decline.
"""

import math

import numpy as np

from lqcheck.numerics.linear.compiled import (
    block,
    combination,
    gramian,
    is_finite,
    pivoted_cholesky,
    place,
    product,
    schur,
    singular_values,
    transposed,
    triangular,
    zeros,
)
from lqcheck.numerics.linear.native import (
    LOWER,
    NO,
    ONE_NORM,
    TRANSPOSE,
    VECTORS,
    WORKSPACE,
    entry,
    keep_small,
    routine,
)
from lqcheck.numerics.types import EPS, Array

_NEWTON_STEPS = 6  # too few for the linear convergence toward a loop with a mode on the axis
_SETTLED = math.sqrt(EPS)  # Newton's method squares its error, so only rounding is left after this
_STILL = math.sqrt(_SETTLED)  # after so small a step, the old loop's factors serve for the next

_dposv, _dgeev = routine("dposv"), routine("dgeev")
_dtrcon, _dtrtrs = routine("dtrcon"), routine("dtrtrs")


@entry
def absorb(rows: Array, gram: Array, cross: Array, lift: Array, estimate: Array) -> float:
    """Add an episode to the `rows` of `LeastSquares`, and solve them for the `estimate`.

    The episode had Yᵀ = yᵀ `lift`, and the first rows of `gram` and `cross` are ∫ yyᵀ dt and
    ∫ y dXᵀ. Pivoted Cholesky gives ∫ yyᵀ dt = TᵀT, even if it is singular. The episode then adds
    the rows [T `lift`, T⁻ᵀ ∫ y dXᵀ], and a QR factorization makes the whole triangular again.
    Returns the reciprocal condition number of the root, with unit columns.
    """
    keep_small()
    (used, size), n = lift.shape, cross.shape[1]
    root, pivots, rank = pivoted_cholesky(block(gram, 0, 0, used, used))
    stacked = zeros(size + used, size + n)
    place(stacked, 0, 0, rows)
    place(stacked, size, 0, product(root, lift))
    for i in range(rank):
        for j in range(n):
            rest = cross[pivots[i], j]
            for k in range(i):
                rest -= root[k, pivots[i]] * stacked[size + k, size + j]
            stacked[size + i, size + j] = rest / root[i, pivots[i]]
    place(rows, 0, 0, block(triangular(stacked), 0, 0, size, size + n))

    place(estimate, 0, 0, transposed(block(rows, 0, size, size, n)))
    _dtrtrs(LOWER, TRANSPOSE, NO, size, n, rows, size + n, estimate, size, 0)
    unit, regular = zeros(size, size), zeros(1, 1)
    for j in range(size):
        squares = 0.0
        for i in range(j + 1):
            squares += rows[i, j] * rows[i, j]
        for i in range(j + 1):
            unit[i, j] = rows[i, j] / math.sqrt(squares)
    if is_finite(unit):
        _dtrcon(ONE_NORM, LOWER, NO, size, unit, size, regular, zeros(3, size), zeros(1, size), 0)
    return regular[0, 0]


@entry
def nearby_riccati(parameters: Array, Q: Array, R: Array, K: Array, out: Array) -> bool:
    """Stack K and L of the model [A B] in `out`, by Newton's method from `K`, if that settles.

    This is the warm start of `riccati.doubles.newton`, compiled. Each step adds the Δ with
    DᵀΔ + ΔD + residual = 0, and needs a stable loop D. It must settle soon, and in every entry.
    """
    keep_small()
    n, m = len(Q), len(R)
    A, B = block(parameters, 0, 0, n, n), block(parameters, 0, n, n, m)
    feedback = combination(-1.0, B, 0.0, B)
    _dposv(LOWER, m, n, transposed(R), m, feedback, m, 0)
    feedback = transposed(feedback)  # −R⁻¹Bᵀ
    form, basis, still = A, A, False
    for _ in range(_NEWTON_STEPS):
        steering = product(B, product(feedback, K))
        if not still:
            form, basis, abscissa, _ = schur(transposed(combination(1.0, A, 1.0, steering)))
            if not abscissa < 0:
                break
        half = combination(1.0, product(K, combination(1.0, A, 0.5, steering)), 0.5, Q)
        correction = gramian(form, basis, combination(1.0, half, 1.0, transposed(half)))
        K = combination(1.0, K, 1.0, correction)
        settled = still = True
        for i in range(n):
            for j in range(i + 1):
                scale = math.sqrt(K[i, i]) * math.sqrt(K[j, j])
                if not abs(correction[i, j]) < _SETTLED * scale:
                    settled = False
                if not abs(correction[i, j]) < _STILL * scale:
                    still = False
        if settled:
            place(out, 0, 0, K)
            place(out, n, 0, product(feedback, K))
            return True
    return False


@entry
def loop_figures(parameters: Array, gain: Array) -> tuple[float, float, float]:
    """The decay rate of A + BL, the condition number of its unit eigenvectors, and ‖L‖."""
    keep_small()
    m, n = gain.shape
    steering = product(block(parameters, 0, n, n, m), gain)
    loop = transposed(combination(1.0, block(parameters, 0, 0, n, n), 1.0, steering))
    if not is_finite(loop):
        return 0.0, math.inf, math.inf
    real, imaginary, vectors, work = zeros(n, 1), zeros(n, 1), zeros(n, n), zeros(WORKSPACE, n)
    failed = np.empty(1, np.int32)
    _dgeev(NO, VECTORS, n, loop, n, real, imaginary, 0.0, 1, vectors, n, work, work.size, failed)
    if failed[0]:
        return 0.0, math.inf, math.inf
    decay = math.inf
    for i in range(n):
        decay = min(decay, -real[i, 0])
        # LAPACK stores a complex pair v, v̄ as Re v, Im v. Times √2, that is a unitary change.
        if imaginary[i, 0] != 0:
            for j in range(n):
                vectors[i, j] *= math.sqrt(2.0)
    largest, least = singular_values(vectors)
    return decay, largest / least, singular_values(gain)[0]


@entry
def accuracy(truth: Array, model: Array, fitted: Array, rows: Array) -> tuple[float, float, float]:
    """‖ΔA‖ + ‖ΔB‖ of the `model`, ‖Δ[A B]‖ of the `fitted` one, and λmin of the `rows`' V.

    The last is NaN if no rows are given.
    """
    keep_small()
    n, size = truth.shape
    offset = combination(1.0, model, -1.0, truth)
    of_A, of_B = block(offset, 0, 0, n, n), block(offset, 0, n, n, size - n)
    least = singular_values(block(rows, 0, 0, size, size))[1] if len(rows) else math.nan
    return (
        singular_values(of_A)[0] + singular_values(of_B)[0],
        singular_values(combination(1.0, fitted, -1.0, truth))[0],
        least * least,
    )
