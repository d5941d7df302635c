"""Plants under other names in a workspace, and FILE:NAME."""

import json

import numpy as np
import pytest
import scipy.io

from lqcheck import InputError, load
from tests.support import run_cli

A, B = [[0.0, 1], [-2, -3]], [[0.0], [1]]
WITH_INTEGRATOR = {"A_int": [[0.0, 1, 0], [-2, -3, 0], [-1, 0, 0]], "B_int": [[0.0], [1], [0]]}


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def save(**variables):
        scipy.io.savemat("w.mat", variables)
        return "w.mat"

    return save


@pytest.mark.parametrize("pattern", ["{}_pitch", "{}c", "{}1", "pitch_{}"])
def test_a_lone_pair_is_the_plant_and_brings_its_own_weight(workspace, pattern):
    named = {pattern.format(key): value for key, value in {"A": A, "B": B, "R": 4.0}.items()}
    system = load(workspace(R=9.0, **named))
    assert (system.A.tolist(), system.B.tolist(), system.R.item()) == (A, B, 4)


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"Ad": A, "Bd": B}, "suggest a discrete-time model"),
        ({"A_disc": A, "B_disc": B}, "suggest a discrete-time model"),
        ({"A_1": A, "B_1": B, "Ts_1": 0.1}, "discrete-time model"),
        ({"A_1": A, "B_1": B, "E_1": [[1.0, 0], [0, 2]]}, "descriptor model"),
        ({"Ad": A, "Bd": B, "Ac": A, "Bc": B}, "several plants.*--A w.mat:Ac --B w.mat:Bc"),
        ({"A": A, "B": B, "Ts": np.array([0.1, "s"], object)}, "may be discrete-time"),
    ],
)
def test_a_doubtful_plant_is_refused(workspace, variables, cause):
    with pytest.raises(InputError, match=cause):
        load(workspace(**variables))


def test_the_advice_for_a_weight_of_another_size_leads_to_that_weights_plant(workspace):
    path = workspace(A=A, B=B, Q=np.diag([1.0, 1, 50]), **WITH_INTEGRATOR)
    advice = run_cli("margin", path).stderr.strip().removesuffix(".").rpartition(" add ")[2]
    report = json.loads(run_cli("margin", path, *advice.split(), "--json").stdout)
    assert report["system"]["states"] == 3
    assert report["gain"][0][2] == pytest.approx(50**0.5)  # √(q/r), for an integrator's state


def test_a_named_gain_is_read_and_its_file_is_not_written_over(workspace):
    path = workspace(A=A, B=B, slow=[[-1.0, -1]], fast=[[-9.0, -5]])
    report = json.loads(run_cli("margin", path, "--gain", f"{path}:fast", "--json").stdout)
    assert report["gain"] == [[-9, -5]]
    done = run_cli("margin", "oscillator", "--gain", f"{path}:fast", "--html", path)
    assert (done.exit_code, "is an input" in done.stderr) == (2, True)


def test_a_name_that_is_not_there_lists_those_that_are(workspace):
    with pytest.raises(InputError, match=r"no variable A2\. It holds A and B"):
        load(A=f"{workspace(A=A, B=B)}:A2", B=B)


def test_a_range_is_not_taken_for_a_file_and_a_name():
    assert load("oscillator", Q="1.5:2.5").Q.tolist() == [[1.5, 0], [0, 2.5]]
