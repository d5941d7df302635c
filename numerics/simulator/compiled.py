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
from lqcheck.numerics.linear.native import LOWER, entry, routine
from lqcheck.numerics.types import EPS, Array

_TERMS = 14  # of a series whose ratio is under ½ / order: 2⁻¹⁴ / 15! is below the rounding unit
_TINY = float(np.finfo(float).tiny)
_dpotrf = routine("dpotrf")


@entry
def pair_schur(drift: Array, form: Array, basis: Array) -> tuple[Array, Array, float, float]:
    """`schur` of a block-triangular `drift`, given the `form` and `basis` of its first block.

    The two numbers are those of the second block. Built by blocks, the basis never mixes the small
    Z with the large X.
    """
    n, size = len(form), len(drift)
    own_form, own_basis, abscissa, modulus = schur(block(drift, n, n, size - n, size - n))
    coupling = product(product(transposed(basis), block(drift, 0, n, n, size - n)), own_basis)
    whole_form, whole_basis = zeros(size, size), zeros(size, size)
    place(whole_form, 0, 0, form)
    place(whole_form, 0, n, coupling)
    place(whole_form, n, n, own_form)
    place(whole_basis, 0, 0, basis)
    place(whole_basis, n, n, own_basis)
    return whole_form, whole_basis, abscissa, modulus


@entry
def jump(
    form: Array, basis: Array, G: Array, start: Array, duration: float, normals: Array, n: int
) -> tuple[Array, Array, Array, bool]:
    """ξ₁ as a row, V, N, and whether V is possible past its first `n` rows and columns.

    `start` is ξ₀ as a row. `normals` has a row for ξ₁, and then one for each column of N.
    With Σ the stationary covariance, E V = τΣ + P, where FP + PFᵀ + ξ₀ξ₀ᵀ − Σ = 0. Itô's identity
    is then solved for V − E V, so that the large τΣ is never subtracted.
    """
    size, sources = G.shape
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

    # Semidefinite up to the rounding of a Lyapunov solution, for noise may leave a direction still.
    rest = size - n
    seen, failed, trace = block(gram, n, n, rest, rest), np.empty(1, np.int32), 0.0
    for i in range(rest):
        trace += seen[i, i]
    for i in range(rest):
        seen[i, i] += math.sqrt(EPS) * trace + _TINY
    _dpotrf(LOWER, rest, seen, rest, failed)
    return end, gram, transposed(noise), failed[0] == 0


@entry
def step_law(drift: Array, G: Array, length: float) -> tuple[Array, Array]:
    """exp(Fh), and an upper-triangular T such that TᵀT is the covariance of (η, ΔW).

    This is the law of `stepping.ExactStep`. Over a time t that is short for F, the covariance is
    Σ tᵏ⁺¹ Lᵏ(GGᵀ) / (k + 1)!, where L(W) = FW + WFᵀ. That time is then doubled up to h.
    """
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
    factor = triangular(covariance_factor(combination(length, covariance, 0.0, covariance)))
    return block(propagator, 0, 0, size, size), factor


@entry
def noise_sum(squares: Array, moment: Array, normals: Array, factor: Array) -> Array:
    """Σ ξ ΔWᵀ, for the last rows of ξ: those for which `moment` holds Σ ξzᵀ.

    With `step_law`'s `factor`, ΔW is a mix of the normals z that made the path and of others. Given
    the path, the sum of those others against ξ is Gaussian with the covariance `squares` = Σ ξξᵀ.
    So it is drawn once from `normals`, and not at every step.
    """
    (rows, size), sources = moment.shape, normals.shape[1]
    spread = covariance_factor(block(squares, size - rows, size - rows, rows, rows))
    sums = zeros(rows, size + sources)
    place(sums, 0, 0, moment)
    place(sums, 0, size, product(transposed(spread), normals))
    return product(sums, block(factor, 0, size, size + sources, sources))
