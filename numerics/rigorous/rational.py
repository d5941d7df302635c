"""Exact rational matrices, and their passage to and from doubles."""

from decimal import Decimal
from typing import Any

import numpy as np
from flint import arb_mat, fmpq, fmpq_mat, nmod_mat

from lqcheck.numerics.types import EPS, Array
from lqcheck.theory.counterexamples.small_matrices import identity as identity


def as_written(value: float) -> fmpq:
    """The shortest decimal that rounds to a finite double: 0.1 becomes 1/10."""
    return fmpq(*Decimal(repr(float(value))).as_integer_ratio())


def to_double(value: fmpq) -> float:
    """The nearest double. Python rounds a quotient of integers once, however long they are."""
    return int(value.p) / int(value.q)


def from_floats(matrix: Array) -> fmpq_mat:
    """A matrix of doubles with each entry read as written."""
    return fmpq_mat(*matrix.shape, [as_written(entry) for entry in matrix.flat])


def from_midpoints(matrix: arb_mat) -> fmpq_mat:
    """The exact midpoints of a matrix of balls."""
    entries = [entry.mid().fmpq() for entry in matrix.entries()]
    return fmpq_mat(matrix.nrows(), matrix.ncols(), entries)


def to_floats(matrix: fmpq_mat) -> Array:
    """The nearest doubles."""
    entries = [to_double(entry) for entry in matrix.entries()]
    return np.array(entries, dtype=float).reshape(matrix.nrows(), matrix.ncols())


def to_entries(matrix: fmpq_mat) -> list[list[Any]]:
    """Rows as in a system file: a number where that is exact, else a string such as "-7/30"."""
    return [[_entry(value) for value in row] for row in matrix.tolist()]


def _entry(value: fmpq) -> int | float | str:
    if value.q == 1 and abs(value.p) < 2**53:
        return int(value.p)
    nearest = to_double(value)
    return nearest if as_written(nearest) == value else str(value)


def has_dependent_rows(matrix: fmpq_mat) -> bool:
    """Exactly. A prime proves independence, or shows which dependence to confirm."""
    whole = matrix.numer_denom()[0]
    modular = nmod_mat(whole, 2**61 - 1)
    rows, columns = _pivots(modular.transpose()), _pivots(modular)
    if len(rows) == matrix.nrows():
        return False
    table = whole.tolist()
    extra = table[min(set(range(len(table))) - set(rows))]
    if rows:
        square = fmpq_mat([[table[i][j] for i in rows] for j in columns])
        weights = square.solve(fmpq_mat([[extra[j]] for j in columns]))
        if weights.transpose() * fmpq_mat([table[i] for i in rows]) == fmpq_mat([extra]):
            return True
    return bool(matrix.rank() < matrix.nrows())


def _pivots(matrix: nmod_mat) -> list[int]:
    echelon, rank = matrix.rref()
    return [next(j for j in range(matrix.ncols()) if echelon[i, j] != 0) for i in range(rank)]


def least_eigenvalue_sign(matrix: fmpq_mat) -> int:
    """1, 0 or -1 as a symmetric matrix is positive definite, singular and semidefinite, or neither.

    Doubles decide when the eigenvalue is far outside their error bound. Otherwise the signs of
    the characteristic polynomial do: its roots are real, so Descartes' rule is exact.
    """
    size = matrix.nrows()
    floats = to_floats(matrix)
    spectrum = np.linalg.eigvalsh(floats / (np.abs(floats).max() or 1.0))
    if abs(spectrum[0]) > 100 * size * EPS * np.abs(spectrum).max():
        return 1 if spectrum[0] > 0 else -1
    coefficients = (-matrix).charpoly().coeffs()
    if any(coefficient < 0 for coefficient in coefficients):
        return -1
    return 1 if coefficients[0] > 0 else 0
