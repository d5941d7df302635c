"""Loop margins against closed forms, published figures, python-control and brute force."""

import math
from dataclasses import astuple

import control
import numpy as np
import pytest
from flint import arb
from scipy.linalg import schur
from scipy.signal import cont2discrete

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.loop_margins import delay, disk, sampling_proof
from lqcheck.numerics.loop_margins.computed_input import computed_margins
from lqcheck.numerics.loop_margins.margins import loop_margins
from lqcheck.numerics.model.balanced_loop import balanced
from lqcheck.numerics.rigorous.working_precision import precision
from tests.numerics import example_loops as loops
from tests.support import needs_shared

INF = math.inf


@needs_shared
@pytest.mark.parametrize("name", ["doyle", "third_order", "satellite", "delay", "sampling"])
def test_published_margins(name):
    margins, expected = loop_margins(loops.shared_loop(name)), loops.shared_expectation(name)
    for key in expected.keys() - {"arguments"}:
        is_of_input = key.startswith("gain")
        holder = margins.inputs[0] if is_of_input else margins
        assert getattr(holder, key) == pytest.approx(expected[key], rel=1e-6)
        assert holder.proved if is_of_input else key in margins.proved


def test_an_unstable_pole_has_its_closed_forms_and_each_is_on_the_safe_side():
    # The loop is 2/(s − 1). It crosses over at √3, and its hold gives Φ = 2 − exp(h).
    margins = loop_margins(loops.state_feedback([[1]], [[1]], [[-2]]))
    [one] = margins.inputs
    assert (one.gain_low, one.gain_high, one.proved) == (0.5, INF, True)
    found = one.phase, one.delay, one.disk, margins.sample_period
    with precision(100):
        truths = arb(60), arb.pi() / 3 / arb(3).sqrt(), arb(2) / 3, arb(3).log()
        assert all(truth * 0.999999 < x <= truth for x, truth in zip(found, truths, strict=True))
    assert margins.proved == ("disk", "delay", "sample_period")


def test_limits_that_do_not_exist_are_infinite():
    weak = loop_margins(loops.state_feedback([[-2]], [[1]], [[-1]]))
    assert astuple(weak.inputs[0]) == (-2, INF, INF, INF, 2, True)
    assert (weak.delay, weak.sample_period) == (INF, INF)
    idle = loop_margins(loops.state_feedback([[0, 1], [-1, -1]], [[0], [0]], [[0, 0]]))
    assert astuple(idle.inputs[0]) == (-INF, INF, INF, INF, 2, True)
    assert (idle.sample_period, idle.proved) == (INF, ("disk", "delay", "sample_period"))


def test_an_undamped_plant_allows_no_gain_of_zero_and_has_a_period_in_closed_form():
    margins = loop_margins(loops.state_feedback([[0, 1], [-1, 0]], [[0], [1]], [[0, -0.1]]))
    assert margins.inputs[0].gain_low == 0
    # det(I + Φ) = 2 + 2 cos h − 0.2 sin h.
    assert margins.sample_period == pytest.approx(2 * math.atan(10), rel=1e-6)


def test_a_crossover_on_a_peak_too_narrow_for_a_grid_is_found():
    # The loop is k/(s² + cs + 1), which is above 1 only within about 1e-6 of ω = 1.
    loop = loops.state_feedback([[0, 1], [-1, -1e-6]], [[0], [1]], [[-2e-6, 0]])
    scaled = balanced(loop)
    exact = loop_margins(loop).inputs[0]
    for one in (exact, computed_margins(scaled, schur(scaled.D, output="complex"), 0)):
        assert (one.phase, one.delay) == pytest.approx((30, math.pi / 6), rel=1e-4)


@pytest.mark.parametrize("gain", [[[2]], [[1]], [[-1]]])
def test_an_unstable_or_marginal_loop_has_no_margins(gain):
    with pytest.raises(InputError, match="not stable, so it has no margins") as error:
        loop_margins(loops.state_feedback([[1]], [[1]], gain))
    assert ("opposite sign" in str(error.value)) == (gain == [[2]])


@pytest.mark.parametrize("seed", range(6))
def test_optimal_gains_meet_kalmans_guarantees_and_doubles_agree_with_exact_roots(seed):
    loop = loops.random_optimal(seed, 2 + seed, 1 + seed % 3)
    margins, scaled = loop_margins(loop), balanced(loop)
    assert margins.disk >= 2 / 3 - 1e-6
    for index, one in enumerate(margins.inputs):
        assert one.proved
        assert (one.gain_low <= 0.5 + 1e-9, one.gain_high, one.phase >= 60) == (True, INF, True)
        assert margins.disk <= one.disk
        computed = computed_margins(scaled, schur(scaled.D, output="complex"), index)
        assert astuple(computed)[:5] == pytest.approx(astuple(one)[:5], rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_python_control_agrees_on_a_fine_grid(seed):
    rng = np.random.default_rng(seed)
    plant = control.ss(control.zpk([], -rng.uniform(0.3, 3, 4), 1))
    transfer = plant * (0.6 * control.margin(plant)[0])
    [one] = loop_margins(loops.state_feedback(transfer.A, transfer.B, -transfer.C)).inputs
    gain, phase, _, crossover = control.margin(transfer)
    assert (one.gain_high, one.phase) == pytest.approx((gain, phase), rel=1e-6)
    assert one.delay == pytest.approx(math.radians(phase) / crossover, rel=1e-6)
    on_grid = control.disk_margins(transfer, np.geomspace(0.05, 20, 2000))[0]
    assert one.disk <= on_grid <= one.disk * 1.001


@pytest.mark.parametrize("seed", range(2))
def test_the_joint_disk_agrees_with_slicots_mu(seed):
    loop = loops.random_optimal(seed, 4, 2)
    A, B, L = loops.doubles(loop)
    on_grid = control.disk_margins(control.ss(A, B, -L, 0), np.geomspace(1e-3, 1e2, 400))[0]
    margins = loop_margins(loop)
    assert "disk" in margins.proved
    assert margins.disk <= on_grid <= margins.disk * 1.002


@pytest.mark.parametrize("seed", range(3))
def test_the_common_delay_agrees_with_a_pade_model(seed):
    loop = loops.random_optimal(seed, 4, 2 + seed % 2)
    A, B, L = loops.doubles(loop)
    margins = loop_margins(loop)

    def abscissa(share):
        lag = control.ss(control.tf(*control.pade(share * margins.delay, 6)))
        delayed = control.ss(A, B, -L, 0) * control.append(*[lag] * len(L))
        return control.feedback(delayed, np.eye(len(L))).poles().real.max()

    assert max(map(abscissa, (0.3, 0.7, 0.9999))) < 0 < abscissa(1.0001)
    assert "delay" in margins.proved
    in_doubles = delay.common_delay(loop, balanced(loop), exact=False)
    assert (in_doubles.value, in_doubles.proved) == (pytest.approx(margins.delay), False)


def sampled_radius(loop, period):
    A, B, L = loops.doubles(loop)
    F, G, *_ = cont2discrete((A, B, L, 0), period)
    return np.abs(np.linalg.eigvals(F + G @ L)).max()


def test_a_narrow_window_of_unstable_periods_is_not_passed():
    # A light damper resonates with the hold only within 0.01 below h = π.
    loop = loops.state_feedback([[0, 1], [-1, -0.001]], [[0], [1]], [[0, -0.004]])
    period = loop_margins(loop).sample_period
    assert 3.13 < period < math.pi
    assert max(sampled_radius(loop, h) for h in np.linspace(0.01, period, 300)) < 1
    assert sampled_radius(loop, period * 1.0001) > 1 > sampled_radius(loop, 3.15)


def test_a_period_that_doubles_cannot_find_is_not_guessed():
    margins = loop_margins(
        loops.state_feedback([[-1e30, 0], [1, 1e-30]], [[1], [1]], [[0, -2e-30]])
    )
    assert margins.sample_period is None
    assert "too slow for double precision" in margins.notes[0]


def test_an_observer_keeps_running_between_samples():
    controller = {"A": [[-4, 1], [-5, -2]], "B": [4, 4], "C": [[-1, -2]]}
    loop = loops.output_feedback([[0, 1], [0, 0]], [0, 1], [[1, 0]], controller)
    period = loop_margins(loop).sample_period
    assert sampled_radius(loop, period * 0.9999) < 1 < sampled_radius(loop, period * 1.0001)


@pytest.mark.parametrize("seed", range(3))
def test_units_change_no_dimensionless_figure(seed):
    loop = loops.random_optimal(seed, 4, 2)

    def figures(loop, rate):
        m = loop_margins(loop)
        each = [(x.gain_low, x.gain_high, x.phase, x.delay * rate, x.disk) for x in m.inputs]
        return [*np.ravel(each), m.disk, m.delay * rate, m.sample_period * rate]

    rate = 1000.0 ** (seed - 0.5)
    assert figures(loops.in_other_units(loop, seed, rate), rate) == pytest.approx(
        figures(loop, 1), rel=1e-5
    )


@precision(256)
def test_the_proofs_refuse_what_is_false():
    scaled = balanced(loops.state_feedback([[1]], [[1]], [[-2]]))
    steps = sampling_proof.safe_steps(scaled, 1.09)
    assert sampling_proof.is_proved(scaled, steps)
    too_far = sampling_proof.Step(1.1, steps[-1].basis)  # past log 3
    assert not sampling_proof.is_proved(scaled, [*steps, too_far])
    piece = np.zeros(1), [(0.0, INF)]
    assert [disk._is_proved(scaled, level, piece) for level in (1.501, 1.499)] == [True, False]


def test_a_large_loop_is_computed_and_says_what_it_left_out():
    # Thirty copies of 2/(s − 1), each with a hidden stable state.
    A, B = np.diag([1.0] * 30 + [-1 / 3] * 30), np.eye(60, 30)
    margins = loop_margins(loops.state_feedback(A, B, -2 * B.T))
    assert astuple(margins.inputs[7]) == pytest.approx((0.5, INF, 60, 0.6045998, 2 / 3, False))
    assert (margins.disk, margins.sample_period) == pytest.approx((2 / 3, math.log(3)))
    assert margins.delay is None
    assert "past the limit of 800" in margins.notes[0]


def test_a_loop_past_the_limit_gets_a_note_at_once():
    margins = loop_margins(
        loops.state_feedback(-np.eye(201), np.ones((201, 1)), np.zeros((1, 201)))
    )
    assert (margins.inputs, margins.disk) == ((), None)
    assert "200 states" in margins.notes[0]
