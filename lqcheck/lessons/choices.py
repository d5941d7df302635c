"""The values that several lessons give to a derivation's letters on one system."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from lqcheck.lessons.outline import Choice, num
from lqcheck.numerics.bounds.constants import constants
from lqcheck.numerics.errors import UndecidedError, UnsolvableError
from lqcheck.numerics.linear.lyapunov import solve_lyapunov
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati import enclosure as riccati
from lqcheck.numerics.riccati.sensitivity import Direction, SolvedModel, norm_and_gradient, steepest
from lqcheck.numerics.rigorous import arb_balls, rational
from lqcheck.numerics.types import Array
from lqcheck.theory import formulas as f
from lqcheck.theory.algebra.printing import text
from lqcheck.theory.algebra.quantities import transient
from lqcheck.theory.algebra.terms import symbol

Values = dict[str, Any]

NODES = 32  # Gauss's rule of this order integrates exp(λt) to rounding while |λ|T ≤ 40
_FASTEST = 10.0  # so a horizon is this many of the fastest time constants at most


def weights(system: System) -> Values:
    """Q, R and C. Whether λmin(Q) is zero is decided exactly, since steps divide by it."""
    sign = rational.least_eigenvalue_sign(system.exact.Q)
    least = float(arb_balls.least_eigenvalue(arb_balls.to_balls(system.exact.Q))) if sign else 0.0
    return {"Q": system.Q, "R": system.R, "C": system.noise, "λmin(Q)": least}


def optimum(system: System) -> Values:
    lqr = riccati.solve(system)
    return weights(system) | {"A": system.A, "B": system.B, "K": lqr.K, "L": lqr.L, "D": lqr.D}


def plain(system: System) -> Choice:
    return Choice("The system's own A, B, Q, R and K.", optimum(system))


def transient_name() -> str:
    return text(transient(symbol("D", f.d_X, f.d_X)))


def radius_values(system: System) -> Values:
    """The optimum, and what ε₀ is made of."""
    known = constants(system).values
    named = {text(name): known[name] for name in (f.mu, f.rho, f.condition, f.radius)}
    return optimum(system) | named | {transient_name(): known[f.transient]}


def costliest_state(system: System) -> Array:
    """The unit x with the largest xᵀKx."""
    x = np.linalg.eigh(riccati.solve(system).K)[1][:, -1]
    return x * np.sign(x[np.argmax(np.abs(x))])


def doubled_gain(system: System) -> tuple[Array, Array]:
    """2L and its loop. An optimal gain may be doubled without losing stability, if Q ⪰ 0."""
    lqr = riccati.solve(system)
    return 2 * lqr.L, lqr.D + system.B @ lqr.L


def stationary_covariance(system: System, loop: Array) -> Array:
    return solve_lyapunov(loop.T, system.noise @ system.noise.T)


def horizon(*loops: Array) -> float:
    """The slowest time constant of the first loop, or less if some mode is much faster."""
    fastest = max(np.abs(np.linalg.eigvals(loop)).max() for loop in loops)
    decay = -np.linalg.eigvals(loops[0]).real.max()
    return float(f"{1 / max(decay, fastest / _FASTEST):.2g}")


def gauss(end: float) -> list[tuple[float, float]]:
    """The times and weights of a quadrature rule on [0, end]."""
    nodes, sizes = np.polynomial.legendre.leggauss(NODES)
    return list(zip((nodes + 1) * end / 2, sizes * end / 2, strict=True))


def raising_riccati(system: System) -> Direction:
    """The unit error that raises ‖K‖ fastest."""
    model = SolvedModel.of(system)
    return steepest(model.pull_back(on_K=norm_and_gradient(model.K)[1]))


def moving_gain(system: System) -> Direction:
    """A unit error that moves L fastest: the better of two ascents, from A and from B."""
    model, found = SolvedModel.of(system), []
    A, B = system.A, system.B
    for direction in ((np.eye(*A.shape), 0 * B), (0 * A, np.eye(*B.shape))):
        for _ in range(8):
            slope, gradient = norm_and_gradient(model.gain_derivative(direction))
            found.append((slope, direction))
            direction = steepest(model.pull_back(on_L=gradient))
    return max(found, key=lambda pair: pair[0])[1]


@dataclass(frozen=True)
class Nearby:
    """A model next to a system, and how far its K and L are from the system's."""

    dA: Array
    dB: Array
    dK: Array
    dL: Array

    @classmethod
    def at(cls, system: System, direction: Direction, size: float) -> "Nearby":
        """The differences are taken in balls, since ε₀ can be far below the rounding of A."""
        if not 1e-100 < size < math.inf:
            raise UndecidedError(f"The radius is {num(size)}, which leaves no room for a model.")
        dA, dB = (size * part for part in direction)
        exact, bits = system.exact, 128 if size > 1e-15 else 512
        A, B = exact.A + rational.from_floats(dA), exact.B + rational.from_floats(dB)
        try:
            other = riccati.enclose(System(A, B, exact.Q, exact.R), bits)
        except UnsolvableError as error:
            raise UndecidedError("The nearby model has no stabilizing Riccati solution.") from error
        own = riccati.enclose(system, bits)
        with arb_balls.precision(2 * bits):
            return cls(
                dA, dB, arb_balls.midpoint(other.K - own.K), arb_balls.midpoint(other.L - own.L)
            )

    def values(self, system: System) -> Values:
        lqr = riccati.solve(system)
        changes = {"ΔA": self.dA, "ΔB": self.dB, "ΔK": self.dK, "ΔL": self.dL}
        return changes | {"K₁": lqr.K + self.dK, "L₁": lqr.L + self.dL}

    @property
    def place(self) -> str:
        return "A" if self.dA.any() else "B"
