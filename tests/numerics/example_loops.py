"""Loops that the tests of loop margins and of entry errors share."""

import json

import numpy as np
from scipy.linalg import solve_continuous_are

import lqcheck
from lqcheck.numerics.model.exact_entries import exact_matrix
from lqcheck.numerics.model.feedback import Feedback
from lqcheck.numerics.rigorous.rational import to_floats
from lqcheck.readers.controller import read_controller
from tests.support import SHARED


def state_feedback(A, B, gain):
    feedback = Feedback.of_gain(exact_matrix("gain", gain))
    return feedback.around(exact_matrix("A", A), exact_matrix("B", B))


def output_feedback(A, B, outputs, controller):
    system = lqcheck.System(A, B)
    feedback = read_controller(controller, system, exact_matrix("outputs", outputs))[0]
    return feedback.around(system.exact.A, system.exact.B)


def optimal(A, B, Q, R):
    return state_feedback(A, B, -np.linalg.solve(R, B.T @ solve_continuous_are(A, B, Q, R)))


def optimal_for(source):
    system = lqcheck.load(source)
    return optimal(system.A, system.B, system.Q, system.R)


def random_optimal(seed, states, inputs):
    rng = np.random.default_rng(seed)
    A, B = rng.normal(size=(states, states)), rng.normal(size=(states, inputs))
    return optimal(A, B, np.eye(states), np.diag(rng.uniform(0.2, 5, inputs)))


def doubles(loop):
    return tuple(map(to_floats, (loop.A, loop.B, loop.C)))


def in_other_units(loop, seed, rate):
    """The same state feedback, with units up to a thousand times larger or smaller."""
    A, B, L = doubles(loop)
    rng = np.random.default_rng(seed)
    x, u = (10 ** rng.uniform(-3, 3, size) for size in B.shape)
    return state_feedback(rate * A * x / x[:, None], rate * B * u / x[:, None], L * x / u[:, None])


def shared_loop(name):
    """A loop of ../shared/robustness that comes with its gain, or Doyle's with his observer."""
    plant = json.loads((SHARED / "robustness" / f"{name}.json").read_text())
    if "gain" in plant:
        return state_feedback(plant["A"], plant["B"], plant["gain"])
    controller = SHARED / "robustness" / f"{name}_controller.json"
    return output_feedback(plant["A"], plant["B"], plant["outputs"], controller)


def shared_expectation(name):
    return json.loads((SHARED / "robustness-expected.json").read_text())[name]


def stiff_two_carts():
    """Two carts under 100 (s + 1)³ / (s/1000 + 1)³, in a form that cancels nine digits."""
    controller = {
        "A": [[-1e3, 0, 0], [-999e3, -1e3, 0], [-999e6, -999e3, -1e3]],
        "B": [[1], [1e3], [1e6]],
        "C": [[999e11, 999e8, 999e5]],
        "D": [[-1e11]],
    }
    A = [[0, 0, 1, 0], [0, 0, 0, 1], [-1, 1, 0, 0], [1, -1, 0, 0]]
    return output_feedback(A, [0, 0, 1, 0], [[0, 1, 0, 0]], controller)
