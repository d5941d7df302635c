import dataclasses
import json
from fractions import Fraction

import numpy as np
import pytest
import scipy.io
from scipy.linalg import block_diag

import lqcheck
from lqcheck.numerics.margins import bracket as margins
from lqcheck.numerics.margins import certify, complex_radius
from tests.support import run_cli

INTEGRATOR = ("--A", "[0 1; 0 0]", "--B", "[0; 1]")


def document(*arguments, status=0):
    outcome = run_cli("margin", *arguments, "--json")
    assert outcome.exit_code == status, outcome.output
    return json.loads(outcome.stdout)


def words(text):
    return " ".join(text.split())


def test_x29a_matches_its_reference_values():
    found = document("x29a")
    m = found["margins"]
    assert m["printed"] == pytest.approx(0.012489, rel=1e-4)
    assert m["corrected"] == pytest.approx(m["printed"])
    assert 0.998 * 0.1557055 < m["certified"] < 0.1557055
    assert (m["real_lower"], m["upper"]) == pytest.approx((0.1557055, 0.1557055), rel=1e-6)
    assert np.linalg.norm(found["riccati"], 2) == pytest.approx(36.753198)
    assert np.linalg.norm(found["gain"], 2) == pytest.approx(4.587219)
    assert (found["schema"], found["block_size"], found["witness"]["frequency"]) == (1, 1, 0)
    assert not np.any(found["witness"]["dA"])


def test_the_report_leads_with_the_answer_and_fits():
    text = run_cli("margin", "x29a").stdout
    assert "stable for every model error ‖ΔA‖ + ‖ΔB‖ up to 0.155549" in words(text)
    assert text.index("0.155549") < text.index("Theorem 2")
    for part in ("not certified", "cond(P) = 4.27", "B alone", "frequency 0", "B[4, 1]"):
        assert part in words(text)
    assert "Warning" not in text
    assert max(map(len, text.splitlines())) <= 100


def test_the_printed_margin_is_flagged_only_where_it_is_unsafe():
    result = lqcheck.margin("jordan-block", delta=0.01)
    assert result.margins.printed == pytest.approx(0.99**2 / np.sqrt(2))
    assert result.margins.corrected == pytest.approx(0.99**2 * 2 / (1 + np.sqrt(5)))
    assert result.printed_unsafe
    assert "unsafe for this plant" in words(run_cli("margin", "jordan-block").stdout)
    safe = run_cli("margin", *INTEGRATOR, "--Q", "[1 0; 0 2]").stdout
    assert "still within the certified margin" in words(safe)


def test_a_decay_rate_moves_the_boundary():
    # The scalar loop has its pole at −1, and L = −1.
    result = lqcheck.margin("integrator", delta="1/4")
    assert 0.749 < result.margins.certified < 0.75 < result.margins.upper < 0.7501
    witness = result.witness
    assert -1 + witness.dA[0, 0] - witness.dB[0, 0] >= -0.25


@pytest.mark.parametrize("delta", ["1", "7"])
def test_a_rate_that_the_model_itself_misses_is_refused(delta):
    outcome = run_cli("margin", "integrator", "--delta", delta)
    assert outcome.exit_code == 2
    assert "decays at the rate 1," in outcome.stderr


@pytest.mark.parametrize("option", ["delta", "require"])
@pytest.mark.parametrize("value", ["-1", "nan", "inf", "1e999", "much", ""])
def test_bad_numbers_are_refused_by_name(option, value):
    outcome = run_cli("margin", "x29a", f"--{option}={value}")
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert option in outcome.stderr
    with pytest.raises(lqcheck.InputError, match=option):
        lqcheck.margin("x29a", **{option: value})


@pytest.mark.parametrize(
    ("required", "status"), [("0.1", 0), ("0.155549", 0), ("0.15554900000000000001", 1), ("1", 1)]
)
def test_require_compares_with_the_certified_figure_exactly(required, status):
    assert document("x29a", "--require", required, status=status)["requirement_met"] == (not status)


def test_a_users_gain_is_read_from_files_and_literals(tmp_path):
    (tmp_path / "bare.json").write_text("[[-1, -2]]")
    (tmp_path / "named.json").write_text('{"note": "tuned", "L": [[-1, -2]]}')
    (tmp_path / "column.csv").write_text("-1\n-2\n")
    scipy.io.savemat(tmp_path / "design.mat", {"K": [[-1.0, -2.0]], "S": np.eye(2)})
    for source in (*tmp_path.iterdir(), "[-1 -2]"):
        found = document(*INTEGRATOR, "--gain", source)
        assert (found["gain"], found["riccati"], found["block_size"]) == ([[-1, -2]], None, 2)
        assert found["margins"]["upper"] == pytest.approx(np.sqrt(2) - 1, rel=1e-6)


def test_a_users_gain_needs_no_riccati_solution():
    system = lqcheck.System([[0]], [[1]], [[0]])
    assert lqcheck.margin(system, gain=[[-2]]).margins.upper == pytest.approx(1)


@pytest.mark.parametrize(
    ("gain", "message", "hinted"),
    [
        ("[1 2]", "eigenvalue at 2.41421", True),
        ("[1 -2]", "eigenvalue at 0.414214", False),
        ("[-1 0]", "eigenvalue at ±1i", False),
        ("[-1 -2 -3]", "must be 1×2", False),
    ],
)
def test_a_bad_gain_is_refused_and_a_flipped_sign_pointed_out(gain, message, hinted):
    outcome = run_cli("margin", *INTEGRATOR, "--gain", gain)
    assert outcome.exit_code == 2
    assert message in outcome.stderr
    assert ("sign convention" in outcome.stderr) == hinted


def test_outputs_never_replace_inputs_or_each_other(tmp_path):
    plant, gain, other = (tmp_path / f"{name}.json" for name in ("plant", "gain", "other"))
    plant.write_text('{"A": [[0]], "B": [[1]]}')
    gain.write_text("[[-1]]")
    for outputs in (
        ("--certificate", plant),
        ("--certificate", gain),
        ("--html", gain),
        ("--certificate", other, "--html", other),
    ):
        assert run_cli("margin", plant, "--gain", gain, *outputs).exit_code == 2
    assert (gain.read_text(), other.exists()) == ("[[-1]]", False)
    assert json.loads(plant.read_text()) == {"A": [[0]], "B": [[1]]}


def test_a_radius_that_is_computed_too_large_is_never_certified(monkeypatch):
    def missed(loop):
        found = complex_radius.peaks(loop)
        return tuple(dataclasses.replace(peak, height=peak.height / 1.05) for peak in found)

    monkeypatch.setattr(margins, "peaks", missed)
    result = lqcheck.margin("x29a")
    assert 0.1 < result.margins.certified < 0.1557055
    assert "only part of its margin" in " ".join(result.notes)


def test_without_a_proof_nothing_is_called_certified(monkeypatch, tmp_path):
    monkeypatch.setattr(certify, "_ATTEMPTS", ((1.01, True),))
    assert document("x29a", "--require", "0.001", status=1)["margins"]["certified"] is None
    assert "No margin could be proved" in run_cli("margin", "x29a").stdout
    assert run_cli("margin", "x29a", "--certificate", tmp_path / "proof.json").exit_code == 2
    assert not list(tmp_path.iterdir())


def test_a_gain_that_rounding_spoils_has_no_margin():
    # The optimal loop's slowest pole is near −1e-30, far below the rounding of a gain near 2.
    result = lqcheck.margin(lqcheck.System(np.ones((2, 2)), np.eye(2), 1e-60 * np.eye(2)))
    assert (result.margins.certified, result.margins.upper) == (None, 0)
    assert "rounded to doubles" in " ".join(result.notes)


@pytest.mark.parametrize("damping", [1e-14, 1e-40])
def test_a_peak_narrower_than_doubles_is_certified(damping):
    # Planar and barely damped: the real radius is half the trace.
    system = lqcheck.System([[-damping, 1.3], [-1.1, -damping]], [[0], [0]])
    m = lqcheck.margin(system).margins
    assert 0.99 * damping < m.certified < m.real_lower <= damping <= m.upper < 1.001 * damping


def test_a_long_jordan_block_is_bracketed_far_below_rounding():
    # The resolvent's norm at 0 is about its corner entry, 10^20.
    system = lqcheck.System(np.eye(10, k=1) - 0.01 * np.eye(10), np.zeros((10, 1)))
    result = lqcheck.margin(system)
    assert result.block_size == 10
    assert 0.99e-20 < result.margins.certified < result.margins.upper < 1.01e-20


def test_the_witness_crosses_in_exact_arithmetic_as_printed():
    found = json.loads(run_cli("margin", "oscillator", "--json").stdout, parse_float=Fraction)
    dA, dB, L = (np.array(M) for M in (*map(found["witness"].get, ("dA", "dB")), found["gain"]))
    (a, b), (c, d) = (
        np.array([[0, 1], [-1, Fraction(-1, 10)]]) + dA + (dB + np.array([[0], [1]])) @ L
    )
    assert a + d >= 0 or a * d - b * c <= 0


def test_above_sixty_states_the_real_bound_waits_to_be_asked():
    A = block_diag(*([[-0.01 * k, 4 * k], [-k, -0.01 * k]] for k in range(1, 32)))
    system = lqcheck.System(A, np.zeros((62, 1)))
    quick, full = lqcheck.margin(system), lqcheck.margin(system, real=True)
    assert quick.margins.real_lower is None
    assert "--real" in " ".join(quick.notes)
    assert full.margins.real_lower == pytest.approx(0.01, rel=1e-3)
    assert full.margins.real_lower <= quick.margins.upper < 0.0101


def test_past_the_limit_the_refusal_states_it():
    with pytest.raises(lqcheck.InputError, match="limit of 500"):
        lqcheck.margin({"A": np.eye(501), "B": np.ones((501, 1))})


def test_slow_poles_that_rounding_hides_get_the_precision_they_need():
    # A symmetric loop with poles at −2e90 and −2, so its radius is 2.
    huge = 10**90
    A = [[-huge - 1, 1 - huge], [1 - huge, -huge - 1]]
    m = lqcheck.margin(lqcheck.System(A, [[0], [0]]), gain=[[0, 0]]).margins
    assert 1.98 < m.certified < 2 <= m.upper < 2.01


def test_a_loop_that_is_tried_first_and_is_unstable_is_still_refused(monkeypatch):
    monkeypatch.setattr("lqcheck.numerics.margins.bracket.is_worth_trying", lambda loop: True)
    with pytest.raises(lqcheck.InputError, match="eigenvalue at 2"):
        lqcheck.margin("integrator", gain=[[2]])


@pytest.mark.parametrize("speed", [10**5, 10**12, 10**30])
def test_a_spike_in_the_real_response_is_not_missed(speed):
    # An error in B alone cancels the damping 2·speed, through the position gain speed².
    system = lqcheck.System([[0, 1], [0, 0]], [[0], [1]])
    m = lqcheck.margin(system, gain=[[-(speed**2), -2 * speed]]).margins
    assert 0.999 * 2 / speed < m.real_lower <= 2 / speed * (1 + 1e-9)
    assert m.upper < 1.001 * 2 / speed


@pytest.mark.parametrize(
    ("script", "gain", "words"),
    [
        ("K = [-1 -2]; L = [-3; -4];", [[-1, -2]], "U = −K X"),
        ("K = [-1 -2];", [[-1, -2]], "U = −K X"),
        ("K = eye(2); L = [-1 -2];", [[-1, -2]], "Read L"),
        ("K = [1 2]; L = [-1 -2];", None, "could be L or K"),
        ("L = [-3; -4];", None, "observer"),
    ],
)
def test_an_observers_gain_or_matlabs_sign_does_not_pass_unremarked(tmp_path, script, gain, words):
    (tmp_path / "design.m").write_text(script)
    done = run_cli("margin", *INTEGRATOR, "--gain", tmp_path / "design.m", "--json")
    if gain is None:
        assert (done.exit_code, words in done.stderr) == (2, True)
    else:
        found = json.loads(done.stdout)
        assert (found["gain"], words in " ".join(found["notes"])) == (gain, True)


def test_the_two_forms_are_one_number_without_a_jordan_block():
    margins = lqcheck.margin("integrator").margins
    assert margins.printed == margins.corrected == 1
