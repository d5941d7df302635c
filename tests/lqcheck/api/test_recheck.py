import ast
import json
from fractions import Fraction
from pathlib import Path

import pytest
import sympy as sp

import lqcheck
from lqcheck.numerics.margins import certificate_check
from tests.support import run_cli

# Written by the first release. Never regenerate it: every later release must accept these bytes.
FROZEN = Path(__file__).parent / "frozen" / "certificate-v1-x29a.json"

SCALAR = {
    "format": "lqcheck-margin-certificate",
    "version": 1,
    "margin": 0.5,
    "delta": 0,
    "A": [[0]],
    "B": [[1]],
    "gain": [[-1]],
    "X_A": [[1]],
    "X_B": [[1]],
}


@pytest.fixture
def recheck(tmp_path):
    def run(document, **changes):
        path = tmp_path / "certificate.json"
        path.write_text(json.dumps(document | changes))
        return run_cli("recheck", path, "--json")

    return run


@pytest.fixture
def frozen():
    return json.loads(FROZEN.read_text())


def reason(outcome):
    found = json.loads(outcome.stdout)
    assert (outcome.exit_code, found["valid"]) == (1, False)
    return found["reason"]


def test_a_version_1_certificate_still_opens():
    result = lqcheck.recheck(FROZEN)
    assert (result.valid, result.delta, result.version) == (True, 0.05, 1)
    text = " ".join(run_cli("recheck", FROZEN).stdout.split())
    assert text.startswith("Valid.")
    assert f"≤ {result.margin} leaves the loop decaying faster than the rate 0.05" in text


def test_a_fresh_certificate_holds_in_sympys_rationals_for_the_gain_reported(tmp_path):
    outcome = run_cli("margin", "x29a", "--json", "--certificate", tmp_path / "proof.json")
    report = json.loads(outcome.stdout, parse_float=Fraction)
    proof = json.loads((tmp_path / "proof.json").read_text(), parse_float=Fraction)
    assert (proof["margin"], proof["gain"]) == (report["margins"]["certified"], report["gain"])
    A, B, L, X_A, X_B = (sp.Matrix(proof[key]) for key in ("A", "B", "gain", "X_A", "X_B"))
    D, r = A + B * L, sp.Rational(proof["margin"])
    for X, G in ((X_A, sp.eye(4)), (X_B, L)):
        assert X.is_positive_definite
        assert (D.T * X + X * D + r * (X * X + G.T * G)).is_negative_definite


def test_entries_that_no_double_holds_are_written_exactly(tmp_path):
    A = [["-1/3", "0.100000000000000000001"], [0, -1e22]]
    lqcheck.margin(lqcheck.System(A, [[1], [0]]), certificate=tmp_path / "proof.json")
    assert json.loads((tmp_path / "proof.json").read_text())["A"] == A
    assert lqcheck.recheck(tmp_path / "proof.json").valid


@pytest.mark.parametrize("version", [1.0, "1"])
def test_a_version_that_another_tool_respelled_is_read(recheck, version):
    assert recheck(SCALAR, version=version).exit_code == 0


def test_a_margin_raised_past_the_truth_is_rejected(recheck, frozen):
    upper = lqcheck.margin("x29a", delta=0.05).margins.upper
    assert "is false" in reason(recheck(frozen, margin=upper))


def test_a_swapped_plant_gain_or_rate_is_rejected(recheck, frozen):
    unstable = [
        [entry + (i == j) for j, entry in enumerate(row)] for i, row in enumerate(frozen["A"])
    ]
    assert "is false" in reason(recheck(frozen, A=unstable))
    assert "is false" in reason(recheck(frozen, gain=[[0] * 4] * 2))
    assert "is false" in reason(recheck(frozen, delta=0.06))
    assert "errors in B is false" in reason(recheck(frozen, X_B=frozen["X_A"]))


def test_an_unstable_loop_with_a_negative_lyapunov_function_is_rejected(recheck):
    outcome = recheck(SCALAR, gain=[[1]], X_A=[[-1]], X_B=[[-1]])
    assert reason(outcome) == "X_A is not positive definite."


def test_an_asymmetric_matrix_is_rejected(recheck, frozen):
    frozen["X_B"][0][1] = str(Fraction(frozen["X_B"][0][1]) + Fraction(1, 10**30))
    assert reason(recheck(frozen)) == "X_B is not symmetric."


def test_the_boundary_is_drawn_exactly(recheck):
    # The scalar loop's true margin is 1, which itself destabilizes.
    almost = recheck(SCALAR, margin="0." + "9" * 60)
    assert almost.exit_code == 0
    assert json.loads(almost.stdout, parse_float=Fraction)["margin"] < 1
    assert reason(recheck(SCALAR, margin=1))
    assert reason(recheck(SCALAR, margin="1." + "0" * 60 + "1"))


@pytest.mark.parametrize("change", [{"margin": 0}, {"margin": -1}, {"delta": -5}])
def test_a_vacuous_claim_is_not_valid(recheck, change):
    assert "must be positive" in reason(recheck(SCALAR, **change))


def test_extreme_entries_are_judged_without_overflow(recheck):
    assert reason(recheck(SCALAR, X_A=[[1e308]], margin=1e308))
    assert recheck(SCALAR, A=[[-1e308]], margin=1e307).exit_code == 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": "other"}, "not a certificate"),
        ({"version": 2}, "version 2"),
        ({"version": True}, "version True"),
        ({"margin": float("nan")}, "margin"),
        ({"margin": "1e999999999"}, "margin"),
        ({"margin": None}, "margin"),
        ({"margin": [1]}, "margin"),
        ({"A": {"x": 1}}, "A"),
        ({"A": [["1/0"]]}, "divides by zero"),
        ({"X_A": [[1, 0], [0, 1]]}, "X_A must be 1×1"),
        ({"X_B": []}, "X_B is empty"),
        ({"B": [[1] * 501]}, "limit of 500"),
        ({"approved": True}, "no key approved"),
    ],
)
def test_malformed_content_exits_2(recheck, change, message):
    outcome = recheck(SCALAR, **change)
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert message in outcome.stderr


@pytest.mark.parametrize("key", SCALAR)
def test_every_key_is_required(recheck, key):
    outcome = recheck({name: value for name, value in SCALAR.items() if name != key})
    assert outcome.exit_code == 2
    assert key in outcome.stderr


@pytest.mark.parametrize("content", [None, b"", b"[]", b"\xff\x00", FROZEN.read_bytes()[:300]])
def test_missing_and_damaged_files_exit_2(tmp_path, content):
    path = tmp_path / "proof.json"
    if content is not None:
        path.write_bytes(content)
    outcome = run_cli("recheck", path)
    assert outcome.exit_code == 2
    assert "proof.json" in outcome.stderr


def test_the_checker_imports_no_solver():
    tree = ast.parse(Path(certificate_check.__file__).read_text(encoding="utf-8"))
    imported = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    imported |= {node.names[0].name for node in ast.walk(tree) if isinstance(node, ast.Import)}
    assert imported == {"dataclasses", "flint", "numpy"}
