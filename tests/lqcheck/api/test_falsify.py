import json
import math
import subprocess
import sys

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st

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
    script = (
        "from lqcheck import Claim, falsify\n"
        "claim = Claim('Bounded.', lambda c: (c.norm(c.K), 2 * c.norm(c.K) + c.norm(c.A)))\n"
        "print(falsify(claim, trials=300, seed=4).to_json())"
    )
    outputs = [
        subprocess.check_output([sys.executable, "-B", "-c", script], cwd=tmp_path)
        for _ in range(2)
    ]
    assert outputs[0] == outputs[1]
    assert json.loads(outputs[0])["seed"] == 4
    assert not list(tmp_path.iterdir())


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
        (lambda case: (case.A, 9 * case.K), "not symmetric or Hermitian"),
        (lambda case: (1j * case.Q, case.Q), "not symmetric or Hermitian"),
        (lambda case: (case.decay * (1 + 1j), 2 * case.decay), "is complex"),
        (lambda case: (np.ones((2, 3)), np.ones((2, 3))), "shape 2×3"),
        (lambda case: (case.abscissa(np.ones((2, 3))), 1), "square matrix, but got 2×3"),
        (lambda case: (case.cost(np.ones((9, 9))), case.K), "cost takes a gain"),
        (lambda case: (case.changed(A=np.eye(9)).K, case.K), "changed needs A"),
        (lambda case: (case.changed(C=case.A).K, case.K), "replaces A, B, Q or R"),
        (lambda case: (case.P, case.Q), "no P. You may want case.K for the Riccati"),
        (lambda case: (case.spectralradius(case.A), 1), "You may want case.spectral_radius"),
        (lambda case: (case.hinf, 1), "no hinf. It has A, B, D, K"),
        (lambda case: ([case.K, case.Q], 1), "it gave list"),
        (lambda case: case.assume(case.Q >= 0), "least_eigenvalue"),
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
        {"free": {"G": "stable"}},
        {"free": {"Q": "definite"}},
        {"time": "sampled"},
        {"inputs": [0]},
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


@settings(max_examples=2, suppress_health_check=[])
@given(st.sampled_from([0.25, 0.5]))
def test_it_runs_inside_a_property_based_test(factor):
    assert falsify(gain_bound(factor), trials=100).verdict == "refuted"


def test_holds_says_what_was_covered_and_estimates_the_best_constant():
    result = falsify(gain_bound(4), trials=300)
    assert result.largest_ratio == pytest.approx(0.25)  # scalars have |L| = |B|K / R
    assert not result.attained
    assert not result.warnings
    assert {size.states for size in result.sizes} == {1, 2, 3, 4, 5, 6}
    assert any(size.inputs > size.states for size in result.sizes)
    trials = result.checks[0].measurements[-1].observed
    assert sum(size.systems for size in result.sizes) == sum(result.families.values()) == trials

    A, B, Q, R = (np.array(result.tightest[name], float) for name in "ABQR")
    K = scipy.linalg.solve_continuous_are(A, B, Q, R)
    norms = [np.linalg.norm(M, 2) for M in (np.linalg.solve(R, B.T @ K), B, K, np.linalg.inv(R))]
    assert norms[0] == pytest.approx(math.prod(norms[1:]))

    document = json.loads(result.to_json())
    assert document["sizes"][0].keys() == {"states", "inputs", "systems", "equalities"}
    assert (document["tightest"], document["time"]) == (result.tightest, "continuous")
    for report in (str(result), result.to_html()):
        assert "The largest left / right that was found is 0.25." in report
        assert "With equality" in report
        assert "The tightest system" in report


def test_a_case_of_equality_is_reported_as_such():
    result = falsify(gain_bound(1), trials=200)
    assert result.attained
    assert result.sizes[0].equalities == result.sizes[0].systems
    assert "it is an equality" in str(result)


def test_a_number_that_is_merely_small_does_not_attain_zero():
    def decay(case):  # the pole of a scalar loop is −√(A² + B²Q / R), which is never 0
        return case.abscissa(case.D) / 10**9, 0

    result = falsify(Claim("Stable.", decay, states=[1]), trials=100)
    assert result
    assert not result.attained
    assert "it is an equality" not in str(result)
    identity = Claim("Symmetric.", lambda case: (case.norm(case.K - case.K.T), 0))
    assert falsify(identity, trials=100).attained


@pytest.mark.parametrize(("factor", "verdict"), [(1, "holds"), (0.9, "refuted")])
def test_a_list_is_compared_entry_by_entry(factor, verdict):
    def sides(case):
        return [0, case.K[0, 0]], factor * case.norm(case.K)

    assert falsify(Claim("Entries.", sides), trials=100).verdict == verdict


def test_an_overflow_prints_nothing():
    script = (
        "import numpy as np\n"
        "from lqcheck import Claim, falsify\n"
        "bound = lambda c: (c.norm(c.Q), c.norm(c.Q + np.exp(c.norm(c.K)) * np.ones(c.Q.shape)))\n"
        "assert falsify(Claim('Huge.', bound, states=[3]), trials=100)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], stderr=subprocess.STDOUT) == b""


@pytest.mark.parametrize(
    ("most", "warning"), [(1, "Only scalar systems met"), (4, "No system with 5 or 6 states")]
)
def test_sizes_that_never_met_the_hypotheses_are_warned_of(most, warning):
    def bound(case):
        case.assume(case.states <= most)
        return case.norm(case.K), 2 * case.norm(case.K)

    result = falsify(Claim("Small.", bound), trials=200)
    assert result
    assert warning in result.warnings[0]
    assert warning in result.checks[0].summary


def test_a_claim_written_for_three_states_still_runs_and_says_what_it_skipped():
    def bound(case):
        return np.trace(case.K), {1: 1, 2: 2, 3: 3}[len(case.A)] * case.norm(case.K)

    result = falsify(Claim("By a table.", bound), trials=200)
    assert result
    assert "KeyError" in result.warnings[-1]
    with pytest.raises(KeyError):
        falsify(Claim("By a table.", bound, states=[4]), trials=100)


@pytest.mark.parametrize("name", ["transient", "epsilon_0", "beta_star"])
def test_the_papers_constants_are_refused_in_discrete_time(name):
    with pytest.raises(InputError, match="only in continuous time"):
        falsify(Claim("Small.", lambda case: (getattr(case, name), 1), time="discrete"))


@pytest.mark.parametrize("name", ["bound", "within"])
def test_a_function_that_lacks_a_free_variable_is_named(name):
    functions = {"bound": lambda case, t: (0, t), "within": lambda case, t: t, name: lambda case: 1}
    with pytest.raises(InputError, match=rf"{name} must take the arguments \(case, t\)"):
        falsify(Claim("Free.", free=["t"], **functions))


def test_a_function_that_means_something_else_on_balls_never_passes_in_silence():
    def bound(case):
        return abs(np.array(list(case.eigenvalues(case.D))).imag).max(), case.decay

    result = falsify(Claim("Well damped.", bound, states=[2]), trials=300)
    assert result.verdict == "refuted" or "Do not rely on this" in result.warnings[0]
