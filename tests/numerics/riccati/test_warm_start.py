import numpy as np
import pytest
from scipy.linalg import solve_continuous_are

from lqcheck import UndecidedError, load
from lqcheck.numerics.learning.oracle import Estimate
from lqcheck.numerics.riccati.doubles import newton

pytestmark = pytest.mark.filterwarnings("error")
ONE = np.eye(1)


@pytest.mark.parametrize("spread", [1, 1e2])
def test_every_entry_agrees_with_scipy_in_any_units(spread):
    s, units = load("x29a"), spread ** np.array([-1.0, 0, 0, 1])
    A, R = s.A + 0.01 * np.random.default_rng(0).standard_normal((4, 4)), np.diag([1.0, 2.0])
    near, expected = (solve_continuous_are(each, s.B, s.Q, R) for each in (s.A, A))
    both = np.outer(units, units)
    problem = A * units / units[:, None], s.B / units[:, None], s.Q * both, R
    K, L = newton(*problem, near * both, warm=True)
    np.testing.assert_allclose(K / both, expected, rtol=1e-10)
    np.testing.assert_allclose(L / units, -np.linalg.solve(R, s.B.T @ expected), rtol=1e-10)


@pytest.mark.parametrize(
    ("a", "q", "start"),
    [
        pytest.param(0, 1, -1, id="the solution that destabilizes"),
        pytest.param(0, 0, 1, id="a loop that tends to the axis"),
        pytest.param(0, 1, 1e6, id="a distant start"),
        pytest.param(np.nan, 1, 1, id="no number"),
    ],
)
def test_it_declines(a, q, start):
    with pytest.raises(UndecidedError):
        newton(a * ONE, ONE, q * ONE, ONE, start * ONE, warm=True)


def test_a_model_far_from_the_last_is_still_solved():
    near = Estimate.solved(np.array([[0.0, 1.0]]), ONE, ONE, None)
    model = Estimate.solved(np.array([[3.0, 1.0]]), ONE, ONE, near)
    assert model.riccati == pytest.approx(3 + np.sqrt(10))
