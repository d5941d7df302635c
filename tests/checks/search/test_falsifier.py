"""Does the search find planted failures, shrink them, and refuse to be fooled by doubles?"""

import numpy as np
import pytest
from scipy.linalg import expm, solve_continuous_are

from lqcheck.checks.context import Run
from lqcheck.checks.search.ball import BallNumber
from lqcheck.checks.search.claim import Claim
from lqcheck.checks.search.falsifier import search
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.model.system import System


def outcome(bound, trials=400, **options):
    return search(Claim("A claim.", bound, **options), Run(), trials)


def closed_loop(witness):
    system = System(*(witness[name] for name in "ABQR"))
    K = solve_continuous_are(system.A, system.B, system.Q, system.R)
    return system.A - system.B @ np.linalg.solve(system.R, system.B.T @ K), K, system


def test_a_constant_just_past_the_sharp_one_is_found():
    def bound(factor):
        return lambda c: (factor * c.least_eigenvalue(c.Q) / (2 * c.norm(c.K)), c.decay)

    assert outcome(bound(1), 1500).verdict == "holds"
    D, K, system = closed_loop(outcome(bound(1.002), 1500).witness)
    least = np.linalg.eigvalsh(system.Q)[0]
    assert 1.002 * least / (2 * np.linalg.norm(K, 2)) > -np.linalg.eigvals(D).real.max()


def test_a_hit_is_shrunk_to_the_least_size_and_to_short_entries():
    witness = outcome(lambda c: (c.norm(c.K), 0.1)).witness
    assert np.shape(witness["B"]) == (1, 1)
    assert all(witness[name][0][0] in (0, 1, -1) for name in "ABQR")


def test_a_free_number_is_searched_and_reported():
    witness = outcome(lambda c, t: (c.norm(c.expm(c.D * t)), 1), free=["t"]).witness
    assert np.linalg.norm(expm(closed_loop(witness)[0] * witness["t"]), 2) > 1


def test_the_second_plant_stays_within_its_radius():
    assert outcome(lambda c: (c.error, 0.25), within=lambda c: 0.25).verdict == "holds"
    witness = outcome(lambda c: (c.error, 0.24), within=lambda c: 0.25).witness
    _, _, first = closed_loop(witness)
    second = System(witness["A_other"], witness["B_other"])
    error = np.linalg.norm(first.A - second.A, 2) + np.linalg.norm(first.B - second.B, 2)
    assert 0.24 < error < 0.25


def test_rounding_refutes_no_identity():
    def residual(c):
        return c.norm(c.D.T @ c.K + c.K @ c.D + c.Q + c.L.T @ c.R @ c.L), 0

    assert outcome(residual).verdict == "holds"
    assert outcome(lambda c: (c.norm(c.K) / 3, 1 / 3 * c.norm(c.K))).verdict == "holds"


def test_a_violation_in_doubles_alone_is_no_refutation():
    assert (
        outcome(lambda c: (0.5 if isinstance(c.A[0, 0], BallNumber) else 2, 1)).verdict == "holds"
    )


def test_a_violation_that_balls_cannot_decide_is_inconclusive():
    def bound(c):
        c.assume(c.norm(c.K) / 3 * 3 >= c.norm(c.K))
        return 2, 1

    with pytest.raises(UndecidedError, match="neither confirm nor rule out"):
        outcome(bound)


def test_a_vacuous_claim_does_not_hold():
    def bound(c):
        c.assume(c.decay < 0)
        return 0, 1

    with pytest.raises(UndecidedError, match="Only 0 of"):
        outcome(bound)


def test_a_survivor_reports_its_trials_and_least_slack():
    slack, trials = outcome(lambda c: (c.norm(c.K), 4 * c.norm(c.K))).measurements
    assert slack.observed == pytest.approx(0.75)
    assert 300 < trials.observed <= 400


def test_a_claim_that_writes_to_its_case_spoils_no_other_trial():
    def bound(c):
        c.A[:] = 0
        return c.norm(c.Q), 2 * c.norm(c.Q)

    before = outcome(lambda c: (c.norm(c.A), 0.1))
    assert outcome(bound).verdict == "holds"
    assert outcome(lambda c: (c.norm(c.A), 0.1)) == before
