"""The README and the manual: samples run, links lead somewhere, public names are listed."""

import re
import subprocess
import sys

import click
import pytest

import lqcheck
from lqcheck.cli.main import COMMANDS, cli
from tests.samples import BLOCK, run_samples
from tests.support import ROOT, run_cli

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
ERRATA = (ROOT / "docs" / "errata.md").read_text()


def name_of(page):
    return str(page.relative_to(ROOT))


@pytest.mark.parametrize("page", [p for p in PAGES if BLOCK.search(p.read_text())], ids=name_of)
def test_every_sample_runs(page, tmp_path, monkeypatch):
    run_samples(page, tmp_path, monkeypatch)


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
