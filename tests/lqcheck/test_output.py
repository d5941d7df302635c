"""Numbers and users' text in the terminal, and files on disk."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lqcheck
from lqcheck import InputError
from lqcheck.files import write_whole
from lqcheck.text import above, below, printable
from tests.support import run_cli


@given(st.floats(-1e300, 1e300, allow_subnormal=False), st.integers(1, 8))
def test_bounds_are_rounded_to_the_safe_side(value, digits):
    assert Fraction(below(value, digits)) <= Fraction(repr(value)) <= Fraction(above(value, digits))


def test_rounding_keeps_the_digits_that_it_can():
    assert (below(0.15570559), above(0.15570501), below(0.5)) == ("0.155705", "0.155706", "0.5")


@pytest.mark.parametrize(
    ("command", "result"),
    [
        ("margin integrator", lambda: lqcheck.margin("integrator")),
        ("verify integrator --only lemma-4", lambda: lqcheck.verify("integrator", only="lemma-4")),
    ],
)
def test_a_result_prints_as_its_command_does(command, result):
    assert str(result()).split() == run_cli(*command.split()).stdout.split()


def test_control_characters_are_spelled_out():
    assert printable("a\x1b[2J\u202eb μ") == "a\\x1b[2J\\u202eb μ"


def test_a_file_is_replaced_whole_and_leaves_no_draft(tmp_path):
    target = tmp_path / "out.txt"
    target.write_text("old")
    write_whole(target, "new")
    assert (target.read_text(), list(tmp_path.iterdir())) == ("new", [target])


def test_an_input_is_recognised_through_a_link(tmp_path):
    (tmp_path / "plant").write_text("kept")
    (tmp_path / "link").symlink_to(tmp_path / "plant")
    with pytest.raises(InputError, match="is an input"):
        write_whole(tmp_path / "link", "lost", [tmp_path / "plant"])
    assert (tmp_path / "plant").read_text() == "kept"


@pytest.mark.parametrize(("name", "cause"), [("no/out", "does not exist"), (".", "ordinary file")])
def test_a_bad_destination_is_named(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        write_whole(tmp_path / name, "text")


@pytest.mark.parametrize("mode", [0o600, 0o664, 0o755])
def test_a_replaced_file_keeps_its_mode(tmp_path, mode):
    target = tmp_path / "out.txt"
    target.touch()
    target.chmod(mode)
    write_whole(target, "new")
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("new", mode)


def test_a_read_only_file_is_kept(tmp_path):
    target = tmp_path / "out.txt"
    target.write_text("old")
    target.chmod(0o444)
    with pytest.raises(InputError, match="read-only"):
        write_whole(target, "new")
    assert target.read_text() == "old"


OUTPUT_OPTIONS = ["margin --html", "margin --certificate", "simulate --plot", "simulate --export"]


@pytest.mark.parametrize("words", OUTPUT_OPTIONS)
def test_an_option_is_not_taken_for_a_files_name(words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = run_cli(*words.split(), "--json", "integrator")
    assert (done.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert "needs a file's name, not --json" in done.stderr


@pytest.mark.parametrize("words", OUTPUT_OPTIONS)
def test_a_loop_of_links_is_named(words, tmp_path):
    (tmp_path / "loop").symlink_to(tmp_path / "loop")
    done = run_cli(*words.split(), tmp_path / "loop", "integrator")
    assert (done.exit_code, "symbolic links" in done.stderr) == (2, True)
