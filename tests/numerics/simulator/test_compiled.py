"""The compiled linear algebra against SciPy's, on sizes that take each of its branches."""

import numpy as np
import pytest
from scipy.linalg import expm, solve_continuous_are, solve_continuous_lyapunov

from lqcheck.numerics.learning.compiled import accuracy, loop_figures, nearby_riccati
from lqcheck.numerics.linear.van_loan import transition
from lqcheck.numerics.simulator.compiled import jump, pair_schur, step_law
from lqcheck.numerics.simulator.coupled_state import Observer, Pair, SimulatedPlant
from lqcheck.numerics.simulator.stepping import step_through


def plant_of(n, m=2):
    rng = np.random.default_rng(n)
    A, B = rng.standard_normal((n, n)) / np.sqrt(n) - np.eye(n), rng.standard_normal((n, m))
    R = np.eye(m) + 0.3
    gain = -np.linalg.solve(R, B.T @ solve_continuous_are(A, B, np.eye(n), R))
    return SimulatedPlant(A, B, np.eye(n), R, rng.standard_normal((n, n + 1)), np.ones(n), gain)


@pytest.mark.parametrize("n", [1, 5, 55])
def test_a_jump_meets_itos_identity(n):
    plant, rng = plant_of(n), np.random.default_rng(0)
    pair = Pair(plant, 0.9 * plant.gain, np.array([[0.5, 0.1], [0, 0.2]]), 0.7)
    (size, sources), (F, G) = pair.diffusion.shape, (pair.drift, pair.diffusion)
    factors, abscissa, _ = pair.spectrum()
    form, basis = np.vsplit(factors, 2)
    assert basis @ form @ basis.T == pytest.approx(F)
    assert abscissa == pytest.approx(np.linalg.eigvals(F).real.max())
    start, normals = rng.standard_normal((1, size)), rng.standard_normal((1 + sources, size))
    out = np.empty((size + 1 + sources, size))
    jump(factors, G, start, 1e3, normals, n, out)
    gram, end, noise = out[:size], out[size : size + 1], out[size + 1 :].T
    forcing = start.T @ start - end.T @ end + 1e3 * G @ G.T + noise @ G.T + G @ noise.T
    assert gram == pytest.approx(solve_continuous_lyapunov(F, -forcing), abs=1e-7)


@pytest.mark.parametrize("length", [1e-6, 0.1, 30.0])
def test_the_law_of_a_step_is_van_loans(length):
    plant = plant_of(3)
    pair = Pair(plant, (1 + 1e-7) * plant.gain)
    propagator, factor = np.empty((6, 6)), np.empty((10, 10))
    step_law(pair.drift, pair.diffusion, length, propagator, factor)
    loading = np.vstack([pair.diffusion, np.eye(4)])
    covariance = transition(np.pad(pair.drift, (0, 4)), loading @ loading.T, length)[1]
    scale = np.sqrt(np.outer(np.diag(covariance), np.diag(covariance)))
    assert propagator == pytest.approx(expm(pair.drift * length), abs=1e-13)
    assert factor.T @ factor / scale == pytest.approx(covariance / scale, abs=1e-9)
    assert not np.tril(factor, -1).any()


@pytest.mark.parametrize("n", [1, 4, 9])
def test_an_update_agrees_with_scipy(n):
    plant, rng, norm = plant_of(n), np.random.default_rng(0), lambda M: np.linalg.norm(M, 2)
    offset = 0.01 * rng.standard_normal(plant.truth.shape)
    model = plant.truth + offset
    A, B = np.hsplit(model, [n])
    both = np.empty((n + 2, n))
    assert nearby_riccati(model, plant.Q, plant.R, np.ascontiguousarray(plant.riccati), both)
    K, L = both[:n], both[n:]
    np.testing.assert_allclose(K, solve_continuous_are(A, B, plant.Q, plant.R), atol=1e-12)
    np.testing.assert_allclose(L, -np.linalg.solve(plant.R, B.T @ K), atol=1e-12)
    values, vectors = np.linalg.eig(A + B @ L)
    expected = -values.real.max(), np.linalg.cond(vectors), norm(L)
    assert loop_figures(model, L) == pytest.approx(expected)
    rows = np.triu(rng.standard_normal((n + 2, 2 * n + 2)))
    least = np.linalg.svd(rows[:, : n + 2])[1][-1] ** 2
    expected = norm(offset[:, :n]) + norm(offset[:, n:]), 2 * norm(offset), least
    assert accuracy(plant.truth, model, model + offset, rows) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("a", "q", "start"), [(0, 1, -1), (0, 0, 1), (0, 1, 1e6), (np.nan, 1, 1), (np.inf, 1, 1)]
)
def test_newtons_method_declines_a_bad_start_or_model(a, q, start):
    one = np.eye(1)
    assert not nearby_riccati(np.array([[a, 1.0]]), q * one, one, start * one, np.empty((2, 1)))


def test_a_drift_that_is_no_number_is_called_unstable(capfd):
    assert pair_schur(np.full((2, 2), np.nan), np.ones((2, 1)), np.zeros((4, 2)))[0] == np.inf
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("dither", [None, np.array([[0.5, 0.1], [0, 0.2]])])
def test_long_runs_observe_what_stored_paths_do(dither):
    plant, rng = plant_of(3), np.random.default_rng(0)
    pair = Pair(plant, 0.9 * plant.gain, dither)
    observer, start = Observer(pair), pair.opening(np.ones(6), rng)
    stretches = [step_through(pair, start, 1.0, 16, rng) for _ in range(2)]
    for stretch in stretches:
        observer.add(stretch)
    seen = observer.seen(2.0, stretches[1].end)
    first, second = (pair.observe(stretch, 2.0) for stretch in stretches)
    assert seen.gram == pytest.approx(first.gram + second.gram)
    assert seen.cross == pytest.approx(first.cross + second.cross)
    assert np.array_equal(seen.state, second.state)
