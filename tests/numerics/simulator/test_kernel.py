import numpy as np
import pytest

from lqcheck.numerics.simulator.kernel import BLOCK, walk
from lqcheck.numerics.simulator.normals import new_stream
from tests.numerics.simulator.drawing import fill


@pytest.mark.parametrize(
    ("size", "rows", "steps"), [(2, 1, 8), (4, 4, 72), (6, 3, 72), (8, 4, 200), (18, 9, 136)]
)
def test_the_kernel_is_the_plain_recurrence(size, rows, steps):
    matrices = np.random.default_rng(size)
    propagator, mixing = matrices.standard_normal((2, size, size)) / (2 * np.sqrt(size))
    start = matrices.standard_normal(size)
    kept = start.copy()
    end, gram, moment = walk(propagator, mixing, start, steps, rows, np.random.default_rng(1))

    rng, normals = np.random.default_rng(1), np.empty((steps + BLOCK, size))
    fill(normals.reshape(-1), new_stream(rng))
    path = [start]
    for shock in normals[:steps]:
        path.append(propagator @ path[-1] + mixing @ shock)
    before = np.array(path[:-1])
    assert end == pytest.approx(path[-1])
    assert gram == pytest.approx(before.T @ before)
    assert moment == pytest.approx(before[:, -rows:].T @ normals[:steps])
    assert (start == kept).all()


def test_steps_that_do_not_fill_tiles_are_refused():
    with pytest.raises(ValueError, match="multiple"):
        walk(np.eye(2), np.eye(2), np.zeros(2), 5, 1, np.random.default_rng(0))
