"""The stabilization oracle S₀ of the paper's Definition 3.

The paper asks only that each model in S₀ meet Theorem 2's condition, and leaves the set open.
Here it is a Frobenius ball around the truth, less the models that fail the corrected condition.
Such models can lie in every ball: beside a Jordan block, eigenvectors are as ill-conditioned as
one likes. So the condition is evaluated, in doubles, at each model before it is used.
"""

import math
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import lapack

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.linear.on_demand import OnDemand
from lqcheck.numerics.riccati.doubles import quick_solve
from lqcheck.numerics.simulator.coupled_state import SimulatedPlant
from lqcheck.numerics.types import EPS, Array
from lqcheck.theory.plain_formulas import block_constants, stability_margin

_compiled = OnDemand("lqcheck.numerics.learning.compiled")

DECAY_SHARE = 0.01  # δ₀, as a share of the optimal loop's decay rate
PROBES = 20  # the models on the sphere that are tried when the radius is chosen
PROBES_MISSED = 2  # how many of them may fail the condition
HALVINGS = 60  # more than a double has bits, so the last model tried is the truth to rounding
WARM_UP_TO = 48  # states; past this, solving afresh is faster than starting from a nearby model

# The arithmetic in which an update evaluates the formulas of `theory`.
DOUBLES: Any = SimpleNamespace(pi=math.pi, sqrt=math.sqrt, sin=math.sin, Min=min, Max=max)
_SIMPLE_BLOCK = block_constants(1, DOUBLES)["corrected"]  # the loop is taken as diagonalizable


class Estimate(NamedTuple):
    """A guess at [A B], with its Riccati solution and its optimal gain."""

    parameters: Array
    riccati: Array
    gain: Array

    @classmethod
    def solved(
        cls, parameters: Array, Q: Array, R: Array, near: "Estimate | None"
    ) -> "Estimate | None":
        """None if no stabilizing solution is found. A model `near` it speeds the search."""
        n = len(Q)
        if near and n <= WARM_UP_TO:
            both = np.empty((n + len(R), n))
            if _compiled.nearby_riccati(parameters, Q, R, near.riccati, both):
                return cls(parameters, both[:n], both[n:])
        try:
            K, L = quick_solve(
                parameters[:, :n], parameters[:, n:], Q, R, near.riccati if near else None
            )
        except UndecidedError:
            return None
        return cls(parameters, np.ascontiguousarray(K), np.ascontiguousarray(L))


@dataclass(frozen=True)
class Oracle:
    """The models within `radius` of the truth, in Frobenius norm, that meet Theorem 2 at δ₀."""

    truth: Estimate
    Q: Array
    R: Array
    delta: float  # δ₀: every gain from S₀ makes the true loop decay faster than this
    radius: float

    def project(self, parameters: Array) -> tuple[Estimate, bool]:
        """The nearest point of the ball, and whether `parameters` had to move.

        A point that fails Theorem 2's condition moves on toward the centre, by halves.
        """
        offset = parameters - self.truth.parameters
        distance = math.sqrt(np.vdot(offset, offset))
        moved = distance > self.radius
        if moved:
            offset *= self.radius / distance
            distance = self.radius
        for _ in range(HALVINGS):
            model = self.solved(offset)
            margin = self.margin(model) if model else 0.0
            # The error is at most √2 times the distance, which usually spares computing it.
            if model and (math.sqrt(2) * distance < margin or model_error(offset) < margin):
                return model, moved
            offset, distance, moved = offset / 2, distance / 2, True
        return self.truth, True

    def solved(self, offset: Array) -> Estimate | None:
        return Estimate.solved(self.truth.parameters + offset, self.Q, self.R, self.truth)

    def margin(self, model: Estimate) -> float:
        """The corrected Theorem 2 at δ₀, for the model's loop with unit eigenvectors.

        That is (ρ − δ₀) / (cond(P) max(1, ‖L‖)). It is zero if the loop decays no faster than δ₀,
        or if its eigenvectors are dependent to rounding.
        """
        decay, condition, gain_norm = _compiled.loop_figures(model.parameters, model.gain)
        if decay <= self.delta or not condition * len(self.Q) * EPS < 1:
            return 0.0
        return stability_margin(decay - self.delta, 1, _SIMPLE_BLOCK, condition, gain_norm, DOUBLES)


def ball_oracle(plant: SimulatedPlant) -> Oracle:
    """The oracle with about the largest ball on whose sphere nine models in ten meet Theorem 2.

    The search starts at ρ / max(1, ‖L*‖), which the truth's margin cannot exceed, and shrinks the
    radius by the share that the probes' margin falls short.
    """
    truth = Estimate.solved(plant.truth, plant.Q, plant.R, None)
    decay = -float(plant.schur.eigenvalues.real.max())
    if truth is None or decay <= 0:
        raise UndecidedError(
            "Doubles cannot solve this Riccati equation, which Algorithm 1 does at every update. "
            "Rescaling the system may help."
        )
    # The probes are fixed, since the ball belongs to the system and not to a seed.
    probes = np.random.default_rng(0).standard_normal((PROBES, *plant.truth.shape))
    probes /= np.linalg.norm(probes, axis=(1, 2), keepdims=True)
    radius = decay / max(1.0, _norm(truth.gain))
    while radius > smallest_radius(plant):
        oracle = Oracle(truth, plant.Q, plant.R, DECAY_SHARE * decay, float(f"{radius:.2g}"))
        room = _room(oracle, probes)
        if room > 1:
            return oracle
        # At least a tenth off, so that the search ends; at most tenfold, as a failed probe gives 0.
        radius *= min(0.9, max(0.1, room))
    raise UndecidedError(
        "Theorem 2's margin is too small here for an oracle S₀ that doubles can tell from the "
        "truth. Rescaling the system may help."
    )


def smallest_radius(plant: SimulatedPlant) -> float:
    """Below this, a model's error keeps fewer than three digits."""
    return 1000 * EPS * float(np.linalg.norm(plant.truth))


def model_error(offset: Array) -> float:
    """The paper's ‖ΔA‖ + ‖ΔB‖, for `offset` = [ΔA ΔB]."""
    n = len(offset)
    return _norm(offset[:, :n]) + _norm(offset[:, n:])


def _room(oracle: Oracle, probes: Array) -> float:
    """The probes' margin, but for those let off, over √2 r, the largest error on the sphere."""
    models = (oracle.solved(oracle.radius * probe) for probe in probes)
    margins = sorted(oracle.margin(model) if model else 0.0 for model in models)
    return margins[PROBES_MISSED] / (2**0.5 * oracle.radius)


def _norm(matrix: Array) -> float:
    return float(lapack.dgesvd(matrix, compute_uv=False)[1][0])
