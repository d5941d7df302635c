"""The README and the manual: samples run and print what is shown, and nothing is left out."""

import re
import subprocess
import sys

import click
import pytest

import lqcheck
from lqcheck.cli.main import COMMANDS, cli
from tests.samples import BLOCK, run_samples
from tests.shown_output import rewritten, shown_blocks, stale_blocks
from tests.support import ROOT, run_cli

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
ERRATA = (ROOT / "docs" / "errata.md").read_text()
SLOW_PAGES = {"claims.md", "gallery.md", "policies.md", "simulation.md", "tutorial.md"}
# A `text` block is output. These other kinds are not, and no further kind may hide any.
NOT_OUTPUT = {"bash", "python", "sh", "matlab", "math", "bibtex", "diagram"}


def name_of(page):
    return str(page.relative_to(ROOT))


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, marks=[pytest.mark.slow] if page.name in SLOW_PAGES else [])
        for page in PAGES
        if BLOCK.search(page.read_text())
    ],
    ids=name_of,
)
def test_samples_run_and_print_what_is_shown(page, tmp_path, monkeypatch, pytestconfig):
    printed = run_samples(page, tmp_path, monkeypatch)
    if pytestconfig.getoption("--rewrite-output"):
        page.write_text(rewritten(page.read_text(), printed))
    stale = stale_blocks(page.read_text(), printed)
    report = "\n".join(f"Shown:\n{block.text}\nPrinted:\n{text}" for block, text in stale)
    assert not stale, f"{report}\nIf the program is right, run again with --rewrite-output."


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_no_output_escapes_the_comparison(page):
    text = page.read_text()
    assert [block.text for block in shown_blocks(text) if block.sample is None] == []
    # The errata are generated whole, with their witnesses in JSON, and have a test of their own.
    allowed = NOT_OUTPUT | ({"text", "json"} if page.name == "errata.md" else {"text"})
    opening_fences = re.findall(r"^ *(?:```|~~~).*", text, flags=re.MULTILINE)[::2]
    assert [fence for fence in opening_fences if fence.removeprefix("```") not in allowed] == []


@pytest.mark.parametrize("command", re.findall(r"Reproduce it with `lqcheck (.*)`", ERRATA))
def test_each_command_of_the_errata_reproduces_its_finding(command):
    done = run_cli(*command.split())
    assert (done.exit_code, "1 check: 1 refuted." in done.stdout) == (0, True)


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("margin.py 4", "| flexible | 4 |"),
        ("audit_seeds.py 1 lemma-4", "1 proved"),
        ("claims.py 1 3‖K‖", "| 1 of 1 |"),
    ],
)
def test_a_benchmark_runs_at_its_smallest_size(script, words):
    command = [sys.executable, *f"benchmarks/{script}".split()]
    assert words in subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_every_link_leads_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:|#)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text()
    assert [p.name for p in (ROOT / "docs").glob("*.md") if f"(docs/{p.name})" not in readme] == []


def test_the_manual_names_the_whole_public_interface():
    python = (ROOT / "docs" / "python.md").read_text()
    assert [name for name in lqcheck.__all__ if not re.search(rf"`{name}\b", python)] == []
    assert all(getattr(lqcheck, name).__name__ == name for name in lqcheck.__all__)
    manual = "".join(page.read_text() for page in PAGES)
    for name in COMMANDS:
        command = cli.get_command(click.Context(cli), name)
        flags = [p.opts[-1] for p in command.params if isinstance(p, click.Option)]
        assert [flag for flag in flags if flag not in manual] == [], name
