"""Every format gives back the very system that was written."""

from fractions import Fraction

import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from lqcheck import load
from tests.lqcheck.readers.writers import WRITERS, X29A, write

doubles = st.floats(allow_nan=False, allow_infinity=False) | st.integers(-9, 9).map(float)


@st.composite
def systems(draw):
    n, m, w = (draw(st.integers(1, 4)) for _ in range(3))
    shapes = {"A": (n, n), "B": (n, m), "Q": (n, n), "noise": (n, w)}
    matrices = {key: draw(arrays(float, shape, elements=doubles)) for key, shape in shapes.items()}
    matrices["Q"] = np.triu(matrices["Q"]) + np.triu(matrices["Q"], 1).T
    return matrices | {"R": np.diag(draw(arrays(float, m, elements=st.floats(1e-30, 1e30))))}


def assert_is(system, matrices):
    for key, matrix in matrices.items():
        assert np.array_equal(getattr(system, key), matrix)
        exact = [Fraction(str(entry)) for entry in getattr(system.exact, key).entries()]
        assert exact == [Fraction(repr(entry)) for entry in matrix.ravel().tolist()]


@pytest.mark.parametrize("name", WRITERS)
def test_the_x29a_is_the_same_exact_system_in_every_format(tmp_path, name):
    assert load(write(tmp_path, name)).exact == load("x29a").exact


@pytest.mark.parametrize("name", ["plain.npz", "v4.mat", "v5.mat", "v73.mat"])
def test_a_single_is_its_own_shortest_decimal(tmp_path, name):
    singles = {key: matrix.astype("f4") for key, matrix in X29A.items()}
    assert load(write(tmp_path, name, singles)).exact == load("x29a").exact


@settings(max_examples=20)
@given(systems())
def test_any_system_survives_every_format(tmp_path_factory, matrices):
    folder = tmp_path_factory.mktemp("formats")
    for name in WRITERS:
        if "v73" not in name:
            assert_is(load(write(folder, name, matrices)), matrices)


@settings(max_examples=4)
@given(systems(), st.sampled_from(["v73.mat", "v73-sparse-struct.mat"]))
def test_any_system_survives_version_7_3(tmp_path_factory, matrices, name):
    assert_is(load(write(tmp_path_factory.mktemp("hdf5"), name, matrices)), matrices)


@given(systems(), st.sampled_from([",", ", ", "\t", " ", ";"]), st.booleans())
def test_any_system_survives_a_table_per_matrix(tmp_path_factory, matrices, separator, titled):
    folder = tmp_path_factory.mktemp("tables")
    for key, matrix in matrices.items():
        text = "".join(separator.join(map(repr, row)) + "\n" for row in matrix.tolist())
        text = text.replace(".", ",") if separator == ";" and len(matrix.T) > 1 else text
        (folder / f"{key}.csv").write_text(f"Matrix {key}\n\n" * titled + text)
    assert_is(load(**{key: folder / f"{key}.csv" for key in matrices}), matrices)


@given(systems())
def test_any_system_survives_literals_and_single_arrays(tmp_path_factory, matrices):
    assert_is(load(**{key: str(matrix.tolist()) for key, matrix in matrices.items()}), matrices)
    folder = tmp_path_factory.mktemp("arrays")
    for key, matrix in matrices.items():
        np.save(folder / key, matrix)
    assert_is(load(**{key: folder / f"{key}.npy" for key in matrices}), matrices)


@pytest.mark.parametrize("dtype", ["i1", "u1", "i2", "i4", "u8", "?"])
def test_integer_and_logical_matrices(tmp_path, dtype):
    A, B = np.array([[0, 1], [0, 0]], dtype), np.array([[0], [1]], dtype)
    scipy.io.savemat(tmp_path / "plant.mat", {"A": A, "B": B})
    assert load(tmp_path / "plant.mat").exact == load("double-integrator").exact
