"""Lemma 6: the models that share an optimal gain form a manifold of dimension d_X².

Measured twice: by the rank of the derivative of the gain, and by walking along the manifold. The
paper's Q ≻ 0 serves only to make K invertible, which is all that the walk needs. The rank can be
full even where K is singular. It is not always: if Q = 0 and A is stable, every model nearby has
the gain 0.
"""

from collections.abc import Callable
from itertools import product

import numpy as np
from flint import arb_mat

from lqcheck.checks import hypotheses, tolerances
from lqcheck.checks.context import Context
from lqcheck.checks.derivation_checks import general_proof
from lqcheck.checks.optimum import BITS, Optimum, describe, optimum, with_dynamics
from lqcheck.checks.results import Measurement, Outcome, Verdict
from lqcheck.checks.spec import Spec
from lqcheck.numerics.bounds.transient_energy import gramian_norm
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.riccati.enclosure import enclose, solve
from lqcheck.numerics.rigorous import arb_balls
from lqcheck.numerics.rigorous.enclosed_lyapunov import StableLoop
from lqcheck.numerics.rigorous.high_precision import frobenius
from lqcheck.numerics.rigorous.rational import from_midpoints

MAX_RANK_WORK = 200_000  # entries of L times entries of A: each is one Lyapunov equation


@arb_balls.precision(BITS)
def dimension(context: Context, claimed: Callable[[int, int], int] = lambda n, m: n * n) -> Outcome:
    """The gradients of L's entries are enclosed, and their Gram matrix proved positive definite."""
    system, best = context.system, context.shared(optimum)
    n, m = system.states, system.inputs
    if n**3 * m > MAX_RANK_WORK:
        raise UndecidedError(
            f"The rank takes {n * m} Lyapunov equations in ball arithmetic, past the limit of "
            f"d_X³·d_U ≤ {MAX_RANK_WORK}."
        )
    adjoint = StableLoop(best.D.transpose())
    # An invertible K changes no rank, and leaving it out keeps the gradients well scaled.
    singular = hypotheses.invertible_riccati(context)
    factor = best.K if singular else None
    entries = product(range(m), range(n))
    rows = arb_mat([_gradient(best, adjoint, i, j, factor) for i, j in entries])
    if not arb_balls.is_positive_definite(rows * rows.transpose()):
        if singular:
            return Outcome(Verdict.NOT_APPLICABLE, singular)
        raise UndecidedError(f"{BITS} bits do not show the derivative of L to have full rank.")
    found, reason = n * (n + m) - n * m, "parameters less the rank, which is proved"
    measurements = (Measurement("dimension", found, claimed(n, m), 0, reason, "="),)
    summary = f"The derivative of L has rank {n * m} here, so the dimension is {found}."
    if not measurements[0].met:
        return Outcome(Verdict.REFUTED, summary, measurements, describe(system))
    return Outcome(Verdict.PROVED, summary, measurements, assumes=("implicit function theorem",))


def _gradient(
    best: Optimum, adjoint: StableLoop, i: int, j: int, factor: arb_mat | None
) -> list[arb_mat]:
    """K⁻¹ times the gradient of (RL)ᵢⱼ in (A, B), and then times `factor` if there is one."""
    pick = arb_mat(best.L.nrows(), best.L.ncols())
    pick[i, j] = 1
    forcing = best.B * pick
    on_A = -adjoint.solve(forcing + forcing.transpose())
    on_B = on_A * best.L.transpose() - pick.transpose()
    if factor is not None:
        on_A, on_B = factor * on_A, factor * on_B
    return [*on_A.entries(), *on_B.entries()]


def on_manifold(best: Optimum, loop: arb_mat) -> tuple[arb_mat, arb_mat]:
    """The model with the optimal gain L and a given stable closed loop, which has d_X² entries.

    The loop fixes K by a Lyapunov equation, then BᵀK = −RL fixes B, and A is the loop less BL.
    """
    K = StableLoop(loop).solve(best.Q + best.L.transpose() * best.R * best.L)
    B = -K.solve(best.L.transpose() * best.R, nonstop=True)
    return loop - B * best.L, B


@arb_balls.precision(BITS)
def walk(
    context: Context, chart: Callable[[Optimum, arb_mat], tuple[arb_mat, arb_mat]] = on_manifold
) -> Outcome:
    """The closed loop is moved at random, and the model's Riccati equation is solved afresh.

    The model is known to a radius r, which moves the gain by up to about r times its derivative;
    the tolerance is ten times that first-order bound.
    """
    system, best = context.system, context.shared(optimum)
    move = context.rng("lemma 6").standard_normal(system.A.shape)
    move *= 0.25 / (gramian_norm(solve(system).D) * np.linalg.norm(move, 2))
    A, B = chart(best, best.D + arb_balls.to_balls(move))
    radius = frobenius(A - A.mid()) + frobenius(B - B.mid())
    if not radius.is_finite():
        raise UndecidedError(f"K is too close to singular to be inverted in {BITS} bits.")
    model = with_dynamics(system, from_midpoints(A), from_midpoints(B))
    reached = enclose(model)
    reach = 2 * StableLoop(reached.D).inverse_bound * frobenius(B) * (1 + frobenius(reached.L))
    slope = frobenius(best.R.inv()) * frobenius(reached.K) * (1 + reach)
    change, size = arb_balls.norm(reached.L - best.L), frobenius(best.L)
    tolerance = float(10 * slope * radius + change.rad()) * (1 + 2**-20)
    tolerances.require_resolution(tolerance / float(size), "the gain")
    reason = "the model's rounding, times the gain's sensitivity to it"
    measurements = (
        Measurement("change in L along the manifold", float(change), 0.0, tolerance, reason, "="),
        Measurement("change in A + BL", float(np.linalg.norm(move, 2)), None, None, "the step"),
    )
    summary = "A model a finite step along the manifold has the same optimal gain."
    return tolerances.judge_enclosed(measurements, summary, describe(model, system))


SPECS: tuple[Spec[Context], ...] = (
    Spec(
        "lemma-6/dimension",
        "printed",
        "Near this system, the models with its optimal gain form a manifold of dimension d_X².",
        dimension,
    ),
    Spec(
        "lemma-6/walk",
        "printed",
        "Every nearby closed loop belongs to a model with the same optimal gain.",
        walk,
        (hypotheses.invertible_riccati, hypotheses.some_input),
    ),
)
PROOFS = (
    general_proof(
        "lemma-6",
        "printed",
        "the manifold and its dimension",
        needs=(hypotheses.invertible_riccati,),
    ),
)
