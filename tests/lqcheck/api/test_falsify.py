import json
import math
import subprocess
import sys

import numpy as np
import pytest
import scipy.linalg

from lqcheck import Claim, InputError, falsify


def gain_bound(factor):
    def bound(case):
        limit = case.norm(case.B) * case.norm(case.K) / case.least_eigenvalue(case.R)
        return case.norm(case.L), factor * limit

    return Claim("‖L‖ is small \x1b[31m", bound)


def test_a_true_claim_is_truthy_and_a_false_one_is_not():
    true, false = (falsify(gain_bound(factor), trials=200) for factor in (1, 0.5))
    assert (bool(true), true.verdict, true.witness) == (True, "holds", None)
    assert (bool(false), false.verdict) == (False, "refuted")
    assert json.loads(false.to_json())["checks"][0]["witness"] == false.witness
    assert "refuted" in repr(false)
    assert "Witness" in str(false)
    assert "\x1b" not in str(false)


def test_an_undecided_claim_fails_an_assertion():
    result = falsify(Claim("Never a number.", lambda case: (math.nan, 1)), trials=100)
    assert (bool(result), result.verdict) == (False, "inconclusive")


def test_the_seed_alone_fixes_the_result_and_no_file_is_left(tmp_path):
    """The second run has a module of its own loaded, whose constants Hypothesis could mine."""
    (tmp_path / "mine.py").write_text("SIZES = [101, 2345, 0.125, 54321]\n")
    script = (
        "from lqcheck import Claim, falsify\n"
        "claim = Claim('Bounded.', lambda c: (c.norm(c.K), 2 * c.norm(c.K) + c.norm(c.A)))\n"
        "print(falsify(claim, trials=300, seed=4).to_json())"
    )
    outputs = [
        subprocess.run(
            [sys.executable, "-B", "-c", start + script], cwd=tmp_path, check=True, stdout=-1
        ).stdout
        for start in ("", "import mine\n")
    ]
    assert outputs[0] == outputs[1]
    assert json.loads(outputs[0])["seed"] == 4
    assert [path.name for path in tmp_path.iterdir()] == ["mine.py"]


@pytest.mark.parametrize(
    "left",
    [
        lambda case: math.sqrt(case.norm(case.K)),
        lambda case: np.linalg.norm(case.K, 2),
        lambda case: scipy.linalg.svdvals(case.K)[0],
    ],
)
def test_a_claim_that_balls_cannot_evaluate_is_refused(left):
    with pytest.raises(InputError, match="not on balls"):
        falsify(Claim("Small.", lambda case: (left(case), 1)), trials=100)


@pytest.mark.parametrize(
    ("bound", "message"),
    [
        (lambda case: case.decay <= 1, "two real numbers"),
        (lambda case: (case.K, 1), "ndarray"),
        (lambda case: (case.error, 1), "within"),
    ],
)
def test_a_malformed_bound_is_named(bound, message):
    with pytest.raises(InputError, match=message):
        falsify(Claim("Malformed.", bound))


@pytest.mark.parametrize(
    "fields",
    [
        {"text": ""},
        {"bound": "x"},
        {"within": 0.1},
        {"free": "t"},
        {"free": ["A"]},
        {"states": 2},
        {"states": []},
        {"states": [7]},
        {"families": ["nice"]},
    ],
    ids=str,
)
def test_a_malformed_claim_is_refused(fields):
    with pytest.raises(InputError, match=next(iter(fields))):
        Claim(**{"text": "Fine.", "bound": lambda case: (0, 1)} | fields)


@pytest.mark.parametrize(
    "options", [{"trials": 5}, {"trials": 10**9}, {"trials": math.nan}, {"seed": -1}], ids=str
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        falsify(gain_bound(1), **options)
