import numpy as np
import pytest

from lqcheck import Observation
from lqcheck.numerics.learning.least_squares import LeastSquares


def episode(rng, gain, truth, noise=1.0, directions=3):
    X = rng.standard_normal((30, directions)) @ rng.standard_normal((directions, 3))
    Y = np.hstack([X, X @ gain.T])
    return Observation(
        1.0, X[-1], Y.T @ Y, Y.T @ (Y @ truth.T + noise * rng.standard_normal(X.shape))
    )


@pytest.mark.parametrize(("count", "directions"), [(1, 3), (2, 3), (6, 3), (4, 2)])
def test_it_is_the_papers_formula(count, directions):
    rng, data = np.random.default_rng(0), LeastSquares(3, 2)
    truth, gram, cross = rng.standard_normal((3, 5)), 0, 0
    for gain in rng.standard_normal((count, 2, 3)):
        seen = episode(rng, gain, truth, directions=directions)
        data.add(seen, gain)
        gram, cross = gram + seen.gram, cross + seen.cross
    assert data.estimate() == pytest.approx(cross.T @ np.linalg.pinv(gram, rtol=1e-12))
    assert np.linalg.svd(data.rows[:, :5])[1][-1] ** 2 == pytest.approx(
        np.linalg.eigvalsh(gram)[0], abs=1e-9
    )


def test_inputs_that_no_gain_explains_count_however_small():
    rng, data = np.random.default_rng(0), LeastSquares(3, 2)
    truth, Y = rng.standard_normal((3, 5)), rng.standard_normal((30, 5)) * [1, 1, 1, 1e-9, 1e-9]
    data.add(Observation(1.0, Y[-1, :3], Y.T @ Y, Y.T @ Y @ truth.T), None)
    assert data.estimate() == pytest.approx(truth, abs=1e-5)


@pytest.mark.parametrize("size", [1.0, 1e7])
def test_gains_that_differ_in_the_ninth_digit_identify_the_model(size):
    rng, data = np.random.default_rng(0), LeastSquares(3, 2)
    truth, centre = rng.standard_normal((3, 5)), rng.standard_normal((2, 3))
    truth[:, :3] *= size
    for gain in size * (centre + 1e-9 * rng.standard_normal((6, 2, 3))):
        data.add(episode(rng, gain, truth, noise=0.0), gain)
    assert data.estimate()[:, 3:] == pytest.approx(truth[:, 3:], abs=1e-4)


def test_posterior_draws_have_the_conjugate_law():
    rng, data = np.random.default_rng(0), LeastSquares(3, 2)
    gain, noise = rng.standard_normal((2, 3)), np.diag([2.0, 1.0, 0.5])
    seen = episode(rng, gain, rng.standard_normal((3, 5)))
    data.add(seen, gain)
    spread = np.linalg.inv(seen.gram + 4 * np.eye(5))
    draws = np.array([data.posterior_draw(noise, rng) for _ in range(2000)])
    white = (
        np.linalg.inv(noise)
        @ (draws - seen.cross.T @ spread)
        @ np.linalg.cholesky(np.linalg.inv(spread))
    )
    white = white.reshape(len(draws), -1)
    assert np.abs(white.mean(axis=0)).max() < 4.5 / np.sqrt(len(draws))
    assert np.abs(np.cov(white.T) - np.eye(15)).max() < 4.5 * np.sqrt(2 / len(draws))
