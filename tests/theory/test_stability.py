"""The stability conditions, against SymPy's determinants and NumPy's roots."""

import numpy as np
import pytest
import sympy as sp
from flint import fmpq, fmpq_mat, fmpq_mpoly_ctx

from lqcheck.theory import stability

RING = fmpq_mpoly_ctx.get(("x", 4))
*Q, S = RING.gens()
POINT = fmpq(2), fmpq(-3), fmpq(5), fmpq(7)


def free(first, second):
    pass


@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize("n", range(2, 9))
def test_the_hurwitz_determinant(n, count):
    rng = np.random.default_rng(n)
    a = [sum(int(rng.integers(1, 9)) * q for q in [1, *Q[:count]]) for _ in range(n + 1)]
    values = {k: int(c(*POINT)) for k, c in enumerate(a)}
    hurwitz = sp.Matrix(n - 1, n - 1, lambda i, j: values.get(n - 1 + i - 2 * j, 0))
    assert int(stability.hurwitz_determinant(a, free)(*POINT)) == hurwitz.det()


def test_both_characteristic_polynomials():
    rng = np.random.default_rng(0)
    M = rng.integers(-3, 4, (4, 5, 5))
    M[1] = np.outer(M[1, 0], M[1, 1])
    at_point = sp.Matrix(7 * np.eye(5, dtype=int) - M[0] - 2 * M[1] + 3 * M[2] - 5 * M[3]).det()
    constant, *slopes = (fmpq_mat(each.tolist()) for each in M)
    affine = stability.affine_characteristic(constant, list(zip(Q, slopes, strict=True)), S)
    assert int(affine(*POINT)) == at_point
    entries = np.tensordot(np.array([1, *Q], dtype=object), M.astype(object), 1)
    pencil = [[S * int(i == j) - entries[i, j] for j in range(5)] for i in range(5)]
    pencil[2] = [entry * (Q[0] + 1) ** 2 for entry in pencil[2]]
    assert stability.determinant(pencil, [Q[0] + 1], free) in (affine, -affine)


def test_even_and_odd_parts():
    even, odd = stability.even_and_odd([RING.constant(c) for c in (2, 3, 5, 7, 11)])
    at = [int(part(*POINT[:3], fmpq(4))) for part in (even, odd)]
    assert at[0] + 2j * at[1] == np.polyval([11, 7, 5, 3, 2], 2j)


def test_routh_agrees_with_the_roots():
    rng, seen = np.random.default_rng(0), set()
    for _ in range(200):
        a = [*map(int, rng.integers(-1, 30, rng.integers(1, 6))), 1]
        seen.add(stable := bool(np.roots(a[::-1]).real.max() < -1e-9))
        assert stability.is_stable(list(map(fmpq, a))) is stable
    assert seen == {True, False}
    assert stability.is_stable(list(map(fmpq, [1, 1, 1, 1]))) is False  # poles at ±i
