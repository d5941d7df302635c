"""Random and damaged input gives a result or an InputError, and no other exception or warning."""

import contextlib
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lqcheck import InputError, load
from lqcheck.readers.formats.tables import read_table
from tests.lqcheck.readers.reading import read_matrix
from tests.lqcheck.readers.writers import WRITERS, X29A, write

pytestmark = pytest.mark.filterwarnings("error")

PIECES = [
    *"0129.,;:[](){}'\"=+-*/\\^%#&!|<\n\n\t   eDiABQR−",
    *("A = ", "B = [", "];", "1e999", "...", "eye(2)", "diag(", "zeros(", "ss(", "inv(", "[]"),
    *("if ", "end", "clear", "A(1,", "s.A", ".^", "NaN", "- ", '"A": ', "B: ", "%{\n", "0,5"),
]
SUFFIXES = (".json", ".toml", ".yaml", ".m", ".txt", ".csv", ".mat")


def outcome(read, path):
    try:
        return read(path)
    except InputError as error:
        message = str(error)
    assert path.name in message
    assert len(message) < 1500
    return None


@settings(max_examples=150)
@given(st.lists(st.sampled_from(PIECES), max_size=25).map("".join) | st.text(max_size=40))
def test_random_text(tmp_path_factory, text):
    folder = tmp_path_factory.getbasetemp()
    for suffix in SUFFIXES:
        path = folder / f"random{suffix}"
        path.write_text(text, encoding="utf-8")
        outcome(load, path)
        outcome(lambda path: read_matrix(path, "B"), path)
    outcome(read_log, path)
    path = folder / "random.m"
    path.write_text(f"A = eye(2); B = [0; 1]; Q = {text}", encoding="utf-8")
    outcome(load, path)
    with contextlib.suppress(InputError):
        load("double-integrator", Q=text)


@pytest.mark.parametrize("name", [name for name in WRITERS if "v73" not in name])
def test_changed_bytes(tmp_path, name):
    path = write(tmp_path, name)
    whole, rng = path.read_bytes(), random.Random(0)
    refusals = 0
    for _ in range(100):
        data = bytearray(whole)
        for _ in range(rng.choice((1, 1, 4))):
            data[rng.randrange(len(data))] = rng.choice((0, 1, 255, rng.randrange(256)))
        path.write_bytes(data)
        refusals += outcome(load, path) is None
    assert refusals


@pytest.mark.parametrize("name", [name for name in WRITERS if "v73" not in name])
def test_a_file_cut_short_never_gives_another_plant(tmp_path, name):
    path = write(tmp_path, name, {key: X29A[key] for key in "AB"})
    whole = path.read_bytes()
    expected = load(path).exact
    for length in range(0, len(whole), 3):
        path.write_bytes(whole[:length])
        system = outcome(load, path)
        assert system is None or system.exact == expected


def test_a_version_7_3_file_cut_short(tmp_path):
    path = write(tmp_path, "v73.mat")
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(InputError, match=r"v73\.mat: the file is damaged or cut short"):
        load(path)


def read_log(path):
    return read_table(path, 1000, lambda _, count: list(range(count)))
