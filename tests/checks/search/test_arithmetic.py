import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg

from lqcheck.checks.search.arithmetic import Balls, Doubles, Excluded
from lqcheck.checks.search.ball import to_array
from lqcheck.numerics.rigorous.arb_balls import precision


@given(st.integers(1, 5), st.integers(0, 1000), st.sampled_from([0, 1j]))
def test_both_arithmetics_agree_with_scipy(n, seed, imaginary):
    # Short binary fractions, which balls take as exact.
    real, other = np.round(np.random.default_rng(seed).normal(size=(2, n, n)) * 4096) / 4096
    M = real + imaginary * other
    expected = {
        "frobenius": linalg.norm(M),
        "determinant": linalg.det(M),
        "spectral_radius": abs(linalg.eigvals(M)).max(),
        "singular_values": linalg.svdvals(M),
        "symmetric_eigenvalues": linalg.eigvalsh((M + M.conj().T) / 2),
        "eigenvalues": np.sort_complex(linalg.eigvals(M)),
        "inverse": linalg.inv(M),
        "expm": linalg.expm(M),
        "abscissa": linalg.eigvals(M).real.max(),
        "eigenvector_condition": np.linalg.cond(linalg.eig(M)[1]),
    }
    for name, value in expected.items():
        with precision(256):
            balls = [entry.ball for entry in np.ravel(getattr(Balls(), name)(to_array(M)))]
        assert getattr(Doubles(), name)(M) == pytest.approx(value)
        assert [complex(ball) for ball in balls] == pytest.approx(list(np.ravel(value)))
        assert max(ball.rad() for ball in balls) < 1e-40


@pytest.mark.parametrize("arithmetic", [Doubles(), Balls()], ids=type)
@precision(256)
def test_roots_and_multiples_of_matrices(arithmetic):
    root, unit = np.array([[2.0, 1], [1, 1]]), arithmetic.array(np.eye(2))
    square = arithmetic.array(root @ root)
    assert arithmetic.frobenius(arithmetic.sqrtm(square) - root) < 1e-14
    assert abs(arithmetic.least_multiple(unit, square) - (7 + 45**0.5) / 2) < 1e-12
    assert arithmetic.least_multiple(unit, -square) is None
    with pytest.raises(Excluded):
        arithmetic.sqrtm(square - unit)


def test_the_abscissa_of_a_hidden_jordan_block_is_enclosed():
    P = np.array([[1.0, 1, 0], [1, 2, 1], [0, 1, 2]])
    block = np.round(np.linalg.inv(P)) @ (np.eye(3, k=1) - 2 * np.eye(3)) @ P
    with precision(256):
        ball = Balls().abscissa(to_array(block)).arb
    assert ball.contains(-2)
    assert ball.rad() < 1e-3


def test_lyapunov_matches_scipy():
    D, W = np.array([[-1.0, 3], [0.5, -4]]), np.array([[2.0, 1], [1, 3]])
    continuous, discrete = (Doubles().lyapunov(D, W, discrete) for discrete in (False, True))
    assert continuous == pytest.approx(linalg.solve_continuous_lyapunov(D.T, -W))
    assert discrete == pytest.approx(linalg.solve_discrete_lyapunov(D.T, W))


def test_the_transient_of_a_stiff_normal_loop_has_a_closed_form():
    assert Doubles().transient(np.diag([-0.01, -300.0])) == pytest.approx(50, rel=1e-4)
