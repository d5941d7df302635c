"""MAT-files of versions 5 to 7: tagged elements, each perhaps compressed.

SciPy's reader is not used, because one wrong byte in a tag can make it crash the interpreter,
and because it allocates whatever a file declares. The tests compare the two.
"""

import math
import struct
import zlib
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from lqcheck.numerics.errors import InputError
from lqcheck.readers.formats.models import OPEN_CLASSES, octave_object
from lqcheck.readers.formats.sparse import from_columns, with_imaginary
from lqcheck.readers.formats.values import (
    MAX_DEPTH,
    MAX_STORED_SIZE,
    MAX_VARIABLES,
    MEGABYTE,
    TOO_DEEP,
    Allowance,
    Unreadable,
    Variables,
    matlab_object,
    naming,
    store,
)

HEADER_BYTES = 128
_STORAGE = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_MATRIX, _COMPRESSED, _UTF8, _UTF16, _UTF32 = 14, 15, 16, 17, 18
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _SINGLE = 1, 2, 3, 4, 5, 7
_FUNCTION, _OPAQUE = 16, 17
_COMPLEX_FLAG, _LOGICAL_FLAG = 0x800, 0x200
_PEEK = 4096  # enough for the flags, the shape and the names of any array


class _Elements:
    """A run of elements, none of which may reach past its end."""

    def __init__(self, data: bytes | memoryview, order: str, octave: bool = False) -> None:
        self.data, self.order, self.position = memoryview(data), order, 0
        self.octave = octave  # which overstates the size of some arrays by a few bytes

    def inside(self, data: bytes | memoryview) -> "_Elements":
        return _Elements(data, self.order, self.octave)

    def next(self) -> tuple[int, memoryview]:
        start = self.position
        if start + 8 > len(self.data):
            raise InputError("the file is damaged or cut short.")
        kind, size = struct.unpack_from(f"{self.order}II", self.data, start)
        if kind >> 16:  # a small element shares eight bytes with its tag
            self.position += 8
            if kind >> 16 > 4:
                raise InputError("the file is damaged.")
            return kind & 0xFFFF, self.data[start + 4 : start + 4 + (kind >> 16)]
        if self.octave and kind == _MATRIX and size:
            size = _true_size(_Elements(self.data[start + 8 : start + 8 + size], self.order), 1)
        self.position += 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        if start + 8 + size > len(self.data):
            raise InputError("the file is damaged or cut short.")
        return kind, self.data[start + 8 : start + 8 + size]

    def numbers(self, kinds: str = "iuf") -> Any:
        kind, content = self.next()
        dtype = np.dtype(self.order + _STORAGE.get(kind, "?"))
        if dtype.kind not in kinds or len(content) % dtype.itemsize:
            raise InputError("the file is damaged.")
        return np.frombuffer(content, dtype)

    def name(self) -> str:
        return _name(self.next()[1])


@dataclass(frozen=True)
class _Head:
    name: str
    kind: int
    flags: int
    shape: tuple[int, ...]
    class_name: str = ""


def parse_mat5(data: bytes, allowance: Allowance) -> Variables:
    order = "<" if data[126:128] == b"IM" else ">"
    elements = _Elements(
        memoryview(data)[HEADER_BYTES:], order, b"by Octave" in data[:HEADER_BYTES]
    )
    variables: Variables = {}
    while (start := elements.position) < len(elements.data):
        allowance.variable()
        head = _peek(elements.data[start:], order)
        with naming(f"{head.name if head else 'the variable'} at byte {HEADER_BYTES + start}"):
            kind, content = elements.next()
            if head is None:
                raise InputError("the file is damaged.")
            if not head.name:  # the nameless one holds the insides of objects
                continue
            value = _skipped(head, allowance) or _variable(
                kind, elements.inside(content), allowance
            )
        store(variables, head.name, value)
    return variables


def _peek(data: memoryview, order: str) -> _Head | None:
    """What the next variable says it is, without unpacking it, and even if it is cut short."""
    start = bytes(data[: 2 * _PEEK])
    with suppress(zlib.error, InputError):
        if start[:4] == struct.pack(f"{order}I", _COMPRESSED):
            start = zlib.decompressobj().decompress(start[8:], _PEEK)
        if start[:4] == struct.pack(f"{order}I", _MATRIX):
            return _head(_Elements(start[8:], order))
    return None


def _variable(kind: int, elements: _Elements, allowance: Allowance) -> Any:
    content, order = elements.data, elements.order
    if kind == _COMPRESSED:
        try:
            tag = zlib.decompressobj().decompress(content[: 2 * _PEEK], 8)
            size = 8 + struct.unpack(f"{order}II", tag)[1]
            if size > (most := allowance.limit // 2):
                return Unreadable(f"expands past the limit of {most // MEGABYTE} MB")
            allowance.spend(size)
            inflater = zlib.decompressobj()
            inflated = inflater.decompress(content, size + 8)
        except (zlib.error, struct.error):
            raise InputError("the compressed data are damaged.") from None
        if not inflater.eof:
            raise InputError("the compressed data are damaged.")
        content = elements.inside(inflated).next()[1]
    with np.errstate(all="ignore"):
        return _array(elements.inside(content), allowance, 1)


def _head(elements: _Elements) -> _Head:
    flags = elements.numbers("iu")
    if len(flags) != 2 or not _CELL <= (kind := int(flags[0]) & 0xFF) <= _OPAQUE:
        raise InputError("the file is damaged.")
    if kind == _OPAQUE:
        name, _, class_name = (elements.name() for _ in range(3))
        return _Head(name, kind, 0, (), class_name)
    shape = elements.numbers("iu")
    if not 2 <= len(shape) <= 64 or shape.min() < 0:
        raise InputError("the file is damaged.")
    name = elements.name()
    class_name = elements.name() if kind == _OBJECT else ""
    return _Head(name, kind, int(flags[0]), tuple(shape.tolist()), class_name)


def _true_size(elements: _Elements, depth: int) -> int:
    """The bytes that an array takes, by a walk over the text and the containers in it."""
    if depth > MAX_DEPTH:
        raise InputError(f"{TOO_DEEP}.")
    head = _head(elements)
    if head.kind == _CHAR:
        elements.next()
        return elements.position
    if head.kind not in (_CELL, _STRUCT, _OBJECT):
        return len(elements.data)
    members = math.prod(head.shape)
    if head.kind != _CELL:
        members *= len(_field_names(elements))
    for _ in range(members):
        rest = elements.data[elements.position :]
        if len(rest) < 8:
            raise InputError("the file is damaged or cut short.")
        size = struct.unpack_from(f"{elements.order}II", rest)[1]
        inner = _Elements(rest[8 : 8 + size], elements.order)
        elements.position += 8 + (_true_size(inner, depth + 1) if size else 0)
    return elements.position


def _skipped(head: _Head, allowance: Allowance) -> Unreadable | None:
    """Why an array is not worth unpacking, if it is not."""
    if head.kind == _OPAQUE or (head.kind == _OBJECT and head.class_name not in OPEN_CLASSES):
        return matlab_object(head.class_name)
    if head.kind in (_CELL, _FUNCTION):
        return Unreadable("is a cell array" if head.kind == _CELL else "is a function handle")
    if head.kind in (_STRUCT, _OBJECT) and math.prod(head.shape) != 1:
        return Unreadable("is an array of structs")
    if head.kind == _CHAR and head.shape[0] > 1:
        return Unreadable("is text")
    return allowance.objection(head.shape)


def _array(elements: _Elements, allowance: Allowance, depth: int) -> Any:
    if not len(elements.data):
        return np.zeros((0, 0))
    head = _head(elements)
    if refusal := _skipped(head, allowance) or allowance.refuse(head.shape):
        return refusal
    if head.kind == _STRUCT:
        return _struct(elements, allowance, depth)
    if head.kind == _OBJECT:
        return octave_object(head.class_name, _struct(elements, allowance, depth))
    if head.kind == _CHAR:
        return _text(elements)
    if head.kind == _SPARSE:
        rows, starts = elements.numbers("iu"), elements.numbers("iu")
        logical = head.flags & _LOGICAL_FLAG
        values = np.ones(len(rows)) if logical else _entries(elements, head)
        return from_columns(head.shape, rows, starts, values)
    values = _entries(elements, head)
    if len(values) != math.prod(head.shape):
        raise InputError("its entries do not fill its shape: the file is damaged.")
    return values.reshape(head.shape, order="F")


def _entries(elements: _Elements, head: _Head) -> Any:
    """MATLAB stores doubles in the narrowest type that holds them, so the class decides."""
    values = elements.numbers()
    if head.kind <= _SINGLE:
        values = values.astype(np.float32 if head.kind == _SINGLE else np.float64)
    return with_imaginary(values, elements.numbers()) if head.flags & _COMPLEX_FLAG else values


def _struct(elements: _Elements, allowance: Allowance, depth: int) -> Variables:
    if depth >= MAX_DEPTH:
        raise InputError(f"{TOO_DEEP}.")
    fields: Variables = {}
    for name in _field_names(elements):
        allowance.variable()
        with naming(name):
            kind, content = elements.next()
            if kind != _MATRIX:
                raise InputError("the file is damaged.")
            value = _array(elements.inside(content), allowance, depth + 1)
        # MATLAB itself writes a name twice where it cut two long ones short.
        fields[name] = Unreadable("is stored twice") if name in fields else value
    return fields


def _field_names(elements: _Elements) -> list[str]:
    lengths, (_, names) = elements.numbers("iu"), elements.next()
    if len(lengths) != 1 or (len(names) and lengths[0] < 1):
        raise InputError("the file is damaged.")
    length = int(lengths[0]) or 1
    starts = range(0, len(names), length)[: MAX_VARIABLES + 1]  # any more would be refused
    return [_name(names[start : start + length]) for start in starts]


def _text(elements: _Elements) -> str:
    kind, content = elements.next()
    ending = "le" if elements.order == "<" else "be"
    wide = {4: f"utf-16-{ending}", _UTF16: f"utf-16-{ending}", _UTF32: f"utf-32-{ending}"}
    encoding = "utf-8" if kind == _UTF8 else wide.get(kind, "latin-1")
    return bytes(content[: 4 * MAX_STORED_SIZE]).decode(encoding, errors="replace")


def _name(content: memoryview) -> str:
    return bytes(content[:256]).partition(b"\0")[0].decode(errors="replace")
