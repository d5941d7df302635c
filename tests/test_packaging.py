"""What a user installs: the wheel, the set-up script, and a quick start."""

import os
import re
import shutil
import subprocess
import sys
import zipfile

import pytest

import lqcheck
from lqcheck.cli.main import COMMANDS
from tests.support import ROOT

LAYERS = ("checks", "numerics", "theory")

# Each mistake is followed by the code of the error that mypy must report.
SCRIPT = """
from fractions import Fraction
from pathlib import Path
import numpy as np
import lqcheck

plant = lqcheck.System([[0, "1/3"], [0, Fraction(1, 7)]], np.ones(2), Q=2, name=lqcheck.__version__)
certified: float | None = lqcheck.margin(plant, delta="0.1", gain=Path("L.csv")).margins.certified
lqcheck.verify((np.eye(2), [0, 1]), only=["lemma-4"])
lqcheck.regret("x29a", gains=lambda t: [[-t]], horizon=1)
lqcheck.marginn(plant)  # attr-defined
lqcheck.margin(plant, detla=0.1)  # call-arg
lqcheck.margin(plant).margins.certifed  # attr-defined
lqcheck.margin(3)  # arg-type
lqcheck.simulate(plant, oracle="nnoe")  # arg-type
"""
# These libraries appear in no public signature, and reading them would take most of the time.
MYPY_SETTINGS = """
[mypy]
cache_dir = /dev/null
[mypy-matplotlib.*,rich.*,hypothesis.*,jinja2.*,sympy.*,scipy.*,numba.*,distributed.*,h5py.*]
follow_imports = skip
follow_imports_for_stubs = True
"""


def run(*command, **options):
    done = subprocess.run(
        [str(part) for part in command], capture_output=True, text=True, **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def source_files():
    """Every module and data file, by the name that it has once installed."""
    for folder in ("lqcheck", *LAYERS):
        for here, _, names in os.walk(ROOT / folder):
            if "__pycache__" not in here:
                inside = os.path.relpath(here, ROOT)
                prefix = "" if folder == "lqcheck" else "lqcheck/"
                yield from (f"{prefix}{inside}/{name}" for name in names)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A folder with the package as pip installs it, from a wheel built from the sdist."""
    tmp_path = tmp_path_factory.mktemp("wheel")
    source = tmp_path / "source"
    litter = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist")
    shutil.copytree(ROOT, source, symlinks=True, ignore=litter)
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, source)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    return tmp_path / "site"


def test_a_wheel_built_from_the_sdist_is_whole_and_runs_outside_the_checkout(site, tmp_path):
    files = (path for path in (site / "lqcheck").rglob("*") if path.is_file())
    packed = {str(path.relative_to(site)) for path in files if "__pycache__" not in path.parts}
    assert packed == set(source_files())

    program = (
        "import lqcheck, lqcheck.theory.formulas as f; print(f.__file__);"
        "print(lqcheck.verify('integrator', only='lemma-4').to_html()[:15].lower())"
    )
    environment = os.environ | {"PYTHONPATH": str(site)}
    where, page = run(sys.executable, "-c", program, cwd=tmp_path, env=environment).splitlines()
    assert where.startswith(str(site))
    assert page == "<!doctype html>"


def test_mypy_finds_the_mistakes_in_a_users_script_and_no_others(site, tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    (tmp_path / "mypy.ini").write_text(MYPY_SETTINGS)
    done = subprocess.run(
        [sys.executable, "-m", "mypy", "script.py"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(site)},
        capture_output=True,
        text=True,
    )
    found = re.findall(r"^script.py:(\d+): error: .*\[(.*)\]$", done.stdout, re.MULTILINE)
    lines = enumerate(SCRIPT.splitlines(), 1)
    expected = [(str(number), line.partition("# ")[2]) for number, line in lines if "#" in line]
    assert found == expected, done.stdout + done.stderr


def test_the_set_up_script_passes_its_arguments_to_an_installed_copy(tmp_path):
    (tmp_path / "bin").symlink_to(os.path.dirname(sys.executable))
    shutil.copy(ROOT / "pyproject.toml", tmp_path / "installed-core")
    environment = os.environ | {"LQCHECK_VENV": str(tmp_path)}
    assert lqcheck.__version__ in run(ROOT / "scripts" / "lqcheck", "--version", env=environment)


def test_help_imports_no_heavy_library(tmp_path):
    program = (
        "import sys; from lqcheck.cli.main import cli;"
        "cli.main(['--help'], standalone_mode=False);"
        "print('loaded:', sorted({'sympy', 'numba', 'matplotlib', 'scipy'} & sys.modules.keys()))"
    )
    assert run(sys.executable, "-c", program, cwd=tmp_path).endswith("loaded: []\n")


def test_the_script_for_the_oldest_libraries_runs_every_command():
    script = (ROOT / "scripts" / "oldest").read_text()
    assert [name for name in COMMANDS if f"\nrun {name} " not in script] == []
