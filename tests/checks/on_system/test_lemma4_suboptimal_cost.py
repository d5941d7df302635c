import pytest

from lqcheck.checks.on_system import lemma4_suboptimal_cost as lemma
from lqcheck.theory import formulas as f
from tests.checks.running import CHEAP_CONTROL, context_of


@pytest.mark.parametrize("system", ["x29a", "integrator", CHEAP_CONTROL])
def test_the_identity_holds_and_a_millionth_more_does_not(system):
    context = context_of(system)
    assert lemma.extra_cost(context).verdict == "holds"
    assert lemma.extra_cost(context, f.DEVIATION * 1000001 / 1000000).verdict == "refuted"


def test_dropping_the_weight_r_is_refuted():
    assert lemma.extra_cost(context_of(CHEAP_CONTROL), f.V.T * f.V).verdict == "refuted"
