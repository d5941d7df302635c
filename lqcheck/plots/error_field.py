"""The smallest complex model error ‖ΔA‖ + ‖ΔB‖ that puts a closed-loop eigenvalue at a point s.

It is 1 / max(‖(sI − D)⁻¹‖, ‖L(sI − D)⁻¹‖), and its level sets bound the pseudospectra. The norms
come from power iteration on a Schur form, at all points at once: good for a picture, to a few per
cent, and never used for a verdict.
"""

import numpy as np
from scipy.linalg import schur

from lqcheck.numerics.linear.lyapunov import balancing
from lqcheck.numerics.types import Array, ComplexArray

ITERATIONS = 12


def smallest_errors(D: Array, L: Array, points: ComplexArray) -> Array:
    scale = balancing(D)
    T, Z = schur(D * scale / scale[:, None], output="complex")
    into, out = Z.conj().T / scale, scale[:, None] * Z
    with np.errstate(all="ignore"):
        norms = [_norms(G, T, into, points.ravel()) for G in (out, L @ out)]
        errors = 1 / np.fmax(*norms)
    return np.nan_to_num(errors).reshape(points.shape)


def _norms(out: ComplexArray, T: ComplexArray, into: ComplexArray, points: ComplexArray) -> Array:
    """‖out (sI − T)⁻¹ into‖ at each point s."""
    start = np.random.default_rng(0).normal(size=(2, len(T), 1))
    vectors = np.repeat(start[0] + 1j * start[1], len(points), axis=1)
    mirrored = np.ascontiguousarray(T.conj().T[::-1, ::-1])  # upper triangular again
    for _ in range(ITERATIONS):
        images = out @ _solve(T, points, into @ (vectors / np.linalg.norm(vectors, axis=0)))
        sizes = np.linalg.norm(images, axis=0)
        pulled = out.conj().T @ (images / sizes)
        vectors = into.conj().T @ _solve(mirrored, points.conj(), pulled[::-1])[::-1]
    return np.asarray(np.linalg.norm(vectors, axis=0))


def _solve(T: ComplexArray, points: ComplexArray, right: ComplexArray) -> ComplexArray:
    """Column k of the answer is (s_k I − T)⁻¹ times column k of `right`."""
    solved = np.empty(right.shape, complex)
    for i in reversed(range(len(T))):
        solved[i] = (right[i] + T[i, i + 1 :] @ solved[i + 1 :]) / (points - T[i, i])
    return solved
