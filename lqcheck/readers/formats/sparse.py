"""Sparse matrices as MAT-files store them, made dense once every index has been checked."""

from typing import Any

import numpy as np

from lqcheck.numerics.errors import InputError


def from_triplets(shape: tuple[int, ...], rows: Any, columns: Any, values: Any) -> Any:
    """The matrix with these entries at these places, counted from zero."""
    if len(shape) != 2 or not len(rows) == len(columns) == len(values):
        raise InputError("the sparse matrix is damaged.")
    for indices, size in ((rows, shape[0]), (columns, shape[1])):
        if not np.all((indices >= 0) & (indices < size) & (indices == np.floor(indices))):
            raise InputError("the sparse matrix has an entry outside its shape.")
    places = rows.astype(np.int64) * shape[1] + columns.astype(np.int64)
    if len(np.unique(places)) < len(places):
        raise InputError("the sparse matrix has two entries in one place.")
    dense = np.zeros(shape, values.dtype)
    dense.flat[places] = values
    return dense


def from_columns(shape: tuple[int, ...], rows: Any, starts: Any, values: Any) -> Any:
    """The matrix whose column j holds the entries from starts[j] up to starts[j + 1]."""
    if starts.dtype.kind not in "iu" or len(shape) != 2 or len(starts) != shape[1] + 1:
        raise InputError("the sparse matrix is damaged.")
    count = int(starts[-1])
    if starts[0] != 0 or np.any(starts[1:] < starts[:-1]) or count > len(rows):
        raise InputError("the sparse matrix is damaged.")
    columns = np.repeat(np.arange(shape[1]), np.diff(starts.astype(np.int64)))
    return from_triplets(shape, rows[:count], columns, values[:count])


def with_imaginary(real: Any, imaginary: Any) -> Any:
    if real.shape != imaginary.shape:
        raise InputError("its real and imaginary parts differ in size.")
    values = real.astype(np.complex64 if real.dtype.char == "f" else np.complex128)
    values.imag = imaginary
    return values
