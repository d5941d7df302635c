"""Excel workbooks (.xlsx). Each sheet becomes a text table, so that one reader finds its layout."""

import csv
import importlib.util
import io
import re
import warnings
from typing import Any

from lqcheck.numerics.errors import InputError
from lqcheck.readers.formats.archives import opened_archive
from lqcheck.readers.formats.source import Source
from lqcheck.readers.formats.values import MAX_ITEMS, TOO_MANY

# A program that writes formulas, and is no spreadsheet, stores no values for them.
_UNCALCULATED = re.compile(
    rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)


def sheets(source: Source) -> dict[str, str]:
    """The text of each sheet that holds a number. A formula counts for its stored value."""
    if importlib.util.find_spec("openpyxl") is None:
        raise InputError("a workbook needs openpyxl. Install lqcheck[xlsx], or save it as CSV.")
    from openpyxl import load_workbook

    with opened_archive(source, "a workbook") as archive, warnings.catch_warnings(action="ignore"):
        for name in archive.namelist():
            if "worksheets/" in name and (found := _UNCALCULATED.search(archive.read(name))):
                raise InputError(
                    f"the formula in cell {found[1][:12].decode()} has no stored value. "
                    "Open the workbook in a spreadsheet program, and save it again."
                )
        book = load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
        texts = {sheet.title: _as_text(sheet) for sheet in book.worksheets}
    numeric = {name: text for name, text in texts.items() if re.search(r"(?m)(^|\|)-?[0-9]", text)}
    if not numeric:
        raise InputError("it holds no numbers.")
    return numeric


def _as_text(sheet: Any) -> str:
    """Bars separate the cells, since no decimal or thousands mark can be taken for one."""
    sheet.reset_dimensions()  # some programs state them wrongly, and cells would be left out
    rows: list[list[str]] = []
    width = 0
    for row in sheet.iter_rows(values_only=True):
        rows.append(["" if cell is None else " ".join(str(cell).split()) for cell in row])
        width = max(width, len(row), 1)
        if width * len(rows) > MAX_ITEMS:
            raise InputError(f"{TOO_MANY}.")
    # A row stops at its last filled cell. Padded, a short one shows that it has an empty cell.
    text = io.StringIO()
    writer = csv.writer(text, delimiter="|", lineterminator="\n")
    writer.writerows(row + [""] * (width - len(row)) for row in rows)
    return text.getvalue()
