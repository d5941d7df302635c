"""Seeded families of plants that are hard on Riccati solvers and stability radii."""

import numpy as np
from scipy.linalg import block_diag

from lqcheck.numerics.model.system import System


def _inputs(rng, n):
    return rng.standard_normal((n, rng.integers(1, min(n, 3) + 1)))


def unimodular(rng, n):
    """An integer matrix and its integer inverse, which hide a structure without rounding it."""
    T = (np.eye(n) + np.tril(rng.integers(-1, 2, (n, n)), -1)) @ (
        np.eye(n) + np.triu(rng.integers(-1, 2, (n, n)), 1)
    )
    return T, np.rint(np.linalg.inv(T))


def jordan_block(value, size):
    """A real Jordan block; for a complex value it holds the conjugate too."""
    value = complex(value)
    cell = [[value.real, value.imag], [-value.imag, value.real]] if value.imag else [[value.real]]
    return np.kron(np.eye(size), cell) + np.kron(np.eye(size, k=1), np.eye(len(cell)))


def random(rng, n):
    return System(rng.standard_normal((n, n)), _inputs(rng, n))


def single_input(rng, n):
    A = rng.standard_normal((n, n)) - np.eye(n)
    return System(A, rng.standard_normal((n, 1)), R=[[10.0 ** rng.integers(-4, 3)]])


def defective(rng, n):
    """Jordan blocks that the input cannot reach, beside a state that it can."""
    blocks = [jordan_block(rng.choice([-1, -0.25, -0.5 + 2j]), 2)]
    while sum(map(len, blocks)) < n - 1:
        blocks.append(jordan_block(rng.choice([-1, -0.25, -3]), rng.integers(1, 4)))
    A = block_diag(*blocks, [[-2.0]])
    T, inverse = unimodular(rng, len(A))
    return System(T @ A @ inverse, T[:, -1:] * rng.integers(0, 2))


def lightly_damped(rng, n):
    frequencies = 10 ** rng.uniform(-1, 2, (n + 1) // 2)
    damping = 10 ** rng.uniform(-7, -2)
    A = block_diag(*([[0, 1], [-(w**2), -2 * damping * w]] for w in frequencies))
    return System(A, _inputs(rng, len(A)), Q=np.eye(len(A)) * 10.0 ** rng.integers(-10, 0))


def badly_scaled(rng, n):
    units = 10.0 ** rng.integers(-4, 5, n)
    A = rng.standard_normal((n, n)) * units[:, None] / units * 10.0 ** rng.integers(-3, 4)
    return System(A, _inputs(rng, n) * units[:, None], Q=np.diag(units**-2))


def undamped(rng, n):
    """Modes on the imaginary axis, with a weight of rank one."""
    skew = rng.standard_normal((n, n))
    row = rng.integers(1, 9, (1, n))
    return System(skew - skew.T, _inputs(rng, n), Q=row.T @ row)


def indefinite(rng, n):
    A = rng.standard_normal((n, n)) - 3 * np.sqrt(n) * np.eye(n)
    return System(A, _inputs(rng, n) / np.sqrt(n), Q=np.diag([-0.1, *np.ones(n - 1)]))


FAMILIES = (random, single_input, defective, lightly_damped, badly_scaled, undamped, indefinite)
