"""Works out how a table of numbers is laid out: separator, decimal mark, headings, row labels."""

import csv
import re
from dataclasses import dataclass

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.exact_entries import COMPLEX, DECIMAL, NOT_FINITE, quoted

# "#N/A" and its like are a spreadsheet's error values, not comments.
_COMMENT = re.compile(r"\s*(?:%|//|#(?![A-Z/0]+[!?]|N/A|NV\b|##+\s*(?:[,;\t]|$)))")
_NUMERIC_LINE = re.compile(r"""[-+0-9.,;|/eEdD"'\s]*""")
_COMMA_NUMBER = re.compile(r"[+-]?[0-9]+(?:,[0-9]+)?(?:[eEdD][+-]?[0-9]+)?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_GROUPED_BY_POINT = re.compile(r"[+-]?[1-9][0-9]{0,2}\.[0-9]{3}")
_UNIT = re.compile(r"-+|m?s|secs?|seconds|\[.*\]|\(.*\)")
_INDEX_NAMES = {"", "#", "id", "index", "no", "no.", "row", "state", "unnamed: 0"}

Line = tuple[int, str]  # its number in the file, and its text


@dataclass
class Layout:
    separator: str | None  # None for runs of white space
    decimal_comma: bool = False
    first_line: int = 1  # of the numbers
    header: list[str] | None = None
    start: int = 0  # the columns that hold numbers
    stop: int = 0
    labelled: bool = False
    unread: frozenset[int] = frozenset()  # columns that may hold anything, counted from `start`
    doubtful: bool = False  # two columns of integers, which could be one of decimal commas

    def split(self, line: str) -> list[str]:
        if self.separator is None:
            cells = line.strip().removesuffix(";").split()
            return [cell.strip("\"'") for cell in cells]
        line = line if self.separator == ";" else line.rstrip(" ").removesuffix(";")
        if '"' not in line:
            return [cell.strip().strip("'") for cell in line.split(self.separator)]
        try:
            cells = next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
        except csv.Error:
            return [line]
        return [cell.strip() for cell in cells]

    def numbers(self, line: Line, place: str) -> list[str]:
        """The cells of a row that should be numbers, with decimal points."""
        cells = self.split(line[1])
        count = max(self.stop, _filled(cells)) if len(cells) >= self.stop else len(cells)
        if count != self.stop:
            expected, found = self.stop - self.start, max(count - self.start, 0)
            raise InputError(f"{place}: expected {expected} entries, got {found}.")
        if not self.labelled and any(cells[: self.start]):
            raise InputError(f"{place}: it begins further left than the rows above.")
        cells = [
            "0" if j in self.unread else c for j, c in enumerate(cells[self.start : self.stop])
        ]
        for column, cell in enumerate(cells, 1):
            if not cell:
                raise InputError(f"{place}, column {column}: the cell is empty.")
            if self.decimal_comma and "." in cell:
                raise InputError(
                    f"{place}, column {column}: {quoted(cell)} has a point, in a table with "
                    "decimal commas. Use one decimal mark, and no thousands separator."
                )
        return [cell.replace(",", ".") for cell in cells] if self.decimal_comma else cells


def holds_data(line: str) -> bool:
    return bool(line.strip(' \t\f,;|"')) and not _COMMENT.match(line)


def find_layout(lines: list[Line]) -> Layout:
    """The layout of a table, from all its lines or from the first few hundred."""
    data = [line for line in lines if holds_data(line[1])]
    if not data:
        raise InputError("it holds no numbers.")
    sample = [text for _, text in data if _NUMERIC_LINE.fullmatch(text)] or [data[-1][1]]
    layout = _punctuation(sample)
    rows = [layout.split(text) for _, text in data]
    headings = _count_headings(rows)
    if headings == len(rows):
        raise InputError(f"it holds no numbers: line {data[-1][0]} is {quoted(data[-1][1])}.")
    layout.first_line, rows = data[headings][0], rows[headings:]
    above = [text for number, text in lines if number < layout.first_line and text.strip(" \t,;")]
    _find_columns(layout, rows, _header_line(layout, above))
    _find_decimal_mark(layout, [cell for row in rows for cell in row[layout.start :]])
    layout.doubtful &= layout.header is None
    return layout


def _punctuation(sample: list[str]) -> Layout:
    lines = [line.strip(" ").removesuffix(";") for line in sample]
    text = "\n".join(lines)
    for separator in ";|":
        if separator in text:
            return Layout(separator)
    words = text.split()
    # Commas that all stand inside numbers may be decimal marks.
    inner = all(_COMMA_NUMBER.fullmatch(word) for word in words if "," in word)
    if "," in text and not inner and ("\t" not in text or re.search(r",\s|\s,", text)):
        return Layout(",")
    if "," in text and all(len(line.split()) == 1 for line in lines):
        if any(re.match(r"-0,|[^,]*,0[0-9]", word) for word in words):
            return Layout(None)  # no program writes the integers -0 or 05
        return Layout(",", doubtful=True)
    # Tabs and spaces may be mixed, but a space before three digits may be a thousands separator.
    spaced = re.search(r"\S +(?![0-9]{3}(?![0-9]))\S", text)
    return Layout("\t" if "\t" in text and not spaced else None)


def _is_number(cell: str) -> bool:
    """Whether a cell is meant as a number, be it a valid one or not."""
    cell = cell[:100].replace(",", ".")
    if re.fullmatch(r"[+-]?[0-9.][-+0-9./eEdD ]*|#[A-Z/0]+[!?]?|NA|[nN]/[aA]", cell):
        return True
    return any(pattern.fullmatch(cell) for pattern in (DECIMAL, COMPLEX, NOT_FINITE))


def _count_headings(rows: list[list[str]]) -> int:
    """Titles and headers. A row of the table's width with a number in it is never one."""
    width = _filled(rows[-1])
    labelled = not _is_number(next(filter(None, rows[-1]), ""))
    for count, row in enumerate(rows):
        cells = list(filter(None, row))
        if count == 0 and _is_numbered_header(rows):
            continue
        if any(map(_is_number, cells)) and (
            _is_number(cells[0])
            or _filled(row) == width
            or (not labelled and all(map(_is_number, cells[1:])) and len(cells) > 2)
        ):
            return count
    return len(rows)


def _is_numbered_header(rows: list[list[str]]) -> bool:
    """The ",0,1,2" that pandas writes above an index column."""
    first, *others = rows
    return first[:1] == [""] and _counts(first[1:]) and _counts([row[0] for row in others if row])


def _counts(cells: list[str]) -> bool:
    runs = ([str(i) for i in range(start, start + len(cells))] for start in (0, 1))
    return bool(cells) and cells in runs


def _filled(cells: list[str]) -> int:
    """The number of cells, less the empty ones at the end."""
    count = len(cells)
    while count and not cells[count - 1]:
        count -= 1
    return count


def _header_line(layout: Layout, above: list[str]) -> str:
    """The line just above the numbers, or the one before it if that is a row of units."""
    if len(above) > 1:
        names, units = map(layout.split, above[-2:])
        if _filled(names) >= _filled(units) and any(map(_UNIT.fullmatch, units)):
            return above[-2]
    return above[-1] if above else ""


def _find_columns(layout: Layout, rows: list[list[str]], heading: str) -> None:
    names = layout.split(re.sub(r"^\s*(?:[#%]+ |[#%](?=\w))", "", heading))
    widest = max(map(_filled, rows))
    layout.stop = min(len(rows[0]), max(widest, _filled(names) if holds_data(heading) else 0))
    layout.start = min(next((i for i, cell in enumerate(row) if cell), 0) for row in rows)
    first = [row[layout.start] for row in rows if len(row) > layout.start]
    if _filled(names) == layout.stop - 1 > 1 and _counts(first) and '"' in heading:
        names.insert(0, "")  # R names no column of row numbers
    named = _filled(names) == layout.stop
    indexed = named and names[layout.start].lower() in _INDEX_NAMES
    worded = all(cell[:1].isalpha() and not _is_number(cell) for cell in first)
    if layout.stop - layout.start > 1 and ((indexed and _counts(first)) or worded):
        layout.start, layout.labelled = layout.start + 1, True
    if named:
        layout.header = names[layout.start : layout.stop]


def _find_decimal_mark(layout: Layout, cells: list[str]) -> None:
    with_comma = [cell for cell in cells if "," in cell and _COMMA_NUMBER.fullmatch(cell)]
    with_point = [cell for cell in cells if "." in cell]
    # Semicolons go with decimal commas, so there it is the point that may group thousands.
    mark, marked, grouped = (
        (".", with_point, _GROUPED_BY_POINT)
        if layout.separator == ";"
        else (",", with_comma, _GROUPED)
    )
    if marked and all(map(grouped.fullmatch, marked)):
        raise InputError(
            f"the {mark!r} in {marked[0]!r} may mark decimals or thousands. "
            f"Write {marked[0]}0 or {marked[0].replace(mark, '')}."
        )
    layout.decimal_comma = bool(with_comma) or (layout.separator == ";" and not with_point)
