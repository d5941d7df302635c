"""The complex and real radii against closed forms, published values and brute force."""

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.optimize import minimize

from lqcheck.numerics.margins.complex_radius import complex_radius, peaks
from lqcheck.numerics.margins.frequency_response import ClosedLoop
from lqcheck.numerics.margins.real_mu import real_mu, smallest_error
from lqcheck.numerics.margins.real_radius import real_radius
from lqcheck.numerics.margins.real_scalings import Scaling, best_scaling
from lqcheck.numerics.margins.witness import find_witness


def real_bounds(D, L):
    loop = ClosedLoop(np.array(D, dtype=float), np.array(L, dtype=float))
    found = real_radius(loop, peaks(loop))
    return found.lower, find_witness(loop, found.peaks, found.lower)


def test_a_peak_too_narrow_for_any_grid_is_found():
    D = np.diag([-1e-3, -1e-9, -1e-9]) + np.array([[0, 0, 0], [0, 0, 37.1], [0, -37.1, 0]])
    found = complex_radius(D, np.zeros((1, 3)))
    assert found.radius == pytest.approx(1e-9, rel=1e-4, abs=0)
    assert found.frequency == pytest.approx(37.1)


@pytest.mark.parametrize("scale", [0.1, 10])
def test_the_worst_complex_error_puts_a_pole_on_the_axis(scale):
    D, L = np.array([[-0.2, 3], [-1, -0.3]]), scale * np.array([[1, 0.5]])
    found = complex_radius(D, L)
    assert found.dB.any() == (scale > 1)
    assert np.linalg.norm(found.dA, 2) + np.linalg.norm(found.dB, 2) == pytest.approx(found.radius)
    poles = np.linalg.eigvals(D + found.dA + found.dB @ L)
    assert np.abs(poles - 1j * found.frequency).min() < 1e-12


def test_the_real_radius_of_a_planar_loop_is_half_its_trace():
    # In the plane, a real error destabilizes by the trace or by the determinant.
    lower, witness = real_bounds([[-0.01, 100], [-1, -0.01]], [[0, 0]])
    assert lower == pytest.approx(0.01, rel=1e-4)
    assert witness.size == pytest.approx(0.01, rel=1e-4)
    assert complex_radius(np.array([[-0.01, 100], [-1, -0.01]]), np.zeros((1, 2))).radius < 0.002


def test_one_input_moves_the_trace_by_the_length_of_the_gain():
    lower, witness = real_bounds([[-0.01, 10], [-10, -0.01]], [[300, 400]])
    assert lower == pytest.approx(0.02 / 500, rel=1e-4)
    assert witness.size == pytest.approx(0.02 / 500, rel=1e-4)
    assert not witness.dA.any()


@pytest.mark.parametrize("shape", [(1, 3), (2, 2), (3, 5), (6, 4)])
def test_the_formula_for_real_errors_is_attained(shape):
    rng = np.random.default_rng(shape)
    for weight in (1, 1e-3, 0):
        M = rng.standard_normal(shape) + 1j * weight * rng.standard_normal(shape)
        error = smallest_error(M)
        assert np.linalg.norm(error, 2) * real_mu(M)[0] == pytest.approx(1, abs=1e-4)
        assert np.abs(np.linalg.eigvals(error @ M) - 1).min() < 1e-8


def smallest_by_search(D, L, rng):
    """The least size along a direction of (ΔA, ΔB), minimized over directions from a few starts."""
    n = len(D)

    def size(direction):
        dA, dB = np.hsplit(direction.reshape(n, -1), [n])
        change = (dA + dB @ L) / (np.linalg.norm(dA, 2) + np.linalg.norm(dB, 2))
        # A pair of eigenvalues sums to zero where the Kronecker sum is singular.
        sums = [np.kron(M, np.eye(n)) + np.kron(np.eye(n), M) for M in (D, change)]
        rates = np.linalg.eigvals(-np.linalg.solve(*sums))
        return 1 / np.abs(rates[np.abs(rates.imag) < 1e-9].real).max(initial=1e-9)

    starts = rng.standard_normal((3, n * (n + len(L))))
    return min(minimize(size, start, options={"maxiter": 40}).fun for start in starts)


@pytest.mark.parametrize("seed", range(4))
def test_a_direct_search_finds_nothing_below_the_bound(seed):
    rng = np.random.default_rng(seed)
    D = np.array([[-0.1, 4, 0], [-1, -0.1, 0], [0, 0, -2]]) + 0.1 * rng.standard_normal((3, 3))
    D -= (np.linalg.eigvals(D).real.max() + 0.1) * np.eye(3)
    L = rng.standard_normal((1, 3)) * (1 + seed) / 2
    lower, witness = real_bounds(D, L)
    searched = smallest_by_search(D, L, rng)
    assert complex_radius(D, L).radius < lower <= searched
    assert witness.size <= 1.001 * searched
    assert searched < 1.2 * witness.size


def test_one_input_leaves_no_gap_between_the_ends():
    # Both ends move the trace of a planar loop: ΔA by 2‖ΔA‖, and ΔB by ‖L‖‖ΔB‖.
    lower, witness = real_bounds([[-1e-4, -1], [1, -1e-4]], [[-3, -2]])
    assert (lower, witness.size) == pytest.approx((2e-4 / np.sqrt(13),) * 2, rel=1e-3)


def test_the_search_settles_on_a_plateau():
    # A small error in A detunes a fast mode widely, so the real response is flat around it.
    lower, witness = real_bounds(block_diag(*map(mode, (7700, 8300, 8900))), np.zeros((1, 6)))
    assert lower <= witness.size < 1.01 * lower


def mode(frequency):
    return [[0, 1], [-(frequency**2), -0.002 * frequency]]


@pytest.mark.parametrize("seed", range(5))
def test_every_scaling_bounds_a_real_error_that_reaches_the_axis(seed):
    rng = np.random.default_rng(seed)
    dA, dB, L = (rng.standard_normal(shape) for shape in ((2, 2), (2, 1), (1, 2)))
    loop = ClosedLoop(np.array([[0, 3], [-3, 0]]) - dA - dB @ L, L)
    a, b = np.linalg.norm(dA, 2), np.linalg.norm(dB, 2)
    M = loop.response(3.0, a / (a + b))
    scalings = [Scaling(a / (a + b), rng.uniform(), tuple(rng.normal(0, 2, 2))) for _ in range(200)]
    scalings.append(best_scaling(loop, 3.0, a / (a + b), 0.0)[1])
    assert min(scaling.bound(M) for scaling in scalings) * (a + b) >= 1
