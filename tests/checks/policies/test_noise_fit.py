import numpy as np
import pytest

from lqcheck import System, UndecidedError, load
from lqcheck.checks.policies.noise_fit import noise_fit
from lqcheck.numerics.regret.log_replay import Log
from lqcheck.numerics.regret.sample_paths import sample_paths
from tests.regret_support import OPTIMAL, SCHEDULE, X29A, euler_log

LEVEL = 1e-4
CART = System([[0, 1], [0, 0]], [[0], [1]], noise=[[0], [1]])


def logged(system, gain, *, steps=3000, step=0.02, dither=0.0):
    times = np.arange(steps + 1) * step
    return euler_log(system, times, lambda _: np.array(gain), np.random.default_rng(0), dither)


def missed(system, log, hold=False):
    return set(noise_fit(system, Log(*log, hold), LEVEL).witness or ())


def test_false_alarms_stay_under_the_level():
    """At a level of 0.2, 60 logs give more than 24 alarms with a chance under 10⁻⁴."""
    alarms = 0
    for paths in sample_paths(
        X29A, SCHEDULE, step=0.02, replicates=60, rng=np.random.default_rng(0)
    ):
        excess = np.concatenate([paths.excess_before, paths.excess_after[-1:]])
        for states, inputs in zip(paths.states.swapaxes(0, 1), excess.swapaxes(0, 1), strict=True):
            log = Log(paths.times, states, inputs + states @ OPTIMAL.T)
            alarms += noise_fit(X29A, log, 0.2).verdict == "refuted"
    assert alarms <= 24


def test_a_wrong_b_shows_under_held_dither():
    log = logged(load("integrator"), [[-1.0]], dither=3.0)
    assert not missed(load("integrator"), log, hold=True)
    assert "drift along one entry" in missed(System([[0]], [[1.5]]), log, hold=True)


def test_an_offset_shows():
    times, states, inputs = logged(load("integrator"), [[-1.0]])
    assert "drift along one entry" in missed(load("integrator"), (times, states, inputs + 1.5))


@pytest.mark.parametrize(("size", "name"), [(0.8, "most"), (1.25, "least")])
def test_a_wrong_noise_level_shows(size, name):
    log = logged(load("integrator"), [[-1.0]])
    assert missed(System([[0]], [[1]], noise=[[size]]), log) == {f"{name} noise, over the model's"}


def test_sensor_noise_shows_as_correlation():
    times, states, inputs = logged(load("integrator"), [[-1.0]])
    states += 0.07 * np.random.default_rng(1).standard_normal(states.shape)
    assert "correlation from step to step" in missed(load("integrator"), (times, states, inputs))


def test_a_wrong_row_shows_where_no_noise_enters():
    times, states, inputs = logged(CART, [[-1.0, -2.0]], steps=500, step=0.005)
    printed = np.char.mod("%.6g", states).astype(float)
    assert not missed(CART, (times, printed, inputs))
    wrong = System([[0, 1.5], [0, 0]], CART.B, noise=CART.noise)
    assert missed(wrong, (times, printed, inputs)) == {"motion where no noise enters"}


def test_twice_the_error_that_could_hide_does_not():
    log = logged(load("integrator"), [[-1.0]])
    hidden = noise_fit(load("integrator"), Log(*log), LEVEL).measurements[-1].observed
    assert not missed(System([[hidden / 4]], [[1]]), log)
    assert missed(System([[2 * hidden]], [[1]]), log)


@pytest.mark.parametrize(
    ("gain", "steps", "message"), [(-1.0, 50, "has 50 steps"), (-40.0, 500, "too coarse")]
)
def test_a_log_that_cannot_tell_is_undecided(gain, steps, message):
    with pytest.raises(UndecidedError, match=message):
        missed(load("integrator"), logged(load("integrator"), [[gain]], steps=steps))
