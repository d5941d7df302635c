import pytest

from lqcheck.checks.on_system import lemma3_lipschitz_gain as lemma
from lqcheck.theory import formulas as f
from lqcheck.theory import proof_formulas as pf
from tests.checks.running import context_of, observed


@pytest.mark.parametrize("name", ["x29a", "integrator", "jordan-block"])
def test_the_lemma_holds(name):
    assert {spec.run(context_of(name)).verdict for spec in lemma.SPECS} == {"holds"}


@pytest.mark.parametrize(("name", "slope"), [("x29a", 39.9), ("integrator", 1)])
def test_the_local_constant_is_the_known_one(name, slope):
    # For the integrator, L = −(a + √(a² + b²)) / b has slope −1 in a and 0 in b.
    outcome = lemma.worst_case(context_of(name))
    assert observed(outcome, "local Lipschitz constant") == pytest.approx(slope, rel=2e-3)


@pytest.mark.parametrize(
    ("check", "wrong"),
    [
        (lemma.worst_case, f.BETA_STAR / 300),
        (lemma.at_estimates, f.BETA_STAR / 2000),
        (lemma.general_form, pf.BETA_GENERAL / 100),
    ],
)
def test_a_constant_that_is_too_good_is_refuted(check, wrong):
    outcome = check(context_of("x29a"), wrong)
    assert outcome.verdict == "refuted"
    assert {"A", "B", "A_true", "B_true"} <= outcome.witness.keys()


def test_a_constant_just_above_the_true_slope_survives():
    assert lemma.worst_case(context_of("x29a"), f.BETA_STAR / 280).verdict == "holds"
