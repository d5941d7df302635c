"""Systems as the commands receive them."""

import json

import click
import numpy as np
import pytest
from click.testing import CliRunner

from lqcheck import load
from lqcheck.cli.system_options import with_optional_system, with_required_system, with_system
from tests.lqcheck.readers.writers import WRITERS, X29A, write
from tests.support import SHARED, needs_shared, run_cli


def margins(*arguments):
    result = run_cli("margin", *arguments, "--json")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)["margins"]


@pytest.fixture(scope="module")
def reference():
    return margins("x29a")


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_margin(tmp_path, reference, name):
    assert margins(write(tmp_path, name)) == reference


def test_tables_and_numbers_give_the_same_margin(tmp_path, reference):
    np.savetxt(A := tmp_path / "A.csv", X29A["A"], fmt="%s", delimiter=",")
    np.savetxt(B := tmp_path / "B.txt", X29A["B"], fmt="%s")
    assert margins("--A", A, "--B", B, "--Q", "10") == reference
    assert margins("--A", A, "--B", B) != reference


@needs_shared
def test_the_building_is_refused_with_no_advice_to_replace_its_weight():
    result = run_cli("margin", SHARED / "mat-files" / "v5_sparse_building.mat")
    assert result.exit_code == 2
    assert "no control weight" in result.stderr
    assert "--R" not in result.stderr


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("ragged.json", '{"A": [[0, 1], [0]], "B": [0, 1]}', "A, row 2"),
        ("empty.yaml", "A: [[0, 1], [0, '']]\nB: [0, 1]", "A, row 2, column 2"),
        ("complex.m", "A = [0 1; 2i 0]; B = [0; 1];", "A cannot be read at line 1, row 2"),
        ("twice.toml", "A = 1\nB = 1\nB = 2\n", "B: the key is given twice (at line 3"),
        ("cut.json", '{"A": [[0, 1], [0, 0]], "B": [0,', "column 33, at or after B"),
        ("wrong.mat", '{"A": 1, "B": 1}', "extension"),
        ("nan.json", '{"A": [[NaN]], "B": 1}', "A, row 1, column 1"),
        ("shapes.json", '{"A": [[0, 1], [0, 0]], "B": [[1]]}', "B must have 2 rows"),
        ("weight.json", '{"A": 1, "B": 1, "R": -1}', "R is not positive definite"),
        ("unreachable.json", '{"A": [[1, 0], [0, -1]], "B": [0, 1]}', "mode"),
    ],
)
def test_bad_input_exits_2_with_one_message(file, name, text, words):
    result = run_cli("margin", file(name, text), "--json")
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert words in result.stderr
    assert name in result.stderr or name == "unreachable.json"


def test_an_input_is_never_overwritten(file):
    path = file("B.csv", "0\n1\n")
    result = run_cli("margin", "double-integrator", "--B", path, "--certificate", path)
    assert (result.exit_code, path.read_text()) == (2, "0\n1\n")
    assert "it is an input" in result.stderr


def received(decorator, *arguments):
    """The system that a command gets, or the usage error's text."""
    systems = []
    command = click.command()(decorator(lambda system: systems.append(system)))
    result = CliRunner().invoke(command, arguments, catch_exceptions=False)
    return systems[0] if systems else result.stderr


def test_which_commands_need_a_system():
    assert received(with_system).name == "x29a"
    assert received(with_system, "--R", "2").R.tolist() == [[2, 0], [0, 2]]
    assert "Give SYSTEM" in received(with_required_system)
    assert received(with_optional_system) is None
    assert received(with_optional_system, "--system", "oscillator").name == "oscillator"
    assert "Give SYSTEM" in received(with_optional_system, "--Q", "2")


@pytest.mark.parametrize("decorator", [with_system, with_required_system, with_optional_system])
def test_a_and_b_together_take_nothing_from_the_default_system(decorator):
    assert received(decorator, "--A", "-1", "--B", "2").exact == load((-1, 2)).exact
    assert "both --A and --B" in received(decorator, "--A", "-1")
    assert "--A is given twice" in received(decorator, "--A", "1", "--A", "2", "--B", "1")
    assert "No such option" in received(decorator, "--a", "1", "--b", "1")
