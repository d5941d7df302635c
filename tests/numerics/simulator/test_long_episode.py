"""Jumped episodes and runs against stepped ones, by two-sample Kolmogorov–Smirnov tests."""

import functools
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import solve_continuous_lyapunov

from lqcheck import load
from lqcheck.numerics.experiments.experiment import Experiment
from lqcheck.numerics.learning.baselines import Dither
from lqcheck.numerics.learning.oracle import ball_oracle
from lqcheck.numerics.learning.randomized_estimates import Schedule
from lqcheck.numerics.simulator import episodes
from lqcheck.numerics.simulator.coupled_state import Pair, SimulatedPlant
from lqcheck.numerics.simulator.episodes import Method
from lqcheck.numerics.simulator.long_episode import jump_over, shortest_jump
from lqcheck.numerics.simulator.stepping import step_through

SYSTEMS = ("x29a", "double-integrator", "jordan-block")
LEVEL = 1e-4


def without_fluctuation(pair, spectrum, start, duration, rng):
    """A wrong jump: the Gram matrix is its stationary mean."""
    mean = duration * solve_continuous_lyapunov(pair.drift, -pair.diffusion @ pair.diffusion.T)
    return jump_over(pair, spectrum, start, duration, rng)._replace(gram=mean)


def with_doubled_noise(pair, spectrum, start, duration, rng):
    """A wrong jump: ∫X dWᵀ is twice what it should be."""
    stretch = jump_over(pair, spectrum, start, duration, rng)
    return stretch._replace(noise=2 * stretch.noise)


def stepped(pair, spectrum, start, duration, rng):
    steps = 10 * duration * spectrum.fastest
    return step_through(pair, start, duration, int(steps), rng)


@functools.cache
def one_episode(name, advance, offset=0.0, dither=0.0):
    """Regret, S_T, the error of least squares, and |ξ| at the end."""
    plant = SimulatedPlant.of(load(name))
    n, m = plant.B.shape
    pair = Pair(plant, 0.8 * plant.gain, dither * np.eye(m) if dither else None)
    spectrum = pair.spectrum()
    duration = shortest_jump(n + pair.signals) / -spectrum.abscissa
    start, rng = np.full(2 * n, offset), np.random.default_rng([1, advance is stepped])
    rows = []
    for _ in range(700):
        s = advance(pair, spectrum, pair.opening(start, rng), duration, rng)
        error = np.linalg.norm(np.linalg.solve(s.gram[n:, n:], s.noise @ plant.noise.T))
        rows.append([*pair.totals(s)[:2], error, np.linalg.norm(s.end)])
    return np.array(rows)


@functools.cache
def whole_runs(name, jump, policy=None):
    """Regret and both errors, at the end of runs whose last two episodes can be jumped."""
    plant = SimulatedPlant.of(load(name))
    schedule, decay = Schedule(gamma=4.0), -plant.schur.eigenvalues.real.max()
    size = len(plant.A)
    if policy:  # the signal is part of the state, and forgets at the rate 1
        size, decay = sum(plant.B.shape), min(decay, 1.0)
    # The episode that ends at a time t lasts 3t/4, and gains in the ball slow the loop a little.
    first_jumped = schedule.next_update(1.5 * shortest_jump(size) / decay)
    horizon, seed = 4.0 ** (first_jumped + 1), int(jump is None)
    experiment = Experiment(plant, schedule, ball_oracle(plant), horizon, seed, jumps=bool(jump))
    experiment = replace(experiment, policy=policy)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(episodes, "jump_over", jump)
        patch.setattr(episodes, "MOST_STEPS", 10**7)
        runs = [experiment.replicate(index) for index in range(200)]
    assert all(
        (run.method[-2:] == (Method.JUMPED if jump else Method.STEPPED)).all() for run in runs
    )
    return np.array([[run.regret[-1], run.error[-1], run.fit_error[-1]] for run in runs])


def p_values(first, second):
    return stats.ks_2samp(first, second, axis=0).pvalue


@pytest.mark.parametrize("name", SYSTEMS)
def test_the_shortest_jump_agrees_in_law_with_stepping(name):
    assert p_values(one_episode(name, jump_over), one_episode(name, stepped)).min() > LEVEL


@pytest.mark.parametrize("name", SYSTEMS[:2])
def test_it_does_with_dither_too_and_wrong_jumps_do_not(name):
    truth = one_episode(name, stepped, dither=0.5)
    assert p_values(one_episode(name, jump_over, dither=0.5), truth).min() > LEVEL
    assert p_values(one_episode(name, with_doubled_noise, dither=0.5), truth)[2] < LEVEL
    assert p_values(one_episode(name, jump_over, dither=0.45), truth)[1] < LEVEL


def test_a_jump_from_far_out_agrees_too():
    name = "double-integrator"
    far = [one_episode(name, advance, 30.0) for advance in (jump_over, stepped)]
    assert p_values(*far).min() > LEVEL


@pytest.mark.parametrize("name", SYSTEMS)
def test_wrong_jumps_of_an_episode_are_caught(name):
    truth = one_episode(name, stepped)
    assert p_values(one_episode(name, without_fluctuation), truth)[0] < LEVEL
    assert p_values(one_episode(name, with_doubled_noise), truth)[2] < LEVEL


@pytest.mark.parametrize("name", SYSTEMS)
@pytest.mark.slow
def test_jumped_and_stepped_runs_agree_in_law(name):
    assert p_values(whole_runs(name, jump_over), whole_runs(name, None)).min() > LEVEL


@pytest.mark.parametrize("name", SYSTEMS[:2])
@pytest.mark.slow
def test_jumped_and_stepped_runs_agree_in_law_with_dither(name):
    policy = Dither()
    jumped, truth = whole_runs(name, jump_over, policy), whole_runs(name, None, policy)
    assert p_values(jumped, truth).min() > LEVEL


def test_a_wrong_jump_is_caught_in_whole_runs():
    name = "jordan-block"
    assert p_values(whole_runs(name, with_doubled_noise), whole_runs(name, None)).min() < LEVEL


def test_a_tiny_excess_of_gain_keeps_its_regret():
    # For dX = U dt + dW and U = −(1 + e) X, regret accrues at the rate e² / (2 (1 + e)).
    plant, excess, duration = SimulatedPlant.of(load("integrator")), 2.0**-22, 1e25
    pair = Pair(plant, plant.gain - excess)
    stretch = jump_over(pair, pair.spectrum(), np.zeros(2), duration, np.random.default_rng(0))
    assert pair.totals(stretch).regret == pytest.approx(duration * excess**2 / 2, rel=1e-4)
