"""What a policy learns and what it pays when it alternates between two gains.

The lessons on Theorem 4 and Proposition 1 share these. Each gain is held for so long that the
state is stationary under it.
"""

import numpy as np

from lqcheck.lessons import scalar
from lqcheck.lessons.choices import doubled_gain, stationary_covariance
from lqcheck.lessons.outline import Choice, num
from lqcheck.numerics.linear.van_loan import covariance_root
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati import enclosure as riccati
from lqcheck.numerics.types import EPS, Array

_EXCITATION = 100.0  # the λmin(V) at which a system's numbers are shown

NO_CONSTANTS = Choice("The constants c₁, c₂, … are only known to exist. No system fixes them.")


def gram_rate(system: System, *gains: Array) -> Array:
    """V/T, for V = ∫YYᵀdt with Y = (X, U), if the gains share the time equally."""
    lifts = [(np.vstack([np.eye(system.states), x]), system.A + system.B @ x) for x in gains]
    rates = [lift @ stationary_covariance(system, loop) @ lift.T for lift, loop in lifts]
    return np.mean(rates, axis=0)


def dither(spread: float) -> tuple[float, float]:
    """λmin(V) and the regret, per unit of time, of the gains −1 ± `spread` on the integrator."""
    gains = (-1 - spread, -1 + spread)
    gram = gram_rate(scalar.plant(0, 1), *(np.array([[gain]]) for gain in gains))
    cost = sum(scalar.gain_cost(0, 1, gain) for gain in gains) / 2
    return float(np.linalg.eigvalsh(gram)[0]), cost - scalar.regulator(0, 1)[0]


def least_squares(system: System) -> Choice:
    rate = gram_rate(system, riccati.solve(system).L, doubled_gain(system)[0])
    spectrum = np.linalg.eigvalsh(rate)
    if not spectrum[0] > np.sqrt(EPS) * spectrum[-1]:
        return Choice(
            "A hypothesis fails on this system, as far as doubles can tell: under the gains L and "
            "2L, V is not safely positive definite. Some direction of (X, U) is barely excited."
        )
    end = _EXCITATION / spectrum[0]
    V = end * rate
    values = {
        "V": V,
        "H": np.eye(len(V)) + V,
        "v": _EXCITATION,
        "N": covariance_root(V).sum(axis=1),
        "θ": np.hstack([system.A, system.B])[0],
    }
    return Choice(
        f"V is the stationary Gram matrix of the gains L and 2L, half the time each. It takes "
        f"T = {num(end)} to reach v = {num(_EXCITATION)}. N has a typical size: it is a "
        "square root of V times a vector of ones. θ is the first row of [A B].",
        values,
    )
