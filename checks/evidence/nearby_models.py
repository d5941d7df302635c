"""Models near a system at which to test a bound: Algorithm 1's estimates, and the worst ones."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp
from flint import arb

from lqcheck.checks.context import Context
from lqcheck.checks.evidence.algorithm_runs import paper_pilots
from lqcheck.checks.optimum import BITS, Optimum, describe, model_error, with_dynamics
from lqcheck.numerics.bounds.constants import Constants, ball_constants
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.riccati.enclosure import quick_solve, solve
from lqcheck.numerics.riccati.sensitivity import Objective, SolvedModel, worst_model
from lqcheck.numerics.rigorous.arb_balls import precision
from lqcheck.numerics.types import EPS, Array

# A witness must be proved to lie within a radius whose enclosure has two or three digits.
INSIDE = 0.99
SOLVER_ERROR = "10 times the Riccati solver's error on this system"


@dataclass(frozen=True)
class Estimate:
    A: Array
    B: Array
    L: Array
    error: float  # ‖ΔA‖ + ‖ΔB‖
    gain_error: float  # ‖L − L*‖

    @classmethod
    def of(cls, context: Context, A: Array, B: Array, L: Array) -> "Estimate":
        truth = context.system
        error = np.linalg.norm(A - truth.A, 2) + np.linalg.norm(B - truth.B, 2)
        return cls(A, B, L, float(error), float(np.linalg.norm(L - solve(truth).L, 2)))


def estimates(context: Context) -> Iterator[Estimate]:
    """The estimates that simulated runs of Algorithm 1 acted on, but for any equal to the truth."""
    n = context.system.states
    for run in context.shared(paper_pilots)[1]:
        if run.parameters is None or run.gains is None:
            continue
        for parameters, gain in zip(run.parameters, run.gains, strict=True):
            estimate = Estimate.of(context, parameters[:, :n], parameters[:, n:], gain)
            if estimate.error:
                yield estimate


def worst_within(
    context: Context, objective: Objective, radius: float, purpose: str
) -> tuple[float, SolvedModel]:
    """The largest value of `objective` found just inside `radius`, and the model that has it."""
    system = context.system
    if not radius > 1000 * EPS * np.linalg.norm(np.hstack([system.A, system.B]), 2):
        raise UndecidedError(
            f"The radius {radius:.1e} is so small that doubles cannot tell the models within it "
            "from the system."
        )
    return worst_model(system, objective, INSIDE * radius, context.rng(purpose))


def confirmation(
    context: Context,
    found: Estimate | SolvedModel,
    radius: sp.Expr,
    violates: Callable[[Optimum, Constants, arb], bool],
) -> Callable[[], dict[str, Any] | None]:
    """For `judge_rounded`: a witness, if balls show that `found` is within `radius` and `violates`.

    `violates` is given the model's optimum, the truth's constants and the model's error E.
    """

    @precision(BITS)
    def confirm() -> dict[str, Any] | None:
        truth, model = context.system, with_dynamics(context.system, found.A, found.B)
        exact, error = ball_constants(truth), model_error(model, truth)
        violated = error < exact.of(radius) and violates(Optimum(model), exact, error)
        return describe(model, truth) if violated else None

    return confirm


def solver_errors(context: Context) -> tuple[float, float]:
    """How wrong K and L may be at a nearby model: ten times their error at the system itself."""
    system, proved = context.system, solve(context.system)
    K, L = quick_solve(system.A, system.B, system.Q, system.R, proved.K)
    on_K, on_L = (
        10 * float(np.linalg.norm(rough - exact, 2) + EPS * np.linalg.norm(exact, 2))
        for rough, exact in ((K, proved.K), (L, proved.L))
    )
    return on_K, on_L
