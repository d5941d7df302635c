import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from lqcheck import Decision, System, UndecidedError, load
from lqcheck.numerics.regret.decomposition import THEOREM_3
from lqcheck.numerics.regret.enclosed_expectations import enclose_expectations
from lqcheck.numerics.regret.expectations import expectations, expected_cost
from tests.regret_support import DEVIATION, OPTIMAL, REGRET, SCHEDULE, TERMINAL, X29A


def constant(gain, horizon):
    return (Decision(np.array(gain, dtype=float, ndmin=2), horizon),)


def test_reference_schedule():
    exact = expectations(X29A, SCHEDULE)
    found = [each.value for each in (exact.regret, exact.alpha, exact.deviation, exact.terminal)]
    assert found == pytest.approx([REGRET, REGRET, DEVIATION, TERMINAL], abs=5e-9)


def test_alpha_can_be_negative():
    """With L = 0, X is W. The costs are 1/2 and 1 − (1 − e⁻²)/2, so the regret is −e⁻²/2."""
    exact = expectations(load("integrator"), constant(0, 1.0))
    for side in (exact.regret, exact.alpha):
        assert abs(side.value + math.exp(-2) / 2) <= side.error < 1e-12


@pytest.mark.parametrize("gain", [0.3 * OPTIMAL, -OPTIMAL], ids=["stable", "unstable"])
def test_expected_cost_against_an_ode_solver(gain):
    loop, weight = X29A.A + X29A.B @ gain, X29A.Q + gain.T @ gain

    def rates(_, y):
        moment = y[1:].reshape(4, 4)
        change = loop @ moment + moment @ loop.T + X29A.noise @ X29A.noise.T
        return [np.trace(weight @ moment), *change.ravel()]

    start = [0, *np.outer(X29A.x0, X29A.x0).ravel()]
    expected = solve_ivp(rates, (0, 5), start, "DOP853", rtol=1e-11, atol=1e-12).y[0, -1]
    assert expected_cost(X29A, gain, 5.0) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(("gain", "horizon"), [(2.0, 1e14), (1e9, 10.0)], ids=["long", "stiff"])
def test_long_and_stiff(gain, horizon):
    def cost(k):
        return (1 + k * k) / (2 * k) * (horizon + math.expm1(-2 * k * horizon) / (2 * k))

    exact = expectations(load("integrator"), constant(-gain, horizon))
    assert exact.regret.value == pytest.approx(cost(gain) - cost(1), rel=1e-12)
    assert exact.alpha.value == pytest.approx(cost(gain) - cost(1), rel=1e-12)


def test_the_error_estimate_covers_many_pieces():
    schedule = tuple(Decision(np.array([[k % 2 - 2.0]]), (k + 1) / 100) for k in range(600))
    exact = expectations(load("integrator"), schedule)
    assert abs(exact.regret.value - exact.alpha.value) <= exact.regret.error + exact.alpha.error
    assert exact.regret.error < 1e-9


def test_overflow_is_refused():
    with pytest.raises(UndecidedError, match="range of doubles"):
        expectations(load("integrator"), constant(1, 1e4))


def test_balls_hold_the_closed_form():
    from flint import arb

    from lqcheck.numerics.rigorous.arb_balls import precision

    found = enclose_expectations(System([[0]], [[1]]), np.zeros((1, 1)), np.zeros(1), THEOREM_3)
    with precision(256):
        T = arb(found.horizon)
        expected = T * T / 2 - T - (-2 * T).expm1() / 2
        for ball in (found.regret, found.alpha):
            assert ball.contains(expected)
            assert ball.rad() < 1e-9 * abs(expected)


def test_a_gain_cut_into_many_pieces_has_the_expectations_of_the_whole():
    system, gain = System([[0, 1], [0, 0]], [0, 1], x0=[1, 0]), np.array([[-2.0, -1.0]])
    whole = expectations(system, (Decision(gain, 0.3),))
    cut = expectations(system, tuple(Decision(gain, k / 1000) for k in range(1, 301)))
    for term in ("regret", "deviation", "terminal"):
        assert getattr(cut, term).value == pytest.approx(getattr(whole, term).value, rel=1e-11)
