"""Norms, eigenvalues and Lyapunov solutions of small rational matrices, for counterexamples.

Each result is exact, or a ball that holds the true value. Eigenvalues are isolated roots of the
exact characteristic polynomial, which suits a handful of states and not a large plant. Unlike
the bounds of `numerics.rigorous.arb_balls`, such a root can be exactly zero, so a hypothesis such
as M ⪰ 0 is decided even where it holds with no room.
"""

from collections.abc import Callable
from functools import reduce
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from flint import arb, arb_mat, fmpq, fmpq_mat

from lqcheck.theory.counterexamples.small_matrices import identity, kronecker_lyapunov

Matrix: TypeAlias = fmpq_mat | arb_mat


class NoValue(ArithmeticError):
    """An expression has no value on this example, or none that can be computed."""


def _real_parts(M: fmpq_mat) -> list[arb]:
    return [root.real for root, _ in M.charpoly().numer().complex_roots()]


def _split(M: Matrix) -> tuple[fmpq_mat, arb]:
    """An exact centre, and a ball around zero as wide as the norm of the rest can be."""
    if isinstance(M, fmpq_mat):
        return M, arb(0)
    entries = M.entries()
    if not all(entry.is_finite() for entry in entries):
        raise NoValue("an entry is not finite")
    centres = [fmpq(m) * fmpq(2) ** int(e) for m, e in (x.mid().man_exp() for x in entries)]
    radius = sum((entry.rad() for entry in entries), arb(0))
    return fmpq_mat(M.nrows(), M.ncols(), centres), arb(0, radius.upper())


def norm(M: Matrix) -> arb:
    centre, slack = _split(M)
    return reduce(arb.max, _real_parts(centre.transpose() * centre)).sqrt() + slack


def least(M: Matrix) -> arb:
    centre, slack = _split(M)
    return reduce(arb.min, _real_parts((centre + centre.transpose()) / 2)) + slack


def abscissa(M: Matrix) -> arb:
    if not isinstance(M, fmpq_mat):
        raise NoValue("eigenvalues need exact entries")
    return reduce(arb.max, _real_parts(M))


def lyapunov(D: Matrix, W: Matrix) -> Matrix:
    """The solution of DᵀX + XD + W = 0, for a stable D."""
    if not abscissa(D) < 0:
        raise NoValue("the Lyapunov integral needs a stable matrix")
    return type(W)(kronecker_lyapunov(np.array(D.tolist()), np.array(W.tolist())).tolist())


def transient(D: Matrix) -> arb:
    """A wide but sure enclosure of ∫₀^∞ ‖exp(Dt)‖² dt, from the Gramian G.

    Above: tr G, the same integral in the Frobenius norm. Below: the norms of the Gramian's
    pieces over a partition of time, by the triangle inequality on each piece.
    """
    G = lyapunov(D, identity(D.nrows()))
    scale = 1 / (-abscissa(D)).mid()
    flows = [_flow(D, (scale * k / 4).mid()) for k in range(9)]
    tails = [Phi.transpose() * G * Phi for Phi in flows]
    low = sum((norm(a - b) for a, b in pairwise(tails)), norm(tails[-1]))
    return low.union(arb(_trace(G)[0, 0]))


def resolvent(size: fmpq, distance: fmpq) -> arb:
    return norm(banded([distance, -1, *[0] * int(size.p)][: int(size.p)]).inv())


def entry(M: Matrix) -> Any:
    return M[0, 0]


def log_det(M: Matrix) -> arb:
    return arb(M.det()).log()


def mixture(N: Matrix, V: Matrix) -> arb:
    """The mean of exp(zᵀN − zᵀVz/2) over a standard Gaussian z, in closed form."""
    H = (V + V.transpose()) / 2 + identity(V.nrows())
    return ((entry(N.transpose() * H.inv() * N) - log_det(H)) / 2).exp()


def dimension(*_: Matrix) -> arb:
    raise NoValue("one example does not show the dimension of a set")


def banded(diagonals: list[Any]) -> fmpq_mat:
    """The upper triangular matrix with these entries along its diagonals."""
    n = len(diagonals)
    return fmpq_mat([[0] * i + diagonals[: n - i] for i in range(n)])


def _flow(D: Matrix, duration: Any) -> arb_mat:
    return (arb_mat(D) * arb(duration)).exp()


def _trace(M: Matrix) -> Matrix:
    return type(M)(1, 1, [sum(M[i, i] for i in range(M.nrows()))])


OPERATIONS: dict[str, Callable[..., Matrix]] = {
    "transpose": lambda M: M.transpose(),
    "inverse": lambda M: M.inv(),
    "flow": _flow,
    "trace": _trace,
    "lyapunov": lyapunov,
}
