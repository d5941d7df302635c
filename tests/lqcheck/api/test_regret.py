import json
import math

import numpy as np
import pytest
import sdeint
from scipy.integrate import solve_ivp

import lqcheck
from lqcheck import Decision, InputError, System
from lqcheck.numerics.learning.randomized_estimates import paper_policy
from tests.regret_support import (
    DEVIATION,
    OPTIMAL,
    REGRET,
    SCHEDULE,
    TERMINAL,
    X29A,
    Recorder,
    euler_log,
    scheduled_gain,
)
from tests.support import run_cli

TIMES = np.linspace(0, 100, 10001)
WRONG_A = X29A.A - 0.5 * np.eye(4)


def verdicts(result):
    return {check.id.partition("/")[2]: check.verdict for check in result.checks}


def write_system(path, A=X29A.A):
    matrices = {key: getattr(X29A, key).tolist() for key in ("B", "Q", "R", "noise", "x0")}
    path.write_text(json.dumps(matrices | {"A": A.tolist()}))
    return path


@pytest.fixture(scope="module")
def sdeint_run():
    """A log under the reference schedule, and the optimal policy's states on the same noise."""
    noise = np.random.default_rng(0).standard_normal((len(TIMES) - 1, 4)) * TIMES[1] ** 0.5

    def run(gain_at):
        def drift(x, t):
            return (X29A.A + X29A.B @ gain_at(t)) @ x

        return sdeint.stratHeun(drift, lambda *_: X29A.noise, X29A.x0.copy(), TIMES, dW=noise)

    states = run(scheduled_gain)
    inputs = np.array([scheduled_gain(t) @ x for t, x in zip(TIMES, states, strict=True)])
    return (TIMES, states, inputs), run(lambda _: OPTIMAL)


@pytest.fixture
def files(tmp_path, sdeint_run):
    pieces = [{"until": each.until, "gain": each.gain.tolist()} for each in SCHEDULE]
    (tmp_path / "gains.json").write_text(json.dumps({"schedule": pieces}))
    np.savez(tmp_path / "log.npz", **dict(zip("txu", sdeint_run[0], strict=True)))
    write_system(tmp_path / "plant.json")
    return tmp_path


def test_the_reference_schedule(files):
    run = run_cli("regret", files / "plant.json", "--gains", files / "gains.json", "--json")
    report = json.loads(run.stdout)
    assert run.exit_code == 0
    found = [report[f"expected_{term}"] for term in ("regret", "alpha", "deviation", "terminal")]
    assert found == pytest.approx([REGRET, REGRET, DEVIATION, TERMINAL], abs=5e-9)
    left = report["regret"] - report["alpha"] - report["martingale"]
    assert report["residual"] == pytest.approx(left, abs=1e-12)
    assert abs(left) < report["tolerance"] < 0.3
    assert [check["verdict"] for check in report["checks"]] == ["holds"] * 3
    mean = report["means"]["alpha"]
    assert abs(mean["mean"] - REGRET) < mean["high"] - mean["low"] < 0.4


def test_the_terminal_report(files):
    run = run_cli("regret", files / "plant.json", "--gains", files / "gains.json")
    assert run.stdout.count("3.75955117") == 2
    assert max(map(len, run.stdout.splitlines())) <= 100


def test_a_seed_fixes_the_report_and_the_first_path():
    few, again, more, other = (
        lqcheck.regret(X29A, gains=SCHEDULE, replicates=count, seed=seed)
        for count, seed in ((3, 1), (3, 1), (12, 1), (3, 2))
    )
    assert few.to_json() == again.to_json()
    assert few.regret == more.regret != other.regret
    assert verdicts(few)["monte-carlo"] == "inconclusive"


def test_an_sdeint_log_decomposes(sdeint_run):
    (times, states, inputs), optimal = sdeint_run
    result = lqcheck.regret(X29A, trajectory=(times, states, inputs))
    extra = 10 * (states**2 - optimal**2).sum(1) + (inputs**2 - (optimal @ OPTIMAL.T) ** 2).sum(1)
    assert verdicts(result) == {"noise-fit": "holds", "pathwise": "holds"}
    assert abs(result.residual) < result.tolerance < 0.05 * result.deviation
    assert result.regret == pytest.approx(np.trapezoid(extra, times), abs=result.tolerance)
    running = result._running
    assert len(running.times) == 500
    assert (running.times[-1], running.regret[0]) == (100, 0)
    for term in ("regret", "deviation", "terminal", "martingale"):
        assert getattr(running, term)[-1] == pytest.approx(getattr(result, term))


def test_the_same_log_with_a_wrong_a_is_flagged(files):
    log = ("--trajectory", files / "log.npz")
    assert run_cli("regret", files / "plant.json", *log, "--strict").exit_code == 0
    run = run_cli("regret", write_system(files / "wrong.json", WRONG_A), *log)
    assert run.exit_code == 1
    assert "its drift is not AX + BU" in " ".join(run.stdout.split())


def test_uneven_steps_and_a_late_start(sdeint_run):
    times, states, inputs = sdeint_run[0]
    kept = np.random.default_rng(1).random(len(times)) < 0.5
    kept[[0, -1]] = True
    whole = lqcheck.regret(X29A, trajectory=(times, states, inputs))
    part = lqcheck.regret(X29A, trajectory=(times[kept] + 1000, states[kept], inputs[kept]))
    assert set(verdicts(part).values()) == {"holds"}
    assert part.horizon == 100
    assert part.regret == pytest.approx(whole.regret, abs=part.tolerance)


def test_a_coarse_log_is_called_coarse(files, sdeint_run):
    np.savetxt(files / "coarse.csv", np.column_stack(sdeint_run[0])[::50], delimiter=",")
    arguments = ("regret", files / "plant.json", "--trajectory", files / "coarse.csv", "--json")
    checks = json.loads(run_cli(*arguments).stdout)["checks"]
    assert [check["verdict"] for check in checks] == ["inconclusive"] * 2
    assert all("too coarse" in check["summary"] for check in checks)
    assert (run_cli(*arguments).exit_code, run_cli(*arguments, "--strict").exit_code) == (0, 1)


def test_a_held_input_against_a_closed_form():
    """Without noise, u = −1 takes x from 1 to 0 at the cost 4/3; the optimum costs 1 − e⁻²."""
    times, system = np.linspace(0, 1, 1001), System([[0]], [[1]], noise=[[0]])
    inputs = np.append(-np.ones(1000), 1e3)  # the last input is never applied
    result = lqcheck.regret(system, trajectory=(times, 1 - times, inputs), hold=True)
    assert result.regret == pytest.approx(1 / 3 + math.exp(-2), abs=1e-5)
    assert result.alpha == pytest.approx(result.regret, abs=1e-5)


def test_the_optimal_policy_has_no_regret():
    log = euler_log(X29A, TIMES[:500], lambda _: OPTIMAL, np.random.default_rng(0))
    printed = tuple(np.char.mod("%.6g", column).astype(float) for column in log)
    for options, size in (
        ({"trajectory": log}, 1e-9),
        ({"trajectory": printed}, 1e-3),
        ({"gains": [Decision(OPTIMAL, 5)], "replicates": 500}, 1e-9),
    ):
        result = lqcheck.regret(X29A, **options)
        assert abs(result.regret) < size
        assert set(verdicts(result).values()) == {"holds"}


def test_a_function_of_time():
    def gain(t):
        return math.sin(t) - 1

    def rates(t, y):
        return [2 * gain(t) * y[0] + 1, (1 + gain(t) ** 2) * y[0] + math.expm1(-2 * t)]

    expected = solve_ivp(rates, (0, 3), [0, 0], rtol=1e-10, atol=1e-12).y[1, -1]
    result = lqcheck.regret("integrator", gains=gain, horizon=3, replicates=20)
    stated = float(result.notes[0].rstrip(".").split()[-1])
    assert abs(result.expected_regret - expected) < stated < 1e-4
    assert result.expected_alpha == pytest.approx(result.expected_regret, rel=1e-10)


def test_a_policy_of_ones_own_agrees_with_its_schedule():
    policy = Recorder(0.5 * OPTIMAL, 1.0)
    result = lqcheck.regret(X29A, policy=policy, horizon=4, replicates=100)
    exact = lqcheck.regret(X29A, gains=SCHEDULE[:1], replicates=1).expected_alpha
    mean = result.means["alpha"]
    assert (len(policy.runs), result.expected_regret) == (100, None)
    assert abs(mean.mean - exact) < mean.high - mean.low < exact
    assert verdicts(result) == {"pathwise": "holds"}


def test_algorithm_1_is_such_a_policy():
    result = lqcheck.regret(X29A, policy=paper_policy(X29A), horizon=10, replicates=10)
    assert verdicts(result) == {"pathwise": "holds"}


def test_expectations_outlast_the_paths():
    result = lqcheck.regret("integrator", gains=[Decision(-2, 1e14)])
    assert result.expected_regret == pytest.approx(0.25e14)
    assert (result.regret, result.means, result.replicates) == (None, None, 0)
    assert list(verdicts(result).values()) == ["holds", "inconclusive", "inconclusive"]


def test_a_coarse_step_decides_nothing():
    result = lqcheck.regret(X29A, gains=SCHEDULE, step=2)
    assert list(verdicts(result).values()) == ["holds", "inconclusive", "inconclusive"]


def test_a_gain_of_the_other_sign_convention_is_pointed_out():
    result = lqcheck.regret(X29A, gains=[Decision(-OPTIMAL, 3)], replicates=1)
    assert "sign changed" in result.notes[0]


def test_a_gain_that_does_not_stabilize_is_pointed_out():
    # dX = (1 + L) X dt + dW is stable only for L < −1.
    plant, good, weak = System([[1]], [[1]]), Decision([[-2]], 1), Decision([[-0.5]], 2)
    assert lqcheck.regret(plant, gains=[good], replicates=1).notes == ()
    [note] = lqcheck.regret(plant, gains=[good, weak], replicates=1).notes
    assert "from t = 1 does not stabilize" in note


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "exactly one"),
        ({"gains": SCHEDULE, "trajectory": "log.csv"}, "exactly one"),
        ({"gains": SCHEDULE, "horizon": 3}, "takes no horizon"),
        ({"gains": SCHEDULE, "hold": True}, "hold describes"),
        ({"gains": SCHEDULE, "step": math.nan}, "step must be"),
        ({"gains": SCHEDULE, "replicates": 0}, "replicates must be"),
        ({"gains": SCHEDULE, "replicates": 10**6, "step": 1e-3}, "replicates at most"),
        ({"gains": SCHEDULE, "seed": -1}, "seed must be"),
        ({"gains": scheduled_gain}, "horizon must be"),
        ({"gains": lambda t: [1, 2], "horizon": 1}, "must be 2×4"),
        ({"gains": Recorder(OPTIMAL, 1), "horizon": 1}, "goes in policy="),
        ({"policy": Recorder, "horizon": 1}, "must be an object"),
        ({"trajectory": "log.csv", "replicates": 2}, "one path"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        lqcheck.regret(X29A, **options)


def test_the_command_refuses_cleanly(files):
    gains = files / "gains.json"
    for arguments, message in (
        ((), "exactly one"),
        (("--gains", files / "absent.json"), "absent.json"),
        (("--gains", gains, "--html", gains), "is an input"),
    ):
        run = run_cli("regret", "x29a", *arguments)
        assert run.exit_code == 2
        assert message in run.stderr


@pytest.mark.parametrize("gain", [[[-2]], [-2], np.array([[-2.0]])])
def test_one_gain_applies_for_the_whole_run(gain):
    # From rest, dX = −kX dt + dW has E X² = (1 − exp(−2kt)) / 2k, and pays (1 + k²) X².
    def cost(k, T=3):
        return (1 + k**2) / (2 * k) * (T - (1 - math.exp(-2 * k * T)) / (2 * k))

    result = lqcheck.regret(System([[0]], [[1]]), gains=gain, horizon=3, replicates=2)
    assert result.expected_regret == pytest.approx(cost(2) - cost(1))


def test_a_built_in_policy_may_be_named():
    options = {"horizon": 5, "replicates": 2}
    named = lqcheck.regret(X29A, policy="randomized", **options)
    assert named.to_dict() == lqcheck.regret(X29A, policy=paper_policy(X29A), **options).to_dict()
    assert lqcheck.regret(X29A, policy="dither", **options).deviation > named.deviation
    with pytest.raises(InputError, match="no policy 'thomson'"):
        lqcheck.regret(X29A, policy="thomson", **options)
