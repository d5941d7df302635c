"""Models near a system at which to test a bound: Algorithm 1's estimates, and the worst ones."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lqcheck.checks.context import Context
from lqcheck.checks.evidence.algorithm_runs import paper_runs
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.riccati.enclosure import quick_solve, solve
from lqcheck.numerics.riccati.sensitivity import Objective, SolvedModel, worst_model
from lqcheck.numerics.types import EPS, Array

# A witness must be proved to lie within a radius whose enclosure has two or three digits.
INSIDE = 0.99
SOLVER_ERROR = "10 × the solver's error at the truth"


@dataclass(frozen=True)
class Estimate:
    A: Array
    B: Array
    L: Array
    error: float  # ‖ΔA‖ + ‖ΔB‖


def estimates(context: Context) -> Iterator[Estimate]:
    """The estimates that simulated runs of Algorithm 1 acted on, but for any equal to the truth."""
    for run in context.shared(paper_runs):
        for A, B, L in zip(run.A, run.B, run.gains, strict=True):
            if error := distance(context, A, B):
                yield Estimate(A, B, L, error)


def distance(context: Context, A: Array, B: Array) -> float:
    return float(np.linalg.norm(A - context.system.A, 2) + np.linalg.norm(B - context.system.B, 2))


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


def solver_errors(context: Context) -> tuple[float, float]:
    """How wrong K and L may be at a nearby model: ten times their error at the system itself."""
    system, proved = context.system, solve(context.system)
    K, L = quick_solve(system.A, system.B, system.Q, system.R, proved.K)
    on_K, on_L = (
        10 * float(np.linalg.norm(rough - exact, 2) + EPS * np.linalg.norm(exact, 2))
        for rough, exact in ((K, proved.K), (L, proved.L))
    )
    return on_K, on_L
