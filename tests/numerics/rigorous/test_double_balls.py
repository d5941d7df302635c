from fractions import Fraction

import numpy as np
import pytest

from lqcheck.numerics.rigorous.double_balls import BallMatrix, has_simple_eigenvalues

fractions = np.vectorize(Fraction, otypes=[object])


@pytest.mark.parametrize("exponent", [0, 8, 150])
def test_results_hold_the_exact_ones_for_every_corner(exponent):
    rng = np.random.default_rng(exponent)
    middles = rng.standard_normal((3, 9, 9)) * 10.0 ** rng.integers(-exponent, 1, (3, 9, 9))
    for share in (0, 1e-3):
        A, B, C = (BallMatrix(M, share * np.abs(M)) for M in middles)
        a, b, c = (
            fractions(X.middle) + fractions(X.radius * rng.choice([-1, 1], (9, 9)))
            for X in (A, B, C)
        )
        found = A @ B.T - C
        assert (abs(a @ b.T - c - fractions(found.middle)) <= fractions(found.radius)).all()


def test_cancellation_shows_in_the_radius():
    product = BallMatrix.exact(np.array([[1e16, 1, -1e16]])) @ BallMatrix.exact(np.ones((3, 1)))
    assert abs(product.middle - 1) <= product.radius


def test_a_singular_matrix_that_cholesky_accepts_is_not_proved_definite():
    rng = np.random.default_rng(0)
    accepted = 0
    for _ in range(40):
        factor = rng.integers(-9, 10, (6, 5)).astype(float)
        try:
            np.linalg.cholesky(factor @ factor.T)
        except np.linalg.LinAlgError:
            continue
        accepted += 1
        assert not BallMatrix.exact(factor @ factor.T).is_positive_definite()
        assert BallMatrix.exact(factor @ factor.T + 1e-6 * np.eye(6)).is_positive_definite()
    assert accepted


def test_a_double_eigenvalue_that_rounding_splits_is_not_called_simple():
    defective = np.array([[2.0, -9], [1, -4]]) / 7
    assert not has_simple_eigenvalues(BallMatrix.rounded(defective))
    assert has_simple_eigenvalues(BallMatrix.rounded(defective + np.diag([1e-6, 0])))


@pytest.mark.parametrize("exponent", [-900, 0, 900])
def test_a_norm_is_bounded_from_above_or_not_at_all(exponent):
    M, norm = BallMatrix.exact(np.outer([3.0, 4], [1, 2, 2]) * 2.0**exponent), 15 * 2.0**exponent
    assert norm < M.norm_at_most(norm * (1 - 1e-13)) < norm * (1 + 1e-11)
    assert M.norm_at_most(0.99 * norm) == np.inf
