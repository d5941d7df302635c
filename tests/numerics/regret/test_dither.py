"""Theorem 3 under an exploration signal: exact expectations, and stored paths."""

import json
import math

import numpy as np
import pytest

import lqcheck
from lqcheck import Decision, InputError
from lqcheck.numerics.learning.baselines import Dither
from tests.regret_support import OPTIMAL, X29A

MIXED = [
    Decision(0.6 * OPTIMAL, 2, dither=[0.5, 1.0], dither_time=0.5),
    Decision(OPTIMAL, 3),
    Decision(1.3 * OPTIMAL, 5, dither=[[0.4, 0], [0.3, 0.2]]),
]


def test_the_scalar_closed_form():
    # With dX = (−X + sζ) dt + dW, Z = X − X* has E Z² = s²θ/(1 + θ) in the long run, and K = 1.
    # So S_T has the mean s²T, and the terminal correction the mean −E Z².
    size, memory, horizon = 0.5, 3.0, 200.0
    gains = [Decision(-1, horizon, dither=size, dither_time=memory)]
    result = lqcheck.regret("integrator", gains=gains, replicates=1)
    terminal = -(size**2) * memory / (1 + memory)
    assert result.expected_deviation == pytest.approx(size**2 * horizon, rel=1e-12)
    assert result.expected_terminal == pytest.approx(terminal, rel=1e-10)
    assert result.expected_regret == pytest.approx(size**2 * horizon + terminal, rel=1e-11)


def test_the_split_is_exact_in_the_mean_and_on_every_path():
    result = lqcheck.regret(X29A, gains=MIXED, replicates=500)
    assert [check.verdict for check in result.checks] == ["holds"] * 3
    plain = [Decision(each.gain, each.until) for each in MIXED]
    assert (
        result.expected_regret > lqcheck.regret(X29A, gains=plain, replicates=1).expected_regret + 2
    )


def test_a_learner_that_dithers_meets_the_identity_too():
    result = lqcheck.regret(X29A, policy=Dither(), horizon=5, replicates=10)
    assert [check.verdict for check in result.checks] == ["holds"]
    # The signal costs 2/√t for each unit of time from t = 1.
    assert result.means["deviation"].mean == pytest.approx(4 * (math.sqrt(5) - 1), rel=0.5)


def test_a_file_may_ask_for_dither(tmp_path):
    pieces = [{**vars(each), "gain": each.gain.tolist()} for each in MIXED]
    (tmp_path / "gains.json").write_text(json.dumps({"schedule": pieces}))
    stored, given = (
        lqcheck.regret(X29A, gains=gains, replicates=1)
        for gains in (tmp_path / "gains.json", MIXED)
    )
    assert stored.to_dict() == given.to_dict()
    with pytest.raises(InputError, match="piece 1: the dither must be a number, 2 of them"):
        lqcheck.regret(X29A, gains=[{"until": 1, "gain": OPTIMAL, "dither": np.ones(3)}])
