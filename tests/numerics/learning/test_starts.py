"""The length of the warm-up, against the closed form for a scalar plant."""

import math

import numpy as np
import pytest

from lqcheck import System, compare, load
from lqcheck.numerics.learning.starts import default_warmup


def test_the_papers_aircraft_keeps_the_papers_warmup():
    aircraft = load("x29a")
    assert default_warmup(aircraft.A, aircraft.B) == 25


def test_a_mode_that_no_gain_moves_grows_by_five_time_constants():
    assert default_warmup(np.array([[8.0]]), np.array([[0.0]])) == pytest.approx(5 / 8, abs=0.006)


def test_a_strong_input_shortens_the_warmup_of_a_plant_that_is_not_unstable():
    # For a standard normal l, the mean of max(0, b l) is b / √(2π). The sample's error is 18%.
    expected = 5 / (100 / math.sqrt(2 * math.pi))
    assert default_warmup(np.zeros((1, 1)), np.array([[100.0]])) == pytest.approx(expected, rel=0.4)


def test_learners_survive_on_a_pendulum_that_falls_in_the_papers_warmup():
    pendulum = System([[0, 1], [19.6, -0.13]], [[0], [13.3]])
    options = {"oracle": "none", "horizon": 1e3, "replicates": 12}
    for warmup, fallen in ((25, range(12, 13)), (None, range(4))):
        race = compare(pendulum, ["randomized", "thompson"], warmup=warmup, **options)
        assert all(runs.diverged in fallen for runs in race.policies.values())
