"""MAT-files of version 7.3, which are HDF5 files. This runs only in `mat_worker`."""

import contextlib
import io
import math
from typing import Any

import h5py
import numpy as np

from lqcheck.numerics.errors import InputError
from lqcheck.readers.formats.sparse import from_columns, with_imaginary
from lqcheck.readers.formats.values import (
    MAX_DEPTH,
    MAX_EXPANDED_BYTES,
    MAX_STORED_SIZE,
    TOO_DEEP,
    Allowance,
    Unreadable,
    Variables,
    matlab_object,
    naming,
)

_PLAIN_CLASSES = {"", "double", "single", "logical", "char", "struct"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}
_ELSEWHERE = "is a link to data kept elsewhere, and links are not followed"


def stored_variables(data: bytes, allowance: Allowance) -> Variables:
    with h5py.File(io.BytesIO(data), "r") as file:
        return _fields(file, allowance, 1)


def _fields(group: Any, allowance: Allowance, depth: int) -> Variables:
    if depth > MAX_DEPTH:
        raise InputError(f"{TOO_DEEP}.")
    fields: Variables = {}
    for name in group:
        if name.startswith("#"):  # the insides of cell arrays and objects
            continue
        allowance.variable()
        with naming(name) if depth == 1 else contextlib.nullcontext():
            node = _member(group, name)
            fields[name] = (
                Unreadable(_ELSEWHERE) if node is None else _value(node, allowance, depth)
            )
    return fields


def _member(group: Any, name: str) -> Any:
    """A member that is stored in this very file, or None."""
    if not isinstance(group.get(name, getlink=True), h5py.HardLink):
        return None
    node = group[name]
    return None if isinstance(node, h5py.Dataset) and (node.external or node.is_virtual) else node


def _value(node: Any, allowance: Allowance, depth: int) -> Any:
    kind = node.attrs.get("MATLAB_class", "")
    kind = (kind.decode() if isinstance(kind, bytes) else str(kind))[:64]
    if kind == "cell":
        return Unreadable("is a cell array")
    if kind not in _PLAIN_CLASSES:
        return matlab_object(kind)
    if isinstance(node, h5py.Group):
        sparse = "MATLAB_sparse" in node.attrs
        return _sparse(node, allowance) if sparse else _fields(node, allowance, depth + 1)
    if node.attrs.get("MATLAB_empty", 0) or node.shape is None:
        return "" if kind == "char" else np.zeros((0, 0))
    if not _is_numeric(node.dtype):
        return Unreadable("is not an array of numbers")
    # MATLAB writes its columns as HDF5's rows.
    if refusal := allowance.refuse(node.shape[::-1]):
        return refusal
    values = _entries(node).T
    if kind == "char":
        return values.astype("<u2").tobytes().decode("utf-16-le", errors="replace")
    return values


def _is_numeric(dtype: Any) -> bool:
    if dtype.names == ("real", "imag"):
        return bool(dtype["real"].kind in "iuf" and dtype["imag"].kind in "iuf")
    return bool(dtype.kind in "iufc")


def _entries(dataset: Any) -> Any:
    if math.prod(dataset.chunks or ()) * dataset.dtype.itemsize > MAX_EXPANDED_BYTES:
        raise InputError("it declares a chunk past the limit on expanded size.")
    values = np.asarray(dataset[()])
    return with_imaginary(values["real"], values["imag"]) if values.dtype.names else values


def _sparse(group: Any, allowance: Allowance) -> Any:
    """A matrix of zeros has neither `ir` nor `data`."""
    parts = {name: _member(group, name) for name in ("ir", "jc", "data") if name in group}
    if any(part is None for part in parts.values()):
        return Unreadable(_ELSEWHERE)
    shape = int(np.ravel(group.attrs["MATLAB_sparse"])[0]), int(parts["jc"].size) - 1
    if refusal := allowance.refuse(shape):
        return refusal
    if any(p.size > MAX_STORED_SIZE**2 or not _is_numeric(p.dtype) for p in parts.values()):
        raise InputError("the sparse matrix is damaged.")
    rows, starts, values = (
        _entries(parts[name]).ravel() if name in parts else np.zeros(0)
        for name in ("ir", "jc", "data")
    )
    return from_columns(shape, rows, starts, values)
