import numpy as np
import pytest
from scipy import stats

from lqcheck.numerics.experiments.exponents import (
    fit_window,
    median_slope,
    projection_stop,
    slope_of_median,
)

TIMES = np.logspace(0, 6, 7)


def powers(exponents):
    return 3 * TIMES ** np.asarray(exponents)[:, None]


def test_the_interval_is_that_of_the_sign_test():
    exponents = np.random.default_rng(0).standard_cauchy(40) / 10
    fit = median_slope(TIMES, powers(exponents), 1e-4)
    expected = stats.quantile_test(exponents).confidence_interval(1 - 2e-4)
    assert (fit.low, fit.value, fit.high) == pytest.approx(
        (expected.low, np.median(exponents), expected.high)
    )


def test_too_few_replicates_bound_nothing():
    fit = median_slope(TIMES, powers([0.5] * 13), 1e-4)
    assert (fit.low, fit.high) == (-np.inf, np.inf)


def test_the_bootstrap_interval_covers_the_truth():
    rng = np.random.default_rng(0)
    samples = powers([0.5] * 20) * rng.lognormal(size=(40, 20, len(TIMES)))
    fits = [slope_of_median(TIMES, sample, rng) for sample in samples]
    assert sum(fit.low < 0.5 < fit.high for fit in fits) >= 33
    assert max(fit.high - fit.low for fit in fits) < 0.25


@pytest.mark.parametrize("bad", [np.inf, -1.0])
def test_a_median_with_no_logarithm_has_no_slope(bad):
    values = powers([0.5] * 5)
    values[:2, -1] = bad
    assert slope_of_median(TIMES, values, np.random.default_rng(0)).value == pytest.approx(0.5)
    values[2, -1] = bad
    assert slope_of_median(TIMES, values, np.random.default_rng(0)) is None


def test_projection_stops_after_its_last_burst():
    assert projection_stop(TIMES, np.array([1, 1, 0, 0.5, 0.05, 0, 0])) == 1e4
    assert projection_stop(TIMES, np.array([0, 0, 0, 0, 0, 0, 0.5])) is None


@pytest.mark.parametrize(("stop", "opening"), [(None, 2**31), (2**34, 2**34), (2**39, 2**31)])
def test_the_window_waits_for_projection_where_it_can(stop, opening):
    times = 2.0 ** np.arange(41)
    assert times[fit_window(times, stop)][0] == opening
    assert fit_window(times[:5], None) is None
