"""How K and L move with the model, and the directions in which they move most.

With M = ΔA + ΔB L, the derivatives solve DᵀdK + dK D + KM + MᵀK = 0 and
R dL = −(ΔBᵀK + BᵀdK). Their adjoint gives the gradient of any function of K and L for the price
of one Lyapunov equation.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.linear.lyapunov import solve_lyapunov
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati.enclosure import quick_solve, solve
from lqcheck.numerics.types import Array

Direction = tuple[Array, Array]  # (ΔA, ΔB)


@dataclass(frozen=True)
class SolvedModel:
    """A pair (A, B) with its Riccati solution and gain."""

    A: Array
    B: Array
    R: Array
    K: Array
    L: Array

    @classmethod
    def of(cls, system: System) -> "SolvedModel":
        lqr = solve(system)
        return cls(system.A, system.B, system.R, lqr.K, lqr.L)

    @property
    def D(self) -> Array:
        return self.A + self.B @ self.L

    def gain_derivative(self, direction: Direction) -> Array:
        dA, dB = direction
        forcing = self.K @ (dA + dB @ self.L)
        dK = solve_lyapunov(self.D, forcing + forcing.T)
        return np.asarray(-np.linalg.solve(self.R, dB.T @ self.K + self.B.T @ dK), float)

    def pull_back(self, *, on_K: Array | float = 0.0, on_L: Array | None = None) -> Direction:
        """The gradient in (A, B) of a function whose gradients in K and L are given."""
        weight = np.zeros_like(self.L) if on_L is None else np.linalg.solve(self.R, on_L)
        forcing = on_K - self.B @ weight
        on_A = 2 * self.K @ solve_lyapunov(self.D.T, (forcing + forcing.T) / 2)
        return on_A, on_A @ self.L.T - self.K @ weight.T


# The value of a quantity at a model, and its gradient in (A, B).
Objective = Callable[[SolvedModel], tuple[float, Direction]]


def norm_and_gradient(matrix: Array) -> tuple[float, Array]:
    left, values, right = np.linalg.svd(matrix)
    return float(values[0]), np.outer(left[:, 0], right[0])


def abscissa_and_gradient(matrix: Array) -> tuple[float, Array]:
    values, vectors = np.linalg.eig(matrix)
    top = int(np.argmax(values.real))
    return float(values[top].real), np.outer(np.linalg.pinv(vectors)[top], vectors[:, top]).real


def steepest(gradient: Direction) -> Direction:
    """The direction with ‖ΔA‖ + ‖ΔB‖ = 1 along which a linear function grows most.

    The dual of that norm is the larger nuclear norm, attained at the polar factor of its block.
    """
    on_A, on_B = (np.linalg.svd(block, full_matrices=False) for block in gradient)
    if on_A.S.sum() >= on_B.S.sum():
        return on_A.U @ on_A.Vh, np.zeros_like(gradient[1])
    return np.zeros_like(gradient[0]), on_B.U @ on_B.Vh


def local_lipschitz(system: System, rng: np.random.Generator) -> float:
    """The largest ‖dL‖ that alternating maximisation finds over unit directions."""
    model, best = SolvedModel.of(system), 0.0
    for direction in _starts(system, rng):
        for _ in range(2 * _effort(system)):
            slope, on_L = norm_and_gradient(model.gain_derivative(direction))
            best, direction = max(best, slope), steepest(model.pull_back(on_L=on_L))
    return best


def worst_model(
    system: System, objective: Objective, radius: float, rng: np.random.Generator
) -> tuple[float, SolvedModel]:
    """The model at distance `radius` with the largest objective that a local ascent finds."""
    start, found = solve(system).K, []
    for direction in _starts(system, rng):
        for _ in range(_effort(system)):
            A, B = system.A + radius * direction[0], system.B + radius * direction[1]
            try:
                model = SolvedModel(A, B, system.R, *quick_solve(A, B, system.Q, system.R, start))
                value, gradient = objective(model)
            except UndecidedError:
                break
            found.append((value, model))
            direction = steepest(gradient)
    if not found:
        raise UndecidedError("Doubles cannot solve the Riccati equations of the nearby models.")
    return max(found, key=lambda pair: pair[0])


def _effort(system: System) -> int:
    """Steps of an ascent, which also sets its starts. Fewer where each takes a large solve."""
    return 6 if system.states <= 12 else 2


def _starts(system: System, rng: np.random.Generator) -> Iterator[Direction]:
    """Random directions in A alone and in B alone, each with both signs."""
    for _ in range(_effort(system) // 2):
        on_A, on_B = rng.standard_normal(system.A.shape), rng.standard_normal(system.B.shape)
        for sign in (1, -1):
            yield steepest((sign * on_A, 0 * on_B))
            yield steepest((0 * on_A, sign * on_B))


def stabilizing_offsets(
    system: System, D: Array, pairs: int, rng: np.random.Generator
) -> Iterator[Array]:
    """Pairs ±Δ of shrinking size, for which D + BΔ is stable.

    With DᵀG + GD = −I, the same G is a Lyapunov function of D + BΔ while 2‖GBΔ‖ < 1.
    """
    push = solve_lyapunov(D, np.eye(len(D))) @ system.B
    for pair in range(pairs):
        offset = rng.standard_normal((system.inputs, system.states))
        offset *= 0.4 * 0.1**pair / (np.linalg.norm(push @ offset, 2) or 1.0)
        yield from (offset, -offset)
