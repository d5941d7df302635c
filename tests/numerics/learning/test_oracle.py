from dataclasses import replace

import control
import numpy as np
import pytest

from lqcheck import System, UndecidedError, load
from lqcheck.numerics.learning.oracle import ball_oracle
from lqcheck.numerics.simulator.coupled_state import SimulatedPlant


def oracle_of(name):
    return ball_oracle(SimulatedPlant.of(load(name)))


def test_the_margin_at_the_x29a_is_the_reference_value():
    oracle = replace(oracle_of("x29a"), delta=0.0)
    assert oracle.margin(oracle.truth) == pytest.approx(0.0122058, rel=1e-5)
    assert 0.5 < np.sqrt(2) * oracle.radius / 0.0122058 < 1


def test_a_point_inside_stays_and_one_outside_goes_to_the_nearest():
    oracle = oracle_of("x29a")
    centre, direction = oracle.truth.parameters, np.ones((4, 6)) / np.sqrt(24)
    for distance, reached in ((0.5, 0.5), (40, 1)):
        model, moved = oracle.project(centre + distance * oracle.radius * direction)
        assert moved == (distance > 1)
        assert (model.parameters - centre) / oracle.radius == pytest.approx(reached * direction)


@pytest.mark.parametrize("name", ["x29a", "jordan-block"])
@pytest.mark.parametrize("inflation", [1, 100])
def test_every_point_used_meets_theorem_2_and_stabilizes(name, inflation):
    system, oracle, rng = load(name), oracle_of(name), np.random.default_rng(0)
    oracle, n = replace(oracle, radius=inflation * oracle.radius), system.states
    for shock in rng.standard_normal((30, *oracle.truth.parameters.shape)):
        model, _ = oracle.project(oracle.truth.parameters + 10 * shock)
        A, B = model.parameters[:, :n], model.parameters[:, n:]
        L = -control.lqr(A, B, system.Q, system.R)[0]
        values, vectors = np.linalg.eig(A + B @ L)
        margin = (-values.real.max() - oracle.delta) / np.linalg.cond(vectors)
        error = np.linalg.norm(A - system.A, 2) + np.linalg.norm(B - system.B, 2)
        assert 0 < error * max(1, np.linalg.norm(L, 2)) < margin
        assert np.linalg.eigvals(system.A + system.B @ model.gain).real.max() < -oracle.delta


def test_a_margin_below_rounding_is_refused():
    plant = SimulatedPlant.of(System([[-1e-13, 0], [0, -1e3]], [[0], [1]]))
    with pytest.raises(UndecidedError, match="margin is too small"):
        ball_oracle(plant)
