"""The notebooks run cell by cell, as a kernel would run them."""

import ast
import re

import pytest

import lqcheck
from tests.support import ROOT

NOTEBOOKS = sorted((ROOT / "docs" / "notebooks").glob("*.py"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def cells(path):
    """The code cells, parsed, with the line numbers of the file."""
    source = path.read_text(encoding="utf-8")
    for cell in re.finditer(r"^# %%(.*?)\n(.*?)(?=^# %%|\Z)", source, re.MULTILINE | re.DOTALL):
        tree = ast.parse("\n" * source.count("\n", 0, cell.start(2)) + cell[2])
        if cell[1] == " [markdown]":
            assert not tree.body, "a kernel would not run code in a cell of text"
        else:
            yield tree


def run(cell, path, namespace):
    """The value that the cell displays, if any."""
    last = cell.body.pop().value if isinstance(cell.body[-1], ast.Expr) else None
    exec(compile(cell, path, "exec"), namespace)
    return last and eval(compile(ast.Expression(last), path, "eval"), namespace)


@each_notebook
def test_a_notebook_runs_and_displays_its_results(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    values = [run(cell, path, namespace) for cell in cells(path)]
    pages = [value._repr_html_() for value in values if hasattr(value, "_repr_html_")]
    assert pages
    assert all(page.lstrip().startswith("<") for page in pages)
    assert list(tmp_path.iterdir()) == []


@each_notebook
def test_a_notebook_checks_itself_through_the_public_interface(path):
    nodes = [node for cell in cells(path) for node in ast.walk(cell)]
    assert any(isinstance(node, ast.Assert) for node in nodes)
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    names = {node.attr for node in attributes if ast.unparse(node.value) == "lqcheck"}
    assert names <= set(lqcheck.__all__)
    assert [node.attr for node in attributes if node.attr.startswith("_")] == []
    imports = [ast.unparse(x) for x in nodes if isinstance(x, ast.Import | ast.ImportFrom)]
    assert [line for line in imports if "lqcheck" in line] == ["import lqcheck"]


def test_the_manual_links_all_three():
    linked = re.findall(r"\(notebooks/(\w+\.py)\)", (ROOT / "docs" / "lessons.md").read_text())
    assert sorted(linked) == [path.name for path in NOTEBOOKS]
    assert len(NOTEBOOKS) == 3
