"""`simulate` with policies other than Algorithm 1, and Algorithm 1's forecast."""

import json
import math
import subprocess
import sys
import threading

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import solve_continuous_are, solve_continuous_lyapunov

import lqcheck
from lqcheck import Decision, InputError, Learner, System, load, simulate
from lqcheck.numerics.simulator import episodes
from lqcheck.plots.rates import rates_figure
from tests.support import run_cli

X29A = load("x29a")
RICCATI = solve_continuous_are(X29A.A, X29A.B, X29A.Q, X29A.R)
OPTIMAL = -np.linalg.solve(X29A.R, X29A.B.T @ RICCATI)
QUICK = {"horizon": 1e4, "replicates": 3, "gamma": 2}


class Answers:
    """A policy that is a function of the time."""

    def __init__(self, answer):
        self.answer = answer

    def reset(self, rng):
        pass

    def decide(self, seen):
        return self.answer(seen.time)


def fixed(gain, until=math.inf, **dither):
    return Answers(lambda time: Decision(gain, until, **dither))


def cost_rate(loop, noise, weight):
    return np.vdot(weight, solve_continuous_lyapunov(loop, -noise @ noise.T))


OPTIMAL_RATE = np.trace(X29A.noise.T @ RICCATI @ X29A.noise)


@pytest.mark.parametrize("until", [1e12, math.inf])
def test_a_fixed_gains_regret_rate_is_that_of_its_lyapunov_equation(until):
    gain = 0.7 * OPTIMAL
    rate = cost_rate(X29A.A + X29A.B @ gain, X29A.noise, X29A.Q + gain.T @ X29A.R @ gain)
    result = simulate(X29A, policy=fixed(gain, until), horizon=1e12, replicates=8, gamma=4)
    assert result.regret[:, -1] / 1e12 == pytest.approx(rate - OPTIMAL_RATE, rel=1e-4)
    assert result.regret_exponent == pytest.approx(1, abs=1e-3)
    assert (result.oracle, result.kappa, result.predicted_regret) == (None, None, None)
    assert np.isnan(result.error).all()


def test_so_is_that_of_a_fixed_gain_with_dither():
    gain, S, memory = 0.7 * OPTIMAL, np.array([[0.5, 0.2], [0, 0.3]]), 0.4
    loop = np.block([[X29A.A + X29A.B @ gain, X29A.B @ S], [np.zeros((2, 4)), -np.eye(2) / memory]])
    noise = np.diag([0.2] * 4 + [math.sqrt(2 / memory)] * 2)
    inputs = np.hstack([gain, S])
    rate = cost_rate(loop, noise, np.pad(X29A.Q, (0, 2)) + inputs.T @ X29A.R @ inputs)
    policy = fixed(gain, dither=S, dither_time=memory)
    result = simulate(X29A, policy=policy, horizon=1e12, replicates=2, gamma=4)
    assert result.regret[:, -1] / 1e12 == pytest.approx(rate - OPTIMAL_RATE, rel=1e-4)


def test_the_split_has_the_means_of_theorem_3():
    # A short run from far out, so that the terminal correction is large. The exact values come
    # from the moment equations and a quadrature of the theorem's own integrand.
    plant = System([[0.5]], [[1]], x0=[3])
    decision = Decision([[-0.7]], 2.0, dither=0.5)
    exact = lqcheck.regret(plant, gains=[decision], replicates=1)
    policy = Answers(lambda time: decision)
    means = simulate(plant, policy=policy, horizon=2, replicates=1000, gamma=2, workers=1).means
    for term, mean in means.items():
        expected = 0.0 if term == "martingale" else getattr(exact, f"expected_{term}")
        assert abs(mean.mean - expected) < mean.high - mean.low < abs(exact.expected_terminal) / 2


def test_the_martingale_of_a_long_run_has_mean_zero_and_itos_variance():
    # For dX = U dt + dW and U = −gX, K = 1 and E (X − X*)² = 1/2g + 1/2 − 2/(1 + g).
    g, horizon = 1.01, 1e14
    result = simulate("integrator", policy=fixed(-g), horizon=horizon, gamma=1000, replicates=500)
    spread = 2 * math.sqrt(horizon * (1 / (2 * g) + 1 / 2 - 2 / (1 + g)))
    luck = (result.regret - result.deviation)[:, -1]
    assert stats.kstest(luck / spread, "norm").pvalue > 1e-4
    assert result.means["martingale"].mean == pytest.approx(luck.mean(), abs=1)


class Identifier:
    """Holds one gain under a dither, and at the end fails unless least squares finds [A B]."""

    def reset(self, rng):
        pass

    def decide(self, seen):
        if seen.time > 0:
            found = np.linalg.solve(seen.gram, seen.cross).T
            np.testing.assert_allclose(found, np.hstack([X29A.A, X29A.B]), atol=1e-3)
            raise LookupError("found")
        return Decision(OPTIMAL, 1e10, dither=[0.3, 0.1])


def test_a_policy_sees_its_dither_and_nothing_of_the_pauses():
    with pytest.raises(InputError, match=r"t = 1e\+10 raised LookupError: found"):
        simulate(X29A, policy=Identifier(), replicates=1)


def test_dithers_regret_grows_as_the_square_root():
    result = simulate("x29a", policy="dither", replicates=8, gamma=2, horizon=1e16)
    assert 1 / 3 < result.regret_interval[0] < result.regret_interval[1] < 2 / 3
    assert result.squared_error_exponent == pytest.approx(-0.5, abs=0.15)
    assert (result.policy, result.dither, result.sigma0, result.notes) == ("dither", 1, None, ())


def test_a_large_dither_pays_just_for_its_signal():
    # Then the model is accurate, and from each update t = 2ⁿ two inputs pay 2 · 20²/√t until 2t.
    result = simulate("x29a", policy="dither", dither=20, replicates=2, gamma=2, horizon=2.0**50)
    assert result.mean_regret[-1] == pytest.approx(800 * 2**25 / (math.sqrt(2) - 1), rel=1e-3)
    assert result.regret_exponent == pytest.approx(0.5, abs=1e-3)


def raises(time):
    return Decision(OPTIMAL, time + 4) if time < 8 else 1 / 0


@pytest.mark.parametrize("function", [simulate, lqcheck.regret])
@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (raises, "t = 8 raised ZeroDivisionError: division by zero"),
        (lambda t: Decision(OPTIMAL, 4), "t = 4: until must be a time after 4, but is 4"),
        (lambda t: Decision(OPTIMAL, math.nan), "t = 0: until must be"),
        (lambda t: Decision(OPTIMAL, "soon"), "t = 0: until must be"),
        (lambda t: OPTIMAL, "t = 0 is a ndarray, not a lqcheck.Decision"),
        (lambda t: Decision(OPTIMAL.T, 1), "t = 0: the gain must be 2×4"),
        (lambda t: Decision(OPTIMAL * 1j, 1), "t = 0: the gain must be a matrix of real"),
        (lambda t: Decision(OPTIMAL * (np.nan if t else 1), t + 3), "t = 3: .* not finite"),
        (lambda t: Decision(OPTIMAL, 1, dither=[1, 2, 3]), "t = 0: the dither must be a number"),
        (lambda t: Decision(OPTIMAL, 1, dither=-1), "cannot be negative"),
        (lambda t: Decision(OPTIMAL, 1, dither=math.inf), "the dither has an entry that is not"),
        (lambda t: Decision(OPTIMAL, 1, dither=1, dither_time=0), "dither_time must be"),
    ],
)
def test_a_faulty_policy_gets_an_error_with_its_time(function, answer, words):
    with pytest.raises(InputError, match=words) as caught:
        function(X29A, policy=Answers(answer), horizon=20, replicates=2)
    assert isinstance(caught.value.__cause__, ZeroDivisionError) == (answer is raises)


def test_a_policy_that_decides_too_often_is_told_what_to_do(monkeypatch):
    monkeypatch.setattr(episodes, "MOST_DECISIONS", 50)
    with pytest.raises(InputError, match=r"50 decisions by t = 50,.*let its episodes grow"):
        simulate(X29A, policy=Answers(lambda t: Decision(OPTIMAL, t + 1)), replicates=1)


def test_an_unstable_policy_diverges_and_is_still_reported(tmp_path):
    result = simulate(X29A, policy=fixed(-OPTIMAL), **QUICK)
    assert (result.diverged, result.means, result.mean_regret[-1]) == (3, None, math.inf)
    assert "3 of 3 replicates diverged" in str(result)
    assert len(rates_figure(result).axes) == 2
    result.export(tmp_path / "runs.csv")
    assert (tmp_path / "runs.csv").read_text().endswith(",inf,inf,nan,nan,0,diverged,1\n")


class Forgetful(Learner):
    def reset(self, rng):
        pass

    def choose(self, seen):
        raise AssertionError


class Clumsy(Learner):
    def choose(self, seen):
        return Decision(self.gain_for(self.estimate.T), math.inf)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"policy": "ucb"}, "no policy 'ucb'. Choose from randomized"),
        ({"policy": Clumsy}, r"Give Clumsy\(\), not the class"),
        ({"policy": 3}, "must be an object with the methods"),
        ({"policy": "greedy", "sigma0": 1}, "only to the policy 'randomized'"),
        ({"dither": 1}, "only to the policy 'dither'"),
        ({"policy": "dither", "dither": -1}, "dither must be a number"),
        ({"policy": fixed(OPTIMAL), "warmup": 3}, "warmup applies"),
        ({"policy": Forgetful()}, r"super\(\).reset"),
        ({"policy": Clumsy()}, "t = 1 raised .* finite 4×6 matrix"),
    ],
)
def test_misuse_is_named(options, words):
    with pytest.raises(InputError, match=words):
        simulate(X29A, **QUICK | options)


def test_a_policy_that_cannot_be_copied_runs_here():
    policy = fixed(0.7 * OPTIMAL)
    copied = simulate(X29A, policy=policy, **QUICK)
    policy.lock = threading.Lock()
    result = simulate(X29A, policy=policy, workers=2, **QUICK)
    assert "cannot be copied" in result.notes[0]
    assert np.array_equal(result.regret, copied.regret)
    with pytest.raises(InputError, match="cannot be copied"):
        simulate(X29A, policy=policy, scheduler="unused", **QUICK)


SCRIPT = """
import os, pathlib, lqcheck

class Own:
    runs = 0
    def reset(self, rng):
        self.rng, self.runs = rng, self.runs + 1  # forgets to forget
        os.write(1, b"chatter ")
        pathlib.Path(f"{os.getpid()}.pid").touch()
    def decide(self, seen):
        return lqcheck.Decision(-self.runs - self.rng.random(), 2 * seen.time + 1, dither=0.1)

one, two = (lqcheck.simulate("integrator", policy=Own(), replicates=4, gamma=9, workers=n)
            for n in (1, 2))
print(one.to_dict() == two.to_dict())
"""


def test_a_class_from_a_script_runs_in_workers_with_the_same_result(tmp_path):
    (tmp_path / "study.py").write_text(SCRIPT)
    command = [sys.executable, "study.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert (done.stdout.split()[-1], done.stderr) == ("True", "")
    assert len(list(tmp_path.glob("*.pid"))) == 2
    assert done.stdout.count("chatter") < 8  # so the worker's answers were not run again here


def test_the_forecast_stands_beside_the_measurement():
    result = simulate("x29a", horizon=1e20, gamma=2, replicates=24, workers=1)
    assert result.kappa == pytest.approx(195.59, abs=0.01)
    assert result.mean_regret == pytest.approx(result.regret.mean(axis=0))
    assert stats.ttest_1samp(result.regret[:, -1], result.predicted_regret[-1]).pvalue > 1e-4
    assert stats.sem(result.regret[:, -1]) < 0.2 * result.predicted_regret[-1]
    assert not result.least_squares_dominates
    report = " ".join(str(result).split())
    assert f"The forecast of the mean regret is {result.predicted_regret[-1]:.3g}" in report
    assert f"σ₀ = {result.suggested_sigma0:.2g}," in report
    assert "still dominates" not in report
    assert "forecast of the mean" in rates_figure(result).axes[3].get_legend_handles_labels()[1]


def test_too_little_randomization_is_named_and_more_suggested():
    result = simulate("x29a", sigma0=0.002, gamma=2, replicates=1)
    assert result.suggested_sigma0 > 0.002
    assert "Least squares still dominates" in str(result)


@pytest.mark.parametrize("policy", ["randomized", "thompson", "dither", "greedy"])
def test_the_command_takes_each_policy(policy):
    flags = "--policy", policy, "--horizon", "1e4", "--replicates", 3, "--gamma", 2
    document = json.loads(run_cli("simulate", "x29a", *flags, "--json").stdout)
    assert (document["policy"], len(document["mean_regret"])) == (policy, 15)
    assert (document["predicted_regret"] is None) == (policy != "randomized")
    assert max(map(len, run_cli("simulate", "x29a", *flags).stdout.splitlines())) <= 100
