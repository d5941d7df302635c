"""Two ways to reach K that solve no algebraic Riccati equation: the flow, and sampled data.

Both iterate a map M ↦ H + FᵀM(I + GM)⁻¹F. Such maps compose to maps of the same kind, so k
doublings cover 2ᵏ steps (Anderson, 1978), however stiff the system.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag, expm

from lqcheck.numerics.linear.van_loan import transition
from lqcheck.numerics.model.system import System
from lqcheck.numerics.types import Array


@dataclass(frozen=True)
class RiccatiMap:
    """M ↦ H + FᵀM(I + GM)⁻¹F, which advances the cost-to-go by the time `span`."""

    F: Array
    G: Array
    H: Array
    span: float

    def advance(self, M: Array, horizon: float) -> Array:
        """The cost-to-go at least `horizon` after it was M.

        Doubling loses digits while an unstable plant is not yet under control. A second leg from
        where the first one ends contracts that error away.
        """
        return self._leg(self._leg(M, horizon / 2), horizon / 2)

    def _leg(self, M: Array, horizon: float) -> Array:
        """Doubles the map that the change from M obeys, which is of the same kind."""
        identity = np.eye(len(M))
        mixed = np.linalg.inv(identity + self.G @ M)
        F, G, span = mixed @ self.F, mixed @ self.G, self.span
        H = self.H + self.F.T @ M @ F - M
        while span < horizon:
            mixed = np.linalg.inv(identity + G @ H)
            F, G, H = F @ mixed @ F, G + F @ mixed @ G @ F.T, H + F.T @ H @ mixed @ F
            G, H, span = (G + G.T) / 2, (H + H.T) / 2, 2 * span
        return M + H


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
