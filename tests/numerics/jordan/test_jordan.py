import numpy as np
import pytest
from scipy.linalg import block_diag

from lqcheck.numerics.jordan.basis import block_size, jordan_basis
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati import enclosure as riccati
from lqcheck.readers.load import load
from tests.numerics.awkward_plants import jordan_block, unimodular

STRUCTURES = [
    [(-1, 3)],
    [(-1, 2), (-1, 2), (-1, 1)],
    [(-1, 3), (-1, 1), (-2, 2), (-0.5, 1)],
    [(-1 + 2j, 2), (-3, 1)],
    [(-1 + 1j, 1), (-1 + 1j, 1), (-2, 1), (-2, 1)],
    [(-k, size) for k in range(1, 6) for size in (1, 1 + (k == 4))],
]


@pytest.mark.parametrize("scaling", ["unit", "best"])
@pytest.mark.parametrize("steered", [False, True])
@pytest.mark.parametrize("blocks", STRUCTURES, ids=str)
def test_a_hidden_structure_is_recovered(blocks, steered, scaling):
    # The input reaches only the last state, whose pole it moves from −7 to −√50 or beyond.
    J = block_diag(*(jordan_block(*block) for block in blocks), [[-7]])
    T, inverse = unimodular(np.random.default_rng(len(J)), len(J))
    system = System(T @ J @ inverse, T[:, -1:] * steered)
    basis = jordan_basis(system, scaling)
    sizes = [size for value, size in blocks for _ in range(1 + bool(complex(value).imag))]
    assert sorted(size for _, size in basis.blocks) == sorted([*sizes, 1])
    assert block_size(system) == basis.block_size == max(sizes)
    assert basis.decay == pytest.approx(-max(value.real for value, _ in blocks))
    assert np.isrealobj(basis.P) == all(not complex(value).imag for value, _ in blocks)
    D = riccati.solve(system).D
    allowed = 1e-13 * basis.condition * np.abs(D).max()
    np.testing.assert_allclose(basis.P_inverse @ basis.form @ basis.P, D, atol=allowed)
    np.testing.assert_allclose(basis.P @ basis.P_inverse, np.eye(len(D)), atol=allowed)


def test_decimals_mean_what_is_written():
    # (s + 0.3)² as written, although 0.6 and 0.09 are not doubles.
    assert block_size(System([[0, 1], [-0.09, -0.6]], [[0], [0]])) == 2
    assert block_size(System([[0, 1], ["-0.090000000000000000001", -0.6]], [[0], [0]])) == 1


def test_a_nearly_defective_pair_has_its_true_condition():
    # The eigenvectors are (1, ±1e-15).
    basis = jordan_basis(System([[-1, 1], [1e-30, -1]], [[0], [0]]))
    assert basis.condition == pytest.approx(1e15)


def test_a_block_at_an_irrational_eigenvalue_of_the_optimal_loop():
    # Critical damping: the closed loop is (s + √2)².
    basis = jordan_basis(System([[0, 1], [0, 0]], [[0], [1]], np.diag([4, 4])))
    assert basis.blocks == ((pytest.approx(-np.sqrt(2)), 2),)


def test_normal_loops_and_a_plain_block_have_condition_one():
    ring = np.roll(np.eye(7), 1, axis=0)
    for system in (load("jordan-block"), System(ring + ring.T, np.eye(7))):
        assert jordan_basis(system).condition == pytest.approx(1)


@pytest.mark.parametrize(("scaling", "margin"), [("unit", 0.0122058), ("best", 0.012489)])
def test_x29a_reference_values(scaling, margin):
    basis = jordan_basis(load("x29a"), scaling)
    assert basis.decay / basis.condition / 4.587219 == pytest.approx(margin, rel=2e-5)
