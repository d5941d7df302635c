import pytest

from lqcheck import System, Verdict, load
from lqcheck.checks.context import Context
from lqcheck.checks.evidence.rate_fits import Rate
from lqcheck.checks.on_system.proposition1_persistent import SPECS, error_rate
from tests.support import SHARED, needs_shared


@pytest.fixture(scope="module")
def x29a():
    return Context(load("x29a"))


def test_it_holds_at_the_price_of_linear_regret(x29a):
    check = SPECS[0].run(x29a)
    reported = {m.name: m.observed for m in check.measurements}
    assert check.verdict is Verdict.HOLDS
    assert reported["power of T in the squared error"] == pytest.approx(-1, abs=0.06)
    assert reported["power of T in the squared deviation S_T"] == pytest.approx(1, abs=0.06)


def test_a_faster_rate_is_refuted(x29a):
    assert error_rate(x29a, Rate(-5 / 4, logs=2)).verdict is Verdict.REFUTED


def test_a_distant_start_causes_no_false_alarm():
    assert SPECS[0].run(Context(System([[0]], [[1]], x0=[1e8]))).verdict is Verdict.HOLDS


@needs_shared
def test_bad_scaling_causes_no_false_alarm():
    context = Context(load(SHARED / "plants" / "carex_2_6_badly_scaled.json"))
    assert SPECS[0].run(context).verdict is Verdict.HOLDS
