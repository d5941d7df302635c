import pytest
from scipy import stats

from lqcheck.checks.tolerances import most_by_chance


@pytest.mark.parametrize(
    "case", [(1e-4, 100, 0.05), (3e-5, 16, 0.05), (0.2, 2000, 0.1), (1e-9, 3, 0.5)]
)
def test_the_most_by_chance_is_the_binomial_quantile(case):
    assert most_by_chance(*case) == stats.binom.isf(*case)
