"""The command as a process, whose standard output may be closed, full or not Unicode."""

import os
import subprocess
import sys

import pytest

from lqcheck.terminal import spelling
from tests.support import run_cli

MARGIN = [sys.executable, "-m", "lqcheck", "margin", "integrator"]


def test_a_reader_that_stops_changes_neither_the_page_nor_the_status(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    command = [*MARGIN, "--require", "0.5", "--html", tmp_path / "page.html"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr, (tmp_path / "page.html").exists()) == (0, b"", True)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
def test_a_full_disk_is_one_message():
    with open("/dev/full", "w") as full:
        done = subprocess.run(MARGIN, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "standard output" in done.stderr


def test_a_legacy_code_page_gets_readable_letters():
    done = subprocess.run(
        MARGIN, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"}
    )
    assert b"||dA|| + ||dB||" in done.stdout
    assert b"\\u" not in done.stdout


def test_letters_are_spelled():
    spelled = "λ ε₀ Λ xᵀR⁻¹ ≤ 飛".encode("ascii", spelling.ERRORS)
    assert spelled == b"lambda epsilon0 Lambda x^TR^-1 <= \\u98db"


@pytest.mark.parametrize(
    ("command", "hint"),
    [
        ("verify theorem-2", "--only theorem-2"),
        ("regret integrator --gains log.csv", "trajectory"),
    ],
)
def test_an_argument_in_the_wrong_place_gets_a_hint(command, hint):
    done = run_cli(*command.split())
    assert (done.exit_code, hint in done.stderr) == (2, True)


def test_only_takes_a_list():
    done = run_cli("verify", "integrator", "--only", "lemma-4,lemma-6")
    assert "5 checks" in done.stdout
