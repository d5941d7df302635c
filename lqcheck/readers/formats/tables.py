"""CSV and white-space tables: a matrix, read exactly, or a long log, read as doubles."""

import itertools
import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from flint import fmpq_mat

from lqcheck.files import PathLike
from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.exact_entries import (
    DECIMAL,
    MAX_SIZE,
    PLAIN_SIGNS,
    check_size,
    exact_number,
)
from lqcheck.numerics.rigorous.rational import to_double
from lqcheck.numerics.types import Array
from lqcheck.readers.formats.source import Source
from lqcheck.readers.formats.table_layout import Layout, Line, find_layout, holds_data
from lqcheck.readers.formats.values import (
    MAX_ITEMS,
    MAX_LOG_BYTES,
    MEGABYTE,
    TOO_MANY,
    listing,
    naming,
    past_log_limit,
)
from lqcheck.readers.formats.workbook import sheets

MAX_LOG_COLUMNS = 4 * MAX_SIZE
_MAX_LINE = MEGABYTE
_MAX_MATRIX_LINES = 20 * MAX_SIZE
_SAMPLE_LINES = 300
_DIGITS_AND_ENDS = bytes.maketrans(b"123456789\r", b"000000000\n")
_OTHER_BYTES = bytes(set(range(256)).difference(b"0123456789\r\n"))


def parse_matrix(text: str, name: str, notes: list[str]) -> fmpq_mat:
    """The matrix in a table. What was skipped or assumed is added to `notes`."""
    if sum(map(text.count, ",;\t|")) > MAX_ITEMS:
        raise InputError(f"{name}: {TOO_MANY}.")
    with naming(name):
        lines = list(itertools.islice(_lines(text), _MAX_MATRIX_LINES + 1))
        if len(lines) > _MAX_MATRIX_LINES:
            raise InputError(f"it is past the limit of {MAX_SIZE} rows.")
        if sum(len(line.split()) for _, line in lines) > MAX_ITEMS:
            raise InputError(f"{TOO_MANY}.")
        layout = find_layout(lines)
    rows = [line for line in lines if line[0] >= layout.first_line and holds_data(line[1])]
    check_size(name, len(rows), layout.stop - layout.start)
    entries = []
    for i, line in enumerate(rows, 1):
        place = f"{name}, row {i} (line {line[0]})"
        for j, cell in enumerate(layout.numbers(line, place), 1):
            entries.append(exact_number(f"{place}, column {j}", cell))
    if layout.doubtful and not (name in ("A", "Q", "R") and len(rows) == 2):
        notes.append(_two_columns(name, rows))
    notes += _layout_notes(name, layout, lines, rows)
    return fmpq_mat(len(rows), layout.stop - layout.start, entries)


def _two_columns(name: str, rows: list[Line]) -> str:
    """Rows such as "1,0" are taken for two integers, but "9,81" is as likely one decimal."""
    for number, line in rows:
        if re.search(r",[0-9]+[1-9]", line):
            line = line.strip()[:40]
            raise InputError(
                f"{name}, line {number}: {line!r} may be two entries, or one with a decimal "
                f"comma. Write {line.replace(',', ', ')!r} or {line.replace(',', '.')!r}."
            )
    return f"The commas in {name} were read as separators: it has two columns."


def _layout_notes(name: str, layout: Layout, lines: list[Line], rows: list[Line]) -> list[str]:
    notes = []
    skipped = sum(holds_data(text) for _, text in lines) - len(rows)
    if skipped:
        what = "line above {} was" if skipped == 1 else f"{skipped} lines above {{}} were"
        notes.append(f"The {what.format(name)} taken for a heading.")
    if layout.labelled:
        notes.append(f"The first column of the table of {name} was taken for row labels.")
    if layout.separator and not layout.header and len(layout.split(rows[0][1])) > layout.stop:
        notes.append(f"The rows of {name} end in empty cells, which were taken for no column.")
    if layout.decimal_comma and any("," in text for _, text in rows):
        notes.append(f"{name} was read with decimal commas.")
    return notes


def read_table(
    path: PathLike, most_rows: int, keep: Callable[[list[str] | None, int], list[int]]
) -> Array:
    """The finite doubles of a log, one row per line.

    Given the names of the columns, if any, and their number, `keep` says which to return. The
    others may hold any text.
    """
    with naming(path):
        text = _log_text(Path(path), most_rows)
        layout = find_layout(list(itertools.islice(_lines(text), _SAMPLE_LINES)))
        if layout.stop > MAX_LOG_COLUMNS:
            raise InputError(f"it is past the limit of {MAX_LOG_COLUMNS:,} columns.")
        columns = layout.stop - layout.start
        kept = keep(layout.header, columns)
        layout.unread = frozenset(range(columns)).difference(kept)
        blocks = []
        for number, lines in _blocks(text):
            skipped = max(layout.first_line - number, 0)
            blocks.append(_doubles(layout, number + skipped, lines[skipped:])[:, kept])
        return np.concatenate(blocks)


def _log_text(path: Path, most_rows: int) -> str:
    if path.suffix.lower() == ".xlsx":
        found = sheets(Source(path))
        if len(found) > 1:
            raise InputError(f"the log could be on any of the sheets {listing(found)}. Keep one.")
        return next(iter(found.values()))
    if _has_more_lines(path, most_rows + _SAMPLE_LINES):  # the extra lines are for headings
        raise InputError(f"it is {past_log_limit(most_rows)}. Cut it short, or thin it.")
    return Source(path, log_rows=most_rows).text()


def _has_more_lines(path: Path, most: int) -> bool:
    """Count the lines that hold a digit, a piece of the file at a time, until it is known."""
    count = 0
    with suppress(OSError, ValueError):  # `Source` names what is wrong with the path
        if path.is_file() and path.stat().st_size <= MAX_LOG_BYTES:
            with path.open("rb") as file:
                while count <= most and (piece := file.read(MEGABYTE)):
                    count += piece.translate(_DIGITS_AND_ENDS, _OTHER_BYTES).count(b"0\n")
    return count > most


def _blocks(text: str) -> Iterator[tuple[int, list[str]]]:
    """The lines of a text, a few megabytes at a time, each lot with its first line's number."""
    start, number = 0, 1
    while start < len(text):
        stop = text.find("\n", start + _MAX_LINE) + 1 or len(text)
        if stop - start > 2 * _MAX_LINE:
            raise InputError(f"a line is past the limit of {_MAX_LINE // MEGABYTE} MB.")
        block = text[start:stop].removesuffix("\n")
        lines = (block if block.isascii() else block.translate(PLAIN_SIGNS)).split("\n")
        yield number, lines
        start, number = stop, number + len(lines)


def _lines(text: str) -> Iterator[Line]:
    for number, lines in _blocks(text):
        yield from enumerate(lines, number)


def _doubles(layout: Layout, number: int, lines: list[str]) -> Array:
    """NumPy's parser where it accepts the lines, and otherwise the one that names a fault."""
    block = _plain_doubles(layout, lines)
    if block is not None:
        return block
    rows = []
    for line in enumerate(lines, number):
        if holds_data(line[1]):
            cells = layout.numbers(line, f"line {line[0]}")
            rows.append([_double(cell, line[0], j) for j, cell in enumerate(cells, 1)])
    return np.array(rows, dtype=float).reshape(-1, layout.stop - layout.start)


def _plain_doubles(layout: Layout, lines: list[str]) -> Array | None:
    if not any(map(holds_data, lines)) or (layout.start and not layout.labelled):
        return None
    if 0 in layout.unread and not all(map(holds_data, lines)):
        return None  # a comment mark would pass for the text of the first column
    if layout.decimal_comma:
        if layout.separator == "," or any("." in line for line in lines):
            return None
        lines = [line.replace(",", ".") for line in lines]
    try:
        zeros: dict[Any, Any] = {layout.start + j: lambda _: 0.0 for j in layout.unread}
        block = np.loadtxt(
            lines, delimiter=layout.separator, comments=None, converters=zeros, ndmin=2
        )
    except ValueError:
        return None
    fits = block.shape[1] == layout.stop and np.isfinite(block).all()
    return block[:, layout.start :] if fits else None


def _double(cell: str, line: int, column: int) -> float:
    if DECIMAL.fullmatch(cell):
        value = float(cell.replace("D", "e").replace("d", "e"))
        if math.isfinite(value):
            return value
    exact = exact_number(f"line {line}, column {column}", cell)
    return to_double(exact)
