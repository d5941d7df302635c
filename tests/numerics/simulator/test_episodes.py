import numpy as np
import pytest
from scipy import stats

from lqcheck import Decision, System, load
from lqcheck.numerics.simulator.coupled_state import SimulatedPlant
from lqcheck.numerics.simulator.episodes import Method, episodes

pytestmark = pytest.mark.filterwarnings("error")


class Fixed:
    def __init__(self, *decisions):
        self.decisions = decisions

    def reset(self, rng):
        self.seen = []

    def decide(self, seen):
        self.seen.append(seen)
        return next((d for d in self.decisions if d.until > seen.time), self.decisions[-1])


def run(system, *decisions, seed=0):
    policy, rng = Fixed(*decisions), np.random.default_rng(seed)
    plant, horizon = SimulatedPlant.of(system), decisions[-1].until
    return policy, list(episodes(plant, policy, horizon, rng, last_look=True))


def test_the_reference_schedule_has_its_expected_regret():
    x29a = load("x29a")
    system = System(x29a.A, x29a.B, x29a.Q, x29a.R, noise=x29a.noise, x0=[1, 0, 0, 0])
    gain = SimulatedPlant.of(system).gain
    schedule = Decision(0.5 * gain, 4.0), Decision(1.5 * gain, 10.0)
    regrets = [sum(e.regret for e in run(system, *schedule, seed=s)[1]) for s in range(2000)]
    assert stats.ttest_1samp(regrets, 3.75955117).pvalue > 1e-4
    assert stats.sem(regrets) < 0.15


def test_short_episodes_are_stepped_and_long_ones_jumped():
    gain = np.array([[-2.0]])
    policy, done = run(load("integrator"), Decision(gain, 10.0), Decision(gain, 1e20))
    assert [e.method for e in done] == [Method.STEPPED, Method.JUMPED]
    assert done[1].regret == pytest.approx(1e20 / 4, rel=1e-8)
    last = policy.seen[-1]
    assert last.cross[0, 0] / last.gram[0, 0] == pytest.approx(-2, abs=1e-8)


@pytest.mark.parametrize(("gain", "until"), [(1.0, 40.0), (1.0, 1e20), (1e150, 1.0), (0.0, 1e20)])
def test_an_unstable_loop_ends_the_run(gain, until):
    first, second = Decision(np.array([[-1.0]]), 0.5), Decision(np.array([[gain]]), until)
    assert [e.end for e in run(load("integrator"), first, second)[1]] == [0.5]


def test_a_stiff_loop_is_stepped_coarsely_and_says_so():
    system = System([[-1e9, 0], [0, -1]], [[1], [0]])
    policy, (episode,) = run(system, Decision(np.zeros((1, 2)), 100.0))
    assert episode.method == Method.COARSE
    assert policy.seen[-1].gram[0, 0] == pytest.approx(100 / 2e9, rel=0.05)
