"""Riccati and Lyapunov equations at any precision, by Newton's iteration for the matrix sign.

Arb serves here as plain floating point at the working precision. Nothing that comes out is an
enclosure: callers prove what they need afterwards. The method is that of Roberts (1980).
"""

from collections.abc import Iterator

from flint import arb, arb_mat, ctx

from lqcheck.numerics.errors import UndecidedError

# States³ × bits of the largest sign iteration attempted, which takes some seconds.
_WORK_LIMIT = 1.2e9
_MOST_BITS = 4096


def ladder(size: int, bits: int = 128, patience: float = 1) -> Iterator[int]:
    """Doubling precisions from `bits`, for as long as a matrix of this size can afford them."""
    while bits <= _MOST_BITS and size**3 * bits * max(1, bits / 512) <= _WORK_LIMIT * patience:
        yield bits
        bits *= 2


def identity(size: int) -> arb_mat:
    return arb_mat(size, size, 1)


def symmetric(M: arb_mat) -> arb_mat:
    return ((M + M.transpose()) * 0.5).mid()


def frobenius(M: arb_mat) -> arb:
    """An upper bound on the Frobenius norm of every matrix in the ball."""
    return sum((entry * entry for entry in M.entries()), arb(0)).abs_upper().sqrt().upper()


def norm_bound(M: arb_mat) -> arb:
    """A quicker upper bound, at most √n times as large: the length of the absolute row sums."""
    return frobenius(M * arb_mat(M.ncols(), 1, [arb(0, 1)] * M.ncols()))


def inverse(M: arb_mat) -> arb_mat:
    try:
        return M.solve(identity(M.nrows()), algorithm="approx").mid()
    except ZeroDivisionError:
        raise UndecidedError(f"A matrix is singular to {ctx.prec} bits.") from None


def sign(M: arb_mat) -> arb_mat:
    """The matrix with M's invariant subspaces, and eigenvalues ±1 by the side they are on."""
    *_, (_, _, limit) = _sign_steps(M)
    return limit


def lyapunov(D: arb_mat, W: arb_mat) -> arb_mat:
    """The X with DᵀX + XD + W = 0, for a stable D and a symmetric W.

    The sign of [[Dᵀ, W], [0, −D]] is [[−I, 2X], [0, I]], and only its corner needs carrying along.
    This serves where D's damping is too slight for doubles to see.
    """
    for scale, reciprocal, _ in _sign_steps(D):
        W = symmetric(W * (scale / 2) + reciprocal.transpose() * W * reciprocal / (2 * scale))
    return W * 0.5


def riccati(A: arb_mat, G: arb_mat, Q: arb_mat) -> arb_mat:
    """The stabilizing X with AᵀX + XA − XGX + Q = 0, for symmetric G and Q.

    It must exist. Raises UndecidedError if the Hamiltonian seems to have an eigenvalue on the axis.
    """
    n = A.nrows()
    halves = ((A, -G), (-Q, -A.transpose()))
    rows = [a + b for x, y in halves for a, b in zip(x.tolist(), y.tolist(), strict=True)]
    # sign(H) + I annihilates the stable subspace, which the columns of [I; X] span.
    rows = (sign(arb_mat(rows)) + identity(2 * n)).tolist()
    left, right = arb_mat([row[:n] for row in rows]), arb_mat([row[n:] for row in rows])
    normal = inverse((right.transpose() * right).mid())
    return symmetric(-normal * (right.transpose() * left))


def _sign_steps(M: arb_mat) -> Iterator[tuple[arb, arb_mat, arb_mat]]:
    """(c, M⁻¹, next M) for each step M ← (cM + M⁻¹/c) / 2, until M is its own inverse.

    M must have no eigenvalue on the imaginary axis. The scale c speeds the early steps, and is 1
    near the limit, where each step doubles the correct bits. So once a third of the bits are
    right, the step in hand and one more give them all.
    """
    M, close = M.mid(), False
    # An eigenvalue near the axis doubles its distance with each step.
    for _ in range(40 + ctx.prec // 2):
        reciprocal = inverse(M)
        size = norm_bound(M)
        change = norm_bound(M - reciprocal) / size
        scale = (norm_bound(reciprocal) / size).sqrt().mid() if change > 0.01 else arb(1)
        M = (M * (scale / 2) + reciprocal / (2 * scale)).mid()
        yield scale, reciprocal, M
        if close:
            return
        close = bool(change < arb(2) ** (-ctx.prec // 3))
    raise UndecidedError(f"An eigenvalue is on the imaginary axis, to {ctx.prec} bits.")
