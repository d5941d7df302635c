"""Each public name has a docstring that is complete, and whose example runs."""

import dataclasses
import doctest
import inspect
import re

import pytest

import lqcheck


def documented(thing):
    """The names that head an entry, such as "low, high : float", of a NumPy-style section."""
    entries = re.findall(r"^(\w+(?:, \w+)*)(?: : .*)?\n    ", inspect.getdoc(thing), re.MULTILINE)
    return {name for entry in entries for name in entry.split(", ")}


def parameters(thing):
    """A function's or constructor's public arguments. Errors, enums and protocols have none."""
    if inspect.isfunction(thing) or dataclasses.is_dataclass(thing) or thing is lqcheck.System:
        return {name for name in inspect.signature(thing).parameters if not name.startswith("_")}
    return set()


@pytest.mark.parametrize("name", lqcheck.__all__)
def test_the_docstring_has_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tests = doctest.DocTestFinder().find(getattr(lqcheck, name), name, globs={})
    assert any(test.examples for test in tests if test.name == name)
    assert sum(doctest.DocTestRunner(verbose=False).run(test).failed for test in tests) == 0


@pytest.mark.parametrize("name", lqcheck.__all__)
def test_the_docstring_explains_every_parameter(name):
    thing = getattr(lqcheck, name)
    assert parameters(thing) - documented(thing) == set()
    if inspect.isfunction(thing):
        assert {"Returns", "Raises"} <= set(inspect.getdoc(thing).splitlines())
