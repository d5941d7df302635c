import dataclasses
import pickle
import re
import weakref

import numpy as np
import pytest
from flint import fmpq, fmpq_mat

from lqcheck import InputError, System

A, B = [[0, 1], [0, 0]], [[0], [1]]


def test_every_default_is_noted():
    system = System(A, B)
    assert system.Q.tolist() == system.noise.tolist() == [[1, 0], [0, 1]]
    assert (system.R.tolist(), system.x0.tolist()) == ([[1]], [0, 0])
    assert [note.split()[0] for note in system.notes] == ["Q", "R", "noise", "x0"]


def test_shorthands():
    short = System(A, [0, 1], [2, 3], 4, noise=0.5, x0=[1, 2])
    long = System(A, B, [[2, 0], [0, 3]], [[4]], noise=[[0.5, 0], [0, 0.5]], x0=[[1], [2]])
    assert short.exact == long.exact
    assert (len(short.notes), long.notes) == (3, ())
    assert System(0, [1, 2], noise=[3, 4]).B.tolist() == [[1, 2]]


def test_rounding_asymmetry_is_averaged():
    system = System(A, B, [[2, 0.1 + 0.2], [0.3, 1]])
    assert system.exact.Q[0, 1] == system.exact.Q[1, 0] == fmpq(30000000000000002, 10**17)
    assert "symmetric only up to rounding" in system.notes[0]


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_a_computed_weight_is_accepted(dtype):
    rng = np.random.default_rng(0)
    C, w = rng.normal(size=(20, 20)).astype(dtype), rng.random(20).astype(dtype)
    Q = (C.T * w) @ C
    assert not np.array_equal(Q, Q.T)
    assert np.allclose(System(np.eye(20), np.ones(20), Q).Q, Q, atol=1e-4)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"A": [[0, 1]]}, "A must be square, but is 1×2"),
        ({"A": None}, "A is missing"),
        ({"A": fmpq_mat([[10**400, 0], [0, 0]])}, "outside the range of doubles"),
        ({"B": [[0, 1]]}, "B must have 2 rows, as A is 2×2, but is 1×2. Is it transposed?"),
        ({"B": 1}, "B must have 2 rows"),
        ({"Q": [[1]]}, "Q must be 2×2, but is 1×1"),
        ({"Q": [1, 2, 3]}, "Q is a flat list of length 3"),
        ({"Q": [[1, 0.5], [0.5000001, 1]]}, "Q is not symmetric: row 1, column 2 holds 0.5, but"),
        ({"R": np.eye(2)}, "no control weight, as the plant has 1 input"),
        ({"R": 0}, "R is not positive definite"),
        ({"B": np.eye(2), "R": [[1, 2], [2, 1]]}, "R is not positive definite"),
        ({"B": np.eye(2), "R": [[0.1, 0.3], [0.3, 0.9]]}, "R is not positive definite"),
        ({"noise": [[1, 0]]}, "noise must have 2 rows"),
        ({"x0": [1, 2, 3]}, "x0 must have one entry per state"),
        ({"name": 3}, "name must be text"),
    ],
)
def test_faults(change, message):
    with pytest.raises(InputError, match=re.escape(message)):
        System(**{"A": A, "B": B} | change)


def test_definiteness_of_r_is_decided_exactly():
    R = [["0.1", "0.3"], ["0.3", "0.900000000000000000000001"]]
    assert System(A, np.eye(2), R=R).exact.R.det() == fmpq(1, 10**25)
    graded = np.logspace(-100, 100, 70)
    assert np.array_equal(System(0, np.ones(70), R=graded).R, np.diag(graded))


def test_a_name_is_one_line_of_valid_text():
    assert System(A, B, name="cart\nproved \ud800").name == "cart proved ?"


def test_a_system_is_a_frozen_value_with_an_identity():
    given = np.array(A, float)
    system = System(given, ["1/3", 1], name="cart")
    given[0, 0] = 9
    copy = pickle.loads(pickle.dumps(system))
    assert (system.A[0, 0], repr(system)) == (0, "<System 'cart': 2 states, 1 input>")
    assert (copy.exact, copy.notes) == (system.exact, system.notes)
    assert len({system, copy}) == 2
    assert weakref.ref(system)() is system
    with pytest.raises(dataclasses.FrozenInstanceError):
        system.name = "other"
    for array in (system.A, system.x0, copy.Q):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
