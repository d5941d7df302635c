import json

import numpy as np
import pytest
from rich.cells import cell_len

import lqcheck
from lqcheck.checks.on_system import catalog
from lqcheck.checks.results import Outcome, Verdict
from lqcheck.checks.spec import Spec
from lqcheck.terminal.console import make_console
from lqcheck.terminal.verify import show
from lqcheck.theory.statements import TITLES
from lqcheck.wording.checks import LOWER_BOUNDS, UPPER_BOUNDS
from tests.support import SHARED, expected_results, needs_shared, run_cli

NAMED = ("carex_1_5_ammonia_reactor", "ctdsx_2_3_missile", "carex_1_1_double_integrator")


def not_a_number(text):
    raise AssertionError(f"{text} is not JSON")


def test_the_x29a_end_to_end():
    result = lqcheck.verify()
    report = json.loads(result.to_json(), parse_constant=not_a_number)
    assert report["schema"] == 1
    published = {
        "optimal_cost": (3.2531448, 5e-8),
        "gain_norm": (4.587219, 5e-7),
        "riccati_norm": (36.753198, 5e-7),
        "decay_rate": (0.2446769, 5e-8),
        "epsilon_0": (0.0122058, 5e-8),
        "beta_star": (11687, 0.5),
    }
    for name, (value, half_digit) in published.items():
        assert report["quantities"][name] == pytest.approx(value, abs=half_digit), name

    assert list(dict.fromkeys(check["statement"] for check in report["checks"])) == list(TITLES)
    others = {
        c["id"]: c["verdict"] for c in report["checks"] if c["verdict"] not in ("proved", "holds")
    }
    assert others == {"lemma-1/printed-paths": "refuted"}
    assert report["passed"]
    for check in report["checks"]:
        assert {"id", "statement", "form", "verdict", "measurements", "witness"} <= check.keys()
        # A derivation only counts its steps. Every other check holds a figure to a limit.
        limited = any(m["limit"] is not None for m in check["measurements"])
        assert limited or check["id"].endswith("/derivation"), check["id"]
        for measurement in check["measurements"]:
            assert {"name", "observed", "limit", "tolerance"} <= measurement.keys()
            assert measurement["reason"]

    for details in (False, True):
        console = make_console()
        with console.capture() as captured:
            show(console, result, details=details)
        assert max(map(cell_len, captured.get().splitlines())) <= 100
        assert "…" not in captured.get() or details

    assert str(result).startswith("11 of the 12 statements passed every check on this system.")
    assert len(str(result).splitlines()) <= 45
    # Each name that a report rounds to one side is that of a real figure.
    names = {m.name for check in result.checks for m in check.measurements}
    assert {*LOWER_BOUNDS, *UPPER_BOUNDS} <= names

    # A check depends on the seed alone, and not on what else runs.
    part = lqcheck.verify(only=["theorem-1", "lemma-5"])
    assert set(map(repr, part.checks)) < set(map(repr, result.checks))
    assert lqcheck.verify(only=["theorem-1", "lemma-5"], seed=1).checks != part.checks


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize(
    ("path", "least_undecided"),
    [("robustness/cart.m", 0), ("plants/carex_2_8_poor_separation.json", 10)],
)
def test_the_report_fits_a_screen_and_says_why_checks_are_open(path, least_undecided):
    result = lqcheck.verify(SHARED / path)
    assert sum(check.verdict == "inconclusive" for check in result.checks) >= least_undecided
    lines = str(result).splitlines()
    assert len(lines) <= 45
    assert [line.split()[0] for line in lines if line.startswith(tuple(TITLES))] == list(TITLES)
    for words in ("Needs Q ≻ 0, and this Q is singular.", "Repair:", "Does it survive?"):
        assert words in " ".join(lines)


def test_only_gives_the_whole_tolerance_report():
    result = lqcheck.verify("integrator", only="lemma-4")
    text = " ".join(str(result).split())
    for check in result.checks:
        assert check.claim in text
        assert all(m.name in text and m.reason in text for m in check.measurements)


def test_a_known_error_is_a_finding_and_not_a_failure():
    done = run_cli("verify", "jordan-block", "--only", "theorem-2", "--json")
    assert done.exit_code == 0
    refuted = [c for c in json.loads(done.stdout)["checks"] if c["verdict"] == "refuted"]
    assert [(c["id"], c["form"]) for c in refuted] == [("theorem-2/printed-margin", "printed")]
    assert {"A", "B", "Q", "R", "A_true", "B_true", "delta", "P"} <= refuted[0]["witness"].keys()


@pytest.mark.parametrize(
    ("verdict", "flags", "status"),
    [
        ("refuted", [], 1),
        ("inconclusive", [], 0),
        ("inconclusive", ["--strict"], 1),
        ("not-applicable", ["--strict"], 0),
    ],
)
def test_the_exit_status_follows_the_verdicts(monkeypatch, verdict, flags, status):
    spec = Spec("lemma-4/planted", "printed", "", lambda _: Outcome(Verdict(verdict), "Planted."))
    monkeypatch.setattr(catalog, "SPECS", (spec,))
    done = run_cli("verify", "integrator", *flags)
    assert done.exit_code == status
    assert ("FAILED lemma-4/planted" in done.stdout) == (verdict == "refuted")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "plant.json"),
        ('{"A": [[0, 1], [0, 0]], "B": [[0], [1], [2]]}', "3×1"),
        ('{"A": [[NaN]], "B": [[1]]}', "finite"),
        ('{"A": [[0]], "B": [[1]], "R": [[-1]]}', "R is not positive definite"),
        ('{"A": [[1, 0], [0, -1]], "B": [[0], [1]]}', "mode at 1"),
    ],
)
def test_bad_input_exits_2_with_one_message(tmp_path, content, cause):
    if content:
        (tmp_path / "plant.json").write_text(content)
    done = run_cli("verify", tmp_path / "plant.json", "--json")
    assert (done.exit_code, done.stdout) == (2, "")
    assert cause in done.stderr
    assert len(done.stderr.splitlines()) == 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"seed": -1}, "seed"),
        ({"only": "theorem-9"}, "theorem-9"),
        ({"system": (-np.eye(151), np.ones((151, 1)))}, "at most 150"),
    ],
)
def test_bad_options_are_refused(arguments, cause):
    with pytest.raises(lqcheck.InputError, match=cause):
        lqcheck.verify(**arguments)


def test_a_report_is_never_written_over_its_input(tmp_path):
    plant = tmp_path / "plant.json"
    plant.write_text('{"A": [[0]], "B": [[1]]}')
    done = run_cli("verify", plant, "--html", plant)
    assert (done.exit_code, plant.read_text()) == (2, '{"A": [[0]], "B": [[1]]}')


@needs_shared
def test_an_indefinite_q_skips_only_what_needs_it_definite():
    checks = lqcheck.verify(SHARED / "plants" / "carex_1_3_l1011_aircraft.json").checks
    skipped = [check for check in checks if check.verdict == "not-applicable"]
    assert all(check.summary.startswith(("Needs Q ≻ 0", "Needs Q ⪰ 0")) for check in skipped)
    assert all(check in skipped for check in checks if check.statement == "lemma-3")
    ran = {check.statement for check in checks if check.verdict in ("proved", "holds")}
    assert {"theorem-1", "theorem-2", "theorem-3", "lemma-4", "lemma-5"} <= ran


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("path", "expected"), expected_results("plants") + expected_results("hard-cases")
)
@pytest.mark.slow
def test_every_benchmark_plant_ends_without_a_false_refutation(path, expected):
    if "refuse" in expected:
        with pytest.raises(lqcheck.LqcheckError):
            lqcheck.verify(path)
        return
    result = lqcheck.verify(path)
    assert [check.id for check in result.checks if check.failed] == []
    assert result.quantities.block_size == expected["block_size"]
    if path.stem in NAMED:
        core = ("theorem-1", "theorem-2", "theorem-3", "lemma-3")
        verdicts = {check.verdict for check in result.checks if check.statement in core}
        assert verdicts == {"proved", "holds"}
