"""Exact linear algebra that the layers share. It lives here since `theory` is the lowest."""

import numpy as np
from flint import fmpq_mat


def identity(size: int) -> fmpq_mat:
    return fmpq_mat(np.eye(size, dtype=int).tolist())


def exact_inverse(M: np.ndarray) -> np.ndarray:
    """The inverse of an array of rationals. Raises ZeroDivisionError if it is singular."""
    return np.array(fmpq_mat(M.tolist()).inv().tolist(), dtype=object)


def kronecker_lyapunov(D: np.ndarray, W: np.ndarray) -> np.ndarray:
    """The X with DᵀX + XD + W = 0, as one linear system in the n² entries of X.

    It is exact, for arrays of rationals. D need not be stable, but no two of its eigenvalues may
    sum to zero. The work grows as n⁶, which suits a handful of states.
    """
    n = len(D)
    system = np.zeros((n, n, n, n), dtype=D.dtype)
    for i in range(n):
        system[:, i, :, i] += D.T  # column i of DᵀX
        system[i, :, i, :] += D.T  # row i of XD
    return -(exact_inverse(system.reshape(n * n, n * n)) @ W.reshape(-1)).reshape(n, n)
