import numpy as np
import pytest
from scipy.linalg import solve_continuous_lyapunov

from lqcheck.numerics.linear.lyapunov import solve_lyapunov
from lqcheck.numerics.rigorous import high_precision
from lqcheck.numerics.rigorous.arb_balls import midpoint, precision, to_balls


@pytest.mark.parametrize("n", [1, 5, 131])
def test_agrees_with_scipy_below_and_above_the_blocked_size(n):
    rng = np.random.default_rng(n)
    D, W = rng.standard_normal((n, n)) - 2 * np.sqrt(n) * np.eye(n), rng.standard_normal((n, n))
    np.testing.assert_allclose(solve_lyapunov(D, W), solve_continuous_lyapunov(D.T, -W), atol=1e-13)


def test_a_change_of_units_costs_no_digits():
    D, units = np.array([[-1.0, 2, 0], [-3, -1, 1], [1, 1, -4]]), np.array([1e-9, 1, 1e9])
    X = solve_lyapunov(D * units / units[:, None], np.diag(units**2))
    expected = solve_continuous_lyapunov(D.T, -np.eye(3))
    np.testing.assert_allclose(X / np.outer(units, units), expected, rtol=1e-12)


def test_high_precision_resolves_a_damping_that_doubles_lose():
    with precision(256):
        X = high_precision.lyapunov(
            to_balls(np.array([[-1e-30, 1], [-1, -1e-30]])), high_precision.identity(2)
        )
    np.testing.assert_allclose(midpoint(X) * 2e-30, np.eye(2), atol=1e-15)
