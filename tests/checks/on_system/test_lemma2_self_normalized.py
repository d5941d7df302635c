import numpy as np
import pytest
import sympy as sp

from lqcheck import System, load
from lqcheck.checks.context import Context
from lqcheck.checks.on_system.lemma2_self_normalized import SPECS, coverage
from lqcheck.numerics.bounds.self_normalized_bound import normalized
from lqcheck.theory.proof_formulas import failure_probability, log_det

CONFIDENCE = 2 * sp.log(1 / failure_probability)


@pytest.mark.parametrize("name", ["x29a", "integrator"])
def test_the_bound_covers_and_is_not_idle(name):
    check = SPECS[0].run(Context(load(name)))
    assert check.verdict == "holds"
    assert check.measurements[0].observed > 0.05


@pytest.mark.parametrize(
    "formula", [CONFIDENCE, log_det + CONFIDENCE / 4, log_det / 3 + CONFIDENCE], ids=str
)
def test_a_bound_that_is_too_good_is_refuted(formula):
    assert coverage(Context(load("x29a")), formula).verdict == "refuted"


def test_it_needs_noise():
    assert SPECS[0].run(Context(System([[0]], [[1]], noise=[[0]]))).verdict == "not-applicable"


def test_the_statistic_against_its_definition():
    rng = np.random.default_rng(0)
    regressors, increments = rng.standard_normal((30, 3)), rng.standard_normal((30, 1))
    gram, integral = np.eye(3) + regressors.T @ regressors, regressors.T @ increments[:, 0]
    ratio, determinant = normalized(regressors, increments)
    assert (ratio**2).sum() == pytest.approx(integral @ np.linalg.solve(gram, integral))
    assert determinant == pytest.approx(np.linalg.slogdet(gram)[1])
