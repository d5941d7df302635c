import numpy as np
import pytest
from scipy import linalg

from lqcheck import System, load
from lqcheck.numerics.riccati.balanced_coordinates import balanced


def optimum(system):
    K = linalg.solve_continuous_are(system.A, system.B, system.Q, system.R)
    L = -np.linalg.solve(system.R, system.B.T @ K)
    noise = system.noise @ system.noise.T
    return K, L, linalg.solve_continuous_lyapunov(system.A + system.B @ L, -noise)


def test_cost_and_covariance_become_one_diagonal_matrix():
    system = load("x29a", R=[[2, 1], [1, 3]])
    new = balanced(system)
    K, L, covariance = optimum(new)
    assert covariance == pytest.approx(np.diag(np.diag(K)), abs=1e-10)
    assert covariance == pytest.approx(K, abs=1e-10)
    assert np.linalg.norm(L, 2) == pytest.approx(1)
    assert new.R / new.R[0, 0] == pytest.approx(np.eye(2), abs=1e-12)


def test_it_is_exactly_the_same_plant_at_the_same_cost():
    system = load("x29a")
    new = balanced(system)
    assert new.exact.A.charpoly() == system.exact.A.charpoly()
    costs = [np.trace(each.noise.T @ optimum(each)[0] @ each.noise) for each in (system, new)]
    assert costs == pytest.approx([3.2531448] * 2)


def test_the_units_that_it_was_written_in_are_forgotten():
    metres = balanced(System([[0, 1], [0, 0]], [0, 1]))
    microns = balanced(System([[0, 1e6], [0, 0]], [0, 1e3], [1e-12, 1], 1e6, noise=[1e6, 1]))
    assert np.abs(microns.A) == pytest.approx(np.abs(metres.A))
    assert np.abs(microns.B) == pytest.approx(np.abs(metres.B))
