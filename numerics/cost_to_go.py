"""Two ways to reach K that solve no algebraic Riccati equation: the flow, and sampled data.

Both iterate a map M ↦ H + FᵀM(I + GM)⁻¹F. Such maps compose to maps of the same kind, so k
doublings cover 2ᵏ steps (Anderson, 1978), however stiff the system.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag, expm

from lqcheck.numerics.exact_step import transition
from lqcheck.numerics.system import System
from lqcheck.numerics.types import Array


@dataclass(frozen=True)
class RiccatiMap:
    """M ↦ H + FᵀM(I + GM)⁻¹F, which advances the cost-to-go by the time `span`."""

    F: Array
    G: Array
    H: Array
    span: float

    def __call__(self, M: Array) -> Array:
        return self.H + self.F.T @ M @ np.linalg.solve(np.eye(len(M)) + self.G @ M, self.F)

    def repeated(self, horizon: float) -> "RiccatiMap":
        """This map, composed with itself until it spans `horizon`."""
        F, G, H, span = self.F, self.G, self.H, self.span
        while span < horizon:
            mixed = np.linalg.inv(np.eye(len(F)) + G @ H)
            F, G, H = F @ mixed @ F, G + F @ mixed @ G @ F.T, H + F.T @ H @ mixed @ F
            G, H, span = (G + G.T) / 2, (H + H.T) / 2, 2 * span
        return RiccatiMap(F, G, H, span)


def scaled_hamiltonian(system: System, scale: float) -> Array:
    """The Hamiltonian matrix in units of cost that divide K by `scale`."""
    coupling = system.B @ np.linalg.solve(system.R, system.B.T)
    return np.block([[system.A, -coupling * scale], [-system.Q / scale, -system.A.T]])


def flow_step(system: System, step: float, scale: float) -> RiccatiMap:
    """The exact solution operator of Ṁ = AᵀM + MA − MBR⁻¹BᵀM + Q over one short step."""
    n = system.states
    propagator = expm(-step * scaled_hamiltonian(system, scale))
    F = np.linalg.inv(propagator[:n, :n])
    return RiccatiMap(F, F @ propagator[:n, n:] / scale, propagator[n:, :n] @ F * scale, step)


def sampled_step(system: System, step: float) -> RiccatiMap:
    """Bellman's recursion when U is frozen over each step, with the exact cost of a step."""
    n, m = system.states, system.inputs
    held = np.block([[system.A, system.B], [np.zeros((m, n + m))]])
    propagator, cost = transition(held.T, block_diag(system.Q, system.R), step)
    A, B = propagator.T[:n, :n], propagator.T[:n, n:]
    cross = np.linalg.solve(cost[n:, n:], cost[n:, :n])
    G = B @ np.linalg.solve(cost[n:, n:], B.T)
    return RiccatiMap(A - B @ cross, G, cost[:n, :n] - cost[:n, n:] @ cross, step)
