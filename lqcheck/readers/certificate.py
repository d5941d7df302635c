"""The certificate file: one JSON object, described in docs/certificates.md."""

from decimal import Context, Inexact
from typing import Any

from flint import fmpq

from lqcheck.numerics.errors import InputError, UndecidedError
from lqcheck.numerics.margins.certificate_check import Certificate
from lqcheck.numerics.model.exact_entries import exact_matrix, exact_number, quoted
from lqcheck.numerics.rigorous import rational
from lqcheck.readers.formats.values import MAX_FILE_BYTES, MEGABYTE, listing

FORMAT = "lqcheck-margin-certificate"
BOX_FORMAT = "lqcheck-box-certificate"  # which `box_certificate.py` reads
VERSION = 1

_NUMBERS = ("margin", "delta")
_MATRICES = ("A", "B", "gain", "X_A", "X_B")


def certificate_text(certificate: Certificate) -> str:
    """The file's content, with every number exact and one row of a matrix to a line."""
    lines = [f'"format": "{FORMAT}"', f'"version": {VERSION}']
    lines += [f'"{key}": {exactly(getattr(certificate, key))}' for key in _NUMBERS]
    for key in _MATRICES:
        rows = (", ".join(map(exactly, row)) for row in getattr(certificate, key).tolist())
        lines.append(f'"{key}": [\n    [' + "],\n    [".join(rows) + "]\n  ]")
    text = "{\n  " + ",\n  ".join(lines) + "\n}\n"
    if len(text) > MAX_FILE_BYTES:
        raise UndecidedError(
            f"The certificate would be past the {MAX_FILE_BYTES // MEGABYTE} MB that recheck "
            "reads. Without a certificate, margin still reports the proved figure."
        )
    return text


def exactly(value: fmpq) -> str:
    """A JSON number if a double holds it. Otherwise a string, which no other tool will round."""
    nearest = rational.to_double(value)
    if rational.as_written(nearest) == value:
        return repr(nearest).removesuffix(".0")
    digits = Context(prec=value.p.bit_length() + value.q.bit_length())
    decimal = digits.divide(int(value.p), int(value.q))
    return f'"{value if digits.flags[Inexact] else decimal}"'


def margin_certificate(document: Any) -> Certificate:
    """A well-formed certificate, which may still be false."""
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(
            f'this is not a certificate: it lacks "format": "{FORMAT}" or "{BOX_FORMAT}". '
            "Write one with lqcheck margin SYSTEM --certificate FILE, or with lqcheck robustness."
        )
    check_keys(document, (*_NUMBERS, *_MATRICES), VERSION)
    numbers = {key: exact_number(key, document[key]) for key in _NUMBERS}
    matrices = {key: exact_matrix(key, document[key]) for key in _MATRICES}
    n, m = matrices["A"].nrows(), matrices["B"].ncols()
    for key, matrix in matrices.items():
        rows, columns = {"B": (n, m), "gain": (m, n)}.get(key, (n, n))
        if (matrix.nrows(), matrix.ncols()) != (rows, columns):
            found = f"{matrix.nrows()}×{matrix.ncols()}"
            raise InputError(f"{key} must be {rows}×{columns}, but is {found}.")
    return Certificate(**numbers, **matrices)


def check_keys(document: dict[str, Any], keys: tuple[str, ...], known: int) -> None:
    """Require the `known` version, and exactly these keys besides the format and the version."""
    expected = ("format", "version", *keys)
    version = document.get("version", known)
    if version is True or version not in (known, str(known)):
        raise InputError(
            f"the certificate has version {quoted(version)}, and this lqcheck reads version "
            f"{known}. A newer release may read it."
        )
    if missing := [key for key in expected if key not in document]:
        raise InputError(f"the certificate lacks {listing(missing)}.")
    # Anything else would look vouched for, and is not.
    if unknown := [key for key in document if key not in expected]:
        raise InputError(f"a certificate has no key {listing(unknown)}.")
