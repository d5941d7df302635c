"""Each check runs under the weakest hypothesis on Q that serves it, and under no weaker one."""

import numpy as np
import pytest

import lqcheck
from lqcheck import System
from lqcheck.checks import hypotheses
from lqcheck.checks.context import Context
from lqcheck.checks.on_system import lemma6_equal_gains as lemma6
from lqcheck.checks.on_system import theorem1_optimal_policy as theorem1
from lqcheck.theory import formulas as f
from tests.support import SHARED, needs_shared

DIVIDING = ("theorem-3/variation", "theorem-4/regret-bound")  # by λmin(Q)
POSITION_ONLY = System([[0, 1], [0, 0]], [0, 1], [1, 0])
UNSEEN_STABLE = System([[1, 0], [0, -1]], [1, 1], [1, 0])
UNSEEN_UNSTABLE = System([[1]], [[1]], [[0]])
NO_COST = System([[-1]], [[1]], [[0]])


def verdicts(module, system):
    context = Context(system)
    return {spec.id.partition("/")[2]: spec.run(context).verdict for spec in module.SPECS}


@needs_shared
def test_the_cart_decides_all_that_does_not_divide_by_the_least_eigenvalue():
    result = lqcheck.verify(SHARED / "robustness" / "cart.m")
    for check in result.checks:
        if check.statement in ("epsilon-0", "lemma-3") or check.id in DIVIDING:
            assert (check.verdict, check.summary[:11]) == ("not-applicable", "Needs Q ≻ 0")
        else:
            assert check.verdict in ("proved", "holds", "refuted")
            assert "beyond the paper" in check.summary
    assert result.passed
    assert "This Q is singular" in str(result)


@pytest.mark.parametrize(
    ("system", "detectable", "invertible"),
    [
        (POSITION_ONLY, True, True),
        (UNSEEN_STABLE, True, False),
        (UNSEEN_UNSTABLE, False, True),
        (NO_COST, True, False),
        # The unseen modes ±√2 are roots of one irreducible polynomial.
        (System([[0, 2], [1, 0]], [0, 1], [0, 0]), False, False),
    ],
)
def test_the_hypotheses_are_decided(system, detectable, invertible):
    context = Context(system)
    assert (hypotheses.detectable(context) is None) == detectable
    assert (hypotheses.invertible_riccati(context) is None) == invertible


@pytest.mark.parametrize("system", [POSITION_ONLY, UNSEEN_STABLE, NO_COST])
@pytest.mark.parametrize("limit", [theorem1.riccati_flow, theorem1.sampled_data_limit])
def test_the_limits_hold_if_detectable(system, limit):
    assert limit(Context(system)).verdict == "holds"


def test_a_wrong_limit_is_still_refuted():
    assert theorem1.riccati_flow(Context(POSITION_ONLY), 2 * f.K).verdict == "refuted"


def test_without_detectability_the_flow_does_miss_k():
    assert verdicts(theorem1, UNSEEN_UNSTABLE)["riccati-flow"] == "not-applicable"
    assert theorem1.sampled_data_limit(Context(UNSEEN_UNSTABLE)).verdict != "holds"


@pytest.mark.parametrize(
    ("system", "dimension", "walk"),
    [
        (POSITION_ONLY, "proved", "holds"),
        (UNSEEN_UNSTABLE, "proved", "holds"),
        (System([[-2, 0], [0, -1]], [1, 1], [1, -0.1]), "proved", "holds"),
        (UNSEEN_STABLE, "proved", "not-applicable"),
        # Here the lemma is false: the gain is 0 on a whole neighbourhood.
        (NO_COST, "not-applicable", "not-applicable"),
        # The second input's gain on the second state is of second order in the model.
        (System(-np.eye(2), np.eye(2), [1, 0]), "not-applicable", "not-applicable"),
    ],
)
def test_lemma_6_needs_only_an_invertible_k(system, dimension, walk):
    assert verdicts(lemma6, system) == {"dimension": dimension, "walk": walk}
