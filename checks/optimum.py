"""A system's optimal regulator in balls, and the form in which a witness names a system."""

from typing import Any

import sympy as sp
from flint import arb, arb_mat

from lqcheck.checks.context import Context
from lqcheck.numerics import evaluate
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati.enclosure import enclose
from lqcheck.numerics.rigorous import arb_balls, rational
from lqcheck.numerics.rigorous.enclosed_lyapunov import StableLoop
from lqcheck.theory import formulas as f

BITS = 192


class Optimum:
    """Enclosures of a system's matrices and of K, L and D. Use it at `BITS` of precision."""

    def __init__(self, system: System) -> None:
        exact, solution = system.exact, enclose(system)
        matrices = (exact.A, exact.B, exact.Q, exact.R, exact.noise)
        self.A, self.B, self.Q, self.R, self.C = map(arb_balls.to_balls, matrices)
        self.K, self.L, self.D = solution.K, solution.L, solution.D

    def value(self, formula: sp.Expr, **others: arb_mat) -> arb_mat | arb:
        """A formula of `theory` on this system. Keywords replace or add matrices by name."""
        matrices = {name: getattr(self, name) for name in "ABQRCK"} | others
        return evaluate.ball_matrix(formula, {getattr(f, k): v for k, v in matrices.items()})

    def cost_to_go(self, gain: arb_mat) -> arb_mat:
        """The P for which the cost of U = `gain` X from x, without noise, is xᵀPx."""
        return StableLoop(self.A + self.B * gain).solve(self.Q + gain.transpose() * self.R * gain)


@arb_balls.precision(BITS)
def optimum(context: Context) -> Optimum:
    return Optimum(context.system)


def describe(model: System, truth: System | None = None) -> dict[str, Any]:
    """A model, and the truth that it is mistaken for, with entries as in a system file."""
    matrices = {name: getattr(model.exact, name) for name in "ABQR"}
    if truth is not None:
        matrices |= {"A_true": truth.exact.A, "B_true": truth.exact.B}
    return {name: rational.to_entries(matrix) for name, matrix in matrices.items()}


def with_dynamics(system: System, A: Any, B: Any) -> System:
    """The same cost and noise, with another A and B."""
    return System(A, B, system.exact.Q, system.exact.R, noise=system.exact.noise)


def model_error(model: System, truth: System) -> arb:
    """E = ‖ΔA‖ + ‖ΔB‖."""
    ours, theirs = model.exact, truth.exact
    return sum(
        arb_balls.norm(arb_balls.to_balls(d)) for d in (ours.A - theirs.A, ours.B - theirs.B)
    )
