"""The linear algebra of one episode, compiled. Importing this module imports Numba.

`long_episode` and `stepping` give the mathematics, and draw the random numbers.
"""

import math

import numpy as np

from lqcheck.numerics.linear.compiled import (
    block,
    combination,
    covariance_factor,
    gramian,
    place,
    product,
    schur,
    transposed,
    triangular,
    zeros,
)
from lqcheck.numerics.linear.native import LOWER, entry, keep_small, routine
from lqcheck.numerics.types import EPS, Array

_TERMS = 14  # of a series whose ratio is under ½ / order: 2⁻¹⁴ / 15! is below the rounding unit
_TINY = float(np.finfo(float).tiny)
_dpotrf = routine("dpotrf")


@entry
def pair_schur(drift: Array, first: Array, out: Array) -> tuple[float, float]:
    """`schur` of a block-triangular `drift`, given that of its `first` block.

    `first` and `out` each hold a form above its basis. The two numbers are those of the second
    block. Built by blocks, the basis never mixes the small Z with the large X.
    """
    keep_small()
    n, size = first.shape[1], len(drift)
    form, basis, abscissa, modulus = schur(block(drift, n, n, size - n, size - n))
    first_basis, coupling = block(first, n, 0, n, n), block(drift, 0, n, n, size - n)
    place(out, 0, 0, block(first, 0, 0, n, n))
    place(out, 0, n, product(product(transposed(first_basis), coupling), basis))
    place(out, n, n, form)
    place(out, size, 0, first_basis)
    place(out, size + n, n, basis)
    return abscissa, modulus


@entry
def jump(
    factors: Array, G: Array, start: Array, duration: float, normals: Array, n: int, out: Array
) -> bool:
    """Stack V, ξ₁ᵀ and Nᵀ in `out`. Returns whether V is possible past its first `n` coordinates.

    `factors` is from `pair_schur`, `start` is ξ₀ᵀ, and `normals` has the shape of ξ₁ᵀ above Nᵀ.
    With Σ the stationary covariance, E V = τΣ + P, where FP + PFᵀ + ξ₀ξ₀ᵀ − Σ = 0. Itô's identity
    is then solved for V − E V, so that the large τΣ is never subtracted.
    """
    keep_small()
    size, sources = G.shape
    form, basis = block(factors, 0, 0, size, size), block(factors, size, 0, size, size)
    stationary = gramian(form, basis, product(G, transposed(G)))
    opening = combination(1.0, product(transposed(start), start), -1.0, stationary)
    expected = combination(duration, stationary, 1.0, gramian(form, basis, opening))
    end = product(block(normals, 0, 0, 1, size), covariance_factor(stationary))
    noise = product(block(normals, 1, 0, sources, size), covariance_factor(expected))
    forcing = product(G, noise)
    forcing = combination(1.0, forcing, 1.0, transposed(forcing))
    closing = combination(1.0, stationary, -1.0, product(transposed(end), end))
    fluctuation = gramian(form, basis, combination(1.0, forcing, 1.0, closing))
    gram = combination(1.0, expected, 1.0, fluctuation)
    place(out, 0, 0, gram)
    place(out, size, 0, end)
    place(out, size + 1, 0, noise)

    # Semidefinite up to the rounding of a Lyapunov solution, for noise may leave a direction still.
    rest = size - n
    seen, failed, trace = block(gram, n, n, rest, rest), np.empty(1, np.int32), 0.0
    for i in range(rest):
        trace += seen[i, i]
    for i in range(rest):
        seen[i, i] += math.sqrt(EPS) * trace + _TINY
    _dpotrf(LOWER, rest, seen, rest, failed)
    return failed[0] == 0


@entry
def step_law(drift: Array, G: Array, length: float, forward: Array, factor: Array) -> None:
    """Set `forward` to exp(Fh), and `factor` to an upper-triangular T with TᵀT = Cov(η, ΔW).

    This is the law of `stepping.ExactStep`. Over a time t that is short for F, the covariance is
    Σ tᵏ⁺¹ Lᵏ(GGᵀ) / (k + 1)!, where L(W) = FW + WFᵀ. That time is then doubled up to h.
    """
    keep_small()
    size, sources = G.shape
    total = size + sources
    F, loading, propagator = zeros(total, total), zeros(total, sources), zeros(total, total)
    place(F, 0, 0, drift)
    place(loading, 0, 0, G)
    for i in range(sources):
        loading[size + i, i] = 1.0
    norm = 0.0
    for i in range(total):
        propagator[i, i], row = 1.0, 0.0
        for j in range(total):
            row += abs(F[i, j])
        norm = max(norm, row)
    halvings, short = 0, length
    while norm * short > 0.25:  # an infinite norm ends this too, once `short` is zero
        halvings, short = halvings + 1, short / 2

    term = product(loading, transposed(loading))
    power, covariance = propagator, term
    for order in range(1, _TERMS):
        power = product(combination(short / order, F, 0.0, F), power)
        propagator = combination(1.0, propagator, 1.0, power)
        half, weight = product(F, term), short / (order + 1)
        term = combination(weight, half, weight, transposed(half))
        covariance = combination(1.0, covariance, 1.0, term)
    for _ in range(halvings):
        # The covariance is kept per unit of time, so each doubling takes a mean.
        carried = product(product(propagator, covariance), transposed(propagator))
        covariance = combination(0.5, covariance, 0.5, carried)
        propagator = product(propagator, propagator)
    covariance = combination(length, covariance, 0.0, covariance)
    place(forward, 0, 0, block(propagator, 0, 0, size, size))
    place(factor, 0, 0, triangular(covariance_factor(covariance)))


@entry
def integrals(
    squares: Array, moment: Array, normals: Array, factor: Array, start: Array, end: Array, h: float
) -> None:
    """Turn `squares` = Σ ξξᵀ into a trapezoid sum, and `normals` into Σ y ΔWᵀ.

    With `step_law`'s `factor`, ΔW is a mix of the normals z that made the path, whose `moment` is
    Σ yzᵀ, and of others. Given the path, the sum of those others against y is Gaussian with the
    covariance Σ yyᵀ. So it is drawn once from `normals`, and not at every step.
    """
    keep_small()
    (rows, size), sources = moment.shape, normals.shape[1]
    spread = covariance_factor(block(squares, size - rows, size - rows, rows, rows))
    sums = zeros(rows, size + sources)
    place(sums, 0, 0, moment)
    place(sums, 0, size, product(transposed(spread), normals))
    place(normals, 0, 0, product(sums, block(factor, 0, size, size + sources, sources)))
    for i in range(size):
        for j in range(size):
            squares[i, j] = h * (squares[i, j] + (end[i] * end[j] - start[i] * start[j]) / 2)


@entry
def totals(gram: Array, end: Array, excess: Array, weights: Array) -> tuple[float, ...]:
    """A stretch's shares of R_T and of S_T, and ‖(Z, X)‖² at its end and integrated.

    `weights` is the block diagonal of M = Q + L*ᵀRL* and R, with RL* below M. The cost of the
    policy less that of the optimal one is VᵀRV + 2VᵀRL*X + Zᵀ M (2X − Z), and S_T takes VᵀRV.
    """
    keep_small()
    m, rest = excess.shape
    n = len(weights) - m
    moment = product(excess, block(gram, n, n, rest, rest))  # ∫ V yᵀ dt
    weighted = product(block(weights, n, n, m, m), excess)
    deviation, others, final, integral = 0.0, 0.0, 0.0, 0.0
    for i in range(m):
        for j in range(rest):
            deviation += weighted[i, j] * moment[i, j]
    for j in range(n):
        for i in range(m):
            others += 2 * weights[n + i, j] * moment[i, j]
        for i in range(n):
            others += weights[i, j] * (2 * gram[i, n + j] - gram[i, j])
    for i in range(2 * n):
        final += end[i] * end[i]
        integral += gram[i, i]
    return deviation + others, deviation, final, integral


@entry
def observed(gram: Array, noise: Array, drift: Array, C: Array, inputs: Array, out: Array) -> None:
    """Add ∫ YYᵀ dt to the first rows of `out`, and (∫ Y dXᵀ)ᵀ to the rest: see `Pair.observe`."""
    keep_small()
    (m, rest), n = inputs.shape, len(C)
    lift, own = zeros(n + m, rest), block(gram, n, n, rest, rest)
    place(lift, n, 0, inputs)
    for i in range(n):
        lift[i, i] = 1.0
    of_drift, of_noise = product(block(drift, n, n, n, rest), own), product(C, transposed(noise))
    both = zeros(2 * n + m, rest)
    place(both, 0, 0, product(lift, own))
    place(both, n + m, 0, combination(1.0, of_drift, 1.0, of_noise))
    place(out, 0, 0, combination(1.0, out, 1.0, product(both, transposed(lift))))
