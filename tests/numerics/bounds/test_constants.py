"""The paper's constants, their enclosures, and the derivatives behind them."""

import math

import control
import numpy as np
import pytest
from flint import arb, fmpq_mat
from scipy.integrate import solve_ivp
from scipy.linalg import solve_discrete_are

from lqcheck import System, UndecidedError, load
from lqcheck.numerics.bounds.constants import ball_constants, constants
from lqcheck.numerics.bounds.transient_energy import transient_ball, transient_integral
from lqcheck.numerics.linear.van_loan import covariance_root, transition
from lqcheck.numerics.riccati import flow_and_sampling
from lqcheck.numerics.riccati.sensitivity import SolvedModel
from lqcheck.numerics.rigorous import arb_balls
from lqcheck.numerics.rigorous.enclosed_lyapunov import StableLoop
from lqcheck.numerics.rigorous.rational import least_eigenvalue_sign
from lqcheck.theory import formulas as f

X29A = load("x29a")
REPEATED_PAIR = System([[-1, 2, 1, 0], [-2, -1, 0, 1], [0, 0, -1, 2], [0, 0, -2, -1]], [[0]] * 4)


def test_the_integrators_constants_are_the_closed_forms():
    # K = L = ρ = 1 and ∫exp(−2t)dt = 1/2, so ε₀ = 1/2 and β* = 2(1 + 4·3).
    known = constants(load("integrator"))
    assert (known.epsilon_0, known.beta_star) == pytest.approx((0.5, 26))


@pytest.mark.parametrize("system", [X29A, load("jordan-block"), REPEATED_PAIR])
def test_balls_enclose_what_doubles_compute(system):
    rough, exact = constants(system).values, ball_constants(system).values
    for symbol, value in rough.items():
        assert arb(exact[symbol]).overlaps(arb(value, 1e-8 * abs(value))), symbol
    assert exact[f.transient].rad() < 0.01 * rough[f.transient]


@pytest.mark.parametrize(
    ("D", "expected"),
    [([[-1e-3, 0], [0, -1e4]], 500), ([[-1, 5], [-5, -1]], 0.5), ([[-1, 2], [0, -1]], 1.74348)],
)
def test_the_transient_integral(D, expected):
    D = np.array(D, dtype=float)
    assert transient_integral(D) == pytest.approx(expected, rel=1e-5)
    with arb_balls.precision(128):
        assert transient_ball(arb_balls.to_balls(D)).contains(expected)


def test_an_enclosed_lyapunov_solution_holds_the_exact_one():
    with arb_balls.precision(128):
        X = StableLoop(arb_balls.to_balls(np.array([[-3.0, 1], [0, -3]]))).solve(
            arb_balls.to_balls(np.eye(2))
        )
        assert (X * 108).contains(arb_balls.to_balls(np.array([[18.0, 3], [3, 19]])))
        with pytest.raises(UndecidedError):
            StableLoop(arb_balls.to_balls(np.array([[1.0, 0], [0, -3]])))


def test_the_gains_derivative_and_its_adjoint_match_differences():
    rng, model = np.random.default_rng(0), SolvedModel.of(X29A)
    dA, dB, weight = (rng.standard_normal(shape) for shape in ((4, 4), (4, 2), (2, 4)))
    ahead, behind = (
        -control.lqr(X29A.A + h * dA, X29A.B + h * dB, X29A.Q, X29A.R)[0] for h in (1e-6, -1e-6)
    )
    slope = (ahead - behind) / 2e-6
    assert np.allclose(model.gain_derivative((dA, dB)), slope, atol=1e-5)
    on_A, on_B = model.pull_back(on_L=weight)
    assert np.vdot(on_A, dA) + np.vdot(on_B, dB) == pytest.approx(np.vdot(weight, slope), rel=1e-6)


def test_the_doubled_flow_follows_the_differential_equation():
    def slope(_, flat):
        M = flat.reshape(4, 4)
        return (X29A.A.T @ M + M @ X29A.A - M @ X29A.B @ X29A.B.T @ M + X29A.Q).ravel()

    expected = solve_ivp(slope, (0, 2), np.eye(4).ravel(), rtol=1e-10, atol=1e-12).y[:, -1]
    reached = flow_and_sampling.flow_step(X29A, 1 / 16, 30.0).advance(np.eye(4), 2.0)
    assert np.allclose(reached.ravel(), expected, rtol=1e-7)


def test_sampled_data_reaches_the_discrete_riccati_solution():
    # For dX = U dt held over h = 1, a step costs x² + xu + (4/3)u².
    expected = solve_discrete_are([[1]], [[1]], [[1]], [[4 / 3]], s=[[1 / 2]])
    reached = flow_and_sampling.sampled_step(load("integrator"), 1.0).advance(
        np.zeros((1, 1)), 100.0
    )
    assert reached == pytest.approx(expected)


@pytest.mark.parametrize("rate", [-1e6, -1.0, 0.5])
def test_an_exact_step_has_the_ornstein_uhlenbeck_law(rate):
    propagator, covariance = transition(np.array([[rate]]), np.array([[9.0]]), 2.0)
    assert propagator[0, 0] == pytest.approx(math.exp(2 * rate))
    assert covariance[0, 0] == pytest.approx(9 * math.expm1(4 * rate) / (2 * rate))


def test_a_singular_and_badly_scaled_covariance_has_a_root():
    covariance = np.outer([1e8, 1e-8, 0], [1e8, 1e-8, 0])
    root = covariance_root(covariance)
    assert np.allclose(root @ root.T, covariance, rtol=1e-12, atol=0)


@pytest.mark.parametrize(("corner", "sign"), [(10**30 + 1, 1), (10**30, 0), (10**30 - 1, -1)])
def test_definiteness_is_exact_below_rounding(corner, sign):
    assert least_eigenvalue_sign(fmpq_mat([[10**30, 10**30], [10**30, corner]])) == sign
