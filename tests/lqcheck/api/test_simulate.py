import csv
import json
import signal
import subprocess
import sys

import numpy as np
import pytest

import lqcheck
from lqcheck import InputError, System, simulate
from lqcheck.plots.rates import rates_figure
from tests.support import run_cli

QUICK = {"horizon": 1e4, "replicates": 3, "gamma": 2}
FLAGS = ("--horizon", "1e4", "--replicates", 3, "--gamma", 2)


@pytest.fixture(scope="module")
def unlucky():
    return simulate("x29a", oracle="none", sigma0=0.2, horizon=500, replicates=12)


@pytest.mark.parametrize("oracle", ["paper", "none"])
def test_the_x29a_shows_the_rates_of_theorem_4(oracle):
    result = simulate("x29a", oracle=oracle, replicates=20, workers=1)
    assert (result.horizon, result.sigma0) == (1e14, {"paper": 0.2, "none": 0.05}[oracle])
    assert 0.45 <= result.regret_exponent <= 0.6
    assert -0.55 <= result.squared_error_exponent <= -0.4
    assert result.regret_interval[0] > 1 / 3
    assert (result.jumped_share[0], result.jumped_share[-1], result.notes) == (0, 1, ())
    if oracle == "paper":
        assert 1e9 < result.projection_stops < 1e12


def test_persistent_randomization_trades_regret_for_accuracy():
    result = simulate("x29a", persistent=True, replicates=16, workers=1)
    assert result.regret_exponent == pytest.approx(1, abs=0.1)
    assert result.least_squares_exponent == pytest.approx(-1, abs=0.15)


def test_a_run_that_still_projects_says_so():
    result = simulate("x29a", **QUICK)
    assert result.projection_stops is None
    assert "still projects" in result.notes[0]


def test_a_fit_that_the_start_still_weighs_on_says_so():
    papers = simulate("x29a", oracle="none", horizon=500, replicates=3)
    assert "regret of the start, up to T = 25," in papers.notes[0]
    distant = System([[0]], [[1]], x0=[1e8])
    assert "regret of the start" in simulate(distant, replicates=3, gamma=2).notes[0]


def test_a_regret_with_no_exponent_says_why():
    # So early, one path's regret is mostly luck, and is often negative.
    options = {"persistent": True, "horizon": 500, "gamma": 2, "replicates": 1}
    results = [simulate("x29a", seed=seed, **options) for seed in range(8)]
    unfitted = [result.regret_exponent is None for result in results]
    assert any(unfitted)
    assert ["not positive" in "".join(result.notes) for result in results] == unfitted


def test_diverged_replicates_are_counted_and_drawn(unlucky):
    lost = np.isinf(unlucky.regret[:, -1])
    assert 0 < unlucky.diverged == lost.sum() < 12
    assert unlucky.diverged_share[-1] == lost.mean()
    figure = rates_figure(unlucky)
    assert f"{unlucky.diverged} of 12 replicates diverged" in figure.get_suptitle()
    for panel in figure.axes:
        assert f"{unlucky.diverged} diverged" in panel.get_legend_handles_labels()[1]


def test_exports_hold_every_replicate(unlucky, tmp_path):
    unlucky.export(tmp_path / "runs.csv")
    unlucky.export(tmp_path / "runs.npz")
    rows = list(csv.DictReader((tmp_path / "runs.csv").read_text().splitlines()))
    assert [float(row["regret"]) for row in rows] == unlucky.regret.ravel().tolist()
    assert {row["method"] for row in rows} == {"stepped", "diverged"}
    with np.load(tmp_path / "runs.npz", allow_pickle=False) as stored:
        assert (stored["format"], stored["version"]) == ("lqcheck-simulation", 1)
        assert np.array_equal(stored["error"], unlucky.error)
        assert stored["methods"][stored["method"]].ravel().tolist() == [r["method"] for r in rows]
        assert json.loads(str(stored["summary"])) == unlucky.to_dict()


def test_a_replicate_does_not_depend_on_the_others():
    few, more = (simulate("oscillator", **QUICK | {"replicates": n}) for n in (2, 4))
    assert np.array_equal(few.regret, more.regret[:2])
    assert not np.array_equal(few.regret, simulate("oscillator", seed=1, **QUICK).regret[:2])


def test_an_interrupt_keeps_what_had_finished():
    def stop_at(count):
        def progress(task, done, total):
            if done == count:
                raise KeyboardInterrupt

        return progress

    result = simulate("oscillator", progress=stop_at(2), **QUICK)
    assert (result.interrupted, result.replicates) == (True, 2)
    assert np.array_equal(result.regret, simulate("oscillator", **QUICK).regret[:2])
    with pytest.raises(KeyboardInterrupt):
        simulate("oscillator", progress=stop_at(0), **QUICK)


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_in_a_script_with_workers_and_no_main_guard(tmp_path):
    script = tmp_path / "study.py"
    script.write_text(
        "import signal, lqcheck\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "print('started', flush=True)\n"
        "tell = lambda task, done, total: done == 2 and print('running', flush=True)\n"
        "result = lqcheck.simulate('integrator', replicates=5000, workers=2, progress=tell)\n"
        "print(result.interrupted, 2 <= result.replicates < 5000)\n"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, script], text=True, **pipes) as process:
        assert [process.stdout.readline() for _ in range(2)] == ["started\n", "running\n"]
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=120) == ("True True\n", "")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"horizon": float("nan")}, "horizon"),
        ({"horizon": -1}, "horizon"),
        ({"horizon": 10**400}, "horizon"),
        ({"horizon": "1e4"}, "horizon"),
        ({"replicates": 0}, "replicates"),
        ({"replicates": 2.5}, "replicates"),
        ({"replicates": 100_000}, "limit"),
        ({"gamma": 1}, "gamma"),
        ({"gamma": 1.001}, "limit"),
        ({"sigma0": float("inf")}, "sigma0"),
        ({"oracle": None}, "oracle"),
        ({"persistent": "no"}, "persistent"),
        ({"seed": -1}, "seed"),
        ({"workers": 0}, "workers"),
        ({"warmup": 5}, "warmup applies"),
        ({"oracle": "none", "horizon": 20}, "exceed the warmup"),
        ({"scheduler": ""}, "scheduler"),
        ({"scheduler": "unused", "workers": 2}, "not both"),
    ],
)
def test_bad_options_are_refused_by_name(options, words):
    with pytest.raises(InputError, match=words):
        simulate("x29a", **options)


def test_a_plant_with_no_noise_is_refused():
    with pytest.raises(InputError, match="noise"):
        simulate(System([[0]], [[1]], noise=[[0]]))


@pytest.mark.parametrize("scale", [{"noise": [[1e200]]}, {"noise": [[1e-200]]}, {"x0": [1e200]}])
def test_states_whose_squares_are_not_doubles_are_refused(scale):
    with pytest.raises(lqcheck.UndecidedError, match="Rescale"):
        simulate(System([[0]], [[1]], **scale))


def test_the_json_document_has_the_fixed_fields():
    document = json.loads(run_cli("simulate", "x29a", *FLAGS, "--json").stdout)
    assert document == simulate("x29a", **QUICK).to_dict()
    assert document["times"] == [*(2.0**n for n in range(14)), 1e4]
    for key in ("median_regret", "median_error", "projected_share"):
        assert len(document[key]) == 15
    assert {"diverged", "regret_exponent", "squared_error_exponent"} < set(document)


def test_the_command_reports_draws_and_exports(tmp_path):
    files = "--plot", tmp_path / "a.png", "--export", tmp_path / "a.csv"
    result = run_cli("simulate", "x29a", *FLAGS, *files)
    assert result.exit_code == 0
    assert "were jumped" in result.stdout
    assert max(map(len, result.stdout.splitlines())) <= 100
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert len((tmp_path / "a.csv").read_text().splitlines()) == 1 + 3 * 15


@pytest.mark.filterwarnings("error")
def test_a_run_in_which_all_diverge_is_still_reported(tmp_path):
    system = System([[9]], [[1]], name="$\\frac{ 飛行機")
    result = simulate(system, oracle="none", warmup=25, **QUICK)
    assert (result.diverged, result.regret_exponent) == (3, None)
    assert "Half or more" in result.notes[0]
    assert set(result.to_dict()["median_regret"]) == {None}
    result.plot(tmp_path / "a.svg")
    assert "3 of 3 replicates diverged" in (tmp_path / "a.svg").read_text()


def test_the_command_exits_130_after_reporting_an_interrupted_run(monkeypatch):
    def second_is_interrupted(experiment, index):
        if index == 1:
            raise KeyboardInterrupt
        return experiment.replicate(index)

    monkeypatch.setattr(
        "lqcheck.numerics.experiments.local_pool.run_replicate", second_is_interrupted
    )
    result = run_cli("simulate", "x29a", *FLAGS, "--json")
    assert (result.exit_code, json.loads(result.stdout)["replicates"]) == (130, 1)


@pytest.mark.parametrize(
    "flags",
    [
        ("--plot", "a.gif"),
        ("--export", "a.txt"),
        ("--export", "missing/a.csv"),
        ("--export", "a.csv", "--export", "./a.csv"),
    ],
)
def test_bad_destinations_are_refused_before_the_work(flags, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys.modules[lqcheck.simulate.__module__], "simulate", None)
    assert run_cli("simulate", "x29a", *flags).exit_code == 2
    assert not list(tmp_path.iterdir())
