"""Files of named values, in whichever format their extension names."""

import codecs
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from lqcheck.files import PathLike
from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.exact_entries import quoted
from lqcheck.readers.formats.json_toml import parse_json, parse_toml
from lqcheck.readers.formats.live_script import live_code
from lqcheck.readers.formats.mat4 import is_mat4, parse_mat4
from lqcheck.readers.formats.mat5 import HEADER_BYTES, parse_mat5
from lqcheck.readers.formats.mat_process import decode_models, parse_mat73
from lqcheck.readers.formats.npz import parse_npy, parse_npz
from lqcheck.readers.formats.octave import is_octave, parse_octave
from lqcheck.readers.formats.source import Source
from lqcheck.readers.formats.tables import parse_matrix
from lqcheck.readers.formats.values import Unreadable, Variables, listing, naming
from lqcheck.readers.formats.workbook import sheets
from lqcheck.readers.formats.yaml_documents import parse_yaml
from lqcheck.readers.parameters import with_nominal_values
from lqcheck.readers.script.literal import parse_literal
from lqcheck.readers.script.reading import parse_script

TYPED = (".json", ".toml", ".yaml", ".yml")  # written for lqcheck, so every key is meant for it

_ASSIGNMENT = re.compile(r"^[^%#=\n]*+=", re.MULTILINE)
_MATRIX_SET = re.compile(r"\b[ABab][ \t]*=")
_JSON_START = re.compile(r'\s*\{\s*"')


def read_json(path: PathLike) -> Any:
    """A JSON file, whatever its extension. Numbers are int or Decimal, exactly as written."""
    with naming(path):
        return parse_json(Source(path).text())


def read_variables(path: PathLike, *, log_rows: int | None = None) -> Variables:
    """The named values of a file. One that could not be decoded is an `Unreadable`.

    With `log_rows`, the file is a log, and its binary arrays may be that long.
    """
    with naming(path):
        content = parse(Source(path, log_rows=log_rows), "the matrix")
        if not isinstance(content, dict):
            raise InputError(f"expected named values, got {quoted(content)}.")
        return content


def parse(source: Source, name: str) -> Any:
    """A file's variables, or the one matrix that it holds, which messages call `name`."""
    if source.suffix in (".py", ".ipynb"):
        raise InputError(
            "this is a Python script, and lqcheck never runs a user's file. Call its Python "
            "interface from the script instead, as in lqcheck.margin((A, B, Q, R))."
        )
    if source.suffix not in _PARSERS:
        source.check_signature()
        found = f"the extension {quoted(source.suffix)}" if source.suffix else "no extension"
        raise InputError(f"it has {found}, and lqcheck reads {listing(_PARSERS, 20)}.")
    with blaming_encoding(source):
        if (code := script_text(source)) is not None:
            return parse_script(code, source.notes)
        content = _PARSERS[source.suffix](source, name)
        return with_nominal_values(content) if source.suffix in TYPED else content


def script_text(source: Source) -> str | None:
    """The MATLAB code of a file. None if it is no script."""
    if source.suffix == ".mlx":
        return live_code(source)
    if source.suffix not in (".m", ".txt"):
        return None
    text = source.text()
    if _JSON_START.match(text) or is_octave(text) or _is_literal(text):
        return None
    return text if source.suffix == ".m" or _has_assignments(text) else None


@contextmanager
def blaming_encoding(source: Source) -> Iterator[None]:
    """Add to a fault found inside that the file's encoding was a guess, if it was."""
    try:
        yield
    except InputError as error:
        if not source.guessed_encoding:
            raise
        raise InputError(f"{error} The file is not UTF-8, which may be the cause.") from None


def _mat(source: Source, name: str) -> Any:
    data = source.data
    version = data[124:HEADER_BYTES]
    if version in (b"\0\1IM", b"\1\0MI"):
        return decode_models(parse_mat5(data, source.allowance), data, source.allowance)
    if version in (b"\0\2IM", b"\2\0MI"):
        return decode_models(parse_mat73(data, source.allowance), data, source.allowance)
    if is_mat4(data):
        return parse_mat4(data, source.allowance)
    wide_text = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    if not data.startswith(b"MATLAB"):
        source.check_signature()
    if data.startswith(b"MATLAB") or (b"\0" in data[:4] and not wide_text):
        raise InputError("the file is damaged or cut short, within its header.")
    if wide_text or b"\0" not in data:
        text = source.text()
        if is_octave(text):
            return parse_octave(text, source.allowance)
        if re.match(r"\s*[-+.0-9]", text):  # from save -ascii
            return parse_matrix(text, name, source.notes)
    raise InputError("this is not a MAT-file. Is the extension right?")


def _plain_text(source: Source, name: str) -> Any:
    text = source.text()
    if _JSON_START.match(text):
        raise InputError("the extension does not fit the content, which is JSON: name it .json.")
    if is_octave(text):
        return parse_octave(text, source.allowance)
    if _is_literal(text):
        return parse_literal(text, name, source.notes)
    return parse_matrix(text, name, source.notes)


def _is_literal(text: str) -> bool:
    return (
        text.lstrip().startswith("[") and text.rstrip(" \t\n;'").endswith("]") and "=" not in text
    )


def _workbook(source: Source, name: str) -> Any:
    """One sheet is one matrix. Several are variables, each with its sheet's name."""
    found = sheets(source)
    if len(found) == 1:
        return parse_matrix(next(iter(found.values())), name, source.notes)
    variables: Variables = {}
    for title, text in found.items():
        try:
            variables[title] = parse_matrix(text, title, source.notes)
        except InputError as error:
            variables[title] = Unreadable(f"is a sheet that holds no matrix ({error})")
    return variables


def _has_assignments(text: str) -> bool:
    """A title such as "Mach = 0.6" above a table does not make it a script."""
    ends_in_a_row = re.search(r"\n[-+.,;0-9eEdD \t]+\Z", text.rstrip()[-100_000:])
    return bool(_ASSIGNMENT.search(text)) and not (ends_in_a_row and not _MATRIX_SET.search(text))


_PARSERS: dict[str, Callable[[Source, str], Any]] = {
    ".json": lambda source, _: parse_json(source.text()),
    ".toml": lambda source, _: parse_toml(source.text()),
    ".yaml": lambda source, _: parse_yaml(source.text()),
    ".yml": lambda source, _: parse_yaml(source.text()),
    ".npz": lambda source, _: parse_npz(source),
    ".npy": lambda source, _: parse_npy(source),
    ".mat": _mat,
    ".xlsx": _workbook,
} | dict.fromkeys((".m", ".mlx", ".txt", ".csv", ".tsv", ".dat"), _plain_text)
