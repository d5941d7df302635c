import json
import os
import pkgutil
import subprocess
import sys
from contextlib import closing

import pytest

from lqcheck import System, load
from lqcheck.checks.context import Context
from lqcheck.checks.evidence import second_process
from lqcheck.checks.evidence.second_process import JOBS, SecondProcess, SplitContext
from lqcheck.checks.on_system import catalog
from lqcheck.checks.spec import run_all, select
from lqcheck.numerics.experiments import child_process
from lqcheck.numerics.types import silent

USERS = ["theorem-2/at-estimates", "theorem-3/pathwise-adaptive", "theorem-4", "proposition-1"]
SPECS = select(catalog.SPECS, [*USERS, "lemma-4"])


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(child_process, "usable_cores", lambda: 2)


@pytest.fixture(scope="module")
def alone():
    return run_all(SPECS, Context(load("integrator"), seed=3))


def split(system, second, specs=SPECS):
    return SplitContext(system, second, seed=3, level=1e-4, progress=silent).run_all(specs)


def test_evidence_from_the_second_process_gives_the_same_checks(alone):
    system = load("integrator")
    with closing(SecondProcess(system, 3, start=True)) as second:
        # At once: the checks are put off, and this process takes on the last jobs.
        assert split(system, second) == alone
        assert second.jobs[JOBS[0]].result()
    with closing(SecondProcess(system, 3, start=True)) as second:
        assert all(future.result(timeout=300) for future in second.jobs.values())
        assert split(system, second) == alone


def test_a_second_process_that_dies_or_cannot_start_costs_only_time(alone, monkeypatch):
    system = load("integrator")
    second = SecondProcess(system, 3, start=True)
    second.close()
    assert split(system, second) == alone
    monkeypatch.setattr(sys, "executable", "")
    assert not SecondProcess(system, 3, start=True).jobs


def test_a_failure_to_decide_comes_back_with_its_reason(monkeypatch):
    monkeypatch.setattr(second_process, "JOBS", JOBS[:1])
    system = System([[0]], [[1]], noise=[[1e-150]])
    with closing(SecondProcess(system, 3, start=True)) as second:
        assert second.jobs[JOBS[0]].result(timeout=300)
        (check,) = split(system, second, select(SPECS, "theorem-4/regret-rate"))
    assert (check.verdict, "Rescale the state" in check.summary) == ("inconclusive", True)


def test_each_job_goes_by_the_name_that_checks_ask_for():
    for job in JOBS:
        function = pkgutil.resolve_name(job)
        assert f"{function.__module__}:{function.__name__}" == job


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs to choose its cores")
def test_a_script_with_no_guard_gets_one_report_on_one_core_or_all(tmp_path):
    script = tmp_path / "unguarded.py"
    script.write_text(
        "import os, sys\n"
        "if sys.argv[1] == 'one':\n"
        "    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})\n"
        "import lqcheck\n"
        "print(lqcheck.verify('oscillator').to_json())\n"
    )
    one, every = (
        subprocess.run([sys.executable, script, cores], capture_output=True, text=True, check=True)
        for cores in ("one", "all")
    )
    assert one.stdout == every.stdout
    assert json.loads(one.stdout)["passed"]


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("lqcheck.verify", "scipy"),  # the second process starts before the heavy imports
        ("str(lqcheck.margin('x29a'))", "sympy"),
    ],
)
def test_what_must_start_quickly_leaves_a_library_unloaded(code, unwanted):
    program = f"import sys, lqcheck; {code}; sys.exit({unwanted!r} in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
