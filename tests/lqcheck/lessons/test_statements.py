"""The numbers in the lessons' pictures and abbreviations, against closed forms."""

import math

import numpy as np
import pytest

from lqcheck.lessons import catalog
from tests.lqcheck.lessons.test_explain import lesson


def curves(statement, plot=0):
    drawn = catalog.outline(statement).picture().plots[plot].curves
    return [(np.array(curve.x), np.array(curve.y)) for curve in drawn]


def test_no_gain_is_drawn_below_the_least_cost():
    for statement, least in (("theorem-1", 1 + math.sqrt(2)), ("lemma-4", 1)):
        (_, costs), _, best = curves(statement)
        assert np.ravel(best) == pytest.approx([-least, least])
        assert least <= costs.min() < 1.001 * least


def test_the_weak_input_meets_the_promise_of_epsilon_0_at_its_corner():
    (errors, weak), (_, drifting), (radii, bounds) = curves("epsilon-0")
    assert weak == pytest.approx(1 / (1 - errors))
    assert drifting == pytest.approx(errors + np.hypot(errors, 1))
    assert (radii[1], bounds[1]) == pytest.approx((1 / 2, 2))


def test_the_two_costs_of_learning_and_their_constant():
    _, (spreads, shaking), (_, ignorance) = curves("theorem-4")
    assert shaking == pytest.approx(1e4 * spreads**2 / (2 * (1 - spreads**2)))
    assert ignorance == pytest.approx((1 - spreads**2) / spreads**2)
    assert lesson("theorem-4").exercises[-1].value == pytest.approx(64 / 25)


def test_a_constant_spread_doubles_both_exponents():
    for plot, exponent in ((0, -1), (1, 1)):
        slopes = [np.polyfit(*np.log(curve), 1)[0] for curve in curves("proposition-1", plot)]
        assert slopes == pytest.approx([exponent, exponent / 2], abs=0.01)


def test_the_area_between_two_policies_costs_is_their_difference():
    (times, late), (_, early) = curves("lemma-1", 1)
    gap = late - early
    area = np.diff(times) @ (gap[1:] + gap[:-1]) / 2
    assert area == pytest.approx(1 - math.exp(-2) + math.exp(-4), rel=1e-3)


def test_the_two_bounds_on_a_brownian_motion():
    (times, always), (_, once), *_ = curves("lemma-2")
    assert always**2 == pytest.approx((1 + times) * np.log(400 * (1 + times)))
    assert once == pytest.approx(1.959964 * np.sqrt(times))


def test_each_path_settles_at_the_stationary_variance():
    for times, averages in curves("lemma-5"):
        scatter = 1 / (4 * math.sqrt(times[-1]))  # the standard deviation of V/T
        assert averages[-1] == pytest.approx(1 / 4, abs=5 * scatter)


def test_the_plants_on_a_ray_share_their_gain():
    for (a, b), gain in zip(curves("lemma-6"), (-2, -1, -0.5, -2), strict=True):
        assert -(a + np.hypot(a, b)) / b == pytest.approx([gain, gain])


def test_the_abbreviations_reach_their_formulas():
    def shown(statement, step):
        return [line.formula.text for line in lesson(statement).proof[step].lines]

    assert shown("epsilon-0", 0) == ["‖G‖·‖Δ‖ ≤ 1/4"]
    assert "β*" in shown("epsilon-0", -1)[0]
    assert shown("theorem-1", 1)[0].endswith("⪯ k (Q + Lᵀ R L)")
    assert [text[:4] for text in shown("theorem-4", -1)] == ["m = ", "m = "]


def test_the_page_sets_the_error_of_the_fit_with_a_subscript():
    assert "Write e<sub>fit</sub>" in lesson("proposition-1").to_html()
