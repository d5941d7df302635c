"""The `robustness` command: published cases, its report, and what it refuses."""

import json
import pickle

import pytest

import lqcheck
from tests.support import SHARED, needs_shared, run_cli

EXPECTED = json.loads((SHARED / "robustness-expected.json").read_text()) if SHARED.is_dir() else {}
# Under U = −3X it is stable while a < 3b, so ranges of 10% first fail at scale 5.
SCALAR = {"parameters": {"a": 1, "b": 1}, "A": [["a"]], "B": [["b"]], "gain": [[-3]]}


@pytest.fixture
def scalar(file):
    path = file("plant.json", json.dumps(SCALAR))
    return lambda *more: run_cli("robustness", path, "--gain", path, *more)


@needs_shared
@pytest.mark.parametrize("name", EXPECTED or ["absent"])
def test_the_shared_cases(name, monkeypatch):
    expected = EXPECTED[name]
    monkeypatch.chdir(SHARED / "robustness")
    found = json.loads(run_cli("robustness", *expected["arguments"], "--json").stdout)
    if truth := expected.get("box"):  # known to seven digits
        assert 0.99 * truth <= found["box"]["certified"] <= truth
        assert truth * (1 - 1e-6) <= found["box"]["upper"] <= 1.001 * truth
    else:
        assert found["box"] is None
    if witness := expected.get("entries_at_most"):
        assert 0.6 * witness <= found["entries"]["certified"] <= witness
    figures = found["inputs"][0] | {key: found[key] for key in ("disk", "delay", "sample_period")}
    for key in figures.keys() & expected.keys():
        assert figures[key] == pytest.approx(expected[key], rel=1e-3)
    assert (found["gain"] is None) == ("--controller" in expected["arguments"])


@pytest.mark.parametrize(
    ("ranges", "words"),
    [
        ("10%", "Stable for the whole box, with 4.99 times the room; it first fails at a = 1.5,"),
        ("80%", "Not stable for the whole box: proved stable for 62.4% of each range; it first"),
        ("50%", "Not stable for the whole box: proved stable for 99.9% of each range"),
    ],
)
def test_the_report_leads_with_the_users_own_names(scalar, ranges, words):
    assert words in scalar("--vary", f"a={ranges}", "--vary", f"b={ranges}").stdout


def test_without_ranges_the_most_fragile_parameter_leads(scalar):
    report = " ".join(scalar().stdout.split())
    assert "most fragile parameter is b = 1: changed alone, it is safe above 0.3334." in report


@pytest.mark.parametrize(("required", "status"), [("19.9", 0), ("20", 1)])
def test_require_sets_the_exit_status(scalar, required, status):
    assert scalar("--vary", "a=10%", "--require", required).exit_code == status


def test_vary_replaces_the_files_range():
    plant = SCALAR | {"parameters": {"a": {"value": 1, "range": [0, 9]}, "b": 1}}
    box = lqcheck.robustness(plant, gain=-3, vary=["a=0%:100%"]).box
    assert (box.ranges, round(box.upper, 5)) == ({"a": (1, 2)}, 2)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--vary A=10%", "Did you mean a?"),
        ("--vary a", "as m=20% or as m=1.5:3"),
        ("--vary a=20", "must be a share such as 20%"),
        ("--vary a=2:3", "must hold its nominal value, 1"),
        ("--vary a=3:0", "runs backward"),
        ("--vary a=-5%", "negative share"),
        ("--vary a=0:inf", "not a finite number"),
        ("--vary a=1% --vary a=2%", "given twice"),
        ("--require 1", "no parameter has a range"),
        ("--vary a=1% --require 0", "more than zero"),
        ("--budget -1", "more than zero"),
        ("--controller c.json", "not both"),
        ("--A 5", "not stable, so it has no margins"),
    ],
)
def test_bad_requests_are_refused(scalar, arguments, words):
    done = scalar(*arguments.split())
    assert (done.exit_code, words in done.stderr) == (2, True), done.stderr


def test_limits_are_refused_at_once():
    many = {f"q{i}": {"value": 1, "range": "1%"} for i in range(17)}
    with pytest.raises(lqcheck.InputError, match="past the limit of 16"):
        lqcheck.robustness({"parameters": many, "A": "-q0", "B": 1})
    A = [["-a" if i == j else 0 for j in range(61)] for i in range(61)]
    large = {"parameters": {"a": 1}, "A": A, "B": [0] * 61}
    with pytest.raises(lqcheck.InputError, match="at most 60 states"):
        lqcheck.robustness(large, gain=[[0] * 61], vary="a=1%")
    with pytest.raises(lqcheck.InputError, match=r"no parameters.*--entries"):
        lqcheck.robustness("x29a", vary="m=1%")


@pytest.mark.parametrize("controller", [{"D": -3}, {"A": -1, "B": 1, "C": -3}])
def test_a_sensor_may_vary_under_a_controller(controller, tmp_path):
    """Both loops have the constant coefficient 3c − 1/2."""
    plant = {"parameters": {"c": 1}, "A": 0.5, "B": 1, "outputs": [["c"]]}
    proof = tmp_path / "proof.json"
    result = lqcheck.robustness(plant, controller=controller, vary="c=50%", certificate=proof)
    assert result.box.witness["c"] == pytest.approx(1 / 6, rel=1e-5)
    assert lqcheck.recheck(proof).to_dict()["gain"] is None
    assert "controller" in lqcheck.recheck(proof).to_html()
    assert pickle.loads(pickle.dumps(result)).to_json() == result.to_json()


def test_a_script_is_varied_as_it_was_written(file):
    script = file("plant.m", "car.a = 1; n = 1; b = 2;\nA = car.a*eye(n); B = b/2;\n")
    result = lqcheck.robustness(script, gain=-3, vary=["car.a=10%", "b=10%"])
    assert 4.99 < result.box.certified < 5
    with pytest.raises(lqcheck.InputError, match="n cannot be varied, because"):
        lqcheck.robustness(script, vary="n=10%")
    with pytest.raises(lqcheck.InputError, match="given separately"):
        lqcheck.robustness(lqcheck.load(script, B=2), vary="b=10%")


def test_a_script_with_functions(file, tmp_path):
    """The pole is 1/√(2h) − 3, so h may fall to 1/18."""
    script = file("plant.m", "h = 1; u = 1; T = sqrt(2*h);\nA = 1/T; B = max(u, 0);\n")
    result = lqcheck.robustness(script, gain=-3, vary="h=100%", certificate=tmp_path / "proof.json")
    assert 0.99 * 17 / 18 < result.box.certified < 17 / 18
    with pytest.raises(lqcheck.InputError, match=r"u cannot be varied.*function Max"):
        lqcheck.robustness(script, vary="u=10%")


def test_a_parameters_name_stays_text():
    name = "<b>$x_"
    plant = {"parameters": {name: 1, "b": 1}, "A": [[f"`{name}`"]], "B": [["b"]]}
    page = lqcheck.robustness(plant, gain=-3, vary={name: "10%"}).to_html()
    assert name not in page
    assert "&lt;b&gt;$x_" in page
    assert page.count("<img") == 1


def test_margin_points_here():
    report = " ".join(str(lqcheck.margin("integrator")).split())
    assert "depends on the units" in report
    assert "lqcheck robustness" in report
