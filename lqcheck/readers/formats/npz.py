"""NumPy's .npy and .npz. Each header is checked before its array is read, and none unpickled."""

import io
import math
import tokenize
import warnings
import zipfile
import zlib
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from lqcheck.numerics.errors import InputError
from lqcheck.readers.formats.source import Source
from lqcheck.readers.formats.values import Allowance, Unreadable, Variables, naming, store

_MAX_HEADER = 10_000
_MAX_TEXT_BYTES = 40_000
_BAD_ARCHIVE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)
_BAD_HEADER = (ValueError, TypeError, SyntaxError, RecursionError, MemoryError, tokenize.TokenError)


def parse_npy(source: Source) -> Any:
    if not source.data.startswith(npy.MAGIC_PREFIX):
        source.check_signature()
        raise InputError("this is not a NumPy array. Is the extension right?")
    return _array(io.BytesIO(source.data), source.allowance)


def parse_npz(source: Source) -> Variables:
    if not source.data.startswith(b"PK"):
        source.check_signature()
        raise InputError("this is not a NumPy archive. Is the extension right?")
    variables: Variables = {}
    allowance, name = source.allowance, ""
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            for member in archive.infolist():
                allowance.variable()
                name = member.filename.removesuffix(".npy")
                with naming(name):
                    value = _member(archive, member, allowance)
                store(variables, name, value)
    except InputError:
        raise
    except (*_BAD_ARCHIVE, OverflowError):
        place = f", in {name}" if name else ""
        raise InputError(f"the archive is damaged or cut short{place}.") from None
    return variables


def _member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, allowance: Allowance) -> Any:
    if not member.filename.endswith(".npy"):
        return Unreadable("is not a NumPy array")
    # Only these two methods are unpacked in pieces of a bounded size.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        return Unreadable("is compressed by a method that NumPy does not use")
    with archive.open(member) as stream:
        return _array(stream, allowance)


def _array(stream: IO[bytes], allowance: Allowance) -> Any:
    shape, by_columns, dtype = _header(stream)
    if dtype.hasobject:
        return Unreadable("holds pickled objects, which are never loaded: save it as floats")
    if dtype.kind not in "biufcU" or not 0 < dtype.itemsize <= _MAX_TEXT_BYTES:
        return Unreadable(f"has the type {str(dtype)[:40]}, which is not a number")
    if refusal := allowance.refuse(shape):
        return refusal
    count = math.prod(shape)
    allowance.spend(count * max(dtype.itemsize - 8, 0))
    data = stream.read(count * dtype.itemsize + 1)  # to the end, where the checksum is tested
    if len(data) != count * dtype.itemsize:
        raise InputError("the array is damaged or cut short.")
    if dtype.kind == "U" and np.frombuffer(data, f"{dtype.str[0]}u4").max(initial=0) > 0x10FFFF:
        raise InputError("the text is damaged.")
    array = np.frombuffer(data, dtype).reshape(shape, order="F" if by_columns else "C")
    return array.item() if dtype.kind in "Ub" and count == 1 else array


def _header(stream: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    try:
        old = npy.read_magic(stream) == (1, 0)
        prefix = stream.read(2 if old else 4)
        length = min(int.from_bytes(prefix, "little"), _MAX_HEADER)
        header = io.BytesIO(prefix + stream.read(length))
        with warnings.catch_warnings(action="ignore"):
            return (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(header)
    except _BAD_HEADER:
        raise InputError("the array's header is damaged or cut short.") from None
