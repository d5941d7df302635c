"""Typed files, and what is common to all files: encodings, extensions and limits."""

import os
import pickle
import re
from decimal import Decimal

import pytest
from flint import fmpq

from lqcheck import InputError, load
from lqcheck.readers.documents import read_json
from tests.lqcheck.readers.writers import write

TEXTS = {
    "json": '{"name": "Müller",\n"a": [[–0.1, 1e-3], [0, "1.0D-3"]],\n"B": [0, "-7/30"]}\n',
    "toml": 'name = "Müller"\na = [[–0.1, 1e-3], [0, "1.0D-3"]]\nB = [0, "-7/30"]\n',
    "yaml": "name: Müller\na: [[–0.1, 1e-3], [0, 1.0D-3]]\nB:\n- 0\n- -7/30\n",
    "m": "name = 'Müller'; % é\na = [–0.1 1e-3\n0 1.0D-3]\nB = [0; -7/30]\n",
}
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


@pytest.mark.parametrize("suffix", TEXTS)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(file, suffix, ending):
    for encoding in ENCODINGS:
        data = TEXTS[suffix].replace("\n", ending).encode(encoding)
        system = load(file(f"plant.{suffix.upper()}", data))
        assert system.name == "Müller"
        assert system.exact.A.entries() == [fmpq(-1, 10), fmpq(1, 1000), 0, fmpq(1, 1000)]
        assert system.exact.B.entries() == [0, fmpq(-7, 30)]
        assert ("Windows-1252" in " ".join(system.notes)) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("p.json", '{"A": 0.10000000000000000001, "B": 1}'),
        ("p.toml", "A = 0.100_000_000_000_000_000_01\nB = 1"),
        ("p.yaml", "A: 0.10000000000000000001\nB: 1"),
        ("p.m", "A = 0.10000000000000000001; B = 1"),
    ],
)
def test_decimals_mean_what_is_written(file, name, text):
    assert load(file(name, text)).exact.A[0, 0] == fmpq(10**19 + 1, 10**20)


def test_json_numbers_are_kept(file):
    assert read_json(file("certificate", '{"x": [1, 0.10]}')) == {"x": [1, Decimal("0.10")]}


def test_yaml_aliases_and_literals(file):
    system = load(file("p.yaml", "A: &I [[1, 0], [0, 1]]\nB: *I\nQ: 10*eye(2)\nR: '[2 3]'"))
    assert system.exact == load(([[1, 0], [0, 1]], [[1, 0], [0, 1]], 10, [2, 3])).exact


ALIASES = "a0: &a0 [1, 1]\n" + "".join(
    f"a{i}: &a{i} [*a{i - 1}, *a{i - 1}]\n" for i in range(1, 40)
)
FAULTS = [
    ("p.json", '{"A": [[1, 2], [3]], "B": 1}', "A, row 2: expected 2 entries, got 1"),
    ("p.json", '{"A": [[1, null]], "B": 1}', "A, row 1, column 2: an empty entry is not a"),
    ("p.json", '{"A": [["1+2j"]], "B": 1}', "A, row 1, column 1: '1+2j' is complex"),
    ("p.json", '{"A": [[1+2j]], "B": 1}', "line 1, column 10, at or after A"),
    ("p.json", '{"A": [[NaN]], "B": 1}', "A, row 1, column 1: NaN is not a finite number"),
    ("p.json", '{"A": [[true]], "B": 1}', "A, row 1, column 1: True is not a number"),
    ("p.json", '{"A": 1,\n"B": 1,\n"A": 2}', "the key 'A' is given twice (lines 1, 3)"),
    ("p.json", '{"A": 1, "B": 1, "a": 2}', "A is given twice, as 'A' and as 'a'"),
    ("p.json", '{"A": 1,\n"B": [[1', "line 2, column 9, at or after B: the JSON ends too early"),
    ("p.json", '{"A": 1e999999999, "B": 1}', "outside the range of doubles"),
    ("p.json", '{"A": 1e-99999999999999999999999, "B": 1}', "outside the range of doubles"),
    ("p.json", '{"A": ' + "9" * 5000 + ', "B": 1}', "outside the range of doubles"),
    ("p.json", '{"A": 0.' + "3" * 5000 + ', "B": 1}', "past the limit of 4000 digits"),
    ("p.json", "[" * 40 + "]" * 40, "nested past the limit of 32 levels"),
    ("p.json", "[" * 100_000, "nested past the limit of 32 levels"),
    ("p.json", "[" + "0," * 3_000_001, "past the limit of 3,000,000 values"),
    ("p.json", "[[0, 1], [0, 0]]", "Give a file of one matrix with --A or --B"),
    ("p.json", "A = [0 1; 0 0];", "this is not JSON"),
    ("p.json", " \n", "the file is empty"),
    ("p.toml", "A = 1\nB = 1\nA = 2\n", "at or after A: the key is given twice (at line 3"),
    ("p.toml", "A = 1\nB = [[1", "at or after B"),
    ("p.toml", "A = inf\nB = 1", "A: Infinity is not a finite number"),
    ("p.toml", "A = " + "[" * 100_000, "nested past the limit"),
    ("p.toml", "a." * 100_000 + "a = 1", "nested past the limit"),
    ("p.yaml", "A: 1\nB: 1\nA: 2", "line 3, column 1, at or after A: the key 'A' is given twice"),
    ("p.yaml", "A: 1\nB: [[1", "at or after B: invalid YAML"),
    ("p.yaml", "A: [[010]]\nB: 1", "'010' is octal"),
    ("p.yaml", "A: [[1:30]]\nB: 1", "A, row 1, column 1: '1:30' is not a number"),
    ("p.yaml", "A: 1\nB: 1\nQ: 1:30", "Q"),
    ("p.yaml", "A: 1\nB: 1\nQ:\n", "Q is empty"),
    ("p.yaml", "A: [[.nan]]\nB: 1", "is not a finite number"),
    ("p.yaml", "A: !!python/object/apply:os.getcwd []\nB: 1", "is not read"),
    ("p.yaml", "A: &A [*A]\nB: 1", "has no anchor before it"),
    ("p.yaml", "A: 1\nB: 1\n---\nA: 2\nB: 1", "a second document"),
    ("p.yaml", ALIASES, "past the limit of 3,000,000 values, with its aliases expanded"),
    ("p.yaml", "[" * 100_000, "nested past the limit"),
    ("p.txt", '{"A": 1, "B": 1}', "the extension does not fit the content, which is JSON"),
    ("p.mat", '{"A": 1, "B": 1}', "this is not a MAT-file"),
    ("p.npz", '{"A": 1, "B": 1}', "this is not a NumPy archive"),
    ("p.jsn", '{"A": 1, "B": 1}', "it has the extension '.jsn', and lqcheck reads .json"),
    ("p.pkl", pickle.dumps({"A": 1, "B": 1}), "pickles are never loaded"),
    ("p.xlsx", b"PK\x03\x04" + bytes(100), "is not a workbook"),
    ("p.json", '{"A": 1, "B": 1}'.encode("utf-16")[:-1], "is not valid UTF-16"),
]


@pytest.mark.parametrize(("name", "text", "message"), FAULTS, ids=range(len(FAULTS)))
def test_faults_name_the_file_and_the_place(file, name, text, message):
    with pytest.raises(InputError, match=rf"{name}: .*{re.escape(message)}"):
        load(file(name, text))


@pytest.mark.parametrize(
    ("name", "suffix", "message"),
    [("v5.mat", ".json", ".mat"), ("v73.mat", ".m", ".mat"), ("plain.npz", ".mat", ".npz")],
)
def test_a_wrong_extension_names_the_right_one(tmp_path, name, suffix, message):
    path = write(tmp_path, name)
    with pytest.raises(InputError, match=f"extension does not fit.*name it {message}"):
        load(path.rename(path.with_suffix(suffix)))


def test_only_ordinary_files_are_opened(tmp_path):
    causes = {tmp_path: "a folder", tmp_path / "none.json": "no such file", "a\0.json": "valid"}
    if hasattr(os, "mkfifo"):
        os.mkfifo(tmp_path / "pipe.json")
        causes |= dict.fromkeys((tmp_path / "pipe.json", os.devnull), "a pipe or a device")
    for path, cause in causes.items():
        with pytest.raises(InputError, match=cause):
            load(path)


def test_a_large_file_is_refused_unread(tmp_path):
    with (tmp_path / "large.json").open("wb") as large:
        large.truncate(64 * 2**20 + 1)
    with pytest.raises(InputError, match="past the limit of 64 MB"):
        load(tmp_path / "large.json")
