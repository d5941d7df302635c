from dataclasses import replace

import numpy as np
import pytest

from lqcheck import System, Verdict, load
from lqcheck.checks.context import Context
from lqcheck.checks.evidence import algorithm_runs
from lqcheck.checks.evidence.rate_fits import Rate, judge_rate
from lqcheck.checks.on_system import theorem4_rates
from lqcheck.checks.on_system.theorem4_rates import SPECS, error_rate, gram_growth, regret_rate
from tests.support import SHARED, needs_shared

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def x29a():
    return Context(load("x29a"))


def test_the_rates_hold_on_the_x29a(x29a):
    checks = [spec.run(x29a) for spec in SPECS]
    assert [check.verdict for check in checks] == [Verdict.HOLDS] * 3
    exponents = [check.measurements[0].observed for check in checks]
    assert exponents == pytest.approx([0.5, -0.5, 0.5], abs=0.05)
    reported = {m.name: m.observed for m in checks[0].measurements}
    assert reported["projected within the window"] == 0
    assert reported["projected over the whole run"] > 0.3
    assert reported["R_T / S_T at the horizon"] == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(
    ("decide", "claim"),
    [
        (regret_rate, Rate(1 / 3, logs=1)),
        (error_rate, Rate(-2 / 3, logs=1)),
        (gram_growth, Rate(2 / 3, logs=-1, relation=">=")),
    ],
)
def test_a_rate_that_is_too_good_is_refuted(x29a, decide, claim):
    outcome = decide(x29a, claim)
    assert outcome.verdict is Verdict.REFUTED
    assert outcome.witness


def test_a_weaker_bound_holds(x29a):
    assert regret_rate(x29a, Rate(2 / 3, logs=0)).verdict is Verdict.HOLDS


def test_noisy_slopes_decide_nothing(x29a):
    study = x29a.shared(theorem4_rates._study)
    values = study.times ** np.linspace(-0.5, 1.5, 40)[:, None]
    assert judge_rate("it", study, values, Rate(0.5, 0), 1e-4).verdict is Verdict.INCONCLUSIVE


def test_false_alarms_keep_their_level_on_the_boundary(x29a):
    study, rng = x29a.shared(theorem4_rates._study), np.random.default_rng(0)
    skewed = 0.5 + (rng.exponential(size=(1500, 40, 1)) - np.log(2)) / 10
    verdicts = [judge_rate("it", study, study.times**s, Rate(0.5, 0), 0.05).verdict for s in skewed]
    assert 0.02 < np.mean([verdict is Verdict.REFUTED for verdict in verdicts]) < 0.06


def test_it_is_inconclusive_while_the_oracle_projects(monkeypatch):
    monkeypatch.setattr(algorithm_runs, "reach", lambda plant: 1e8)
    check = SPECS[0].run(Context(load("x29a")))
    assert check.verdict is Verdict.INCONCLUSIVE
    assert "still projects" in check.summary


def test_misleading_pilots_are_noticed(x29a):
    experiment, pilots = x29a.shared(algorithm_runs.paper_pilots)
    idle = [replace(run, projected=np.zeros_like(run.projected)) for run in pilots]
    study = algorithm_runs.settled_study(experiment, idle, lambda run: run.projected, "…", 4)
    assert not study.table(lambda run: run.projected).any()
    assert study.times[0] > 1e10


def test_runs_that_never_settle_are_not_fitted(x29a):
    experiment, pilots = x29a.shared(algorithm_runs.paper_pilots)

    def late(run):
        """The pilots alone have their estimates on record."""
        return np.full(len(run.projected), run.gains is None)

    with pytest.raises(algorithm_runs.UndecidedError, match="in 100% of the episodes past"):
        algorithm_runs.settled_study(experiment, pilots, late, "It projects", 2)


@pytest.mark.parametrize(
    ("system", "verdict", "words"),
    [
        (System(-np.eye(2), np.eye(2), noise=[[1], [0]]), Verdict.NOT_APPLICABLE, "CCᵀ"),
        (System(-np.eye(2), np.eye(2), np.diag([1, 0])), Verdict.NOT_APPLICABLE, "Q"),
        (System(-np.diag(np.arange(1, 41)), np.eye(40)), Verdict.INCONCLUSIVE, "Too large"),
    ],
)
def test_what_cannot_be_decided_says_why(system, verdict, words):
    check = SPECS[0].run(Context(system))
    assert check.verdict is verdict
    assert words in check.summary


def test_the_shared_runs_approach_the_truth(x29a):
    experiment, runs = x29a.shared(algorithm_runs.paper_pilots)
    for run in runs:
        errors = np.linalg.norm(run.parameters[..., :4] - x29a.system.A, axis=(1, 2))
        assert len(experiment.times) == len(errors) == len(run.gains) == len(run.projected)
        assert errors[-1] < errors[0] / 100


@needs_shared
def test_a_jordan_block_is_decided():
    context = Context(load(SHARED / "plants" / "carex_1_1_double_integrator.json"))
    assert [spec.run(context).verdict for spec in SPECS] == [Verdict.HOLDS] * 3


def test_runs_that_settle_at_very_different_times_get_a_later_window():
    """On one state, projection stops anywhere from T = 10 to 10⁹."""
    assert regret_rate(Context(load("integrator"))).verdict is Verdict.HOLDS
