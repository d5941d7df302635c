"""What a user installs: the wheel, the set-up script, and a quick start."""

import os
import shutil
import subprocess
import sys
import zipfile

import lqcheck
from lqcheck.cli.main import COMMANDS
from tests.support import ROOT

LAYERS = ("checks", "numerics", "theory")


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


def test_a_wheel_built_from_the_sdist_is_whole_and_runs_outside_the_checkout(tmp_path):
    source = tmp_path / "source"
    litter = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist")
    shutil.copytree(ROOT, source, symlinks=True, ignore=litter)
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, source)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        packed = {name for name in wheel.namelist() if ".dist-info/" not in name}
        wheel.extractall(tmp_path / "site")
    assert packed == set(source_files())

    program = (
        "import lqcheck, lqcheck.theory.formulas as f; print(f.__file__);"
        "print(lqcheck.verify('integrator', only='lemma-4').to_html()[:15].lower())"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    where, page = run(sys.executable, "-c", program, cwd=tmp_path, env=environment).splitlines()
    assert where.startswith(str(tmp_path / "site"))
    assert page == "<!doctype html>"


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
