"""The stabilizing solution of the discrete Riccati equation, with a proved error bound.

For x⁺ = Ax + Bu the equation is K = Q + AᵀK(A + BL), with the gain L = −(R + BᵀKB)⁻¹BᵀKA. It is
solved by doubling at the working precision, and the result is then enclosed in ball arithmetic.
"""

from flint import arb, arb_mat, ctx

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.riccati.enclosure import Enclosure
from lqcheck.numerics.rigorous.arb_balls import is_positive_definite
from lqcheck.numerics.rigorous.high_precision import frobenius, identity, inverse, symmetric

_DOUBLINGS = 100  # 2¹⁰⁰ steps, enough for a pole within 10⁻²⁷ of the unit circle


def enclose_discrete(A: arb_mat, B: arb_mat, Q: arb_mat, R: arb_mat) -> Enclosure:
    """K, L and D = A + BL for every system in the balls whose Q and R are symmetric.

    Let X be an approximation with the closed loop D, and let G = B(R + BᵀXB)⁻¹Bᵀ. Then X + Δ solves
    the equation exactly if Δ − DᵀΔD = residual − DᵀΔGΔ(I + GΔ)⁻¹D. If H ≻ 0 and H − DᵀHD ⪰ I/2, the
    left side has an inverse of norm at most reach = 2‖H‖. With r = 2·reach·‖residual‖, ‖G‖r ≤ 1/2
    and 4·reach·‖D‖²‖G‖r ≤ 1, solving for the Δ on the left maps the ball of radius r into itself,
    so by Brouwer's theorem a solution lies in it. The same H proves that its loop is stable, and
    there is only one such solution.

    Raises UndecidedError if the proof fails, as it does for a plant that is not stabilizable.
    """
    n = A.nrows()
    X = _doubled(A.mid(), symmetric(B * inverse(R.mid()) * B.transpose()), symmetric(Q))
    G, L, D = _loop(A, B, R, X)
    residual = frobenius(Q + L.transpose() * R * L + D.transpose() * X * D - X)
    H = _doubled(D.mid(), arb_mat(n, n), identity(n))
    reach = 2 * frobenius(H)
    radius = (2 * reach * residual).upper()
    bend = frobenius(G) * radius
    if _proves_stable(H, D) and bend < 0.5 and 4 * reach * frobenius(D) ** 2 * bend < 1:
        K = X + arb_mat(n, n, [arb(0, radius)] * n**2)
        _, L, D = _loop(A, B, R, K)
        if _proves_stable(H, D):
            return Enclosure(K, L, D, radius, ctx.prec)
    raise UndecidedError("The discrete Riccati solution could not be enclosed.")


def _loop(A: arb_mat, B: arb_mat, R: arb_mat, K: arb_mat) -> tuple[arb_mat, arb_mat, arb_mat]:
    """G, L and D. Their entries are not finite if R + BᵀKB may be singular."""
    steering = (R + B.transpose() * K * B).solve(B.transpose(), nonstop=True)
    L = -steering * K * A
    return B * steering, L, A + B * L


def _proves_stable(H: arb_mat, D: arb_mat) -> bool:
    defect = H - D.transpose() * H * D - identity(D.nrows())
    return bool(frobenius(defect) < 0.5) and is_positive_definite(H)


def _doubled(F: arb_mat, G: arb_mat, X: arb_mat) -> arb_mat:
    """The limit of M ↦ X + FᵀM(I + GM)⁻¹F from M = 0, unproved (Anderson, 1978).

    Each pass doubles the number of steps taken. With G = 0 it sums a Lyapunov series.
    """
    unit = identity(F.nrows())
    for _ in range(_DOUBLINGS):
        mixed = inverse((unit + G * X).mid())
        carried = (mixed * F).mid()
        X = symmetric(X + F.transpose() * X * carried)
        F, G = (F * carried).mid(), symmetric(G + F * mixed * G * F.transpose())
        # The next step would add FᵀXF at most, which is then lost in rounding.
        size = frobenius(F)
        if size < arb(2) ** (-ctx.prec // 2):
            return X
        if not size < arb(2) ** ctx.prec:
            break
    raise UndecidedError("No stabilizing solution of the discrete Riccati equation was found.")
