import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg

from lqcheck.checks.search.arithmetic import Balls, Doubles
from lqcheck.checks.search.ball import to_array
from lqcheck.numerics.rigorous.arb_balls import precision
from lqcheck.theory.counterexamples.small_matrices import kronecker_lyapunov


@given(st.integers(1, 5), st.integers(0, 1000))
def test_both_arithmetics_agree_with_scipy(n, seed):
    M = np.random.default_rng(seed).normal(size=(n, n))
    expected = {
        "norm": linalg.norm(M, 2),
        "least_eigenvalue": linalg.eigvalsh((M + M.T) / 2)[0],
        "abscissa": linalg.eigvals(M).real.max(),
        "eigenvector_condition": np.linalg.cond(linalg.eig(M)[1]),
    }
    for name, value in expected.items():
        with precision(256):
            ball = getattr(Balls(), name)(to_array(M)).arb
        assert getattr(Doubles(), name)(M) == pytest.approx(value)
        assert float(ball) == pytest.approx(value)
        assert ball.rad() < 1e-9 * (1 + abs(value))


def test_the_abscissa_of_a_hidden_jordan_block_is_enclosed():
    P = np.array([[1.0, 1, 0], [1, 2, 1], [0, 1, 2]])
    block = np.round(np.linalg.inv(P)) @ (np.eye(3, k=1) - 2 * np.eye(3)) @ P
    with precision(256):
        ball = Balls().abscissa(to_array(block)).arb
    assert ball.contains(-2)
    assert ball.rad() < 1e-3


def test_lyapunov_matches_scipy():
    D, W = np.array([[-1.0, 3], [0.5, -4]]), np.array([[2.0, 1], [1, 3]])
    assert kronecker_lyapunov(D, W, np.linalg.inv) == pytest.approx(
        linalg.solve_continuous_lyapunov(D.T, -W)
    )


def test_the_transient_of_a_stiff_normal_loop_has_a_closed_form():
    assert Doubles().transient(np.diag([-0.01, -300.0])) == pytest.approx(50, rel=1e-4)
