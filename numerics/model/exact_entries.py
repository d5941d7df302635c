"""Turns the matrices that users write into exact ones, naming the place of any fault."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation
from numbers import Complex, Rational, Real
from typing import Any, SupportsFloat

import numpy as np
from flint import fmpq, fmpq_mat, fmpz, fmpz_mat
from numpy.typing import ArrayLike

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.rigorous.rational import to_double

# What a caller may give. Text, such as "0.1" or "1/3", is read exactly as written.
NumberLike = SupportsFloat | str
MatrixLike = ArrayLike | Sequence[Any] | fmpq_mat | NumberLike

MAX_SIZE = 500  # rows or columns of one matrix
MAX_DIGITS = 4000  # of one number

# Word processors and web pages put these where a minus sign or a space was typed.
PLAIN_SIGNS = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\uff0d", "-")
    | dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u202f\u3000", " ")
)
UNSIGNED = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?"
DECIMAL = re.compile(rf"[+-]?{UNSIGNED}")
COMPLEX = re.compile(  # as MATLAB, Python and Julia print one
    rf"\(?(?:(?P<real>[+-]?{UNSIGNED}) *(?=[+-]))?"
    rf"[+-]? *(?P<imaginary>{UNSIGNED})\*?(?:im|[ijIJ])\)?"
)
NOT_FINITE = re.compile(r"[+-]?\.?(?:nan|inf|infinity)", re.IGNORECASE)
# Up to 10^±300, or with 1000 bits above and below the bar, a number is surely within doubles.
_SAFE_EXPONENT, _SAFE_BITS = 300, 1000
_FORTRAN_EXPONENT = str.maketrans("dD", "ee")
_OUT_OF_RANGE = "is outside the range of doubles, about 5e-324 to 1.8e308 in size"


class _Fault(Exception):
    """What is wrong with an entry, raised where its place is not known."""


def exact_number(place: str, entry: Any) -> fmpq:
    """One entry as a rational. Text means what is written, and a float its shortest decimal."""
    try:
        return _number(entry)
    except _Fault as fault:
        raise InputError(f"{place}: {quoted(entry)} {fault}.") from None


def exact_matrix(name: str, rows: Any, *, limit: int = MAX_SIZE) -> fmpq_mat:
    """Rows, an array or a symbolic matrix, made exact. A number is 1×1, and a flat list a row."""
    if isinstance(rows, fmpq_mat | fmpz_mat):
        check_size(name, rows.nrows(), rows.ncols(), limit)
        return fmpq_mat(rows)
    axes = count_axes(rows)
    if axes == 0:
        return fmpq_mat(1, 1, [exact_number(name, _listed(name, rows, limit))])
    rows = _listed(name, rows, limit)
    rows = [rows] if axes == 1 else rows
    check_size(name, len(rows), 1, limit, "rows")
    entries: list[fmpq] = []
    for i, row in enumerate(rows, 1):
        if count_axes(row) == 0:
            raise InputError(f"{name}, row {i}: expected a list of numbers, got {quoted(row)}.")
        row = _listed(name, row, limit)
        if i == 1:
            check_size(name, len(rows), width := len(row), limit)
        elif len(row) != width:
            raise InputError(f"{name}, row {i}: expected {width} entries, got {len(row)}.")
        entries += _row(name if axes == 1 else f"{name}, row {i}", row, flat=axes == 1)
    return fmpq_mat(len(rows), width, entries)


def count_axes(value: Any) -> int:
    """0 for a number, 1 for a flat list, 2 for rows or anything deeper."""
    if isinstance(value, fmpq_mat | fmpz_mat):
        return 2
    if isinstance(value, list | tuple):
        first = value[0] if value else None
        return 2 if isinstance(first, list | tuple) or _shape(first) else 1
    shape = _shape(value)
    if shape:
        return min(len(shape), 2)
    return 2 if hasattr(value, "rows") else 0


def check_size(name: str, rows: int, columns: int, limit: int = MAX_SIZE, unit: str = "") -> None:
    if min(rows, columns) == 0:
        raise InputError(f"{name} is empty.")
    if max(rows, columns) > limit:
        size = f"has {rows} {unit}" if unit else f"is {rows}×{columns}"
        raise InputError(f"{name} {size}, past the limit of {limit} rows or columns.")


def quoted(entry: Any) -> str:
    """A short account of a user's value, for a message."""
    if isinstance(entry, list | tuple) or _shape(entry):
        return "a list"
    if isinstance(entry, dict):
        return "a table of keys"
    if isinstance(entry, Rational | fmpq | fmpz) and not isinstance(entry, bool):
        entry = fmpq(int(entry.numerator), int(entry.denominator))
    text = "an empty entry" if entry is None else str(entry)
    text = text if len(text) <= 40 else f"{text[:37]}..."
    return repr(text) if isinstance(entry, str) else text


def _shape(value: Any) -> tuple[int, ...]:
    shape = getattr(value, "shape", ())
    return shape if isinstance(shape, tuple) else ()


def _listed(name: str, value: Any, limit: int) -> Any:
    """An array of any library as lists, once its declared shape is known to be within limits."""
    shape = _shape(value)
    if len(shape) > 2:
        raise InputError(f"{name} is {'×'.join(map(str, shape))}, but a matrix has two axes.")
    if shape:
        check_size(name, shape[0] if len(shape) == 2 else 1, shape[-1], limit)
    for method in ("toarray", "to_numpy"):
        if hasattr(value, method):
            value = getattr(value, method)()
    if np.ma.isMaskedArray(value) and np.ma.is_masked(value):
        return value.tolist()
    if isinstance(value, np.ndarray | np.generic) and value.dtype.char in "efgFG":
        # tolist() would widen a single, and its shortest decimal would no longer be its own.
        return list(np.asarray(value)) if shape else np.asarray(value)[()]
    if hasattr(value, "tolist"):
        return value.tolist()
    return np.asarray(value).tolist() if shape else value


def _row(place: str, row: Any, *, flat: bool) -> list[fmpq]:
    entries: list[fmpq] = []
    try:
        for entry in row:
            entries.append(_number(entry))
    except _Fault as fault:
        column = f"{'entry' if flat else 'column'} {len(entries) + 1}"
        raise InputError(f"{place}, {column}: {quoted(entry)} {fault}.") from None
    return entries


def _number(entry: Any) -> fmpq:
    if isinstance(entry, float):
        return _from_decimal(Decimal(float.__repr__(entry)))
    if isinstance(entry, Decimal):
        return _from_decimal(entry)
    if isinstance(entry, str):
        return _from_text(entry)
    if isinstance(entry, bool):
        raise _Fault("is not a number")
    if isinstance(entry, int | fmpq | fmpz):
        return _in_range(fmpq(entry))
    if isinstance(entry, Rational):
        return _in_range(fmpq(int(entry.numerator), int(entry.denominator)))
    if isinstance(entry, np.floating):
        return _from_decimal(Decimal(np.format_float_scientific(entry, unique=True)))
    if isinstance(entry, np.ndarray) and entry.ndim == 0 and entry.dtype.kind in "iufc":
        return _number(entry[()])
    if isinstance(entry, Real):
        return _number(float(entry))
    if isinstance(entry, Complex):
        if entry.imag != 0:
            raise _Fault("is complex, and entries must be real")
        return _number(entry.real)
    if getattr(entry, "is_number", False):  # a SymPy constant, such as sqrt(2)
        return _number(complex(entry))
    raise _Fault("is not a number")


def _from_text(text: str) -> fmpq:
    if len(text) > 2 * MAX_DIGITS + 20:  # a fraction, with room for signs and spaces
        raise _Fault(f"is past the limit of {MAX_DIGITS} digits")
    text = (text if text.isascii() else text.translate(PLAIN_SIGNS)).strip()
    if DECIMAL.fullmatch(text):
        return _from_decimal(to_decimal(text))
    top, _, bottom = (part.strip() for part in text.partition("/"))
    if DECIMAL.fullmatch(top) and DECIMAL.fullmatch(bottom):
        divisor = _fraction_part(bottom)
        if divisor == 0:
            raise _Fault("divides by zero")
        return _in_range(_fraction_part(top) / divisor)
    if parts := COMPLEX.fullmatch(text):
        if to_decimal(parts["imaginary"]) == 0:
            return _from_text(parts["real"] or "0")
        raise _Fault("is complex, and entries must be real")
    if NOT_FINITE.fullmatch(text):
        raise _Fault("is not a finite number")
    raise _Fault("is not a number" if text else "is empty")


def _fraction_part(text: str) -> fmpq:
    """The integers of a fraction may be past the range of doubles, if their quotient is not."""
    if text.lstrip("+-").isdigit() and len(text) <= MAX_DIGITS:
        return fmpq(fmpz(text.lstrip("+")))
    return _from_decimal(to_decimal(text))


def to_decimal(text: str) -> Decimal:
    """A well-formed decimal as written, at no cost however large its exponent."""
    try:
        return Decimal(text)
    except InvalidOperation:
        mantissa, _, exponent = text.translate(_FORTRAN_EXPONENT).lower().partition("e")
    if len(exponent.lstrip("+-0")) > 8:  # too long for Decimal, and as far out of range as this
        exponent = f"{'-' if exponent[0] == '-' else ''}99999999"
    return Decimal(f"{mantissa}e{exponent}")


def _from_decimal(value: Decimal) -> fmpq:
    if not value.is_finite():
        raise _Fault("is not a finite number")
    if not value:
        return fmpq()
    if abs(value.adjusted()) > _SAFE_EXPONENT and abs(float(value)) in (0, math.inf):
        raise _Fault(_OUT_OF_RANGE)
    if len(str(value)) > MAX_DIGITS:
        raise _Fault(f"is past the limit of {MAX_DIGITS} digits")
    return fmpq(*value.as_integer_ratio())


def _in_range(value: fmpq) -> fmpq:
    """The value, unless it has too many digits, or its double would overflow or vanish."""
    bits = value.height_bits()
    if bits > _SAFE_BITS:
        if bits > MAX_DIGITS * math.log2(10):
            raise _Fault(f"is past the limit of {MAX_DIGITS} digits")
        try:
            nearest = to_double(value)
        except OverflowError:
            nearest = 0
        if nearest == 0:
            raise _Fault(_OUT_OF_RANGE)
    return value
