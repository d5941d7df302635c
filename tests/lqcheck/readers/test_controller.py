"""Controllers from files and from Python objects."""

import json

import control
import numpy as np
import pytest
from flint import fmpq_mat
from scipy.io import savemat

import lqcheck
from lqcheck.readers.controller import read_controller

PLANT = lqcheck.System([[0, 1], [0, 0]], [0, 1])
OUTPUTS = fmpq_mat([[2, 0]])
LEAD = {"A": [[-4, 1], [-5, -2]], "B": [[3], [4]], "C": [[-1, -2]], "D": [[-7]]}
CLOSED = fmpq_mat([[0, 1, 0, 0], [-14, 0, -1, -2], [6, 0, -4, 1], [8, 0, -5, -2]])


def closed(source, outputs=OUTPUTS):
    return read_controller(source, PLANT, outputs)[0].around(PLANT.exact.A, PLANT.exact.B).closed


@pytest.mark.parametrize(
    "source",
    [
        LEAD,
        tuple(LEAD.values()),
        control.ss(*LEAD.values()),
        LEAD | {"B": [3, 4], "D": -7, "Ts": 0, "name": "lead"},
    ],
)
def test_python_objects(source):
    assert closed(source) == CLOSED


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("lead.json", json.dumps(LEAD)),
        ("lead.yaml", "A: [[-4, 1], [-5, -2]]\nB: [3, 4]\nC: [-1, -2]\nD: -7\n"),
        ("lead.m", "k = 7; A = [-4 1; -5 -2]; B = [3; 4]; C = -[1 2]; D = -k;"),
    ],
)
def test_text_files(name, text, tmp_path):
    (tmp_path / name).write_text(text)
    assert closed(tmp_path / name) == CLOSED


def test_a_workspace_may_hold_it_in_a_struct_but_not_twice(tmp_path):
    path, struct = tmp_path / "lead.mat", {key: np.array(M, float) for key, M in LEAD.items()}
    savemat(path, {"K": struct, "t": 3.0})
    assert closed(path) == CLOSED
    savemat(path, {"K": struct, "plant": struct})
    with pytest.raises(lqcheck.InputError, match="could be any of K"):
        closed(path)


@pytest.mark.parametrize("source", [{"D": -3}, control.ss([], [], [], -3)])
def test_a_static_controller_has_no_states(source):
    assert closed(source) == fmpq_mat([[0, 1], [-6, 0]])


def test_defaults_are_noted():
    feedback, notes, _ = read_controller({"A": -1, "B": [1, 2], "C": 1}, PLANT, None)
    assert [feedback.B.tolist(), feedback.D.tolist()] == [[[1, 2]], [[0, 0]]]
    assert ["it is zero" in notes[0], "y = X" in notes[1]] == [True, True]


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (LEAD | {"Ts": 0.01}, "discrete time"),
        (control.ss(*LEAD.values(), 0.1), "discrete time"),
        (LEAD | {"E": [[2, 0], [0, 1]]}, "has a matrix E"),
        (LEAD | {"gain": 1}, "this has gain"),
        ({"A": LEAD["A"], "B": LEAD["B"]}, "lacks C"),
        (LEAD | {"A": [[1, 2, 3], [4, 5, 6]]}, "A must be 2×2"),
        (LEAD | {"B": [[1, 2], [3, 4]]}, r"B must be 2×1 \(its states × measured outputs\)"),
        (LEAD | {"D": "x"}, "D"),
        ({"K": 1}, "are missing"),
        (control.tf(1, [1, 1]), "control.ss"),
    ],
)
def test_faults_are_named(source, words):
    with pytest.raises(lqcheck.InputError, match=words):
        closed(source)


def test_a_plant_without_outputs_is_named_as_the_cause_of_a_misfit():
    with pytest.raises(lqcheck.InputError, match="The plant gives no outputs"):
        closed(LEAD, None)
