"""The quantities behind the refutations, against closed forms."""

import math

import numpy as np
import pytest

from lqcheck.checks.context import Run
from lqcheck.checks.search.case import Case
from lqcheck.checks.search.loops import RoughLoop
from lqcheck.checks.universal import theorem2_stability_margin as theorem2
from lqcheck.checks.universal import theorem3_regret as theorem3
from lqcheck.checks.universal import theorem4_rates as theorem4
from lqcheck.theory import formulas as f


def test_alpha_of_the_uncontrolled_integrator():
    """With L = 0, E X² = t, so the parts are ∫t dt and −2∫t exp(−2(1 − t)) dt."""
    case = Case(RoughLoop({"A": np.zeros((1, 1)), **dict.fromkeys("BQR", np.eye(1))}))
    minus_second, first = theorem3.alpha_parts(case, 0.0, 1.0)
    assert (first, minus_second) == pytest.approx((1 / 2, (1 + math.exp(-2)) / 2))


def test_the_sharp_constant_for_two_is_the_golden_ratio():
    outcome = theorem2.sharpness(Run())
    assert outcome.verdict == "proved"
    (of_two,) = (m for m in outcome.measurements if m.name == "constant, μ = 2")
    assert of_two.limit == pytest.approx((1 + math.sqrt(5)) / 2)


@pytest.mark.parametrize(
    ("states", "inputs", "episodes", "expected"),
    [
        (1, 1, 5, 4),  # five equal numbers
        (3, 1, 2, 3),  # two equal rows
        (1, 2, 3, 1),  # three points on a line
        (1, 3, 2, 0),  # two points always lie on a plane
    ],
)
def test_codimension(states, inputs, episodes, expected):
    assert theorem4.codimension(states, inputs, episodes, np.random.default_rng(0)) == expected


def test_omega_r_moves_with_three_units_that_leave_regret_alone():
    witness = theorem3.remainder_units(f.OMEGA_R)(Run()).witness
    assert [witness[unit] for unit in ("input", "cost", "time", "state")] == [
        "constant 1, quantity 0",
        "constant 1/2, quantity 1/2",
        "constant -1/2, quantity 0",
        "constant -1, quantity 0",
    ]
