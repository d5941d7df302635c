"""Turns the matrices that users write into exact ones, naming the place of any fault."""

import math
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Any

from flint import fmpq, fmpq_mat

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.rational import as_written


def exact_matrix(name: str, rows: Any) -> fmpq_mat:
    """A list of rows, or an array, as an exact matrix."""
    if isinstance(rows, fmpq_mat):
        return fmpq_mat(rows)
    rows = rows.tolist() if hasattr(rows, "tolist") else rows
    if not (isinstance(rows, list | tuple) and rows):
        raise InputError(f"{name} must be a list of rows.")
    for i, row in enumerate(rows, 1):
        if not (isinstance(row, list | tuple) and row):
            raise InputError(f"{name}, row {i}: expected a list of numbers.")
        if len(row) != len(rows[0]):
            raise InputError(f"{name}, row {i}: expected {len(rows[0])} entries, got {len(row)}.")
    return fmpq_mat(
        [
            [_number(entry, f"{name}, row {i}, column {j}") for j, entry in enumerate(row, 1)]
            for i, row in enumerate(rows, 1)
        ]
    )


def _number(entry: Any, place: str) -> fmpq:
    if isinstance(entry, fmpq):
        return entry
    if isinstance(entry, str):
        try:
            entry = Fraction(entry)
        except (ValueError, ZeroDivisionError):
            raise InputError(f"{place}: {entry!r} is not a number.") from None
    if isinstance(entry, Integral | Rational) and not isinstance(entry, bool):
        return fmpq(int(entry.numerator), int(entry.denominator))
    if isinstance(entry, Real) and not isinstance(entry, bool) and math.isfinite(entry):
        return as_written(float(entry))
    raise InputError(f"{place}: {entry!r} is not a finite real number.")
