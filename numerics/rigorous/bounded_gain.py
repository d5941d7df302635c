"""A proof that a system's gain is below 1 on whole bands of frequency.

Let H(s) = C (sI − A)⁻¹ B + e·I with 0 ≤ e < 1, and F = A + e BC / (1 − e²). The Hamiltonian

    [[F, BBᴴ / (1 − e²)], [−CᴴC / (1 − e²), −Fᴴ]]

has the eigenvalue iω if H(iω) has the singular value 1, or if iω is an eigenvalue of A that H does
not show. Suppose that it has no eigenvalue on a band, and that ‖H‖ < 1 at one point of it. The norm
is continuous up to a pole, and would pass 1 before reaching one. So on the whole band iωI − A is
invertible and ‖H(iω)‖ < 1.
"""

import math

import numpy as np
from flint import acb, acb_mat, arb, arb_mat, arb_poly

from lqcheck.numerics.linear.bands import Band, inside
from lqcheck.numerics.linear.lyapunov import balancing
from lqcheck.numerics.rigorous import arb_balls
from lqcheck.numerics.rigorous.double_balls import BallMatrix, scalar
from lqcheck.numerics.types import EPS

# Tuning choices: they can leave a true bound unproved, but cannot pass a false one.
_LARGEST_POLYNOMIAL = 64  # its cost grows as the fourth power of the degree
_SUBDIVISIONS = 300


def gain_is_below_one(
    A: acb_mat, B: acb_mat, C: acb_mat, bands: list[Band], e: arb | None = None
) -> bool:
    """True only if ‖H(iω)‖ < 1 is proved on every band. It works at the caller's precision."""
    e = arb(0) if e is None else e
    room = 1 - e * e
    if not room > 0:
        return False
    F = A if e.is_zero() else A + B * C * (e / room)
    halves = (F, B * _adjoint(B) / room), (-_adjoint(C) * C / room, -_adjoint(F))
    rows = [x + y for left, right in halves for x, y in zip(*_tables(left, right), strict=True)]
    M = acb_mat(rows) * acb(0, -1)  # its real eigenvalues are the frequencies in question
    if not (_discs_miss(M, bands) or _polynomial_misses(M, bands)):
        return False
    # A band that reaches infinity needs no point: there the norm tends to e.
    return all(_is_low_at(A, B, C, e, inside(band)) for band in bands if band[1] < math.inf)


def _tables(left: acb_mat, right: acb_mat) -> tuple[list, list]:
    return left.tolist(), right.tolist()


def _adjoint(M: acb_mat) -> acb_mat:
    return M.conjugate().transpose()


def _is_low_at(A: acb_mat, B: acb_mat, C: acb_mat, e: arb, frequency: float) -> bool:
    n = A.nrows()
    H = C * (acb_mat(n, n, acb(0, frequency)) - A).solve(B, nonstop=True)
    if not e.is_zero():
        H += acb_mat(H.nrows(), H.ncols(), e)
    slack = acb_mat(H.ncols(), H.ncols(), 1) - _adjoint(H) * H
    # A Hermitian X + iY is positive definite exactly when [[X, −Y], [Y, X]] is.
    X, Y = slack.real, slack.imag
    halves = _tables(X, -Y), _tables(Y, X)
    real = arb_mat([x + y for half in halves for x, y in zip(*half, strict=True)])
    return arb_balls.is_positive_definite(real)


def _discs_miss(M: acb_mat, bands: list[Band]) -> bool:
    """The quick way: Gershgorin's discs in a basis V of near eigenvectors, in doubles.

    With P ≈ V⁻¹, E = PV − I and R = P(MV − VΛ), the matrix V⁻¹MV is Λ + (I + E)⁻¹R. If ‖E‖ < 1/2,
    then each row of the last term sums to at most that row of R, and 2‖E‖‖R‖ more.
    """
    size = M.nrows()
    with np.errstate(all="ignore"):
        middle = arb_balls.complex_midpoint(M)
        spread = np.array([float(x.rad()) for x in M.entries()]).reshape(size, size)
        if not (np.isfinite(middle).all() and np.isfinite(spread).all()):
            return False
        scale = balancing(np.abs(middle))  # powers of two, so the similarity is exact
        ratios = scale / scale[:, None]
        # The conversion to doubles is off by less than this, even where it underflows.
        spread = 2 * spread + 2 * EPS * np.abs(middle) + np.finfo(float).tiny
        ball = BallMatrix(middle * ratios, spread * ratios)
        try:
            values, vectors = np.linalg.eig(ball.middle)
            V, P = BallMatrix.exact(vectors), BallMatrix.exact(np.linalg.inv(vectors))
        except np.linalg.LinAlgError:
            return False
        error = (P @ V - scalar(1, size)).row_norm()
        R = P @ (ball @ V - V @ BallMatrix.exact(np.diag(values)))
        # The factor 2 covers the rounding of these sums, and of the distances below.
        radii = 2 * ((np.abs(R.middle) + R.radius).sum(axis=1) + 2 * error * R.row_norm())
        distances = (np.abs(values - np.clip(values.real, *band)) for band in bands)
        return bool(error < 0.5 and all((distance > radii).all() for distance in distances))


def _polynomial_misses(M: acb_mat, bands: list[Band]) -> bool:
    """The sure way, which no ill-conditioning defeats: the characteristic polynomial's sign.

    The eigenvalues of M are mirrored in the real axis, so that polynomial is real.
    """
    if M.nrows() > _LARGEST_POLYNOMIAL:
        return False
    polynomial = arb_poly([c.real for c in M.charpoly().coeffs()])
    pending = list(bands)
    for _ in range(_SUBDIVISIONS):
        if not pending:
            break
        band = pending.pop()
        if not _keeps_sign(polynomial, band):
            pending += [(band[0], inside(band)), (inside(band), band[1])]
    return not pending


def _keeps_sign(polynomial: arb_poly, band: Band) -> bool:
    """Descartes' rule of signs, after a change of variable that takes the band to [0, ∞]."""
    low, high = band
    if high == math.inf:
        mapped = polynomial(arb_poly([low, 1]))
    else:
        on_unit = polynomial(arb_poly([low, arb(high) - low]))
        mapped = arb_poly(on_unit.coeffs()[::-1])(arb_poly([1, 1]))
    terms = mapped.coeffs()
    is_whole = len(terms) == len(polynomial)  # a lost term is a root at an end
    return is_whole and (all(c > 0 for c in terms) or all(c < 0 for c in terms))
