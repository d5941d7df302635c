from dataclasses import replace

import numpy as np
import pytest

from lqcheck import System, Verdict, load
from lqcheck.checks.context import Context
from lqcheck.checks.evidence import algorithm_runs, study_design
from lqcheck.checks.evidence.constant_fits import judge_kappa
from lqcheck.checks.evidence.rate_fits import Rate, judge_rate
from lqcheck.checks.on_system.theorem4_rates import (
    RATES,
    SPECS,
    error_bound,
    error_rate,
    gram_growth,
    regret_bound,
    regret_constant,
    regret_rate,
)
from lqcheck.theory import regret_law as law
from tests.checks.running import observed
from tests.support import SHARED, needs_shared

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def x29a():
    return Context(load("x29a"))


def test_the_rates_hold_on_the_x29a(x29a):
    checks = [spec.run(x29a) for spec in SPECS]
    assert [check.verdict for check in checks] == [Verdict.HOLDS] * 6
    assert not any("balanced" in check.summary for check in checks)
    exponents = [check.measurements[0].observed for check in checks[:3]]
    assert exponents == pytest.approx([0.5, -0.5, 0.5], abs=0.05)
    reported = {m.name: m.observed for m in checks[0].measurements}
    assert reported["estimates projected on S₀ during the fit"] < 0.01
    assert reported["estimates projected on S₀ in all"] > 0.3
    assert reported["regret R_T over squared deviation S_T, at the end"] == pytest.approx(
        1, abs=1e-3
    )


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


@pytest.mark.parametrize("system", ["x29a", "integrator"])
def test_kappa_holds_and_one_that_is_off_by_half_is_refuted(x29a, system):
    """One state is the hardest case: each episode's regret is then χ² with one degree."""
    context = x29a if system == "x29a" else Context(load(system))
    outcome = regret_constant(context)
    assert outcome.verdict is Verdict.HOLDS
    kappa = {"x29a": 195.59, "integrator": 0.5}[system]
    assert outcome.measurements[0].limit == pytest.approx(kappa, rel=1e-4)
    assert regret_constant(context, 1.5).verdict is Verdict.REFUTED
    assert regret_constant(context, 1 / 1.5).verdict is Verdict.REFUTED


def test_too_few_runs_do_not_confirm_kappa(x29a):
    study = x29a.shared(algorithm_runs.fading_study)
    few = replace(study, replicates=study.replicates[:2])
    assert judge_kappa(few, 195.59, 1e-4).verdict is Verdict.INCONCLUSIVE


def test_the_paper_s_constants_leave_room_and_smaller_ones_are_refuted(x29a):
    """By hand, at γ = 2: ω_E = 6 (4 / log 2 + 4), and ω_π = 0.04 · 36.7532⁶ ω_E / 100."""
    horizon = x29a.shared(algorithm_runs.fading_study).times[-1]
    omega = 6 * (4 / np.log(2) + 4)
    for decide, bound, by_hand in (
        (error_bound, law.SQUARED_ERROR_BOUND, omega / horizon**0.5),
        (regret_bound, law.REGRET_BOUND, 0.04 * 36.7532**6 * omega / 100 * horizon**0.5),
    ):
        outcome = decide(x29a)
        found = observed(outcome, "the bound at the horizon")
        assert found == pytest.approx(by_hand * np.log(horizon), rel=1e-5)
        room = round(observed(outcome, "the bound over what it bounds"))
        assert room > 10
        assert decide(x29a, bound / (2 * room)).verdict is Verdict.REFUTED
        assert decide(x29a, bound / room).verdict is Verdict.INCONCLUSIVE


def test_in_other_units_the_paper_s_constant_is_exceeded_and_the_run_still_passes():
    """The integrator with U in hundreds: the same plant and regret, and ω_π is 10¹² times less."""
    check = SPECS[4].run(Context(System([[0]], [[100]], R=[[1e4]])))
    assert (check.verdict, check.finding.kind) == (Verdict.REFUTED, "nonuniform-constant")
    assert not check.failed


def test_mixed_units_and_a_semidefinite_q_are_decided_in_balanced_coordinates():
    """A double integrator whose position is in nanometres, with no cost on its velocity."""
    context = Context(System([[0, 1e9], [0, 0]], [0, 1], [1e-18, 0], noise=[1e9, 1]))
    checks = [spec.run(context) for spec in RATES]
    assert [check.verdict for check in checks] == [Verdict.HOLDS] * 4
    assert all("in balanced coordinates" in check.summary for check in checks)
    assert all("in balanced coordinates" in check.measurements[0].reason for check in checks)
    assert SPECS[4].run(context).verdict is Verdict.NOT_APPLICABLE


def test_a_weaker_bound_holds(x29a):
    assert regret_rate(x29a, Rate(2 / 3, logs=0)).verdict is Verdict.HOLDS


def test_noisy_slopes_decide_nothing(x29a):
    study = x29a.shared(algorithm_runs.fading_study)
    values = study.times ** np.linspace(-0.5, 1.5, 40)[:, None]
    assert judge_rate("it", study, values, Rate(0.5, 0), 1e-4).verdict is Verdict.INCONCLUSIVE


def test_false_alarms_keep_their_level_on_the_boundary(x29a):
    study, rng = x29a.shared(algorithm_runs.fading_study), np.random.default_rng(0)
    skewed = 0.5 + (rng.exponential(size=(1500, 40, 1)) - np.log(2)) / 10
    verdicts = [judge_rate("it", study, study.times**s, Rate(0.5, 0), 0.05).verdict for s in skewed]
    assert 0.02 < np.mean([verdict is Verdict.REFUTED for verdict in verdicts]) < 0.06


def test_it_is_inconclusive_while_the_oracle_projects(monkeypatch):
    monkeypatch.setattr(study_design, "reach", lambda plant: 1e8)
    check = SPECS[0].run(Context(load("x29a")))
    assert check.verdict is Verdict.INCONCLUSIVE
    assert "still projects" in check.summary


def test_a_window_that_opens_too_early_is_noticed(x29a):
    early = replace(x29a.shared(algorithm_runs.fading_study).design, opens=2.0**20)
    study = algorithm_runs.settled_study(x29a, early, lambda run: run.projected, "…", 4)
    assert not study.table(lambda run: run.projected).any()
    assert study.times[0] > 1e9


def test_runs_that_never_settle_are_not_fitted(x29a):
    def late(run):
        """Always in the last episode, which is one in 31, and never before it."""
        return np.arange(len(run.projected)) == len(run.projected) - 1

    early = replace(x29a.shared(algorithm_runs.fading_study).design, opens=2.0**10)
    with pytest.raises(algorithm_runs.UndecidedError, match="in 3% of the episodes past"):
        algorithm_runs.settled_study(x29a, early, late, "It projects", 2)


@pytest.mark.parametrize(
    ("system", "verdict", "words"),
    [
        (System(-np.eye(2), np.eye(2), noise=[[1], [0]]), Verdict.NOT_APPLICABLE, "CCᵀ"),
        (System(-np.eye(2), np.eye(2), np.diag([1, -0.1])), Verdict.NOT_APPLICABLE, "Q ⪰ 0"),
        (System(np.eye(2), np.eye(2), np.diag([1, 0])), Verdict.NOT_APPLICABLE, "detectable"),
        (System([[-1]], [[1]], [[0]]), Verdict.NOT_APPLICABLE, "Q ≠ 0"),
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
    assert [spec.run(context).verdict for spec in RATES] == [Verdict.HOLDS] * 4
