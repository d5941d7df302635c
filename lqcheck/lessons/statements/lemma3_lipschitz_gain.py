"""The lesson on Lemma 3: how fast the optimal gain moves with the model."""

import numpy as np

from lqcheck.lessons import scalar
from lqcheck.lessons.choices import (
    Nearby,
    Values,
    moving_gain,
    optimum,
    plain,
    radius_values,
    transient_name,
)
from lqcheck.lessons.outline import Choice, Outline, Problem, Way, num
from lqcheck.lessons.parts import Formula
from lqcheck.numerics.bounds.constants import constants
from lqcheck.numerics.bounds.transient_energy import transient_integral
from lqcheck.numerics.linear.lyapunov import solve_lyapunov
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati import enclosure as riccati
from lqcheck.numerics.riccati.sensitivity import Direction, SolvedModel
from lqcheck.numerics.types import Array


def _example() -> str:
    known = constants(scalar.plant(0, 1))
    radius = known.epsilon_0
    change = abs(scalar.regulator(radius, 1)[1] - scalar.regulator(0, 1)[1])
    return (
        "For dX = (aX + bU) dt + dW with Q = R = 1, the gain is −(a + √(a² + b²))/b. At the truth "
        f"a = 0, b = 1 the lemma has κ* = {num(radius)} and β* = {num(known.beta_star)}. Moving a "
        f"to {num(radius)} moves the gain by {num(change)}, where the bound allows "
        f"{num(known.beta_star * radius)}. The lemma is about the order, not the constant."
    )


def _breakage() -> str:
    known, weak = constants(scalar.plant(1, 1)), 0.001
    change = abs(scalar.regulator(1, weak)[1] - scalar.regulator(1, 1)[1])
    return (
        f"Drop the radius. The truth a = b = 1 has κ* = {num(known.epsilon_0)} and "
        f"β* = {num(known.beta_star)}. The model with b = {weak} is less than 1 away, but its gain "
        f"differs by {num(change)}, and by more and more as b → 0. No one constant serves all "
        "stabilizable models."
    )


def _problem() -> Problem:
    K, _, D = scalar.regulator(3, 1, q=16)
    slope = (
        SolvedModel.of(scalar.plant(3, 1, q=16))
        .gain_derivative((np.eye(1), np.zeros((1, 1))))
        .item()
    )
    step = 2.0**-16
    high, low = (scalar.regulator(3 + side * step, 1, q=16)[1] for side in (1, -1))
    return Problem(
        "The plant a = 3, b = 1 with Q = 16 and R = 1 has "
        f"K = {num(K)} and D = {num(D)}. Without solving another Riccati equation, how fast does "
        "its gain change with a?",
        f"With Δ = 1, K′ = Lyap(D, 2K) = 2K/(2|D|) = {num(K / -D)}, so L′ = {num(slope)}.",
        Way(slope, "from the Lyapunov equation"),
        Way((high - low) / (2 * step), "by a central difference of two Riccati solutions"),
    )


def _slope(K: Array, L: Array, loop: Array, direction: Direction) -> Array:
    forcing = K @ (direction[0] + direction[1] @ L)
    return solve_lyapunov(loop, forcing + forcing.T)


def _derivative(system: System) -> Choice:
    lqr, (dA, dB) = riccati.solve(system), moving_gain(system)
    values = {"ΔA": dA, "ΔB": dB, "K′": _slope(lqr.K, lqr.L, lqr.D, (dA, dB))}
    return Choice(
        f"The error has the size 1 and is in {'A' if dA.any() else 'B'} alone, in the direction "
        "found to move L fastest.",
        optimum(system) | values,
    )


def _on_segment(system: System, model: Nearby, share: float) -> Values:
    lqr, direction = riccati.solve(system), (model.dA, model.dB)
    point = model if share == 1 else Nearby.at(system, direction, share) if share else None
    K, L = (lqr.K + point.dK, lqr.L + point.dL) if point else (lqr.K, lqr.L)
    loop = system.A + share * model.dA + (system.B + share * model.dB) @ L
    return {"η": share, "K₀": K, "L₀": L, "K₀′": _slope(K, L, loop, direction)}


def _at_the_radius(system: System) -> Choice:
    radius = constants(system).epsilon_0
    model = Nearby.at(system, moving_gain(system), radius)
    point = max(
        (_on_segment(system, model, share) for share in (0, 0.5, 1)),
        key=lambda values: np.linalg.norm(values["K₀′"], 2),
    )
    return Choice(
        f"E = κ* = ε₀ = {num(radius)}, with P from unit eigenvectors. The error is in "
        f"{model.place} alone, in the direction found to move L fastest. η = {num(point['η'])} is "
        "the steepest of 0, 1/2 and 1.",
        radius_values(system) | model.values(system) | point | {"E": radius},
    )


def _with_transient(system: System) -> Choice:
    energy = transient_integral(riccati.solve(system).D)
    return Choice(plain(system).words, optimum(system) | {transient_name(): energy})


def _beta_star(system: System) -> Choice:
    remark = "The bound 2‖K‖ enters β* up to three times over, and so does its loss."
    return _at_the_radius(system).remarking(remark)


OUTLINE = Outline(
    claim="A small error in the model makes a proportionally small error in its optimal gain. With "
    "Theorem 3, this turns a model's squared error into regret per unit of time.",
    formula=Formula(
        "‖L₁ − L‖ ≤ β*E,   β* = (2‖K‖/r)(1 + (4‖B‖‖K‖/q) max(1, 2(‖B‖ + κ*)‖K‖/r))",
        r"\|L_1 - L\| \le \beta_\star E, \quad \beta_\star = \frac{2\|K\|}{r}\left(1 + "
        r"\frac{4\|B\|\|K\|}{q}\max\left(1, \frac{2(\|B\| + \kappa_\star)\|K\|}{r}\right)\right)",
    ),
    erratum="The lemma is true as printed. Its proof has a false step, which bounds the integral "
    "of a norm where only the norm of the integral is bounded. The second is all that is needed, "
    "so the constant stands.",
    hypotheses=(
        "The truth is stabilizable, and q = λmin(Q) and r = λmin(R) are positive.",
        "E = ‖ΔA‖ + ‖ΔB‖ is at most κ*, which is ε₀.",
    ),
    idea="Differentiate the Riccati equation. Because L is optimal, its own change has no effect "
    "to first order, and what is left is a linear Lyapunov equation for K′. Bound that solution "
    "along the segment from the truth to the model, where ε₀ keeps every K below twice the true.",
    letters="A and B are the truth. The index 1 marks the model, 0 a point between the two, and a "
    "prime the derivative along the segment.",
    order=("derivative", "gramian", "printed-transient", "beta-star", "general-constant"),
    key=("derivative", "K′ = Lyap"),
    slack=(
        "‖K₀‖ ≤ 2",
        "‖K₀′‖ ≤",
        "‖Lyap(D₀, I)‖ ≤",
        "‖Δ₀‖ ≤ E",
        "‖L₀‖ ≤ ‖B₀‖",
        "‖ΔL‖ ≤ (‖B‖",
    ),
    example=_example,
    breakage=_breakage,
    problem=_problem,
    choices={
        "derivative": _derivative,
        "printed-transient": _with_transient,
        "gramian": plain,
        "beta-star": _beta_star,
        "general-constant": _at_the_radius,
    },
)
