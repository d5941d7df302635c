import numpy as np
import pytest
from scipy import stats
from scipy.integrate import solve_ivp

from lqcheck import Decision, InputError, System, UndecidedError, load
from lqcheck.numerics.regret.decomposition import Decomposition
from lqcheck.numerics.regret.sample_paths import sample_paths
from tests.regret_support import OPTIMAL, SCHEDULE, X29A, Recorder


def one_batch(policy, system=X29A, **options):
    (batch,) = sample_paths(system, policy, rng=np.random.default_rng(0), **options)
    return batch


def test_long_steps_have_the_exact_joint_law():
    """Whitened by the mean and covariance from an ODE solver, (X, X*, W) is standard normal."""
    loading, moments, begin = np.vstack([X29A.noise, X29A.noise, np.eye(4)]), np.zeros((13, 12)), 0
    moments[0, [0, 4]] = 1
    for decision in SCHEDULE:
        drift = np.zeros((12, 12))
        drift[:4, :4], drift[4:8, 4:8] = (X29A.A + X29A.B @ L for L in (decision.gain, OPTIMAL))

        def rates(_, y, drift=drift):
            mean, covariance = y[:12], y[12:].reshape(12, 12)
            spread = drift @ covariance + covariance @ drift.T + loading @ loading.T
            return np.append(drift @ mean, spread)

        solved = solve_ivp(rates, (begin, decision.until), moments.ravel(), rtol=1e-10, atol=1e-12)
        moments, begin = solved.y[:, -1].reshape(13, 12), decision.until
    paths = one_batch(SCHEDULE, step=3.0, replicates=5000)
    ends = np.hstack([paths.states[-1], paths.optimal_states[-1], paths.increments.sum(axis=0)])
    white = np.linalg.solve(np.linalg.cholesky(moments[1:]), (ends - moments[0]).T)
    assert len(paths.times) == 5
    assert min(stats.kstest(row, "norm").pvalue for row in white) > 1e-4
    assert np.abs(np.cov(white) - np.eye(12)).max() < 5 * (2 / 5000) ** 0.5


def test_the_grid_meets_every_switch():
    paths = one_batch(SCHEDULE, step=0.37, multiple=8)
    assert np.diff(paths.times).max() <= 0.37
    assert paths.times[16] == 4.0
    assert paths.times[-1] == 10.0
    np.testing.assert_allclose(paths.excess_after[15], -paths.excess_before[16])


def test_batches_add_up_to_the_replicates():
    batches = sample_paths(X29A, SCHEDULE, step=0.01, replicates=170, rng=np.random.default_rng(0))
    counts = [batch.replicates for batch in batches]
    assert len(counts) > 1
    assert sum(counts) == 170


def test_a_policy_sees_each_period_once():
    policy = Recorder(1.5 * OPTIMAL, 2.0)
    paths = one_batch(policy, horizon=5.0, step=0.001)
    first, second, third = policy.runs[0]
    assert (first.time, second.time, third.time, paths.times[-1]) == (0, 2, 4, 5)
    assert not first.gram.any()
    assert not first.cross.any()
    states = paths.states[2000:4001, 0]
    regressors = np.hstack([states, states @ policy.gain.T])[:-1]
    np.testing.assert_array_equal(third.state, states[-1])
    np.testing.assert_allclose(third.gram, regressors.T @ regressors * 0.001, atol=0.01)
    np.testing.assert_allclose(third.cross, regressors.T @ np.diff(states, axis=0), atol=0.01)


@pytest.mark.parametrize(
    ("gain", "period", "error", "message"),
    [
        ([[-1.0]], 0.0, InputError, "until must be a time after 0"),
        ([[-1.0, 0.0]], 1.0, InputError, "must be 1×1"),
        ([[np.nan]], 1.0, InputError, "not finite"),
        ([["a"]], 1.0, InputError, "real numbers"),
        ([[50.0]], 1.0, UndecidedError, "unstable"),
        ([[-1e9]], 1.0, UndecidedError, "shorter horizon"),
    ],
)
def test_a_bad_decision_is_named(gain, period, error, message):
    with pytest.raises(error, match=message):
        one_batch(Recorder(gain, period), load("integrator"), horizon=30.0)


def test_regret_is_the_difference_of_the_two_costs():
    paths = one_batch((Decision(0.5 * OPTIMAL, 4.0),), step=0.05, replicates=3)

    def cost(states, gain):
        rate = 10 * (states**2).sum(axis=2) + ((states @ gain.T) ** 2).sum(axis=2)
        return np.trapezoid(rate, paths.times, axis=0)

    expected = cost(paths.states, 0.5 * OPTIMAL) - cost(paths.optimal_states, OPTIMAL)
    np.testing.assert_allclose(Decomposition(X29A, paths).totals().regret, expected, rtol=1e-9)


def test_the_residual_is_of_first_order_and_within_its_tolerance():
    split = Decomposition(X29A, one_batch(SCHEDULE, step=0.01, replicates=60, multiple=8))
    fine, coarse = (split.totals(stride).residual for stride in (1, 8))
    assert 5 < coarse.std() / fine.std() < 12
    assert (np.abs(fine) < split.tolerance()).all()
    assert split.tolerance().mean() < 10 * fine.std()


def test_stacked_legs_take_the_path_that_they_take_one_by_one(monkeypatch):
    system = System([[0, 1], [0, 0]], [0, 1], x0=[1, 0])
    schedule = tuple(Decision(np.array([[-1 - k / 9, -2.0]]), (k + 1) / 8) for k in range(40))

    def path():
        rng = np.random.default_rng(0)
        return next(sample_paths(system, schedule, step=0.04, replicates=3, rng=rng))

    stacked = path()
    apart = "lqcheck.numerics.regret.sample_paths.groupby"
    monkeypatch.setattr(apart, lambda legs, key: ((None, [leg]) for leg in legs))
    for name, expected in vars(path()).items():
        np.testing.assert_allclose(getattr(stacked, name), expected, atol=1e-12)
