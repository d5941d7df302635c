import tracemalloc

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import solve_ivp

from lqcheck import System, load
from lqcheck.numerics.simulator.coupled_state import Pair, SimulatedPlant
from lqcheck.numerics.simulator.stepping import step_through

SKEWED = System([[0, 1], [-1, 0.3]], [[0], [1]], noise=[[1, 0.5, 0], [0, 0.4, 0.7]], x0=[2, -1])


def draws(system, share, duration, steps, count):
    plant = SimulatedPlant.of(system)
    pair, rng = Pair(plant, share * plant.gain), np.random.default_rng(0)
    start = np.concatenate([np.zeros(system.states), system.x0])
    return pair, [step_through(pair, start, duration, steps, rng) for _ in range(count)]


def assert_mean(samples, expected):
    samples = np.reshape(samples, (len(samples), -1))
    assert stats.ttest_1samp(samples, np.ravel(expected)).pvalue.min() > 1e-4 / samples.shape[1]


def moments(system, share, duration):
    """E (X, X*)(X, X*)ᵀ at the end, and its integral, by Runge and Kutta."""
    gain, zero = SimulatedPlant.of(system).gain, np.zeros((2, 2))
    F = np.block([[system.A + share * system.B @ gain, zero], [zero, system.A + system.B @ gain]])
    G, start = np.vstack([system.noise] * 2), np.tile(system.x0, 2)

    def slope(t, y):
        M = y[:16].reshape(4, 4)
        return np.concatenate([(F @ M + M @ F.T + G @ G.T).ravel(), y[:16]])

    y = np.concatenate([np.outer(start, start).ravel(), np.zeros(16)])
    return solve_ivp(slope, (0, duration), y, rtol=1e-10, atol=1e-12).y[:, -1].reshape(2, 4, 4)


# From (Z, X) to (X, X*).
CHANGE = np.kron([[0, 1], [-1, 1]], np.eye(2))


def test_the_state_has_its_exact_moments_however_long_the_step():
    _, stretches = draws(SKEWED, 0.5, 8.0, 8, 2500)
    ends = np.array([CHANGE @ s.end for s in stretches])
    assert_mean(ends[:, :, None] * ends[:, None, :], moments(SKEWED, 0.5, 8.0)[0])


def test_the_integrals_have_their_exact_moments():
    pair, stretches = draws(SKEWED, 0.5, 3.0, 400, 2500)
    integral = moments(SKEWED, 0.5, 3.0)[1]
    assert_mean([CHANGE @ s.gram @ CHANGE.T for s in stretches], integral)

    gain = pair.plant.gain
    costs = [
        np.vdot(SKEWED.Q + share**2 * gain.T @ SKEWED.R @ gain, block)
        for share, block in ((0.5, integral[:2, :2]), (1.0, integral[2:, 2:]))
    ]
    assert_mean([pair.totals(s).regret for s in stretches], costs[0] - costs[1])
    deviation = np.vdot(0.25 * gain.T @ SKEWED.R @ gain, integral[:2, :2])
    assert_mean([pair.totals(s).deviation for s in stretches], deviation)

    # Itô's isometry, for each source of noise.
    noise = np.array([s.noise for s in stretches])
    assert_mean(noise, np.zeros((2, 3)))
    assert_mean(np.einsum("kiw,kjw->kwij", noise, noise), [integral[:2, :2]] * 3)


def test_the_noise_integral_belongs_to_the_path():
    # For dX = −X dt + dW, Itô's formula gives 2∫X dW = X₁² − T + 2∫X² dt.
    _, stretches = draws(load("integrator"), 1.0, 2.0, 20_000, 20)
    for s in stretches:
        assert 2 * s.noise[0, 0] == pytest.approx(s.end[1] ** 2 - 2 + 2 * s.gram[1, 1], abs=0.1)


def test_the_optimal_gain_has_no_regret():
    pair, (stretch,) = draws(SKEWED, 1.0, 5.0, 64, 1)
    assert pair.totals(stretch)[:2] == (0, 0)
    assert stretch.gram[2:, 2:].all()


def test_memory_does_not_grow_with_the_steps():
    draws(SKEWED, 0.5, 1.0, 8, 1)
    peaks = []
    for steps in (1_000, 2_000_000):
        tracemalloc.start()
        draws(SKEWED, 0.5, 100.0, steps, 1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 2 * peaks[0]
