import pytest
import sympy as sp
from flint import arb

from lqcheck import System, load
from lqcheck.checks.context import Context
from lqcheck.checks.on_system import theorem3_regret as theorem
from lqcheck.numerics.regret.decomposition import Terms
from lqcheck.theory import formulas as f
from tests.support import SHARED, needs_shared

WRONG_ALPHA = {
    "no second integral": Terms(terminal=sp.MatAdd(f.TERMINAL, -f.TERMINAL, evaluate=False)),
    "flipped sign": Terms(terminal=-f.TERMINAL),
    "K for E": Terms(terminal=f.TERMINAL.subs(f.E, f.K)),
    "half the deviation": Terms(deviation=f.DEVIATION / 2),
}
WRONG_MARTINGALE = {
    "flipped martingale": Terms(martingale=-f.MARTINGALE),
    "martingale without E": Terms(martingale=2 * (f.X - f.X_star).T * f.K),
}


def each(cases):
    return pytest.mark.parametrize("terms", cases.values(), ids=cases)


def verdicts(system):
    context = Context(system)
    return [spec.run(context).verdict for spec in theorem.SPECS]


@pytest.fixture(scope="module")
def x29a():
    return Context(load("x29a"))


def test_all_hold_on_the_x29a(x29a):
    assert [spec.run(x29a).verdict for spec in theorem.SPECS] == ["holds"] * 5
    assert theorem.pathwise(x29a).measurements[1].observed == pytest.approx(1, abs=0.3)


@needs_shared
@pytest.mark.parametrize(
    ("name", "bound"),
    [
        ("carex_1_5_ammonia_reactor", "holds"),
        ("ctdsx_2_3_missile", "holds"),
        ("carex_1_1_double_integrator", "holds"),
        ("carex_1_3_l1011_aircraft", "not-applicable"),
    ],
)
def test_benchmark_plants(name, bound):
    assert verdicts(load(SHARED / "plants" / f"{name}.json")) == ["holds"] * 4 + [bound]


@pytest.mark.parametrize(
    "system",
    [
        System([[-1, 2], [0, -1]], [[0], [0]]),
        System([[0]], [[1]], noise=[[0]]),
        System([[-1, 0], [0, 1]], [[0], [1]], noise=[[1], [0]]),
    ],
    ids=["no input", "no noise", "the noise never reaches L*X"],
)
def test_degenerate_systems_are_not_passed_idly(system):
    assert set(verdicts(system)) <= {"holds", "not-applicable"}
    assert (
        theorem.expectation(Context(system), WRONG_ALPHA["half the deviation"]).verdict == "refuted"
    )


@pytest.mark.parametrize("noise", [1e-100, 1e100])
def test_extreme_scales_are_undecided_not_refuted(noise):
    assert verdicts(System([[0]], [[1]], noise=[[noise]])) == ["holds"] + ["inconclusive"] * 4


def test_a_stiff_plant_says_why_algorithm_1_was_not_run():
    check = theorem.SPECS[3].run(Context(System([[1e9]], [[1]])))
    assert check.verdict == "inconclusive"
    assert "too stiff" in check.summary


@each(WRONG_ALPHA | {"off by a millionth": Terms(deviation=f.DEVIATION * 1_000_001 / 1_000_000)})
def test_balls_refute_a_wrong_expectation(x29a, terms):
    outcome = theorem.expectation(x29a, terms)
    assert outcome.verdict == "refuted"
    sides = (arb(outcome.witness[key]) for key in ("expected_regret", "expected_alpha"))
    assert not arb.overlaps(*sides)


@each(WRONG_ALPHA)
def test_monte_carlo_refutes_a_wrong_alpha(x29a, terms):
    assert theorem.monte_carlo(x29a, terms).verdict == "refuted"


@each(WRONG_ALPHA | WRONG_MARTINGALE)
@pytest.mark.parametrize("decide", [theorem.pathwise, theorem.pathwise_adaptive])
def test_paths_refute_a_wrong_term(x29a, decide, terms):
    if decide is theorem.pathwise_adaptive and terms is WRONG_ALPHA["half the deviation"]:
        terms = Terms(deviation=-f.DEVIATION)  # near L*, the deviation is a small part of α_T
    assert decide(x29a, terms).verdict == "refuted"


def test_a_bound_on_the_variation_that_is_too_good_is_refuted():
    context = Context(load("integrator"))
    assert theorem.variation(context).verdict == "holds"
    assert theorem.variation(context, f.VARIATION_RATIO / 8).verdict == "refuted"
