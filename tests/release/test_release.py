"""The two promises: programs written for commit daff50c keep working, and its files still open.

`samples/` holds the code of that commit's manual and notebooks, `stored/` files that it read or
wrote, and `interface.json` what it showed to programs. None of them is ever edited.
"""

import json
from importlib import import_module

import numpy as np
import pytest

import lqcheck
from tests.release import interface
from tests.release.interface import HERE, STORED
from tests.samples import run_samples

RELEASED = json.loads((HERE / "interface.json").read_text(encoding="utf-8"))
LONG_RUNS = ("verify", "audit")


def lost(part, facts):
    return sorted(set(RELEASED[part]) - set(facts))


@pytest.mark.slow
@pytest.mark.parametrize("page", sorted((HERE / "samples").iterdir()), ids=lambda page: page.stem)
def test_the_released_samples_run_unchanged(page, tmp_path, monkeypatch):
    run_samples(page, tmp_path, monkeypatch)


def test_no_name_attribute_or_argument_is_lost():
    assert lost("names", interface.names()) == []


def test_no_flag_is_lost():
    assert lost("flags", interface.flags()) == []


def test_a_renamed_argument_would_be_noticed(monkeypatch):
    monkeypatch.setattr(lqcheck, "recheck", lambda path: None, raising=False)
    assert "recheck takes certificate" in lost("names", interface.names())


@pytest.mark.parametrize(
    "run",
    [pytest.param(x, marks=[pytest.mark.slow] if x in LONG_RUNS else []) for x in interface.RUNS],
)
def test_no_json_field_or_check_id_is_lost(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert lost(run, interface.document(run)) == []


@pytest.mark.parametrize(
    ("module", "names"),
    [
        ("checks.tolerances", "enclosed judge_enclosed"),
        ("checks.context", "Context"),
        ("checks.optimum", "BITS describe optimum"),
        ("checks.spec", "Spec"),
        ("numerics.balls", "precision"),
        ("theory.formulas", "RICCATI Q"),
        ("theory.derivations", "derivation"),
    ],
)
def test_the_inner_names_that_the_released_manual_shows_are_there(module, names):
    found = import_module(f"lqcheck.{module}")
    assert [name for name in names.split() if not hasattr(found, name)] == []


def test_a_stored_system_and_its_certificate_open_whole():
    system, proof = (
        lqcheck.load(STORED / "system.json"),
        lqcheck.recheck(STORED / "certificate.json"),
    )
    assert proof.valid
    assert system.A.tolist() == proof.A.tolist() == [[0, 1], [0, -7 / 30]]
    assert (system.Q.tolist(), system.R.tolist()) == ([[10, 0], [0, 1]], [[0.5]])
    assert (system.noise.tolist(), system.x0.tolist()) == ([[0.2, 0], [0, 0.2]], [1, 0])


def test_exports_keep_the_released_layout(tmp_path):
    """Users read exports with their own code, so a new one must look like a stored one."""
    result = lqcheck.simulate("integrator", replicates=2, gamma=4, horizon=100)
    for name in ("runs.csv", "runs.npz"):
        result.export(tmp_path / name)
    old, new = ((at / "runs.csv").read_text().splitlines() for at in (STORED, tmp_path))
    assert (new[0], len(new)) == (old[0], len(old))
    with np.load(STORED / "runs.npz") as old, np.load(tmp_path / "runs.npz") as new:
        for name in old:
            assert (new[name].shape, new[name].dtype.kind) == (
                old[name].shape,
                old[name].dtype.kind,
            )
        assert (new["version"], new["format"]) == (old["version"], old["format"])
        assert new["methods"].tolist() == old["methods"].tolist()
