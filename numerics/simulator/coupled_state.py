"""A policy's state X beside the optimal policy's state X* on the same noise.

The pair is carried as (Z, X) with Z = X − X*. With V = U − L*X,

    dZ = (D* Z + B V) dt,    dX = (A X + B U) dt + C dW.

Z is small when U is nearly optimal, so the regret needs no difference of two large costs.
A decision sets U = LX, or with a dither U = LX + Sζ. The signal ζ then joins the state:

    dζ = −ζ/θ dt + √(2/θ) dW′,    ζ standard normal when the decision starts.
"""

import functools
import math
from dataclasses import dataclass, fields
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.linear.lyapunov import Schur, solve_lyapunov
from lqcheck.numerics.linear.on_demand import OnDemand
from lqcheck.numerics.model.policy import Decision, Observation
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati.enclosure import solve
from lqcheck.numerics.types import Array

_compiled = OnDemand("lqcheck.numerics.simulator.compiled")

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

    def __post_init__(self) -> None:
        # An array in another order, or a read-only one, would have the code compiled once more.
        for field in fields(self):
            matrix = np.array(getattr(self, field.name), dtype=float, order="C")
            object.__setattr__(self, field.name, matrix)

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
        return cls(system.A, system.B, system.Q, system.R, system.noise, system.x0, solve(system).L)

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

    @cached_property
    def riccati(self) -> Array:
        """K*: from a state X, the optimal policy will pay XᵀK*X more than from rest."""
        return solve_lyapunov(self.loop, (self.weight + self.weight.T) / 2)

    @cached_property
    def _spectrum(self) -> "Spectrum":
        factors = np.ascontiguousarray(np.vstack([self.schur.form, self.schur.basis]))
        return Spectrum(factors, self.schur.abscissa, float(np.abs(self.schur.eigenvalues).max()))

    @cached_property
    def _diffusion(self) -> Array:
        return np.vstack([np.zeros_like(self.noise), self.noise])

    @cached_property
    def _weights(self) -> Array:
        """As `compiled.totals` takes them."""
        return np.block([[self.weight, np.zeros_like(self.B)], [self.R @ self.gain, self.R]])

    def cost_to_come(self, state: Array) -> float:
        """XᵀK*X − X*ᵀK*X* at `state` = (Z, X): what the gap between the two will still cost."""
        n = len(self.A)
        return float(state[:n] @ self.riccati @ (2 * state[n : 2 * n] - state[:n]))


class Stretch(NamedTuple):
    """What the pair did under one decision, or part of one."""

    end: Array  # ξ at the end
    gram: Array  # ∫ ξξᵀ dt
    noise: Array  # ∫ y dWᵀ, where y is ξ without Z, and W is the plant's noise without a dither's


class Spectrum(NamedTuple):
    """A drift as U T Uᵀ, with T quasi-triangular and U orthogonal."""

    factors: Array  # T above U
    abscissa: float  # the largest real part of an eigenvalue; infinite if it was not found
    fastest: float  # the largest modulus


class Totals(NamedTuple):
    """What a stretch cost, and how large it was."""

    regret: float  # its share of R_T: the policy's cost less the optimal policy's
    deviation: float  # its share of S_T = ∫ VᵀRV dt
    final_square: float  # ‖(Z, X)‖² at its end
    integrated_square: float


class Pair:
    """The dynamics and the costs of the pair under one decision, which need not stabilize.

    The state is ξ = (Z, y), where y is X, or (X, ζ) with a dither. The module's equations read
    dξ = `drift` ξ dt + `diffusion` dW, with U = `inputs` y and V = `excess` y.

    A long run makes thousands of these, so products are written `a.dot(b)`: on tiny matrices that
    takes half the time of `a @ b`.
    """

    def __init__(
        self, plant: SimulatedPlant, gain: Array, dither: Array | None = None, memory: float = 1.0
    ) -> None:
        n, m = plant.B.shape
        self.plant, self.states, self.signals = plant, n, 0 if dither is None else m
        self.inputs = gain = np.ascontiguousarray(gain)  # as compiled code takes it
        self.excess = gain - plant.gain
        self.diffusion = plant._diffusion
        self.drift = np.zeros((2 * n + self.signals,) * 2)
        if dither is not None:
            self._add_signal(dither, memory)
        self.drift[:n, :n] = plant.loop
        self.drift[:n, n:] = plant.B.dot(self.excess)
        self.drift[n : 2 * n, n : 2 * n] = plant.A + plant.B.dot(gain)

    @classmethod
    def under(cls, plant: SimulatedPlant, decision: Decision) -> "Pair":
        """For a decision that has been checked, so that its dither is a matrix or None."""
        return cls(plant, decision.gain, decision.dither, decision.dither_time)

    def _add_signal(self, dither: Array, memory: float) -> None:
        (n, sources), m = self.plant.noise.shape, self.signals
        self.inputs = np.concatenate([self.inputs, dither], axis=1)
        self.excess = np.concatenate([self.excess, dither], axis=1)
        self.drift[n : 2 * n, 2 * n :] = self.plant.B.dot(dither)
        self.drift[2 * n :, 2 * n :] = _identity(m, m) / -memory
        self.diffusion = np.zeros((2 * n + m, sources + m))
        self.diffusion[n : 2 * n, :sources] = self.plant.noise
        self.diffusion[2 * n :, sources:] = math.sqrt(2 / memory) * _identity(m, m)

    def opening(self, state: Array, rng: np.random.Generator) -> Array:
        """ξ as the decision starts, from ξ as the last one ended. `state` may hold one in each row.

        The signal of a dither starts afresh.
        """
        if state.shape[-1] > 2 * self.states:
            state = state[..., : 2 * self.states]
        if not self.signals:
            return state
        return np.concatenate([state, rng.standard_normal((*state.shape[:-1], self.signals))], -1)

    def spectrum(self) -> Spectrum:
        """Of the drift. This loads the compiled code."""
        optimal, size = self.plant._spectrum, len(self.drift)
        factors = np.zeros((2 * size, size))
        abscissa, fastest = _compiled.pair_schur(self.drift, optimal.factors, factors)
        return Spectrum(factors, max(abscissa, optimal.abscissa), max(fastest, optimal.fastest))

    def observe(self, stretch: Stretch, time: float) -> Observation:
        """What a policy has seen of a stretch that ends at `time`, with Y = (X, U).

        ∫ y dXᵀ is formed from X's equation, as a sum of ∫ yyᵀ dt and ∫ y dWᵀ, each times a matrix.
        The plain sum of y ΔXᵀ would bias least squares by the order of one step.
        """
        n = self.states
        gram, of_X = stretch.gram[n:, n:], slice(n, 2 * n)
        cross = gram.dot(self.drift[of_X, n:].T) + stretch.noise.dot(self.plant.noise.T)
        lift = np.concatenate([_identity(n, len(gram)), self.inputs])
        state = stretch.end[of_X].copy()
        return Observation(time, state, lift.dot(gram).dot(lift.T), lift.dot(cross))

    def totals(self, stretch: Stretch) -> Totals:
        """This loads the compiled code."""
        return Totals(
            *_compiled.totals(stretch.gram, stretch.end, self.excess, self.plant._weights)
        )


class Observer:
    """`Pair.observe` for long runs: compiled, and summed over the stretches of one decision."""

    def __init__(self, pair: Pair) -> None:
        self._pair, self._size = pair, pair.states + len(pair.inputs)
        self._sums = np.zeros((self._size + pair.states, self._size))

    def add(self, stretch: Stretch) -> None:
        pair, noise = self._pair, self._pair.plant.noise
        _compiled.observed(stretch.gram, stretch.noise, pair.drift, noise, pair.inputs, self._sums)

    def seen(self, time: float, state: Array) -> Observation:
        """At `time`, where ξ is `state`."""
        n, size, sums = self._pair.states, self._size, self._sums
        return Observation(time, state[n : 2 * n].copy(), sums[:size], sums[size:].T.copy())


def first_observation(start: Array, inputs: int) -> Observation:
    """What a policy sees at time 0: the state, and integrals that are still zero."""
    size = len(start) + inputs
    return Observation(0.0, start.copy(), np.zeros((size, size)), np.zeros((size, len(start))))


@functools.cache
def _identity(rows: int, columns: int) -> Array:
    return np.eye(rows, columns)
