import numpy as np
import pytest
from flint import acb_mat, arb, arb_mat, fmpq, fmpq_mat

from lqcheck.numerics.rigorous import arb_balls


def exact(rows):
    return arb_balls.to_balls(fmpq_mat(rows))


@arb_balls.precision(128)
def test_norms_enclose_closed_forms_tightly():
    golden = (1 + arb(5).sqrt()) / 2
    for matrix, expected in [
        (exact([[1, 1], [0, 1]]), golden),
        (exact([[3, 4]]), arb(5)),
        (acb_mat([[1j, 1], [0, 1j]]), golden),
        (exact([[1, 1], [0, 1]]) * arb(10) ** 400, golden * arb(10) ** 400),
    ]:
        found = arb_balls.norm(matrix)
        assert found.overlaps(expected)
        assert found.rel_accuracy_bits() > 43
    assert arb_balls.norm(arb_mat(2, 3)).is_zero()


def test_the_norm_of_a_wide_ball_holds_every_member():
    found = arb_balls.norm(arb_mat([[arb(2, 0.5), 0], [0, 1]]))
    assert found.contains(1.5)
    assert found.contains(2.5)


def test_a_tiny_least_eigenvalue_keeps_its_digits():
    # The least eigenvalue of the Hilbert matrix of order 12 is 1.0479463979622267e-16.
    found = arb_balls.least_eigenvalue(arb_balls.to_balls(fmpq_mat.hilbert(12, 12)))
    assert float(found) == pytest.approx(1.0479463979622267e-16, rel=1e-10, abs=0)
    assert found.rel_accuracy_bits() > 30
    assert arb_balls.least_eigenvalue(exact([[1, 2], [2, 1]])).contains(-1)


@pytest.mark.parametrize(("sign", "definite"), [(1, True), (0, False), (-1, False)])
def test_definiteness_is_decided_far_below_double_rounding(sign, definite):
    assert arb_balls.is_positive_definite(exact([[1, 1], [1, 1 + fmpq(sign, 10**25)]])) is definite


def test_a_ball_that_holds_an_indefinite_matrix_is_not_definite():
    assert not arb_balls.is_positive_definite(arb_mat([[1, arb(0, 1.1)], [arb(0, 1.1), 1]]))


@pytest.mark.parametrize("size", [fmpq(1, 10), fmpq(1, 10**25)])
@pytest.mark.parametrize("sign", [1, -1])
def test_instability_is_proved_only_of_unstable_matrices(size, sign):
    a = sign * size
    assert arb_balls.proves_unstable(exact([[a, 2, 1], [-2, a, 1], [0, 0, -5]])) is (sign > 0)
    assert arb_balls.proves_unstable(exact([[a, 1, 0], [0, -1, 1], [0, 0, -5]])) is (sign > 0)


def test_instability_of_a_defective_matrix_and_past_a_shift():
    assert arb_balls.proves_unstable(exact([[1, 1, 0], [0, 1, 0], [0, 0, -5]]))
    stable = exact([[-1, 3, 0], [-3, -1, 0], [0, 0, -9]])
    assert arb_balls.proves_unstable(stable, -1.001)
    assert not arb_balls.proves_unstable(stable, -0.999)


def test_rounding_that_looks_unstable_proves_nothing():
    # (s + 1/1000)^12 in a basis that hides its triangle: doubles see eigenvalues right of the axis.
    T = fmpq_mat(12, 12, [min(i, j) + 1 for i in range(12) for j in range(12)])
    shift = fmpq_mat(np.eye(12, k=1, dtype=int).tolist())
    M = arb_balls.to_balls(T * (shift - T * T.inv() / 1000) * T.inv())
    assert np.linalg.eigvals(arb_balls.midpoint(M)).real.max() > 0
    assert not arb_balls.proves_unstable(M)
