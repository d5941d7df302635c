import numpy as np
import pytest
from scipy.linalg import block_diag, solve_continuous_are, solve_discrete_are

from lqcheck.checks.search.families import FAMILIES, draw
from lqcheck.checks.search.loops import ExactLoop, RoughLoop
from lqcheck.checks.search.moves import Layout
from lqcheck.numerics.jordan.basis import block_size


def points(family, states, count, **options):
    rng = np.random.default_rng(0)
    return [draw(rng, family, states, **options) for _ in range(count)]


@pytest.mark.parametrize("family", FAMILIES)
def test_every_family_has_every_size(family):
    for states in range(1, 7):
        shapes = {point.shape for point in points(family, states, 20)}
        assert {n for n, _ in shapes} == {states}
        assert {point.shape for point in points(family, states, 3, inputs=[2])} == {(states, 2)}


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize("family", ["jordan", "cheap-control"])
def test_the_prescribed_gain_is_the_optimal_one(family, discrete):
    for point in points(family, 2, 10, discrete=discrete):
        A, B, Q, R = (RoughLoop.at(point).matrices[name] for name in "ABQR")
        if discrete:
            K = solve_discrete_are(A, B, Q, R)
            gain = -np.linalg.solve(R + B.T @ K @ B, B.T @ K @ A)
        else:
            gain = -np.linalg.solve(R, B.T @ solve_continuous_are(A, B, Q, R))
        assert gain == pytest.approx(point.parts["L"], rel=1e-5, abs=1e-6)


def test_the_prescribed_jordan_blocks_are_exact():
    drawn = points("jordan", 3, 12)
    assert {max(point.blocks) for point in drawn} == {1, 2, 3}
    for point in drawn:
        assert block_size(ExactLoop.at(point).system) == max(point.blocks)


def test_copies_lie_along_the_diagonal():
    drawn = points("repeated", 6, 20)
    assert {point.copies for point in drawn} == {2, 3, 6}
    for point in drawn:
        one, whole = (RoughLoop.at(p).matrices for p in (point, point.expanded()))
        for name in "ABQR":
            assert whole[name] == pytest.approx(block_diag(*[one[name]] * point.copies))


@pytest.mark.parametrize("letter", "nm")
def test_a_change_of_unit_keeps_the_poles(letter):
    def poles(point):
        loop = RoughLoop.at(point)
        return np.sort_complex(
            np.linalg.eigvals(point.parts["A"] + point.parts["B"] @ loop.solution[1])
        )

    for point in points("generic", 3, 6, inputs=[2]):
        layout = Layout(point)
        moved = layout.point(
            layout.after(layout.vector(point), (layout.unit_powers(letter, 1), 0), 1)
        )
        assert not np.allclose(moved.parts["B"], point.parts["B"])
        assert poles(moved) == pytest.approx(poles(point))


def test_a_block_that_nobody_prescribed_is_seen():
    (point,) = points("generic", 2, 1)
    defective = point.with_parts({"A": np.eye(2, k=1) - np.eye(2), "B": 0 * point.parts["B"]})
    assert ExactLoop.at(defective).block_size == 2
