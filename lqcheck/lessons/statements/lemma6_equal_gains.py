"""The lesson on Lemma 6: how many models share one optimal gain."""

import numpy as np

from lqcheck.lessons import scalar
from lqcheck.lessons.choices import optimum, weights
from lqcheck.lessons.outline import Choice, Outline, Problem, Way, num
from lqcheck.lessons.parts import Formula
from lqcheck.numerics.linear.lyapunov import solve_lyapunov
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati import enclosure as riccati
from lqcheck.numerics.riccati.sensitivity import SolvedModel
from lqcheck.readers.load import load

GAIN = -2


def _model(loop: float) -> tuple[float, float, float]:
    """K, A and B by the lemma's recipe, for Q = R = 1."""
    K = (1 + GAIN**2) / (-2 * loop)
    return K, loop + GAIN**2 / K, -GAIN / K


def _example() -> str:
    def case(loop: float) -> str:
        K, A, B = _model(loop)
        return (
            f"The loop {num(loop)} gives K = {num(K)}, B = {num(B)} and A = {num(A)}, whose "
            f"optimal gain is {num(scalar.regulator(A, B)[1])}."
        )

    return (
        f"Ask for the gain {num(GAIN)}, with Q = R = 1. {case(-2.5)} {case(-5)} The models form a "
        "ray in the plane: one dimension, which is d_X²."
    )


def _breakage() -> str:
    loop = 2.5
    K, A, B = _model(loop)
    return (
        f"Feed the recipe the unstable loop {loop}. It gives B = {num(B)}, A = {num(A)} and "
        f"K = {num(K)}, which solves the Riccati equation but is its wrong root. This model's "
        f"optimal gain is {num(scalar.regulator(A, B)[1])}, not {num(GAIN)}."
    )


def _problem() -> Problem:
    plant = load("x29a")
    model, n, m = SolvedModel.of(plant), plant.states, plant.inputs
    units = np.eye(n * (n + m)).reshape(-1, n, n + m)
    slopes = [model.gain_derivative((unit[:, :n], unit[:, n:])).ravel() for unit in units]
    return Problem(
        f"The X-29A has {n} states and {m} inputs, so [A B] has {len(units)} entries. In how many "
        "independent directions can it move with no change in its optimal gain?",
        f"In d_X² = {n**2}. Fixing the gain's {n * m} entries takes away only {n * m} of the "
        f"{len(units)} directions. To know the best policy is far from knowing the plant.",
        Way(n**2, "by the lemma"),
        Way(len(units) - np.linalg.matrix_rank(slopes), "as the nullity of the gain's derivative"),
    )


def _faster_loop(system: System) -> Choice:
    lqr = riccati.solve(system)
    loop = lqr.D + np.linalg.eigvals(lqr.D).real.max() * np.eye(system.states)
    cost = solve_lyapunov(loop, system.Q + lqr.L.T @ system.R @ lqr.L)
    return Choice(
        "L₀ is the system's optimal gain, and D₀ its loop, shifted to decay twice as fast. So A "
        "and B below are a second plant with the same gain.",
        weights(system) | {"L₀": lqr.L, "D₀": loop, "K": cost},
    )


def _own_loop(system: System) -> Choice:
    values = optimum(system)
    return Choice(
        "The system's own A, B, Q, R and K. L₀ is its optimal gain, and D₀ its loop.",
        values | {"L₀": values["L"], "D₀": values["D"]},
    )


OUTLINE = Outline(
    claim="Many plants have the same optimal gain: they form a smooth surface of dimension d_X², "
    "in the space of all d_X(d_X + d_U) entries of [A B]. Theorem 4 uses this to count how "
    "unlikely it is that random models give gains too much alike to learn from.",
    formula=Formula(
        "dim {(A, B) : L(A, B) = L₀} = d_X²",
        r"\dim\left\{(A, B) : L(A, B) = L_0\right\} = d_X^2",
    ),
    hypotheses=(
        "Q and R are fixed and positive definite. Beyond the paper, any symmetric Q serves, among "
        "the models whose K is invertible.",
        "Only stabilizable pairs count, since no others have an optimal gain.",
    ),
    idea="Build the plant backwards. Choose any stable closed loop. With the gain, it fixes the "
    "cost K, by a Lyapunov equation. Then L = −R⁻¹BᵀK fixes B, and D = A + BL fixes A. So there is "
    "exactly one plant for each stable d_X × d_X matrix.",
    letters="L₀ is the gain asked for, and D₀ the loop that we choose.",
    order=("loop-to-model", "model-to-loop"),
    key=("loop-to-model", "K A + Aᵀ K"),
    example=_example,
    breakage=_breakage,
    problem=_problem,
    choices={"loop-to-model": _faster_loop, "model-to-loop": _own_loop},
)
