"""All the eigenvalues of a small matrix of balls, real or complex, repeated or not.

Unlike those of `arb_balls`, these enclosures narrow as the working precision rises.
"""

import math
from contextlib import suppress
from itertools import combinations

import numpy as np
from flint import acb, acb_mat, acb_poly, arb, ctx

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.rigorous.arb_balls import complex_midpoint

_SWEEPS = 12  # Jacobi's method doubles its correct digits with each; too few only widen the result
_GUARD_BITS = 12  # above the rounding of a few matrix products

# How far to spread the guesses at a polynomial's roots, as shares of the precision. A root of
# multiplicity k is known only to 1/k of the bits, and guesses that lie closer prove little.
_SPREADS = (0.8, 0.45, 0.3, 0.2, 0.14, 0.1, 0.07, 0.045, 0.03)


def adjoint(M: acb_mat) -> acb_mat:
    return M.conjugate().transpose()


def size_bound(M: acb_mat) -> arb:
    """An upper bound on the Frobenius norm, and so on the spectral norm."""
    return sum((entry.abs_upper() ** 2 for entry in M.entries()), arb(0)).upper().sqrt().upper()


def hermitian_eigenvalues(M: acb_mat) -> list[arb]:
    """The eigenvalues of each Hermitian matrix in the ball, in rising order."""
    return _hermitian(M)[0]


def square_root(M: acb_mat) -> acb_mat:
    """The semidefinite root of each Hermitian matrix in the ball, with eigenvalues below 0 as 0.

    For semidefinite M and S, ‖√M − S‖ is at most √‖M − S²‖, and at most ‖M − S²‖ / √λmin(M).
    Raising M's negative eigenvalues to zero brings it no further from S², in the Frobenius norm.
    """
    values, V = _hermitian(M)
    n = len(values)
    S = V * _diagonal([value.mid().max(arb(0)).sqrt().mid() for value in values]) * adjoint(V)
    defect = size_bound(M - S * S)
    error = defect.sqrt()
    if values[0] > 0:
        error = error.min(defect / values[0].sqrt())
    blur = arb(0, error.upper())
    return S + acb_mat(n, n, [acb(blur, blur)] * n**2)


def eigenvalues(M: acb_mat) -> list[acb]:
    """One ball for each eigenvalue, counted with multiplicity, in no particular order."""
    size = _finite_size(M)
    n = M.nrows()
    below = [M[i, j] for i in range(n) for j in range(i)]
    above = [M[j, i] for i in range(n) for j in range(i)]
    if any(all(entry.is_zero() for entry in half) for half in (below, above)):
        return [M[i, i] for i in range(n)]
    with suppress(ValueError):  # Arb's own method needs eigenvalues that it can tell apart
        return list(M.eig())
    polynomial, guesses = M.charpoly(), M.mid().eig(algorithm="approx")
    attempts = []
    for share in _SPREADS:
        spread = size * arb(2) ** -int(share * ctx.prec)
        points = [(z + spread * acb(2 * k / n).exp_pi_i()).mid() for k, z in enumerate(guesses)]
        radii = _inclusion_radii(polynomial, points)
        if all(radius.is_finite() for radius in radii):
            attempts.append((max(radii), points, radii))
    if not attempts:
        raise UndecidedError("The eigenvalues of a matrix could not be enclosed.")
    _, points, radii = min(attempts, key=lambda attempt: attempt[0])
    return _merged([z + acb(arb(0, r), arb(0, r)) for z, r in zip(points, radii, strict=True)])


def _inclusion_radii(polynomial: acb_poly, points: list[acb]) -> list[arb]:
    """Discs of these radii hold all the roots of a monic polynomial (Braess and Hadeler, 1973).

    A group of k discs that touches no other disc holds exactly k roots.
    """
    radii = []
    for i, z in enumerate(points):
        apart = math.prod((z - w for j, w in enumerate(points) if j != i), start=acb(1))
        radii.append((len(points) * polynomial(z) / apart).abs_upper())
    return radii


def _merged(boxes: list[acb]) -> list[acb]:
    """Each box widened to hold every box that it touches, directly or through others."""
    group = list(range(len(boxes)))
    for i, j in combinations(range(len(boxes)), 2):
        if boxes[i].overlaps(boxes[j]):
            group = [group[i] if label == group[j] else label for label in group]
    hulls: dict[int, acb] = {}
    for label, box in zip(group, boxes, strict=True):
        hulls[label] = hulls.get(label, box).union(box)
    return [hulls[label] for label in group]


def _hermitian(M: acb_mat) -> tuple[list[arb], acb_mat]:
    """The eigenvalues, and approximate eigenvectors in the same order.

    By Weyl's inequality, the eigenvalues of V*MV differ from those of its diagonal by at most the
    norm of the rest. By Ostrowski's, they are M's times numbers between the extremes of V*V.
    """
    n = M.nrows()
    V = _eigenvectors(M)
    C = adjoint(V) * M * V
    centres = [C[i, i].real.mid() for i in range(n)]
    error = arb(0, size_bound(C - _diagonal(centres)))
    stretch = arb(1, size_bound(adjoint(V) * V - acb_mat(n, n, 1)))
    order = sorted(range(n), key=centres.__getitem__)
    ordered = acb_mat([[V[i, j] for j in order] for i in range(n)])
    return [(centres[j] + error) / stretch for j in order], ordered


def _eigenvectors(M: acb_mat) -> acb_mat:
    """Those of doubles, made orthonormal by Newton's method and then refined by Jacobi's."""
    n, size = M.nrows(), _finite_size(M)
    unit = acb_mat(n, n, 1)
    if n == 1 or size.is_zero():
        return unit
    middle = complex_midpoint(M * (1 / size))
    V = acb_mat(np.linalg.eigh(middle if middle.imag.any() else middle.real)[1].tolist())
    for _ in range(math.ceil(math.log2(ctx.prec / 40))):
        V = (V * (unit * 3 - adjoint(V) * V) * 0.5).mid()
    negligible = size * arb(2) ** (_GUARD_BITS - ctx.prec) + size_bound(M - M.mid())
    C = (adjoint(V) * M.mid() * V).mid()
    for _ in range(_SWEEPS):
        start = V
        for p, q in combinations(range(n), 2):
            if abs(C[p, q]) > negligible:
                J = _rotation(C, p, q)
                V, C = (V * J).mid(), (adjoint(J) * C * J).mid()
        if V is start:
            break
    return V


def _rotation(C: acb_mat, p: int, q: int) -> acb_mat:
    """The unitary J, nearest to the identity, for which entry (p, q) of J*CJ is zero."""
    entry = C[p, q]
    slope = ((C[q, q].real - C[p, p].real) / (2 * abs(entry))).mid()
    tangent = (1 if slope >= 0 else -1) / (abs(slope) + (1 + slope * slope).sqrt())
    cosine = 1 / (1 + tangent * tangent).sqrt()
    sine = tangent * cosine * entry / abs(entry)
    J = acb_mat(C.nrows(), C.nrows(), 1)
    J[p, p] = J[q, q] = cosine
    J[p, q], J[q, p] = sine, -sine.conjugate()
    return J


def _diagonal(values: list[arb]) -> acb_mat:
    M = acb_mat(len(values), len(values))
    for i, value in enumerate(values):
        M[i, i] = value
    return M


def _finite_size(M: acb_mat) -> arb:
    size = size_bound(M)
    if not size.is_finite():
        raise UndecidedError("A matrix has no finite enclosure.")
    return size
