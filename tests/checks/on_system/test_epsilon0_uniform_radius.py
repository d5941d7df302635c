import control
import numpy as np
import pytest

from lqcheck.checks.on_system import epsilon0_uniform_radius as radius
from lqcheck.theory import formulas as f
from tests.checks.running import CHEAP_CONTROL, context_of


@pytest.mark.parametrize("name", ["x29a", "integrator", "jordan-block"])
def test_all_four_claims_hold_on_tame_systems(name):
    assert {spec.run(context_of(name)).verdict for spec in radius.SPECS} == {"holds"}


def test_under_cheap_control_a_model_within_the_radius_destabilizes():
    check = radius.SPECS[2].run(context_of(CHEAP_CONTROL))
    assert check.verdict == "refuted"
    assert not check.failed
    A, B, Q, R, A_true, B_true = (
        np.array(check.witness[name], dtype=float)
        for name in ("A", "B", "Q", "R", "A_true", "B_true")
    )
    assert np.linalg.norm(A - A_true, 2) + np.linalg.norm(B - B_true, 2) < 0.10814
    assert np.linalg.eigvals(A_true - B_true @ control.lqr(A, B, Q, R)[0]).real.max() > 0


@pytest.mark.parametrize(
    ("check", "wrong"),
    [
        (radius.riccati_bound, f.UNIFORM_RICCATI_NORM * 9 / 10),
        (radius.decay_bound, f.UNIFORM_DECAY * 3),
        (radius.stabilization, f.radius * 3),
    ],
)
def test_a_bound_that_is_too_good_is_refuted(check, wrong):
    assert check(context_of("integrator"), wrong).verdict == "refuted"


def test_a_radius_below_rounding_is_not_passed():
    check = radius.SPECS[3].run(context_of(CHEAP_CONTROL))
    assert check.verdict == "inconclusive"
    assert "doubles cannot tell" in check.summary
