from dataclasses import replace

import numpy as np
import pytest
from flint import arb

from lqcheck import load
from lqcheck.checks.context import Context
from lqcheck.checks.on_system.lemma1_switching import SPECS, difference
from lqcheck.numerics.regret.switching_cost import Switch, integrands
from lqcheck.theory import proof_formulas as p

DURING, AFTER = integrands("corrected")


@pytest.mark.parametrize("name", ["x29a", "integrator", "jordan-block"])
def test_the_printed_form_is_refuted_and_the_corrected_one_holds(name):
    printed, corrected = (spec.run(Context(load(name))) for spec in SPECS)
    assert (printed.verdict, corrected.verdict) == ("refuted", "holds")
    assert not printed.failed
    assert printed.witness["coefficient"] == "xᵀg"


@pytest.mark.parametrize(
    ("claim", "coefficient", "phase"),
    [
        ((replace(DURING, F=p.F_DURING - p.Delta.T * p.M * p.Delta), AFTER), "xᵀFx", 1),
        ((replace(DURING, beta=DURING.beta - p.Z.T * p.M * p.Z), AFTER), "β", 1),
        ((DURING, replace(AFTER, g=-p.G_AFTER)), "xᵀg", 2),
        ((DURING, replace(AFTER, beta=p.BETA_AFTER.subs(p.M_star, p.M))), "β", 2),
    ],
)
def test_a_planted_error_is_located(claim, coefficient, phase):
    outcome = difference(Context(load("x29a")), claim)
    assert outcome.verdict == "refuted"
    assert outcome.witness["coefficient"] == coefficient
    assert outcome.witness["time"] == phase * outcome.witness["t2"]


def test_the_square_root_alone_is_missed_in_doubles_but_not_called_refuted():
    claim = replace(DURING, beta=p.BETA_DURING["printed"]), AFTER
    assert difference(Context(load("x29a")), claim).verdict == "inconclusive"


def test_the_balls_against_a_closed_form():
    """With L = 0 and W_t = t, X = x + t and X* = 1 + (x − 1)e⁻ᵗ, at the costs X² and 2X*²."""
    switch = Switch(load("integrator"), np.zeros((1, 1)), np.ones(1), 1.0)
    assert switch.mismatch((DURING, AFTER), np.ones(1)) is None
    found = switch.mismatch(integrands("printed"), np.ones(1))
    decay = arb(-1).exp()
    assert found.true.overlaps(1 - 2 * decay * (1 - decay))
    assert (found.true - found.claimed).overlaps((1 - decay) ** 2)
