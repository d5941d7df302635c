import control
import numpy as np
import pytest
from scipy import stats

from lqcheck import Observation, Policy, load
from lqcheck.numerics.learning.belief import Knowledge
from lqcheck.numerics.learning.learner import belief_of, informed
from lqcheck.numerics.learning.randomized_estimates import (
    RandomizedEstimates,
    Schedule,
    paper_policy,
)
from lqcheck.numerics.learning.starts import RANDOM_GAINS

X29A = load("x29a")
TRUTH = np.hstack([X29A.A, X29A.B])


def without_oracle(schedule, warmup):
    known = Knowledge(X29A.Q.copy(), X29A.R.copy(), X29A.noise, schedule.gamma, None, warmup)
    return informed(RandomizedEstimates(schedule), known)


def noiseless(policy, decisions, state=lambda k: 1.0):
    """Drive a policy with data from which least squares recovers the truth exactly."""
    policy.reset(np.random.default_rng(0))
    seen = Observation(0.0, np.zeros(4), np.zeros((6, 6)), np.zeros((6, 4)))
    for k in range(decisions):
        decision = policy.decide(seen)
        yield decision
        lift = np.vstack([np.eye(4), decision.gain])
        gram = 100 * lift @ lift.T
        seen = Observation(decision.until, np.full(4, state(k)), gram, gram @ TRUTH.T)


def test_updates_fall_at_the_powers_of_gamma():
    policy = paper_policy(X29A, gamma=1.2)
    assert isinstance(policy, Policy)
    assert [d.until for d in noiseless(policy, 60)] == [1.2**n for n in range(60)]


def test_the_gain_is_optimal_for_a_model_in_the_ball():
    policy = paper_policy(X29A)
    for decision in noiseless(policy, 8):
        A, B = np.hsplit(belief_of(policy).model.parameters, [4])
        assert decision.gain == pytest.approx(-control.lqr(A, B, X29A.Q, X29A.R)[0])
        assert np.linalg.norm(belief_of(policy).model.parameters - TRUTH) < 1.001 * 0.0078


@pytest.mark.parametrize("persistent", [False, True])
def test_the_randomization_has_the_papers_law(persistent):
    policy = without_oracle(Schedule(0.01, 1.5, persistent), 0.0)
    shocks = []
    for k, _ in enumerate(noiseless(policy, 60)):
        n = k - 1
        if n >= 4:
            sigma = 0.01 if persistent else 0.01 * (n / 1.5**n) ** 0.25
            shocks.extend(((belief_of(policy).model.parameters - TRUTH) / sigma).flat)
    assert stats.kstest(shocks, "norm").pvalue > 1e-4
    assert np.std(shocks) == pytest.approx(1, abs=4 / np.sqrt(2 * len(shocks)))


def test_reset_forgets_everything():
    policy = paper_policy(X29A)
    first, second = ([d.gain for d in noiseless(policy, 5)] for _ in range(2))
    assert np.array_equal(first, second)


@pytest.mark.parametrize("growing", [False, True])
def test_the_posterior_is_drawn_again_while_the_state_grows(growing):
    policy = without_oracle(Schedule(sigma0=0.0), 25.0)
    decisions = list(noiseless(policy, RANDOM_GAINS + 5, lambda k: 2.0**k if growing else 1.0))
    assert [d.until for d in decisions[RANDOM_GAINS - 1 :]] == [
        25.0,
        *(1.2**n for n in range(18, 23)),
    ]
    # With σ₀ = 0, Algorithm 1 adopts the truth, which a draw from the posterior never is.
    assert np.allclose(belief_of(policy).model.parameters, TRUTH) != growing
