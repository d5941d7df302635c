import numpy as np
import pytest
from scipy.linalg import solve_continuous_are

from lqcheck.checks.search.families import FAMILIES, generate
from lqcheck.checks.search.loops import ExactLoop, RoughLoop
from lqcheck.numerics.jordan.basis import block_size


def test_every_family_and_size_is_generated():
    points = generate(tuple(FAMILIES), (1, 2, 3), 150, 0)
    assert {point.family for point in points} == set(FAMILIES)
    assert {point.shape[0] for point in points} == {1, 2, 3}


@pytest.mark.parametrize("family", ["jordan", "cheap-control"])
def test_the_prescribed_gain_is_the_optimal_one(family):
    for point in generate((family,), (2,), 10, 0):
        built = RoughLoop.at(point).matrices
        K = solve_continuous_are(*(built[name] for name in "ABQR"))
        gain = -np.linalg.solve(built["R"], built["B"].T @ K)
        assert gain == pytest.approx(point.parts["L"], rel=1e-5, abs=1e-6)


def test_the_prescribed_jordan_blocks_are_exact():
    points = generate(("jordan",), (3,), 20, 0)
    assert {max(point.blocks) for point in points} == {1, 2, 3}
    for point in points:
        assert block_size(ExactLoop.at(point).system) == max(point.blocks)


def test_coordinates_lead_back_to_their_point():
    for point in generate(("generic", "jordan"), (2, 3), 10, 0):
        for name, part in point.at(point.coordinates()).parts.items():
            assert part == pytest.approx(point.parts[name])


def test_a_block_that_nobody_prescribed_is_seen():
    point = generate(("generic",), (2,), 10, 0)[0]
    defective = point.with_parts({"A": np.eye(2, k=1) - np.eye(2), "B": 0 * point.parts["B"]})
    assert ExactLoop.at(defective).block_size == 2
