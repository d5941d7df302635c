"""Small files of the kinds that are easily misread give their expected results."""

import json
import re

import numpy as np
import pytest

from lqcheck import InputError, load
from lqcheck.readers.trajectory import read_trajectory
from tests.lqcheck.readers.reading import read_matrix
from tests.support import SHARED, needs_shared

pytestmark = needs_shared

INPUTS = SHARED / "inputs"
TABLE = SHARED / "inputs-expected.json"
EXPECTED = json.loads(TABLE.read_text()) if TABLE.exists() else {}

# The table is wrong about these three, by their own content and by Octave's load.
_OTHER_A = {"A": [[0, 1], [-2, -3.1]]}
_OTHER_WEIGHTS = {"Q": [[2, 0], [0, 2]], "R": [[0.1]]}
CORRECTIONS = {
    "string_lines.mat": _OTHER_A,
    "x0_range.mat": _OTHER_A | _OTHER_WEIGHTS,
    "gzip.mat": _OTHER_A | _OTHER_WEIGHTS,
}

# For each cause in the table, what a refusal must say. A file that may be refused for
# any other cause must be read.
CAUSES = {
    "descriptor model": "descriptor model",
    "discrete time": "discrete-time",
    "discrete time (Ts = 0.01)": r"discrete-time.*0\.01",
    "lqr is given a discrete-time model": "lqr on line 7: .*discrete-time model",
    "not a number": "not a number",
    "another script may change A": "A may be changed by .* on line 3",
    "the realization of a transfer function is MATLAB's choice": "transfer function.*choice",
    "readmatrix is not run; point to --A and --B": "readmatrix.*--A and --B",
    "compressed with gzip": "gzip",
    "Octave's own binary format": "Octave's own binary format",
    "a Python script; point to the Python interface": "Python script.*interface",
    "Q fits A_int and B_int; say how to choose them": "fits A_int and B_int.*--A",
}


@pytest.mark.parametrize("name", EXPECTED)
def test_each_file(name):
    expected = EXPECTED[name] | CORRECTIONS.get(name, {})
    cause = expected.get("refuse") or expected.get("or_refuse")
    if "refuse" in expected or cause in CAUSES:
        with pytest.raises(InputError, match=f"{re.escape(name)}: .*{CAUSES[cause]}"):
            load(INPUTS / name)
        return
    system = load(INPUTS / name)
    for key in expected.keys() - {"or_refuse"}:
        np.testing.assert_array_equal(getattr(system, key), expected[key], err_msg=key)


def test_a_table_written_by_julia():
    assert read_matrix(INPUTS / "julia_A.csv", "A").tolist() == [[0, 1], [-2, -3]]


def test_a_log_without_times():
    with pytest.raises(InputError, match="time"):
        read_trajectory(INPUTS / "log_without_time.csv", load("integrator"))


def test_a_log_whose_times_are_an_octave_range():
    log, _ = read_trajectory(INPUTS / "log_range.mat", load("double-integrator"))
    np.testing.assert_allclose(log.times, np.arange(101) / 100)
