"""MAT-files of version 4: for each variable five integers, a name, and its entries by column."""

import struct
from typing import Any

import numpy as np

from lqcheck.numerics.errors import InputError
from lqcheck.readers.formats.sparse import from_triplets, with_imaginary
from lqcheck.readers.formats.values import Allowance, Unreadable, Variables, naming, store

_TYPES = ("f8", "f4", "i4", "i2", "u2", "u1")
_TEXT, _SPARSE = 1, 2
_HEADER = 20


def is_mat4(data: bytes) -> bool:
    return _header(data, 0) is not None


def parse_mat4(data: bytes, allowance: Allowance) -> Variables:
    variables: Variables = {}
    position, name = 0, ""
    while position < len(data):
        allowance.variable()
        header = _header(data, position)
        if header is None:
            raise InputError(f"the file is damaged or cut short at byte {position}, after {name}.")
        dtype, form, shape, parts, name_length = header
        start = position + _HEADER + name_length
        name = data[position + _HEADER : start].rstrip(b"\0").decode("latin-1")
        count = shape[0] * shape[1]
        position = start + parts * count * dtype.itemsize
        with naming(name):
            if position > len(data):
                raise InputError(f"the file is cut short: it ends at byte {len(data)}.")
            entries = np.frombuffer(data, dtype, parts * count, start)
            if form == _SPARSE:
                value = _sparse(entries[:count].reshape(shape, order="F"), allowance)
            else:
                value = allowance.refuse(shape) or _full(entries, shape, form, parts)
        store(variables, name, value)
    return variables


def _header(data: bytes, at: int) -> tuple[np.dtype[Any], int, tuple[int, int], int, int] | None:
    if at + _HEADER > len(data):
        return None
    # The decimal digits of the first integer are byte order, zero, entry type and form.
    for order, base in (("<", 0), (">", 1000)):
        code, rows, columns, imaginary, length = struct.unpack_from(f"{order}5I", data, at)
        kind, form = divmod(code - base, 10)
        if 0 <= kind < len(_TYPES) and form <= _SPARSE and imaginary < 2 and 0 < length < 256:
            return np.dtype(order + _TYPES[kind]), form, (rows, columns), 1 + imaginary, length
    return None


def _full(entries: Any, shape: tuple[int, int], form: int, parts: int) -> Any:
    if form == _TEXT:
        if shape[0] > 1 or not np.all((entries >= 0) & (entries < 256)):
            return Unreadable("is text")
        return entries.astype("u1").tobytes().decode("latin-1")
    values = with_imaginary(*np.split(entries, 2)) if parts == 2 else entries
    return values.reshape(shape, order="F")


def _sparse(table: Any, allowance: Allowance) -> Any:
    """Each row is a place and a value. The last row holds the shape."""
    if not len(table) or table.shape[1] not in (3, 4) or not np.isfinite(table[:, :2]).all():
        raise InputError("the sparse matrix is damaged.")
    shape = int(table[-1, 0]), int(table[-1, 1])
    if refusal := allowance.refuse(shape):
        return refusal
    rows, columns, values, *imaginary = table[:-1].astype(float).T
    values = with_imaginary(values, *imaginary) if imaginary else values
    return from_triplets(shape, rows - 1, columns - 1, values)
