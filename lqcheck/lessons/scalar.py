"""The plant with one state, dX = (aX + bU) dt + dW, which costs qX² + U² per unit of time."""

import math
from collections.abc import Callable

from scipy.integrate import quad

from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati.enclosure import solve


def plant(a: float, b: float, q: float = 1, noise: float = 1) -> System:
    return System([[a]], [[b]], [[q]], noise=[[noise]])


def regulator(a: float, b: float, q: float = 1) -> tuple[float, float, float]:
    """K, L and D, from the solver that every command uses."""
    lqr = solve(plant(a, b, q))
    return lqr.K.item(), lqr.L.item(), lqr.D.item()


def gain_cost(a: float, b: float, gain: float, q: float = 1) -> float:
    """The P of (a + b·gain)·2P + q + gain² = 0: a stabilizing gain's average cost."""
    return (q + gain**2) / (-2 * (a + b * gain))


def integral(integrand: Callable[[float], float], start: float = 0, end: float = math.inf) -> float:
    return float(quad(integrand, start, end, epsabs=1e-12, epsrel=1e-10)[0])
