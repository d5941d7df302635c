import math

import pytest

from lqcheck import System
from lqcheck.checks.context import Context
from lqcheck.checks.on_system import theorem1_optimal_policy as theorem
from lqcheck.theory import formulas as f
from tests.checks.running import context_of, observed


@pytest.mark.parametrize("name", ["x29a", "integrator", "jordan-block"])
def test_the_theorem_stands(name):
    verdicts = [spec.run(context_of(name)).verdict for spec in theorem.SPECS]
    assert verdicts == ["proved", "proved", "holds", "holds", "holds", "holds"]


@pytest.mark.parametrize(
    ("check", "wrong"),
    [
        (theorem.riccati_equation, f.RICCATI - 2 * f.Q),
        (theorem.stability, -f.GAIN),
        (theorem.riccati_flow, f.K * 1001 / 1000),
        (theorem.sampled_data_limit, f.K * 1001 / 1000),
        (theorem.average_cost, f.OPTIMAL_COST * 105 / 100),
        (theorem.average_cost, f.OPTIMAL_COST * 95 / 100),
        (theorem.nearby_gains, f.GAIN * 105 / 100),
    ],
)
@pytest.mark.parametrize("name", ["x29a", "integrator"])
def test_a_wrong_statement_is_refuted(name, check, wrong):
    outcome = check(context_of(name), wrong)
    assert outcome.verdict == "refuted"
    assert outcome.witness


def test_the_simulated_cost_is_the_scalar_closed_form():
    # K = a + √(a² + 1) for b = q = r = 1, and the noise scales the cost by c².
    outcome = theorem.average_cost(Context(System([[2]], [[1]], noise=[[3]])))
    assert observed(outcome, "average cost") == pytest.approx(9 * (2 + math.sqrt(5)), rel=0.02)


def test_sampling_has_second_order():
    outcome = theorem.sampled_data_limit(context_of("x29a"))
    assert observed(outcome, "order of convergence in the step") == pytest.approx(2, abs=0.01)


def test_an_indefinite_q_leaves_only_the_limits_out():
    context = Context(System([[-2, 0], [0, -1]], [[1], [1]], [[1, 0], [0, -0.1]]))
    checks = {spec.id: spec.run(context) for spec in theorem.SPECS}
    skipped = {name for name, check in checks.items() if check.verdict == "not-applicable"}
    assert skipped == {"theorem-1/riccati-flow", "theorem-1/sampled-data-limit"}
    assert "indefinite" in checks["theorem-1/riccati-flow"].summary
    assert all(checks[name].verdict in ("proved", "holds") for name in checks.keys() - skipped)
