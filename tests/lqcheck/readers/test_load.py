"""Which values become the system, and what is said about the rest."""

import json
import re

import control
import numpy as np
import pytest
import scipy.io
import scipy.signal

from lqcheck import InputError, load
from lqcheck.readers.builtin import SYSTEMS
from tests.lqcheck.readers.reading import read_matrix
from tests.lqcheck.readers.writers import X29A, write

PLANT = {"A": [[0, 1], [0, 0]], "B": [[0], [1]]}
IDENTITY = [[1, 0], [0, 1]]


@pytest.fixture
def workspace(tmp_path):
    def save(variables):
        scipy.io.savemat(tmp_path / "workspace.mat", variables)
        return tmp_path / "workspace.mat"

    return save


def story(system):
    return " ".join(system.notes)


@pytest.mark.parametrize("name", SYSTEMS)
def test_built_in_systems(name):
    assert load(name).name == load(name.upper().replace("-", "_")).name == name


def test_a_mistyped_built_in_name():
    with pytest.raises(InputError, match="Did you mean oscillator"):
        load("oscilator")


def test_the_notes_say_what_was_read_defaulted_and_ignored(file):
    path = file("cart.json", json.dumps(PLANT | {"r": 2, "author": "me"}))
    system = load(path, noise=0.5)
    assert (system.name, system.files) == ("cart", (path,))
    assert system.notes == (
        "Read A, B and r (as R) from cart.json.",
        "Ignored: author.",
        "noise was given separately and takes precedence.",
        "Q was not given: it is the identity.",
        "noise was a number: it is that multiple of the identity.",
        "x0 was not given: it is zero.",
    )


@pytest.mark.parametrize(
    ("key", "meant"),
    [("nosie", "noise"), ("sigma", "noise"), ("Qx", "Q"), ("R_weight", "R"), ("x_0", "x0")],
)
def test_did_you_mean(key, meant):
    with pytest.raises(InputError, match=f"unknown key '{key}'. Did you mean '{meant}'"):
        load(PLANT | {key: 1})


def test_a_key_is_no_slip_if_what_it_resembles_is_there():
    assert "Ignored: A_true." in load(PLANT | {"A_true": IDENTITY}).notes


@pytest.mark.parametrize(
    ("more", "noise"),
    [
        ({"C": [[1], [2]]}, [[1], [2]]),
        ({"C": [[1, 2, 3], [4, 5, 6]]}, [[1, 2, 3], [4, 5, 6]]),
        ({"C": 0.2}, [[0.2, 0], [0, 0.2]]),
        ({"C": [[2, 0], [0, 2]]}, None),
        ({"C": [[1, 0]]}, None),
        ({"C": [1, 0]}, None),
        ({"C": [[1], [2]], "D": 0}, None),
        ({"C": [[1], [2]], "noise": 1}, None),
    ],
)
def test_c_is_the_noise_only_where_it_can_be_nothing_else(more, noise):
    system = load(PLANT | more)
    assert system.noise.tolist() == (noise or IDENTITY)
    assert ("C (as noise)" if noise else "C was set aside") in story(system)


def test_a_square_c_is_the_noise_on_request(workspace):
    path = workspace(PLANT | {"C": 2 * np.eye(2)})
    assert "give the same file as --noise" in story(load(path))
    assert load(path, noise=path).noise.tolist() == [[2, 0], [0, 2]]


@pytest.mark.parametrize(
    "more", [{"dt": 0.1}, {"Ts": -1}, {"dt": True}, {"ts": "10 ms"}, {"type": "discrete"}]
)
def test_discrete_time_files_are_refused(more):
    with pytest.raises(InputError, match="discrete-time"):
        load(PLANT | more)


@pytest.mark.parametrize("more", [{"dt": 0}, {"Ts": None}, {"E": IDENTITY}, {"N": [0, 0]}])
def test_neutral_extras_are_accepted(more):
    assert load(PLANT | more).exact == load(PLANT).exact


def test_a_descriptor_model_or_a_cross_weight_is_refused():
    with pytest.raises(InputError, match="descriptor model"):
        load(PLANT | {"E": [[2, 0], [0, 1]]})
    with pytest.raises(InputError, match="cross weight"):
        load(PLANT | {"N": [[1], [0]]})


def test_a_sample_time_in_a_workspace_can_be_overruled(workspace):
    path = workspace(PLANT | {"Ts": 0.1})
    with pytest.raises(
        InputError, match=r"discrete-time model \(Ts is 0.1\), and lqcheck is for continuous time.$"
    ):
        load(path)
    assert "Ts went unread" in story(load(A=path, B=path))


def test_letter_case_in_a_workspace(workspace):
    system = load(workspace(PLANT | {"b": 0.1, "r": 0.3, "q": 2 * np.eye(2)}))
    assert (system.B.tolist(), system.R.item(), system.Q[0, 0]) == (PLANT["B"], 1, 2)
    assert "r was set aside: if it is the weight, name it R." in system.notes


def test_weights_beside_a_struct_are_used_and_those_of_a_filter_are_not(workspace):
    system = load(workspace({"plant": PLANT, "Q": 3, "kalman": {"R": 9}, "a": 1, "b": 2}))
    assert (system.Q[0, 0], system.R.item()) == (3, 1)
    assert "kalman.R" in story(system)
    assert load({"plant": PLANT, "weights": {"R": 5}}).R.item() == 5


def test_two_plants_in_one_file_are_refused(workspace):
    with pytest.raises(InputError, match="several systems, in nominal and worn"):
        load(workspace({"nominal": PLANT, "worn": PLANT}))


def test_a_missing_matrix_lists_what_is_there(workspace):
    with pytest.raises(InputError, match=r"A and B are missing\. It holds Ad and Bd"):
        load(workspace({"Ad": 1, "Bd": 1}))


def test_a_complex_entry_is_placed(workspace):
    with pytest.raises(InputError, match=r"workspace\.mat: A, row 2, column 1: 2j is complex"):
        load(workspace(PLANT | {"A": [[0, 1], [2j, 0]]}))


def test_one_matrix_from_a_file_of_several(workspace, tmp_path):
    assert read_matrix(write(tmp_path, "v7-struct.mat"), "B") == load("x29a").exact.B
    assert read_matrix(workspace({"M": [[1, 2]]}), "gain").tolist() == [[1, 2]]
    with pytest.raises(InputError, match=r"A is missing\. It holds Q"):
        read_matrix(workspace({"Q": 1}), "A")


def test_a_fault_names_the_file_that_the_matrix_came_from(file):
    with pytest.raises(InputError, match=r"B\.csv: B must have 4 rows.*taken for a heading"):
        load("x29a", B=file("B.csv", "l\n2\n3\n4\n"))


def test_a_system_with_a_matrix_replaced_keeps_its_defaults(file):
    first = load(file("cart.json", json.dumps(PLANT | {"Q": 3})))
    second = load(first, B=IDENTITY)
    assert load(first) is first
    assert (second.Q[0, 0], second.R.tolist(), second.files) == (3, IDENTITY, first.files)
    assert "R was not given" in story(second)


@pytest.mark.parametrize("make", [control.ss, scipy.signal.StateSpace, scipy.signal.lti])
def test_state_space_objects(make):
    model = make(X29A["A"], X29A["B"], 3 * np.eye(4), np.zeros((4, 2)))
    assert load(model, Q=10, noise=0.2).exact == load("x29a").exact
    assert np.array_equal(load(model).noise, np.eye(4))


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (control.ss(0.5, 1, 1, 0, dt=0.1), "discrete-time model (dt is 0.1)"),
        (control.ss(0.5, 1, 1, 0, dt=True), "discrete-time"),
        (scipy.signal.StateSpace(0.5, 1, 1, 0, dt=0.1), "discrete-time"),
        (control.tf(1, [1, 1]), "no linear state-space model"),
        (scipy.signal.lti([1], [1, 1]), "no linear state-space model"),
        ((*PLANT.values(), [[1, 0]], [[0]]), "not as (A, B, C, D)"),
        (np.eye(2), "of type ndarray"),
        ({1: 2}, "a key must be text"),
        (None, "both A and B"),
    ],
)
def test_what_is_no_continuous_time_system(source, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(source)
