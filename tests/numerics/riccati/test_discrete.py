import numpy as np
import pytest
from flint import arb, arb_mat
from scipy import linalg

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.riccati.discrete import enclose_discrete
from lqcheck.numerics.riccati.enclosure import enclose_balls
from lqcheck.numerics.riccati.small import small_riccati
from lqcheck.numerics.rigorous.arb_balls import midpoint, precision, to_balls

ENCLOSE = {True: enclose_discrete, False: enclose_balls}
SCIPY = {True: linalg.solve_discrete_are, False: linalg.solve_continuous_are}


def scalars(*values):
    return [arb_mat([[value]]) for value in values]


@pytest.mark.parametrize("discrete", [True, False])
@pytest.mark.parametrize(("n", "m"), [(1, 1), (2, 3), (4, 1), (6, 2)])
def test_doubles_and_balls_agree_with_scipy(n, m, discrete):
    rng = np.random.default_rng([n, m])
    A, B = rng.normal(size=(n, n)), rng.normal(size=(n, m))
    A[:, 0] = 0  # a singular A, which the symplectic matrix would have to invert
    Q, R = np.eye(n) + 0.5, np.eye(m) + 0.25
    K = SCIPY[discrete](A, B, Q, R)
    L = -linalg.solve(R + B.T @ K @ B, B.T @ K @ A) if discrete else -linalg.solve(R, B.T @ K)
    with precision(256):
        found = ENCLOSE[discrete](*map(to_balls, (A, B, Q, R)))
    assert found.radius < 1e-50
    for pair in (small_riccati(A, B, Q, R, discrete), (midpoint(found.K), midpoint(found.L))):
        assert pair[0] == pytest.approx(K, abs=1e-9)
        assert pair[1] == pytest.approx(L, abs=1e-9)


@precision(256)
def test_the_unit_system_has_the_golden_ratio():
    assert enclose_discrete(*scalars(1, 1, 1, 1)).K[0, 0].overlaps((1 + arb(5).sqrt()) / 2)


@precision(256)
def test_a_pole_very_near_the_circle_is_enclosed():
    q = arb(2) ** -80
    K = enclose_discrete(*scalars(1, 1, q, 1)).K[0, 0]
    assert K.overlaps((q + (q * q + 4 * q).sqrt()) / 2)
    assert K.rel_accuracy_bits() > 100


@pytest.mark.parametrize("discrete", [True, False])
def test_one_enclosure_holds_every_system_in_the_balls(discrete):
    with precision(256):
        K = ENCLOSE[discrete](*scalars(arb(2, 1e-6), 1, 1, 1)).K[0, 0]
    for a in (2 - 1e-6, 2 + 1e-6):
        assert K.contains(SCIPY[discrete](*np.array([a, 1, 1, 1]).reshape(4, 1, 1)).item())


@pytest.mark.parametrize("pole", [1, -1, 2])
def test_a_plant_that_is_not_stabilizable_gets_no_solution(pole):
    system = np.diag([0.5, pole]), np.eye(2, 1), np.eye(2), np.eye(1)
    with precision(256), pytest.raises(UndecidedError):
        enclose_discrete(*map(to_balls, system))
    with pytest.raises((UndecidedError, np.linalg.LinAlgError)):
        small_riccati(*system, discrete=True)
