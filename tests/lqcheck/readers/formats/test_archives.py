"""Workbooks and live scripts."""

import datetime
import zipfile

import pytest
from openpyxl import Workbook

from lqcheck import InputError, load
from lqcheck.readers.trajectory import read_trajectory

A = [[0, 1.25], [-2.5, -1e-7]]


@pytest.fixture
def workbook(tmp_path):
    def write(**sheets):
        book = Workbook()
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return write


@pytest.mark.parametrize(
    "rows",
    [
        A,
        [["Dynamics, at Mach 0.6"], [], *A],
        [[None, "x | m", "v"], ["x", *A[0]], ["v", *A[1]]],
        [[], [None, None, *A[0]], [None, None, *A[1]]],
    ],
)
def test_one_sheet_is_one_matrix(workbook, rows):
    assert load(A=workbook(Data=rows), B=[0, 1]).A.tolist() == A


def test_several_sheets_are_a_system(workbook):
    path = workbook(A=A, B=[[0], [1]], Q=[[10, 1]], Other=[[3], [4]], Notes=[["by hand"]])
    system = load(path, B=f"{path}:Other")
    assert (system.A.tolist(), system.B.tolist(), system.Q[0, 0]) == (A, [[3], [4]], 10)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([[0, 1], [2]], "row 2 .*column 2: the cell is empty"),
        ([[0, 1], [2, 3], ["=A1", "=B1"]], "formula in cell A3 has no stored value"),
        ([[0, 1], [2, datetime.date(2024, 1, 2)]], "is not a number"),
        ([[0, 1], [2, "#DIV/0!"]], "is not a number"),
        ([["nothing"]], "holds no numbers"),
    ],
)
def test_a_doubtful_cell_is_named(workbook, rows, cause):
    with pytest.raises(InputError, match=cause):
        load(A=workbook(Data=rows), B=[0, 1])


def test_a_log_in_a_workbook(workbook):
    rows = [["u1", "remark", "time (s)", "x1"], *([-k, "ok", k / 10, k * k] for k in range(4))]
    log, _ = read_trajectory(workbook(Run=rows), load("integrator"))
    assert (log.times[-1], log.states[-1, 0], log.inputs[-1, 0]) == (0.3, 9, -3)


def test_without_openpyxl_the_message_says_what_to_install(workbook, monkeypatch):
    path = workbook(Data=A)
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"lqcheck\[xlsx\]"):
        load(path)


def live_script(path, *paragraphs):
    body = "".join(
        f'<w:p><w:pPr><w:pStyle w:val="{style}"/></w:pPr>'
        f"<w:r><w:t><![CDATA[{text}]]></w:t></w:r></w:p>"
        for style, text in paragraphs
    )
    space = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        document = f'<w:document xmlns:w="{space}"><w:body>{body}</w:body></w:document>'
        archive.writestr("matlab/document.xml", document)
    return path


def test_only_the_code_that_runs_is_read_of_a_live_script(tmp_path):
    path = live_script(
        tmp_path / "design.mlx",
        ("code", "k = 2;\nB = [0; 1];"),
        ("text", "k = 3;"),
        ("CodeExampleLine", "k = 4;"),
        ("code", "A = [0 1; -k -3];"),
    )
    assert load(path).A.tolist() == [[0, 1], [-2, -3]]


def test_an_archive_that_expands_too_far_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("lqcheck.readers.formats.archives.MAX_XML_BYTES", 1000)
    with pytest.raises(InputError, match="expands past the limit"):
        load(live_script(tmp_path / "long.mlx", ("code", "% " * 1000)))
