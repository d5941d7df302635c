import numpy as np
import pytest

from lqcheck import System, UndecidedError, load
from lqcheck.checks.context import Context
from lqcheck.checks.on_system.lemma5_covariance import SPECS, convergence, stationary_covariance
from lqcheck.numerics.linear.stationary import stationary


@pytest.fixture(scope="module")
def x29a():
    return Context(load("x29a"))


def test_it_holds_at_the_rate_of_a_square_root(x29a):
    check = SPECS[0].run(x29a)
    assert check.verdict == "holds"
    rate = next(m for m in check.measurements if m.name == "power of T in the average's error")
    assert rate.tolerance < 0.1


def test_the_limit_of_a_scalar_loop():
    """Under 1.5 L* the integrator is dX = −1.5 X dt + dW, whose variance is 1/3."""
    outcome = convergence(Context(load("integrator")), lambda *_: np.array([[1 / 3]]))
    assert outcome.verdict == "holds"


@pytest.mark.parametrize(
    "limit",
    [
        lambda loop, noise: 1.05 * stationary_covariance(loop, noise),
        lambda loop, noise: stationary_covariance(loop.T, noise),
    ],
    ids=["5% too large", "transposed"],
)
def test_a_wrong_limit_is_refuted(x29a, limit):
    assert convergence(x29a, limit).verdict == "refuted"


@pytest.mark.parametrize("exponent", [-1, -2 / 3, -1 / 3])
def test_a_wrong_rate_is_refuted(x29a, exponent):
    assert list(convergence(x29a, exponent=exponent).witness) == [
        "power of T in the average's error"
    ]


def test_a_state_that_no_noise_reaches_is_left_out():
    system = System([[-1, 0], [0, 1]], [[0], [1]], noise=[[1], [0]])
    assert SPECS[0].run(Context(system)).verdict == "holds"


def test_time_scales_beyond_doubles_are_refused():
    with pytest.raises(UndecidedError, match="too far apart"):
        stationary(np.array([[-1e-18, 1.0], [-1.0, -1e-18]]), np.eye(2))
