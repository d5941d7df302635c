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
from lqcheck.numerics.model.policy import Observation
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
    gain: Array  # L*

    @classmethod
    def of(cls, system: System) -> "SimulatedPlant":
        """For a long run. Raises UndecidedError if its sums could leave the range of doubles."""
        noise = np.abs(system.noise).max()
        if max(noise, np.abs(system.x0).max()) > WIDEST_SCALE or 0 < noise < 1 / WIDEST_SCALE:
            raise UndecidedError(
                f"To be simulated, the noise must be between {1 / WIDEST_SCALE:g} and "
                f"{WIDEST_SCALE:g} in size, and x0 no larger. Rescale the state."
            )
        return cls.at_any_scale(system)

    @classmethod
    def at_any_scale(cls, system: System) -> "SimulatedPlant":
        """For a caller that checks its own results for overflow."""
        matrices = system.A, system.B, system.Q, system.R, system.noise, system.x0, solve(system).L
        return cls(*(np.array(matrix, order="C") for matrix in matrices))

    @cached_property
    def truth(self) -> Array:
        """[A B], which a learning policy estimates."""
        return np.hstack([self.A, self.B])

    @cached_property
    def loop(self) -> Array:
        """D*, the optimal closed loop."""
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
    """The dynamics and the costs of (Z, X) under a frozen gain, which need not stabilize.

    With ξ = (Z, X), the module's equation reads dξ = `drift` ξ dt + `diffusion` dW.
    """

    def __init__(self, plant: SimulatedPlant, gain: Array) -> None:
        self.plant, self.gain, self.states = plant, gain, len(plant.A)
        self.excess = gain - plant.gain
        self.loop = plant.A + plant.B @ gain
        self.coupling = plant.B @ self.excess
        self.drift = _triangular(plant.loop, self.coupling, self.loop)
        self.diffusion = np.vstack([np.zeros_like(plant.noise), plant.noise])

    @cached_property
    def schur(self) -> Schur:
        """Of the drift. Built from the two blocks, it never mixes the small Z with the large X."""
        own, optimal = Schur.of(self.loop), self.plant.schur
        coupling = optimal.basis.T @ self.coupling @ own.basis
        return Schur(
            _triangular(optimal.form, coupling, own.form),
            _triangular(optimal.basis, 0.0, own.basis),
            np.concatenate([optimal.eigenvalues, own.eigenvalues]),
        )

    @property
    def abscissa(self) -> float:
        """The largest real part of an eigenvalue of the drift."""
        return float(self.schur.eigenvalues.real.max())

    def observe(self, stretch: Stretch, time: float) -> Observation:
        """What a policy has seen of a stretch that ends at `time`, with Y = (X, U) = [I; L] X.

        ∫ X dXᵀ is formed as (∫ XXᵀ dt) Dᵀ + (∫ X dWᵀ) Cᵀ. The plain sum of X ΔXᵀ would bias least
        squares by the order of one step.
        """
        n = self.states
        gram = stretch.gram[n:, n:]
        cross = gram @ self.loop.T + stretch.noise @ self.plant.noise.T
        lift = np.vstack([np.eye(n), self.gain])
        return Observation(time, stretch.end[n:].copy(), lift @ gram @ lift.T, lift @ cross)

    def deviation(self, gram: Array) -> float:
        """∫ ‖R^½ (L − L*) X‖² dt, a stretch's share of S_T."""
        n = self.states
        return float(np.vdot(self.plant.R @ self.excess, self.excess @ gram[n:, n:]))

    def regret(self, gram: Array) -> float:
        """The policy's cost less the optimal policy's, a stretch's share of R_T.

        With V = (L − L*)X and M = Q + L*ᵀRL*, the integrand is VᵀRV + 2VᵀRL*X + Zᵀ M (2X − Z).
        """
        n, plant = self.states, self.plant
        inputs = 2 * np.vdot(plant.R @ plant.gain, self.excess @ gram[n:, n:])
        states = np.vdot(plant.weight, 2 * gram[:n, n:] - gram[:n, :n])
        return self.deviation(gram) + float(inputs + states)


def first_observation(start: Array, inputs: int) -> Observation:
    """What a policy sees at time 0: the state, and integrals that are still zero."""
    size = len(start) + inputs
    return Observation(0.0, start.copy(), np.zeros((size, size)), np.zeros((size, len(start))))


def _triangular(first: Array, coupling: Array | float, second: Array) -> Array:
    n = len(first)
    matrix = np.zeros((2 * n, 2 * n))
    matrix[:n, :n], matrix[:n, n:], matrix[n:, n:] = first, coupling, second
    return matrix
