import re

import numpy as np
import pytest

from lqcheck import InputError, load
from lqcheck.readers.formats import tables
from lqcheck.readers.matrices import find_matrix
from tests.lqcheck.readers.reading import read_matrix

EXPECTED = [[0.5, -1], [0.001, 1250.25], [0, 3]]
TABLES = {
    "commas": "0.5,-1\n1e-3,1250.25\n0,3\n",
    "spaces": "  0.5   -1\n  1.0D-3  1250.25\n 0 3",
    "tabs": "0.5\t-1\r\n0.001\t1250.25\r\n0\t3\r\n",
    "semicolons and decimal commas": "0,5;-1\n1,0E-03;1250,25\n0;3\n",
    "tabs and decimal commas": "0,5\t-1\n0,001\t1250,25\n0\t3\n",
    "spaces and decimal commas": "0,5 -1\n0,001 1250,25\n0 3\n",
    "quoted decimal commas": '"0,5",-1\n"0,001","1250,25"\n0,3\n',
    "title and header": "Matrix B, 2024 trim point,\n\nu1,u2\n0.5,-1\n,\n0.001,1250.25\n\n0,3\n",
    "title with numbers": "Mach = 0.6 at 4000 ft\n0.5 -1\n0.001 1250.25\n0 3\n",
    "comments": "# made by hand\n0.5,-1\n% more\n0.001,1250.25\n0,3\n",
    "a separator line": "sep=;\n0,5;-1\n0,001;1250,25\n0;3\n",
    "row labels": ",u1,u2\nx1,0.5,-1\nx2,0.001,1250.25\nx3,0,3\n",
    "pandas": ",0,1\n0,0.5,-1\n1,0.001,1250.25\n2,0,3\n",
    "an index": "index,u1,u2\n1,0.5,-1\n2,0.001,1250.25\n3,0,3\n",
    "R": '"V1" "V2"\n"1" 0.5 -1\n"2" 0.001 1250.25\n"3" 0 3\n',
    "margins": ",0.5,-1,\n,0.001,1250.25,\n,0,3,\n",
    "row ends": "0.5 -1;\n0.001 1250.25;\n0 3\n",
    "a minus sign and a fraction": "1/2,\u22121\n0.001,\u00a01250.25\n0,3\n",
    "a code fence": "```\n0.5,-1\n0.001,1250.25\n0,3\n```\n",
}


def read_table(path, kept=None):
    """The names of the columns that are kept, and their numbers."""
    names = []

    def keep(header, count):
        columns = kept or list(range(count))
        names.extend(header[j] for j in columns if header)
        return columns

    return names, tables.read_table(path, 10**6, keep)


@pytest.mark.parametrize("text", TABLES.values(), ids=TABLES)
def test_tables_as_people_save_them(file, text):
    path = file("B.txt", text)
    assert load(A=np.eye(3), B=path).B.tolist() == EXPECTED
    assert read_table(path)[1].tolist() == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1.5,2\n3\n", "B, row 2 (line 2): expected 2 entries, got 1"),
        ("1.5,2\n\n3,4,5\n", "B, row 2 (line 3): expected 2 entries, got 3"),
        ("1,,3\n4,5,6\n", "B, row 1 (line 1), column 2: the cell is empty"),
        ("1.5,\n4,5\n", "B, row 1 (line 1), column 2: the cell is empty"),
        ("1\t\t3\n4\t5\t6\n", "column 2: the cell is empty"),
        ("u1,u2\n1.5,\n4,\n", "column 2: the cell is empty"),
        ("1,2+3i\n4,5\n", "row 1 (line 1), column 2: '2+3i' is complex"),
        ("(1+0j) (2+1j)\n3 4\n", "is complex"),
        ("NaN,NaN\n4,5\n", "row 1 (line 1), column 1: 'NaN' is not a finite number"),
        ("#N/A,1\n4,5\n", "row 1 (line 1), column 1: '#N/A' is not a number"),
        ("O.5,1\n4,5\n", "row 1 (line 1), column 1: 'O.5' is not a number"),
        ("1.5,2\nu1,u2\n3,4\n", "row 2 (line 2), column 1: 'u1' is not a number"),
        ("1,5;2.5\n3;4\n", "has a point, in a table with decimal commas"),
        ("1,250\t2\n3\t4\n", "the ',' in '1,250' may mark decimals or thousands"),
        ("1.250;2\n3;4\n", "the '.' in '1.250' may mark decimals or thousands"),
        ("9,81\n1,5\n", "'9,81' may be two entries, or one with a decimal comma"),
        ("u1,u2\n", "it holds no numbers"),
        ("1\n" * 501, "past the limit of 500"),
    ],
)
def test_faults_name_the_file_the_matrix_and_the_place(file, text, message):
    with pytest.raises(InputError, match=rf"table\.csv: (?=B).*{re.escape(message)}"):
        read_matrix(file("table.csv", text), "B")


def test_one_column_with_decimal_commas(file):
    assert load(A=np.eye(2), B=file("B.csv", "0,05\n1\n")).B.tolist() == [[0.05], [1]]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("1,0\n0,1\n", "commas in B were read as separators"),
        ("u1\n1\n2\n", "line above B was taken for a heading"),
        ("x1,1.5\nx2,2\n", "row labels"),
        ("1,5;2\n3;4\n", "decimal commas"),
        ("1.5,\n2,\n", "end in empty cells"),
    ],
)
def test_what_is_assumed_is_noted(file, text, note):
    assert note in " ".join(find_matrix(file("B.csv", text), "B").notes)


@pytest.mark.parametrize(
    "heading", ["t,x1", "# t,x1", "Run 7\nt,x1", "t,x1\ns,m/s", '"t","x1"\n[s],[m]']
)
def test_a_log_has_its_column_names(file, heading):
    names, numbers = read_table(file("log.csv", f"{heading}\n0,1.5\n0.1,2\n"))
    assert (names, numbers.tolist()) == (["t", "x1"], [[0, 1.5], [0.1, 2]])


@pytest.mark.parametrize("remark", ["auto", '"slow, then fast"', ""])
def test_columns_that_are_not_kept_may_hold_anything(file, remark):
    text = f"t,remark,x1\n0,start,1.5\n0.1,{remark},2\n"
    names, numbers = read_table(file("log.csv", text), [2, 0])
    assert (names, numbers.tolist()) == (["x1", "t"], [[1.5, 0], [2, 0.1]])
    with pytest.raises(InputError, match="line 4: expected 3 entries, got 4"):
        read_table(file("log.csv", f"{text}0.2,a,3,4\n"), [2, 0])


def test_a_long_log_is_read_in_blocks_and_a_late_fault_is_placed(tmp_path):
    numbers = np.random.default_rng(0).normal(size=(30_000, 3))
    np.savetxt(path := tmp_path / "log.csv", numbers, delimiter=",", header="t,x1,u1")
    assert path.stat().st_size > 2 * 2**20
    names, found = read_table(path)
    assert names == ["t", "x1", "u1"]
    assert np.array_equal(found, numbers)
    with path.open("a") as log:
        log.write("1,1e999,3\n")
    with pytest.raises(InputError, match=r"log\.csv: line 30002, column 2: '1e999' is outside"):
        read_table(path)
