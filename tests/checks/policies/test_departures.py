import json

import numpy as np
import pytest
from scipy import linalg

import lqcheck
from lqcheck import System, UndecidedError, load
from lqcheck.checks.policies.departures import departures
from lqcheck.numerics.regret.log_replay import Log
from tests.regret_support import OPTIMAL, X29A, euler_log

pytestmark = pytest.mark.filterwarnings("error")

CART = System([[0, 1], [0, -0.5]], [[0], [1]], noise=[[0.5, 0], [0.3, 1]])
GAIN = np.array([[-1.0, -1.5]])


def logged(system, gain, *, dither, steps=10_000, step=0.02):
    times = np.arange(steps + 1) * step
    return euler_log(system, times, lambda _: gain, np.random.default_rng(0), dither)


def exact_logs(system, gain, *, dither, count, steps, step):
    """Exact steps under a held input, by Van Loan's exponential: no log of Euler's rule."""
    rng, (n, m) = np.random.default_rng(0), system.B.shape
    flow = linalg.expm(step * np.block([[system.A, system.B], [np.zeros((m, n + m))]]))[:n]
    blocks = np.block([[-system.A, system.noise @ system.noise.T], [np.zeros((n, n)), system.A.T]])
    root = np.linalg.cholesky(flow[:, :n] @ linalg.expm(step * blocks)[:n, n:])
    states, inputs = np.zeros((steps + 1, count, n)), np.zeros((steps + 1, count, m))
    for k in range(steps):
        inputs[k] = states[k] @ gain.T + dither * rng.standard_normal((count, m))
        shock = rng.standard_normal((count, n)) @ root.T
        states[k + 1] = np.hstack([states[k], inputs[k]]) @ flow.T + shock
    times = np.arange(steps + 1) * step
    return [Log(times, states[:, i], inputs[:, i], True) for i in range(count)]


def changed(system, **entries):
    """The model with entries such as A21=3 replaced."""
    matrices = {"A": system.A.copy(), "B": system.B.copy()}
    for (matrix, row, column), value in entries.items():
        matrices[matrix][int(row) - 1, int(column) - 1] = value
    return System(*matrices.values(), system.Q, system.R, noise=system.noise)


def true_value(system, entry):
    offset, noise = np.zeros((system.states, 1)), system.noise @ system.noise.T
    matrix = {"A": system.A, "B": system.B, "offset": offset, "noise": noise}[entry.matrix]
    return matrix[entry.row - 1, entry.column - 1]


def covered(system, found):
    return all(entry.low <= true_value(system, entry) <= entry.high for entry in found)


@pytest.fixture(scope="module")
def dithered():
    return logged(X29A, OPTIMAL, dither=1.0)


@pytest.mark.parametrize(
    ("entries", "names"),
    [
        ({"A23": 3.0}, ["A[2, 3]"]),
        ({"B41": 0.5}, ["B[4, 1]"]),
        ({"A12": 3.0, "B12": 1.0, "A44": 4.0}, ["A[1, 2]", "B[1, 2]", "A[4, 4]"]),
    ],
)
def test_planted_entries_are_named_and_no_others(dithered, entries, names):
    found = departures(changed(X29A, **entries), Log(*dithered, True))
    assert [entry.name for entry in found] == names
    assert [entry.model for entry in found] == list(entries.values())
    assert covered(X29A, found)


def test_the_estimate_is_that_of_least_squares(dithered):
    times, states, inputs = dithered
    values = np.column_stack([states, inputs, np.ones(len(times))])[:-1]
    fitted = np.linalg.lstsq(values, np.diff(states, axis=0) / 0.02)[0].T
    (entry,) = departures(changed(X29A, B41=0.5), Log(*dithered, True))
    assert (entry.assumes, entry.estimate) == (None, pytest.approx(fitted[3, 4]))


def test_under_a_fixed_gain_an_entry_is_named_with_its_assumption():
    found = departures(changed(CART, A21=2), Log(*logged(CART, GAIN, dither=0)))
    assert [(entry.name, entry.assumes) for entry in found] == [
        ("A[2, 1]", "it is the only wrong entry in row 2")
    ]
    assert covered(CART, found)


def test_where_a_and_b_explain_a_log_alike_both_are_named():
    log = Log(*logged(load("integrator"), np.array([[-1.0]]), dither=0))
    found = {entry.name: entry for entry in departures(System([[1]], [[1]]), log)}
    assert found.keys() == {"A[1, 1]", "B[1, 1]"}
    # The loop is −1 = 0 − 1 = 1 − 2.
    assert found["A[1, 1]"].low < 0 < found["A[1, 1]"].high
    assert found["B[1, 1]"].low < 2 < found["B[1, 1]"].high


def test_two_wrong_entries_in_a_row_under_a_fixed_gain():
    found = departures(changed(CART, A21=3, A22=-3), Log(*logged(CART, GAIN, dither=0)))
    assert [entry.name for entry in found] == ["A[2, 1]", "A[2, 2]"]
    assert {entry.assumes for entry in found} == {"row 2 is wrong only in A"}
    assert covered(CART, found)


def test_an_offset_is_named():
    times, states, inputs = logged(CART, GAIN, dither=3.0)
    (entry,) = departures(CART, Log(times, states, inputs + 1.5, True))
    assert entry.name == "offset[2]"
    assert entry.low < -1.5 < entry.high


@pytest.mark.parametrize(
    ("noise", "names"),
    [
        ([[0.5, 0], [0.3, 0.7]], ["CCᵀ[2, 2]"]),
        ([[0.5, 0], [-0.3, 1]], ["CCᵀ[1, 2]"]),
        ([[0], [1.044]], ["CCᵀ[1, 1]", "CCᵀ[1, 2]"]),
    ],
)
def test_wrong_noise_is_named_and_not_taken_for_drift(noise, names):
    found = departures(System(CART.A, CART.B, noise=noise), Log(*logged(CART, GAIN, dither=0)))
    assert [entry.name for entry in found] == names
    assert covered(CART, found)


@pytest.mark.parametrize("wrong", [0.0, 1.05])
def test_a_row_without_noise_is_placed_to_within_the_step_s_bias(wrong):
    quiet = System([[-0.2, 1], [-1, -0.5]], CART.B, noise=[[0], [1]])
    (log,) = exact_logs(quiet, GAIN, dither=3.0, count=1, steps=3000, step=0.002)
    assert departures(quiet, log) == ()
    (entry,) = departures(changed(quiet, A12=wrong), log)
    assert entry.name == "A[1, 2]"
    assert 0.96 < entry.low < 1 < entry.high < 1.04


def test_sensor_noise_is_blamed_on_no_entry():
    times, states, inputs = logged(CART, GAIN, dither=0, steps=3000)
    states += 0.07 * np.random.default_rng(1).standard_normal(states.shape)
    with pytest.raises(UndecidedError, match="correlated in time"):
        departures(CART, Log(times, states, inputs))


@pytest.mark.parametrize("dither", [0.0, 3.0])
def test_the_intervals_cover_at_their_level(dither):
    """At 80%, 100 logs miss more than 36 times with a chance under 10⁻⁴.

    The model is so wrong that each log names an entry of A and one of the noise. Without dither,
    only the intervals whose assumption is true are held to account.
    """
    model = System([[0, 1], [9, -0.5]], CART.B, noise=[[0.5, 0], [0.3, 2]])
    misses = 0
    for log in exact_logs(CART, GAIN, dither=dither, count=100, steps=4000, step=0.01):
        try:
            found = departures(model, log, confidence=0.8)
        except UndecidedError:
            misses += 1
            continue
        assert {"A[2, 1]", "CCᵀ[2, 2]"} <= {entry.name for entry in found}
        misses += not covered(CART, [e for e in found if e.name == "A[2, 1]" or not e.assumes])
    assert misses <= 36


def test_the_report_the_page_and_the_json_name_the_entry():
    times, states, inputs = logged(CART, GAIN, dither=3.0, steps=3000)
    log = times, states, inputs[:-1]
    assert lqcheck.regret(CART, trajectory=log).departures is None
    result = lqcheck.regret(changed(CART, B21=2), trajectory=log)
    assert result.checks[0].summary.endswith("It points to B[2, 1].")
    for shown in (str(result), result.to_html()):
        assert all(words in shown for words in ("departs from the model", "99% interval", "[2, 1]"))
    report = json.loads(result.to_json())
    (entry,) = report["departures"]
    assert (entry["matrix"], entry["row"], entry["column"], entry["model"]) == ("B", 2, 1, 2)
    assert entry["low"] < 1 < entry["high"]
    assert report["departures_confidence"] == 0.99
