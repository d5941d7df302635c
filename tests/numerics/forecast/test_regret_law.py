import math

import numpy as np
import pytest
import sympy as sp
from scipy import linalg

from lqcheck import System, load
from lqcheck.numerics import evaluate
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.experiments.experiment import Experiment
from lqcheck.numerics.forecast.regret_law import RegretLaw, forecast, suggested_sigma0
from lqcheck.numerics.learning.oracle import ball_oracle
from lqcheck.numerics.learning.randomized_estimates import Schedule
from lqcheck.numerics.simulator.coupled_state import SimulatedPlant
from lqcheck.theory import formulas as f
from lqcheck.theory import regret_law as theory

pytestmark = pytest.mark.filterwarnings("error")

SKEW = System(
    [[0, 1, 0], [-2, 0.5, 1], [1, 0, -1]],
    [[0, 1], [1, 0], [0.5, 2]],
    [1, 2, 3],
    [[2, 1], [1, 3]],
    noise=[[1, 0], [0.5, 1], [0, 2]],
)


def law_of(system):
    return RegretLaw.of(SimulatedPlant.of(load(system)))


def slopes_by_differences(system, step=1e-6):
    """The gain's derivative in each entry of [A B], column by column, from SciPy's solver alone."""
    n, truth = system.states, np.hstack([system.A, system.B])

    def gain(model):
        K = linalg.solve_continuous_are(model[:, :n], model[:, n:], system.Q, system.R)
        return -np.linalg.solve(system.R, model[:, n:].T @ K)

    units = [unit.reshape(truth.shape, order="F") for unit in np.eye(truth.size)]
    slopes = [(gain(truth + step * E) - gain(truth - step * E)) / (2 * step) for E in units]
    loop = system.A + system.B @ gain(truth)
    return slopes, linalg.solve_continuous_lyapunov(loop, -system.noise @ system.noise.T)


@pytest.mark.parametrize("system", ["x29a", "oscillator", "double-integrator", SKEW], ids=str)
def test_kappa_agrees_with_finite_differences(system):
    slopes, covariance = slopes_by_differences(load(system))
    expected = sum(np.trace(load(system).R @ G @ covariance @ G.T) for G in slopes)
    assert law_of(system).kappa == pytest.approx(expected, rel=1e-6)


def test_kappa_is_the_formula_in_theory():
    slopes, covariance = slopes_by_differences(SKEW)
    jacobian = np.column_stack([G.ravel(order="F") for G in slopes])
    weight = sp.KroneckerProduct(theory.Sigma, f.R)
    value = evaluate.matrix(theory.KAPPA, {theory.J: jacobian, weight: np.kron(covariance, SKEW.R)})
    assert law_of(SKEW).kappa == pytest.approx(value, rel=1e-6)


def test_the_integrator_in_closed_form():
    """L = −(a + √(a² + b²)) / b has the slopes −1 and 0 at (0, 1), K is 1, and Σ is ½."""
    law = law_of(System([[0]], [[1]]))
    assert (law.kappa, law.input_fit**2, law.loop_fit.item()) == pytest.approx((0.5, 0.5, 1))


def test_the_fit_s_part_agrees_with_finite_differences():
    """The fit's rows have the covariance CCᵀ, and its columns the inverse of the Gram matrix."""
    law, (slopes, covariance) = law_of(SKEW), slopes_by_differences(SKEW)
    time, taught = 7.0, np.array([[2.0, 0.5], [0.5, 1.0]])
    lift = np.block([[np.eye(3), np.zeros((3, 2))], [law.plant.gain, np.eye(2)]])
    gram = lift @ linalg.block_diag(time * covariance, taught) @ lift.T
    errors = np.kron(np.linalg.inv(gram), SKEW.noise @ SKEW.noise.T)
    expected = np.einsum("pq,pij,jk,qlk->il", errors, slopes, covariance, slopes)
    found = law.loop_fit / time + law.input_fit**2 * np.linalg.inv(SKEW.R @ taught @ SKEW.R)
    assert found == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("system", "sigma0", "gamma", "expected"),
    [
        ("x29a", 0.2, 1.2, 2.54e12),
        ("oscillator", 1, 1.2, 1.57e12),
        ("double-integrator", 0.5, 1.5, 3.35e11),
        ("oscillator", 0.2, 2, 5.46e10),
        ("x29a", 0.02, 1.2, 8.21e10),
    ],
)
def test_the_forecast_agrees_with_an_earlier_prototype(system, sigma0, gamma, expected):
    found = forecast(law_of(system), Schedule(sigma0, gamma), [1e20])
    assert found.regret[0] == pytest.approx(expected, rel=0.03)
    assert found.least_squares_dominates == (sigma0 == 0.02)


def test_the_forecast_tends_to_the_law():
    law, gaps = law_of("x29a"), []
    for updates in (50, 200):
        values = {f.sigma_0: 1, f.gamma: 2, theory.kappa: law.kappa, theory.horizon: 2**updates}
        found = forecast(law, Schedule(1.0, 2.0), [2.0**updates]).regret[0]
        gaps.append(1 - found / evaluate.scalar(theory.MEAN_REGRET, values))
    # The sum's next term is the share √γ / (2 (√γ − 1) n).
    assert gaps == pytest.approx([1.707 / 50, 1.707 / 200], rel=0.1)


def test_regret_is_linear_while_the_oracle_projects():
    law, radius = law_of("x29a"), 0.005
    found = forecast(law, Schedule(), [1e3, 1e4], radius)
    assert found.regret[1] / found.regret[0] == pytest.approx(10, rel=0.1)
    assert (found.squared_error > radius**2).all()


def test_constant_randomization_costs_kappa_per_unit_of_time():
    law = law_of("oscillator")
    found = forecast(law, Schedule(0.01, 2.0, persistent=True), [1e14])
    assert found.regret[0] == pytest.approx(law.kappa * 1e-4 * 1e14, rel=1e-3)


@pytest.mark.parametrize("system", ["x29a", "integrator", SKEW], ids=str)
def test_the_suggested_sigma0_balances_the_two_costs(system):
    law = law_of(system)
    sigma0 = suggested_sigma0(law, Schedule(), 1e14)
    found = forecast(law, Schedule(sigma0), [1e14])
    assert found.randomization[0] == pytest.approx(found.least_squares[0], rel=0.01)
    assert forecast(law, Schedule(sigma0 / 2), [1e14]).least_squares_dominates
    assert not forecast(law, Schedule(sigma0 * 2), [1e14]).least_squares_dominates


def test_the_suggestion_for_the_integrator_in_closed_form():
    """Equal parts a make the regret 2a, and the fit's part 2cT / 2a. So a = √(cT), with c = ½."""
    updates = math.log(1e24, 1.01)
    per_variance = 0.5 * (math.sqrt(1.01) + 1) * math.sqrt(updates)
    found = suggested_sigma0(law_of(System([[0]], [[1]])), Schedule(gamma=1.01), 1e24)
    assert found == pytest.approx(math.sqrt(math.sqrt(0.5) / per_variance), rel=0.03)


def test_nothing_is_suggested_where_nothing_is_randomized_or_at_stake():
    assert suggested_sigma0(law_of("x29a"), Schedule(), 1.0) is None
    quiet = law_of(System([[0]], [[1]], noise=[[0]]))
    assert (quiet.kappa, suggested_sigma0(quiet, Schedule(), 1e9)) == (0, None)


@pytest.mark.parametrize("size", [1e-90, 1e90])
def test_the_forecast_grows_as_the_square_of_the_noise(size):
    usual, scaled = (
        forecast(law_of(System([[0]], [[1]], noise=noise)), Schedule(), [1e9]).regret[0]
        for noise in (1, size)
    )
    assert scaled / size**2 == pytest.approx(usual)


def test_a_huge_plant_is_refused_at_once():
    one = np.eye(150)
    with pytest.raises(UndecidedError, match="too long"):
        RegretLaw.of(SimulatedPlant(-one, one, one, one, one, one[0], -one))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("system", "sigma0", "runs"), [("x29a", 0.2, 12), ("oscillator", 1, 32), (SKEW, 1, 32)], ids=str
)
def test_mean_regret_is_within_15_percent_of_the_forecast(system, sigma0, runs):
    """The runs are so many that 15% is about four standard errors."""
    law, schedule = law_of(system), Schedule(sigma0)
    oracle = ball_oracle(law.plant)
    experiment = Experiment(law.plant, schedule, oracle, 1e16, 0)
    mean = np.mean([experiment.replicate(index).regret for index in range(runs)], axis=0)
    found = forecast(law, schedule, experiment.times, oracle.radius).regret
    # At the horizon, and at T = 10⁴, where the oracle still projects.
    for place in (-1, np.searchsorted(experiment.times, 1e4)):
        assert mean[place] == pytest.approx(found[place], rel=0.15 if place == -1 else 0.3)
