"""A policy's state X beside the optimal policy's state X* on the same noise.

The pair is carried as (Z, X) with Z = X − X*. Under a frozen gain L,

    dZ = D* Z dt + B (L − L*) X dt,    dX = (A + B L) X dt + C dW.

Z is small when L is nearly optimal, so the regret needs no difference of two large costs.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.linear.lyapunov import Schur
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati.enclosure import solve
from lqcheck.numerics.types import Array

WIDEST_SCALE = 1e100  # so that squared states, summed over any horizon, are still doubles


@dataclass(frozen=True)
class SimulatedPlant:
    """A system and its optimal gain, in doubles alone, so that it can be sent to a worker."""

    A: Array
    B: Array
    Q: Array
    R: Array
    noise: Array
    x0: Array
    gain: Array

    @classmethod
    def of(cls, system: System) -> "SimulatedPlant":
        noise = np.abs(system.noise).max()
        if max(noise, np.abs(system.x0).max()) > WIDEST_SCALE or 0 < noise < 1 / WIDEST_SCALE:
            raise UndecidedError(
                f"To be simulated, the noise must be between {1 / WIDEST_SCALE:g} and "
                f"{WIDEST_SCALE:g} in size, and x0 no larger. Rescale the state."
            )
        matrices = system.A, system.B, system.Q, system.R, system.noise, system.x0, solve(system).L
        return cls(*(np.array(matrix, order="C") for matrix in matrices))

    @cached_property
    def truth(self) -> Array:
        return np.hstack([self.A, self.B])

    @cached_property
    def loop(self) -> Array:
        return self.A + self.B @ self.gain

    @cached_property
    def schur(self) -> Schur:
        return Schur.of(self.loop)

    @cached_property
    def weight(self) -> Array:
        """The optimal policy pays X*ᵀ `weight` X* per unit of time."""
        return self.Q + self.gain.T @ self.R @ self.gain

    @cached_property
    def covariance(self) -> Array:
        """The stationary covariance of X*."""
        return self.schur.gramian(self.noise @ self.noise.T)


@dataclass(frozen=True)
class Stretch:
    """What the pair did under one gain."""

    end: Array  # (Z, X) at the end
    gram: Array  # ∫ (Z, X)(Z, X)ᵀ dt
    noise: Array  # ∫ X dWᵀ


class Pair:
    """The dynamics and the costs of (Z, X) under a frozen gain."""

    def __init__(self, plant: SimulatedPlant, gain: Array) -> None:
        n = len(plant.A)
        self.plant, self.states = plant, n
        self.excess = gain - plant.gain
        self.loop = plant.A + plant.B @ gain
        self.coupling = plant.B @ self.excess
        self.diffusion = np.vstack([np.zeros_like(plant.noise), plant.noise])

        # Built from the two blocks, the Schur form never mixes the small Z with the large X.
        own, optimal = Schur.of(self.loop), plant.schur
        coupling = optimal.basis.T @ self.coupling @ own.basis
        self.schur = Schur(
            _triangular(optimal.form, coupling, own.form),
            _triangular(optimal.basis, 0.0, own.basis),
            np.concatenate([optimal.eigenvalues, own.eigenvalues]),
        )
        self.abscissa = float(self.schur.eigenvalues.real.max())

    @property
    def drift(self) -> Array:
        return _triangular(self.plant.loop, self.coupling, self.loop)

    def deviation(self, gram: Array) -> float:
        """∫ ‖R^½ (L − L*) X‖² dt, a stretch's share of S_T."""
        n = self.states
        return float(np.vdot(self.plant.R @ self.excess, self.excess @ gram[n:, n:]))

    def regret(self, gram: Array) -> float:
        """The policy's cost less the optimal policy's, a stretch's share of R_T."""
        n, plant = self.states, self.plant
        inputs = 2 * np.vdot(plant.R @ plant.gain, self.excess @ gram[n:, n:])
        states = np.vdot(plant.weight, 2 * gram[:n, n:] - gram[:n, :n])
        return self.deviation(gram) + float(inputs + states)


def _triangular(first: Array, coupling: Array | float, second: Array) -> Array:
    n = len(first)
    matrix = np.zeros((2 * n, 2 * n))
    matrix[:n, :n], matrix[:n, n:], matrix[n:, n:] = first, coupling, second
    return matrix
