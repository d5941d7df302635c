"""The lesson on Lemma 3: how fast the optimal gain moves with the model."""

import math
from functools import partial

import numpy as np
from scipy.linalg import expm

from lqcheck.lessons import scalar
from lqcheck.lessons.blackboard import Move, Run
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
from lqcheck.lessons.picture import Curve, Frame, Picture, Plot, graph
from lqcheck.numerics.bounds.constants import constants
from lqcheck.numerics.bounds.transient_energy import transient_integral
from lqcheck.numerics.linear.lyapunov import solve_lyapunov
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati import enclosure as riccati
from lqcheck.numerics.riccati.sensitivity import Direction, SolvedModel
from lqcheck.numerics.types import Array
from lqcheck.theory.algebra.quantities import least
from lqcheck.theory.derivations import notation


def _example() -> str:
    known = constants(scalar.plant(0, 1))
    radius = known.epsilon_0
    change = abs(scalar.regulator(radius, 1)[1] - scalar.regulator(0, 1)[1])
    return (
        "For Q = R = 1 the gain is L = −(a + √(a² + b²))/b. The truth a = 0, b = 1 has "
        f"L = −1. A model with a = {num(radius)} has a gain that is {num(change)} away, and "
        f"smaller errors move it nearly in proportion. For errors up to {num(radius)}, the lemma "
        f"allows {num(known.beta_star)} times the error: it is about the order, not the constant."
    )


def _picture() -> Picture:
    known = constants(scalar.plant(0, 1))
    K, L, _ = scalar.regulator(0, 1)
    errors = np.linspace(0, known.epsilon_0, 21)[1:]
    models = [scalar.regulator(error, 1) for error in errors]
    moves = [abs(gain - L) for _, gain, _ in models]
    gains = (-3, -0.6)  # all of these stabilize every model shown

    def frame(error: float, cost: float, gain: float) -> Frame:
        costs = [
            graph("on the model", partial(scalar.gain_cost, error, 1), *gains),
            graph("on the truth", partial(scalar.gain_cost, 0, 1), *gains, "dashed"),
            Curve("best gains", [L, gain], [K, cost], "dots"),
        ]
        changes = [
            Curve("true change", errors, moves),
            Curve("the lemma's bound", errors, known.beta_star * errors, "dashed"),
            Curve("", [error], [abs(gain - L)], "dots"),
        ]
        return Frame(
            num(error),
            f"The model's best gain is {num(gain)}. It has moved by "
            f"{num(abs(gain - L) / error, 3)} times the error.",
            [
                Plot("gain", "mean cost", costs, y_range=(0.8, 2.6)),
                Plot("error in a", "change of the best gain", changes, log_x=True, log_y=True),
            ],
        )

    return Picture.moving(
        "The best gain lies at the flat bottom of its cost curve, and slides smoothly as the model "
        "changes. On logarithmic axes its change runs nearly parallel to the lemma's bound: both "
        "are proportional to the error.",
        "Error in a",
        [frame(error, *model[:2]) for error, model in zip(errors, models, strict=True)],
        start=9,
    )


def _breakage() -> str:
    known, weak = constants(scalar.plant(1, 1)), 0.001
    change = abs(scalar.regulator(1, weak)[1] - scalar.regulator(1, 1)[1])
    return (
        f"Drop the radius. The truth a = b = Q = R = 1 has κ* = {num(known.epsilon_0)} and "
        f"β* = {num(known.beta_star)}. The model with b = {weak} is less than 1 away, but its gain "
        f"differs by {num(change)}, and without bound as b → 0."
    )


def _scalar_gramian() -> Problem:
    K, _, D = scalar.regulator(3, 1, q=16)
    gramian = solve_lyapunov(np.array([[D]]), np.eye(1)).item()
    return Problem(
        f"The plant a = 3, b = 1 with Q = 16 and R = 1 has K = {num(K)} and D = {num(D)}. Compute "
        "both sides of step 2.",
        f"Lyap(D, 1) = ∫exp({num(2 * D)}t) dt = {num(gramian)}, and K/q = {num(K / 16)}. The gap "
        "is the cost of the input, LᵀRL, which that step drops from M.",
        Way(gramian, "from the Lyapunov equation"),
        Way(scalar.integral(lambda t: math.exp(2 * D * t)), "by integration"),
    )


def _printed_step() -> Problem:
    D = np.array([[-1.0, 2], [0, -1]])
    bound = float(np.linalg.norm(solve_lyapunov(D, np.eye(2)), 2))
    by_formula = scalar.integral(lambda t: math.exp(-2 * t) * (t + math.hypot(1, t)) ** 2)
    by_matrix = scalar.integral(lambda t: float(np.linalg.norm(expm(D * t), 2)) ** 2)
    return Problem(
        "Step 9's bound is right for the plant whose A has the rows (−1, 2) and (0, −1), with "
        "B = 0 and Q = I. (Write ‖K‖ as the largest ∫‖exp(Dt)x‖² dt over unit vectors x. Is one "
        "x the worst at all times?)",
        "Here D = A, M = I and q = 1. For the best x, ‖K‖ = ∫‖exp(Dt)x‖² dt ≤ ∫‖exp(Dt)‖² dt, with "
        "equality only if that x is stretched most at every t. But exp(Dt) = exp(−t) [1 2t; 0 1] "
        "stretches most a direction that turns from (1, 1) to (0, 1) as t grows. So the inequality "
        f"is strict, the wrong way round: ‖K‖ = {num(bound)} and the integral is {num(by_matrix)}.",
        Way(by_matrix, "from the matrix exponential"),
        Way(by_formula, "from ‖exp(Dt)‖ = exp(−t)(t + √(1 + t²))"),
        asserts=lambda integral: integral <= bound,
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
        "How fast does that plant's gain change with a? Solve no other Riccati equation.",
        f"Step 4, with ΔA = 1 and ΔB = 0, gives K′ = Lyap(D, 2K) = 2K/(2|D|) = {num(K / -D)}. So "
        f"L′ = −bK′/R = {num(slope)}.",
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


_PROOF = (
    Move(
        "K is the loop's cost",
        "With «M=», the Riccati equation is the Lyapunov equation DᵀK + KD + M = 0. For a stable "
        "D, its one solution is an integral.",
        runs=[Run("derivative", last="abscissa(D)"), Run("gramian", last="K = Lyap")],
        shows=["K = Lyap"],
    ),
    Move(
        "The Gramian",
        "Lyap(D, I), the Gramian, measures how long the loop remembers. M is at least qI, and "
        "integrals keep that order, so q Lyap(D, I) is at most K.",
        runs=[Run("gramian", after="K = Lyap")],
        shows=["‖Lyap(D, I)‖ ≤"],
        uses=["K is the loop's cost"],
    ),
    Move(
        "Walk to the model",
        "For «η» from 0 to 1, the plant «A₀=», «B₀=» runs from the truth to the model. Use the "
        "true gain L on it. κ* is so small that this loop is stable, and that its cost matrix «P» "
        "has ‖P − K‖ ≤ ‖P‖/2 (the lesson epsilon-0 works this out). So ‖P‖ ≤ 2‖K‖. The plant's "
        "best gain «L₀», with the loop «D₀», has a cost «K₀» that is no larger than P.",
        runs=[Run("beta-star", last="‖ΔB‖ ≤ κ*")],
        shows=["‖K₀‖ ≤ 2"],
    ),
    Move(
        "Differentiate",
        "Differentiate step 1's equation in η, at that plant, and mark derivatives by a prime. D₀ "
        "changes by «Δ₀=», plus B₀«L₀′», and M by L₀′ᵀRL₀ and its transpose. The terms in L₀′ have "
        "the factor B₀ᵀK₀ + RL₀, which is 0 since L₀ is the best gain. This leaves "
        "D₀ᵀ«K₀′» + K₀′D₀ + Δ₀ᵀK₀ + K₀Δ₀ = 0, a Lyapunov equation again.",
        runs=[Run("derivative", "K′ A"), Run("beta-star", "D₀ᵀ K₀ + K₀ D₀ =", "K₀′ = Lyap")],
        shows=["K₀′ = Lyap"],
        uses=["K is the loop's cost", "Walk to the model"],
    ),
    Move(
        "The size of Δ₀",
        "An error in B reaches the loop through the gain. That gain is L₀ = −R⁻¹B₀ᵀK₀, where "
        "‖R⁻¹‖ = 1/r and B₀ is within κ* of B.",
        runs=[Run("beta-star", "‖Δ₀‖ ≤ ‖L₀‖", "‖L₀‖ ≤ ‖K₀‖")],
        shows=["‖Δ₀‖ ≤ E", "‖L₀‖ ≤ ‖K₀‖"],
        uses=["Walk to the model"],
    ),
    Move(
        "The change of K",
        "By the mean value inequality, «ΔK=» is no larger in norm than K₀′ at some η. Step 4's "
        "Δ₀ᵀK₀ + K₀Δ₀ lies between ±2‖K₀‖‖Δ₀‖ I, and Lyap keeps that order. Insert steps 2 and 5, "
        "at that η.",
        runs=[
            Run("beta-star", "‖ΔK‖ ≤ ‖K₀′‖", "‖Lyap(D₀, I)‖ ≤"),
            Run("beta-star", "‖ΔK‖ ≤ 2", "‖ΔK‖ ≤ 2"),
        ],
        shows=["‖K₀′‖ ≤", "‖ΔK‖ ≤ 2"],
        uses=["The Gramian", "Differentiate", "The size of Δ₀"],
    ),
    Move(
        "The change of L",
        "The gain changes by «ΔL=», through B and through K. Take norms, and put 2‖K‖ for ‖K₀‖ and "
        "‖K₁‖. The right side is then β*E, which is the claim.",
        runs=[Run("beta-star", "ΔL =")],
        shows=["ΔL =", "‖ΔL‖ ≤ E·("],
        uses=["Walk to the model", "The change of K"],
    ),
    Move(
        "Aside: without a radius",
        "If every plant on the way is stabilizable, the same steps give a bound with ‖K₁‖ left in "
        "it, and ‖K₀‖ at step 6's η.",
        runs=[Run("general-constant")],
        shows=["‖ΔL‖ ≤ E·("],
    ),
    Move(
        "Aside: the printed step",
        "In step 2 the paper has the norm inside the integral. That is at least as large, and "
        "on some plants it is above the bound.",
        runs=[Run("printed-transient")],
        shows=["[∫‖exp"],
    ),
)

OUTLINE = Outline(
    why="A learner designs its gain on an estimate of the plant. This lemma turns the estimate's "
    "error into the gain's, which Theorem 3 then turns into regret.",
    claim="Near the truth, the best gain moves at most in proportion to the model's error, with a "
    "factor «β*» that depends on the truth alone.",
    formula=Formula(
        "‖L₁ − L‖ ≤ β*E,   β* = 2‖K‖/r + (8‖B‖‖K‖²/(qr)) max(1, 2(‖B‖ + κ*)‖K‖/r)",
        r"\|L_1 - L\| \le \beta_\star E, \qquad \beta_\star = \frac{2\|K\|}{r} + "
        r"\frac{8\|B\|\|K\|^2}{qr}\max\left(1, \frac{2(\|B\| + \kappa_\star)\|K\|}{r}\right)",
    ),
    erratum="The lemma is true as printed. Its proof has a false step (9 below), which step 2 "
    "replaces. The constant stands.",
    hypotheses=(
        "The truth is stabilizable (some gain makes its loop stable), and Q and R are positive "
        "definite.",
        "The error is within the radius: E ≤ κ*.",
    ),
    idea="Differentiate the Riccati equation. Because L is the best gain, its own change has no "
    "effect to first order, and what is left is linear. Bound that from the truth to the model.",
    letters="A and B are the truth. The model A + «ΔA», B + «ΔB» has the error «E» = ‖ΔA‖ + ‖ΔB‖, "
    "and its own «K₁» and «L₁». «q=» and «r=». The radius «κ*» is at most the «ε₀» of the "
    "lesson epsilon-0. All that matters here is that κ* ≤ 1/(4 max(1, ‖L‖) ∫‖exp(Dt)‖²dt).",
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
    proof=_PROOF,
    shorthand={"q": least(notation.Q), "r": least(notation.R)},
    example=_example,
    picture=_picture,
    breakage=_breakage,
    easy=(_scalar_gramian,),
    problem=_problem,
    hard=(_printed_step,),
    choices={
        "derivative": _derivative,
        "printed-transient": _with_transient,
        "gramian": plain,
        "beta-star": _beta_star,
        "general-constant": _at_the_radius,
    },
)
