import inspect
import json
import math

import numpy as np
import pytest

import lqcheck
from lqcheck import Decision, InputError, System, compare, simulate
from lqcheck.numerics.learning import baselines
from lqcheck.plots.race import race_figure
from tests.support import run_cli

QUICK = {"horizon": 1e4, "replicates": 3, "gamma": 2}


class Fixed:
    def __init__(self, gain):
        self.gain = gain

    def reset(self, rng):
        pass

    def decide(self, seen):
        return Decision(self.gain, math.inf)


@pytest.mark.parametrize(("oracle", "shared"), [("paper", 1), ("none", 2)])
def test_all_have_the_same_start_and_then_part(oracle, shared):
    race = compare("x29a", oracle=oracle, **QUICK)
    regrets = np.array([each.regret for each in race.policies.values()])
    assert list(race.policies) == ["randomized", "thompson", "dither", "greedy"]
    assert (regrets[:, :, :shared] == regrets[0, :, :shared]).all()
    assert len(np.unique(regrets[:, :, -1])) == 12
    alone = simulate("x29a", policy="thompson", oracle=oracle, **QUICK)
    assert {"schema": 1, **race.to_dict()["policies"]["thompson"]} == alone.to_dict()


@pytest.mark.parametrize("name", ["Thompson", "Dither", "Greedy"])
def test_a_copy_of_a_baseline_needs_only_public_names(name):
    scope = {key: getattr(lqcheck, key) for key in ("Learner", "Decision", "Observation")}
    source = inspect.getsource(getattr(baselines, name))
    exec(source, scope)
    race = compare("oscillator", {"copy": scope[name](), "built in": name.lower()}, **QUICK)
    assert np.array_equal(*(each.regret for each in race.policies.values()))
    assert "self._" not in source


def test_only_what_the_intervals_separate_is_ranked():
    # On dX = U dt + dW, the gain −g pays (g − 1)² / 2g more than the best: 2 and ½ pay the same.
    gains = {"double": -2, "half": -0.5, "close": -1.1, "unstable": 1}
    policies = {name: Fixed(gain) for name, gain in gains.items()}
    race = compare("integrator", policies, horizon=1e8, replicates=16, gamma=10)
    assert set(race.separated) == {
        *(("close", worse) for worse in ("double", "half", "unstable")),
        *((better, "unstable") for better in ("double", "half")),
    }
    report = " ".join(str(race).split())
    assert "close has a lower median regret than double, half and unstable." in report
    assert "Not separated: double and half." in report
    lost = race.to_dict()["policies"]["unstable"]
    assert (lost["diverged"], lost["median_regret_interval"]) == (16, ["inf", "inf"])
    (legend,) = race_figure(race).legends
    assert legend.get_texts()[-1].get_text() == " unstable (16 of 16 diverged)"


def test_few_replicates_rank_nothing():
    race = compare("integrator", {"good": Fixed(-1.1), "bad": Fixed(-9)}, **QUICK)
    assert race.separated == ()
    assert "none is ranked" in str(race)
    assert "need 8 replicates" in race.notes[0]


@pytest.mark.filterwarnings("error")
def test_names_stay_text_and_an_unequal_start_is_noted(tmp_path):
    name = "_<b>[bold]$\\frac{\x1b[2J 飛"
    race = compare(System([[0]], [[1]]), {name: Fixed(-2), "ours": "greedy"}, **QUICK)
    assert "[bold]" in str(race)
    assert "\x1b" not in str(race)
    assert "&lt;b&gt;" in race.to_html()
    assert "_<b>" not in race.to_html()
    assert "would race on equal terms" in race.notes[-1]
    race.plot(tmp_path / "race.png")


def test_an_error_names_the_policy():
    with pytest.raises(InputError, match=r"mine, replicate 0: .* at t = 0: the gain must be 1×1"):
        compare("integrator", {"theirs": "greedy", "mine": Fixed([1, 2])}, **QUICK)


def test_an_interrupt_keeps_the_policies_that_had_begun():
    def progress(task, done, total):
        if done == 4:
            raise KeyboardInterrupt

    race = compare("integrator", progress=progress, **QUICK)
    assert [each.replicates for each in race.policies.values()] == [3, 1]
    assert race.interrupted
    assert "dither, greedy" in race.notes[0]


@pytest.mark.parametrize(
    ("policies", "words"),
    [
        ([], "1 to 12 policies"),
        (["greedy", "greedy"], "listed twice"),
        ({3: "greedy"}, "must be some text"),
        ({"mine": None}, "must be an object"),
        (7, "must be a list"),
    ],
)
def test_bad_lists_are_refused(policies, words):
    with pytest.raises(InputError, match=words):
        compare("integrator", policies)


def test_the_command_reports_and_draws(tmp_path):
    flags = "--policy", "greedy", "--policy", "dither", "--horizon", "1e4", "--replicates", 3
    command = "compare", "x29a", *flags, "--gamma", 2
    document = json.loads(run_cli(*command, "--json").stdout)
    assert document == compare("x29a", ["greedy", "dither"], **QUICK).to_dict()
    report = run_cli(*command, "--plot", tmp_path / "race.svg").stdout
    assert "split by Theorem 3" in report
    assert max(map(len, report.splitlines())) <= 100
    assert "greedy" in (tmp_path / "race.svg").read_text()
    assert run_cli(*command, "--plot", tmp_path / "race.gif").exit_code == 2
