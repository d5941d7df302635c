import numpy as np
import pytest
import sympy as sp
from scipy import linalg

from lqcheck.theory.proof_formulas import sampled_input_weight, sampled_noise_weight

A, B = sp.Matrix([[-1, 2], [0, -2]]), sp.Matrix([1, 1])
Q, R, P = sp.Matrix([[2, 1], [1, 3]]), sp.Matrix([5]), sp.diag(1, 4)


def gramian(drift, weight):
    """∫₀¹ exp(driftᵀt) weight exp(drift t) dt, by Van Loan's block exponential."""
    drift, weight, n = np.array(drift, dtype=float), np.array(weight, dtype=float), drift.rows
    blocks = linalg.expm(np.block([[-drift.T, weight], [np.zeros((n, n)), drift]]))
    return blocks[n:, n:].T @ blocks[:n, n:]


def test_the_corrected_input_weight_is_van_loans():
    held = A.row_join(B).col_join(sp.zeros(1, 3))
    expected = gramian(held, sp.diag(Q, R))[2, 2]
    assert float(sampled_input_weight("corrected", A, B, Q, R, 1)[0]) == pytest.approx(expected)
    assert float(sampled_input_weight("printed", A, B, Q, R, 1)[0]) != pytest.approx(expected)


def test_the_corrected_noise_weight_is_van_loans():
    expected = gramian(A, P)
    for form in ("printed", "corrected"):
        found = np.array(sampled_noise_weight(form, A, sp.zeros(2), P, 1), dtype=float)
        assert np.allclose(found, expected) == (form == "corrected")
