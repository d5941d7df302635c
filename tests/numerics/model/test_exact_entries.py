import re
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import scipy.sparse
import sympy
from flint import fmpq, fmpq_mat
from hypothesis import given
from hypothesis import strategies as st

from lqcheck import InputError
from lqcheck.numerics.model.exact_entries import exact_matrix, exact_number

TENTHS = [0.1, "0.1", " 1/10 ", "1.0D-1", ".1", "0.5/5", Decimal("0.1"), Fraction(1, 10), 0.1 + 0j]
TENTHS += [np.float16(0.1), np.float32(0.1), np.longdouble("0.1"), np.complex64(0.1), fmpq(1, 10)]
TENTHS += [sympy.Rational(1, 10), sympy.Float(0.1), mpmath.mpf(0.1), np.array(0.1, "f4")]


@pytest.mark.parametrize("entry", TENTHS, ids=repr)
def test_a_tenth_is_a_tenth(entry):
    assert exact_matrix("A", [[entry]]) == exact_matrix("A", entry) == fmpq_mat([[fmpq(1, 10)]])


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
@pytest.mark.parametrize(
    "make",
    [
        np.array,
        np.matrix,
        np.float32,
        np.ma.array,
        scipy.sparse.csr_array,
        sympy.Matrix,
        mpmath.matrix,
        lambda rows: list(np.float32(rows)),
    ],
)
def test_matrices_of_other_libraries(make):
    expected = fmpq_mat([[fmpq(1, 10), 2, 0], [3, 4, 5]])
    assert exact_matrix("A", make([[0.1, 2, 0], [3, 4, 5]])) == expected


@given(st.decimals(-(10**30), 10**30, places=25) | st.fractions())
def test_text_agrees_with_the_fractions_module(value):
    assert Fraction(str(exact_number("x", str(value)))) == Fraction(value)


def test_the_whole_range_of_doubles_is_accepted():
    for value in (5e-324, 1.7976931348623157e308):
        assert Fraction(str(exact_number("x", value))) == Fraction(repr(value))
    assert exact_number("x", "0e999999999999999999999") == 0
    assert exact_number("x", f"{10**400}/{2 * 10**400}") == fmpq(1, 2)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        (float("nan"), "not a finite number"),
        ("-Inf", "not a finite number"),
        ("1e309", "outside the range"),
        ("1e-325", "outside the range"),
        ("1e999999999", "outside the range"),
        (Fraction(1, 10**400), "outside the range"),
        pytest.param(10**5000, "past the limit of 4000 digits", id="long"),
        ("1/0", "divides by zero"),
        (1j, "complex"),
        (sympy.I, "complex"),
        ("2 - 3i", "complex"),
        (sympy.Symbol("k"), "not a number"),
        (sympy.oo, "not a finite number"),
        ("1_000", "not a number"),
        ("0x10", "not a number"),
        (True, "not a number"),
        ([1], "a list is not a number"),
        ("", "is empty"),
    ],
)
def test_a_bad_entry_is_placed(entry, message):
    with pytest.raises(InputError, match=f"^A, row 2, column 1: .*{message}"):
        exact_matrix("A", [[1], [entry]])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([], "A is empty"),
        ([[]], "A is empty"),
        ([[1], 2], "A, row 2: expected a list of numbers"),
        (np.zeros((2, 2, 2)), "A is 2×2×2"),
        (np.ma.array([[1.0, 2]], mask=[[0, 1]]), "column 2: an empty entry"),
        (np.broadcast_to(0.0, (10**6, 10**6)), "past the limit of 500"),
        (scipy.sparse.coo_array((10**9, 10**9)), "past the limit of 500"),
        ([[0] * 501], "past the limit of 500"),
    ],
)
def test_a_bad_shape(rows, message):
    with pytest.raises(InputError, match=re.escape(message)):
        exact_matrix("A", rows)
