"""Lyapunov equations of a handful of states, in either kind of time, as one linear system."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack

# The X with MX = Y, for arrays of doubles, of rationals or of balls.
Solve = Callable[[np.ndarray, np.ndarray], np.ndarray]


def solve_doubles(M: np.ndarray, Y: np.ndarray) -> np.ndarray:
    """`numpy.linalg.solve`, less the checks that take most of its time on a small real matrix."""
    if M.dtype.kind == "c" or Y.dtype.kind == "c":
        return np.linalg.solve(M, Y)
    _, _, X, singular = lapack.dgesv(M, Y)
    if singular:
        raise np.linalg.LinAlgError("Singular matrix")
    return np.asarray(X)


def small_lyapunov(
    D: np.ndarray,
    W: np.ndarray,
    discrete: bool,
    solve: Solve = solve_doubles,
    conjugate: np.ndarray | None = None,
) -> np.ndarray:
    """The X with DᵀX + XD + W = 0, or in discrete time with X = DᵀXD + W.

    It only adds, multiplies and calls `solve`, so it is exact on rationals and an enclosure on
    balls. D need not be stable, but no two of its eigenvalues may have the sum 0, or in discrete
    time the product 1. For a complex D, give its `conjugate`: Dᵀ is then the conjugate transpose.
    The work grows as n⁶, and is less than that of a Schur form up to about six states.
    """
    n = len(D)
    # Entry (i, j, k, l) is the weight of X[k, l] in entry (i, j) of the equation.
    before = (D if conjugate is None else conjugate).T[:, None, :, None]
    after = D.T[None, :, None, :]
    unit = np.eye(n, dtype=D.dtype)
    same_row, same_column = unit[:, None, :, None], unit[None, :, None, :]
    if discrete:
        weights = before * after - same_row * same_column
    else:
        weights = before * same_column + same_row * after
    return solve(weights.reshape(n * n, n * n), -W.reshape(n * n, 1)).reshape(n, n)
