import numpy as np
import pytest
from flint import acb, acb_mat, arb
from scipy import linalg

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.rigorous import spectra
from lqcheck.numerics.rigorous.arb_balls import complex_midpoint, precision
from lqcheck.numerics.rigorous.enclosed_lyapunov import enclose_small


@pytest.fixture(autouse=True)
def _bits():
    with precision(256):
        yield


def balls(M):
    return acb_mat(np.asarray(M).tolist())


def hidden(form):
    """An integer matrix that is similar to `form`."""
    P = np.tril(np.ones(form.shape)) @ np.triu(np.ones(form.shape))
    return balls(np.round(np.linalg.inv(P)) @ form @ P)


def test_the_second_difference_has_its_closed_form_to_many_digits():
    M = balls(2 * np.eye(6) - np.eye(6, k=1) - np.eye(6, k=-1))
    for k, value in enumerate(spectra.hermitian_eigenvalues(M), 1):
        assert value.overlaps(2 - 2 * (arb.pi() * k / 7).cos())
        assert value.rad() < 1e-65


def test_repeated_eigenvalues_of_a_complex_hermitian_matrix():
    v = np.array([1, 2j, 1 - 1j, 3])
    values = spectra.hermitian_eigenvalues(balls(np.eye(4) + np.outer(v, v.conj())))
    assert all(value.contains(k) for value, k in zip(values, (1, 1, 1, 17), strict=True))
    assert max(value.rad() for value in values) < 1e-65


def test_the_width_of_the_entries_reaches_the_eigenvalues():
    off = arb(0, 1e-3)
    low, high = spectra.hermitian_eigenvalues(acb_mat([[1, off], [off, 1]]))
    assert low.contains(1 - 0.00099)
    assert high.contains(1 + 0.00099)
    split = spectra.eigenvalues(acb_mat([[0, 1], [arb(0, 1e-12), 0]]))
    assert all(z.contains(acb(0.99e-6)) and z.contains(acb(0, 0.99e-6)) for z in split)


@pytest.mark.parametrize("coupled", [0, 1])
def test_a_hidden_fivefold_eigenvalue_is_counted_five_times(coupled):
    form = linalg.block_diag(coupled * np.eye(5, k=1) - 2 * np.eye(5), 3)
    values = spectra.eigenvalues(hidden(form))
    assert [sum(z.contains(root) for z in values) for root in (-2, 3)] == [5, 1]
    assert max(z.rad() for z in values) < 1e-9


@pytest.mark.parametrize("root", [[[2, 1], [1, 1]], [[1, 1], [1, 1]], [[2, 1j], [-1j, 3]]])
def test_a_square_root_holds_the_matrix_that_was_squared(root):
    found = spectra.square_root(balls(root) * balls(root))
    assert found.contains(balls(root))
    assert spectra.size_bound(found - found.mid()) < 1e-30


def test_a_matrix_that_is_not_finite_is_undecided():
    for function in (spectra.eigenvalues, spectra.hermitian_eigenvalues):
        with pytest.raises(UndecidedError):
            function(acb_mat([[arb("nan"), 1], [1, 1]]))


def test_small_lyapunov_equations_match_scipy():
    D, W = np.array([[-0.5 + 0.25j, 3], [0.125, -2]]), np.array([[2.0, 1], [0, 3]])
    continuous, discrete = (enclose_small(balls(D), balls(W), time) for time in (False, True))
    adjoint = D.conj().T
    expected = linalg.solve_continuous_lyapunov(adjoint, -W + 0j)
    assert complex_midpoint(continuous) == pytest.approx(expected)
    assert complex_midpoint(discrete) == pytest.approx(linalg.solve_discrete_lyapunov(adjoint, W))
    with pytest.raises(UndecidedError):
        enclose_small(balls([[1]]), balls([[1]]), discrete=True)
