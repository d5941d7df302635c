from fractions import Fraction

import numpy as np
import pytest
from flint import arb, fmpq_mat
from scipy.linalg import solve_continuous_are

from lqcheck.numerics.errors import UndecidedError, UnsolvableError
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati import enclosure as riccati
from lqcheck.numerics.riccati.doubles import doubling_solution
from lqcheck.numerics.rigorous import polynomials, rational
from lqcheck.numerics.rigorous.arb_balls import precision
from tests.numerics import awkward_plants

ROTATION = [[0, 2], [-2, 0]]


@pytest.mark.parametrize("bits", [128, 400])
def test_the_enclosure_holds_the_closed_form(bits):
    found = riccati.enclose(System([[0, 1], [0, 0]], [[0], [1]]), bits)
    with precision(1000):
        assert found.K[0, 0].contains(arb(3).sqrt())
        assert found.L[0, 0].contains(-1)
        assert found.radius < arb(2) ** (2 - bits)


@pytest.mark.parametrize("epsilon", [1e-3, 1e-9, 1e-40])
def test_a_nearly_unreachable_mode_matches_its_published_solution(epsilon):
    """CAREX example 2.1."""
    t = np.sqrt(1 + epsilon**2)
    mixed = 1 / (2 + t)
    expected = [[(1 + t) / epsilon**2, mixed], [mixed, (1 - (epsilon * mixed) ** 2) / 4]]
    lqr = riccati.solve(System([[1, 0], [0, -2]], [[epsilon], [0]], np.ones((2, 2))))
    assert np.abs(lqr.K - expected).max() <= (lqr.error + 1e-15) * expected[0][0]
    assert lqr.error < 1e-15


def test_precision_rises_next_to_the_imaginary_axis():
    """CAREX example 2.5, whose solution is the same for every ε > 0."""
    e = Fraction(1, 10**30)
    Q = [[4 * e - 11, 2 * e - 5], [2 * e - 5, 2 * e - 2]]
    lqr = riccati.solve(System([[3 - e, 1], [4, 2 - e]], [[1], [1]], Q))
    assert lqr.K.tolist() == [[2, 1], [1, 1]]
    assert lqr.bits > 128


def test_without_a_weight_the_gain_only_mirrors_unstable_modes():
    lqr = riccati.solve(System([[1, 0], [0, -3]], [[1], [1]], np.zeros((2, 2))))
    assert lqr.K.tolist() == [[2, 0], [0, 0]]
    assert not riccati.solve(System([[-1]], [[1]], [[0]])).K.any()


@pytest.mark.parametrize("n", [3, 50])
def test_every_method_agrees_with_scipy(n):
    rng = np.random.default_rng(n)
    A, B = rng.standard_normal((n, n)) / np.sqrt(n), rng.standard_normal((n, n // 2))
    Q, R = np.eye(n), np.eye(n // 2)
    expected = solve_continuous_are(A, B, Q, R)
    K, L = riccati.quick_solve(A, B, Q, R)
    for found in (riccati.solve(System(A, B)).K, K, doubling_solution(A, B @ B.T, Q)):
        np.testing.assert_allclose(found, expected, atol=1e-9 * np.abs(expected).max())
    np.testing.assert_allclose(L, -B.T @ K)


def hidden(A, B):
    T, inverse = awkward_plants.unimodular(np.random.default_rng(1), len(A))
    return T @ A @ inverse, T @ B


UNSOLVABLE = {
    "mode at 2 cannot be reached": (*hidden(np.diag([2, -1, 1]), [[0], [1], [1]]), None),
    "mode at 1 cannot be reached": (np.eye(2), [[1], [1]], None),
    "mode at ±2i cannot be reached": (ROTATION, [[0], [0]], None),
    "mode at 1 ± 2i cannot": (*hidden([[1, 2, 0], [-2, 1, 0], [1, 1, 1]], [[0], [0], [1]]), None),
    "mode at 1.41421 cannot be reached": ([[0, 1, 0], [2, 0, 0], [0, 1, 0]], [[0], [0], [1]], None),
    "mode at 0 is on the imaginary axis": ([[0, 1], [0, 0]], [[0], [1]], [[0, 0], [0, 1]]),
    "mode at ±2i is on the imaginary axis": (ROTATION, [[0], [1]], np.zeros((2, 2))),
    "Hamiltonian .* imaginary axis, at ±1i": ([[-1]], [[1]], [[-2]]),
    "Hamiltonian .* imaginary axis, at 0": ([[-1]], [[1]], [[-1]]),
}


@pytest.mark.parametrize("message", UNSOLVABLE)
def test_refusals_name_the_mode(message):
    system = System(*UNSOLVABLE[message])
    with pytest.raises(UnsolvableError, match=message):
        riccati.solve(system)
    with pytest.raises(UndecidedError):
        riccati.quick_solve(system.A, system.B, system.Q, system.R)


def test_past_the_work_limit_a_refusal_is_only_a_suspicion(monkeypatch):
    monkeypatch.setattr(polynomials, "_WORK_LIMIT", 0)
    with pytest.raises(UndecidedError, match=r"too large to decide.*B reaches least is at 2"):
        riccati.solve(System(np.diag([2, -1]), [[0], [1]]))


def test_a_short_mode_is_named_without_the_exact_polynomials(monkeypatch):
    monkeypatch.delattr(polynomials, "characteristic")
    A, B = hidden(np.diag([0.75, -1, 1, 2]), [[0], [1], [1], [1]])
    with pytest.raises(UnsolvableError, match=r"mode at 0\.75 cannot be reached"):
        riccati.solve(System(A, B))


def test_a_mode_too_long_to_guess_is_still_named():
    with pytest.raises(UnsolvableError, match=r"mode at 0\.123457 cannot be reached"):
        riccati.solve(System(np.diag([0.1234567890123457, -1]), [[0], [1]]))


def test_a_dependence_that_holds_only_modulo_the_prime_is_not_believed():
    assert not rational.has_dependent_rows(fmpq_mat([[1, 1], [1, 2**61]]))
    assert rational.has_dependent_rows(fmpq_mat([[0, 2, 4], [0, 3, 6]]))
    assert rational.has_dependent_rows(fmpq_mat(2, 3))
