import numpy as np
import pytest
from scipy.linalg import expm

from lqcheck.numerics.linear.flow import Flow, propagate


@pytest.mark.parametrize(
    "drift",
    [[[-1.0, 1.0], [0.0, -1.0]], [[0.0, 1e6], [-1e-5, -0.3]], [[-2e4, 3.0], [1.0, -0.1]], [[0.0]]],
)
def test_flow_is_the_exponential(drift):
    drift = np.array(drift)
    times = np.array([7.3, 0.0, 1e-7, 0.5, 0.5, 2.0])
    for found, time in zip(Flow(drift)(times), times, strict=True):
        expected = expm(drift * time)
        np.testing.assert_allclose(found, expected, rtol=1e-8, atol=1e-14 * np.abs(expected).max())


@pytest.mark.parametrize(("steps", "replicates"), [(1, 1), (65, 1), (100, 3), (131, 2), (70, 900)])
def test_propagate_is_the_recursion(steps, replicates):
    rng = np.random.default_rng(steps)
    propagator = rng.standard_normal((3, 3)) / 3
    start, shocks = (
        rng.standard_normal((replicates, 3)),
        rng.standard_normal((steps, replicates, 3)),
    )
    expected = [start]
    for shock in shocks:
        expected.append(expected[-1] @ propagator.T + shock)
    np.testing.assert_allclose(propagate(propagator, start, shocks), expected, rtol=1e-9, atol=1e-9)
