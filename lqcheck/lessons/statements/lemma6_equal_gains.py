"""The lesson on Lemma 6: how many models share one optimal gain."""

import numpy as np

from lqcheck.lessons import scalar
from lqcheck.lessons.blackboard import Move, Run
from lqcheck.lessons.choices import optimum, weights
from lqcheck.lessons.outline import Choice, Outline, Problem, Way, num
from lqcheck.lessons.parts import Formula
from lqcheck.lessons.picture import Curve, Picture, Plot
from lqcheck.numerics.linear.lyapunov import solve_lyapunov
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati import enclosure as riccati
from lqcheck.numerics.riccati.sensitivity import SolvedModel
from lqcheck.readers.load import load

GAIN = -2
LOOPS = (-2.5, -5)


def _model(loop: float, gain: float = GAIN) -> tuple[float, float, float]:
    """K, A and B by the lemma's recipe, for Q = R = 1."""
    K = (1 + gain**2) / (-2 * loop)
    return K, loop + gain**2 / K, -gain / K


def _example() -> str:
    def case(loop: float) -> str:
        K, A, B = _model(loop)
        return (
            f"The loop {num(loop)} gives K = {num(K)}, b = {num(B)} and a = {num(A)}, whose "
            f"optimal gain is {num(scalar.regulator(A, B)[1])}."
        )

    return (
        f"With Q = R = 1, which plants have L = {num(GAIN)}? Choose a loop D < 0. Then "
        "K = (1 + L²)/(2|D|), b = −L/K and a = D − bL. "
        f"{' '.join(map(case, LOOPS))} There is one plant for each loop, and together they form "
        "a ray in the plane."
    )


def _breakage() -> str:
    loop = 2.5
    K, A, B = _model(loop)
    return (
        f"Feed the recipe the unstable loop {loop}. It gives b = {num(B)}, a = {num(A)} and "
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


def _picture() -> Picture:
    def ray(gain: float) -> Curve:
        _, a, b = np.transpose([_model(loop, gain) for loop in (-0.05, -6)])
        return Curve(f"gain {num(gain)}", a, b)

    _, a, b = np.transpose([_model(loop) for loop in LOOPS])
    curves = [*map(ray, (GAIN, -1, -0.5)), Curve("the example", a, b, "dots")]
    return Picture(
        "Each point is a plant, and all plants on one ray have the same optimal gain. Further out "
        "the loop is faster. To know the gain is to know the ray, but not the place on it.",
        [Plot("drift coefficient a", "input coefficient b", curves)],
    )


_FORTH, _BACK = "model-to-loop", "loop-to-model"

_PROOF = (
    Move(
        "The loop fixes the cost",
        "Take any plant whose optimal gain is L₀, and call its loop «D₀» = A + BL₀. Put "
        "A = D₀ − BL₀ and BᵀK = −RL₀ into its Riccati equation, and both A and B drop out. As D₀ "
        "is stable, what is left has just one solution K.",
        runs=[Run(_FORTH, last="D₀ᵀ K")],
        shows=["D₀ᵀ K"],
    ),
    Move(
        "The cost fixes the plant",
        "K is invertible, so BᵀK = −RL₀ can be solved for B. Then A = D₀ − BL₀. So no two plants "
        "with this gain have the same loop.",
        runs=[Run(_FORTH, "B =", "A =")],
        shows=["B =", "A ="],
        uses=["The loop fixes the cost"],
    ),
    Move(
        "Build a plant",
        "Now go backwards. Choose any stable D₀ whose K is invertible, which for a definite Q is "
        "every one. Let the same formulas define B and A. The gain L = −R⁻¹BᵀK and its loop are "
        "then the ones that we asked for.",
        runs=[Run(_BACK, last="A + B L₀")],
        shows=["L = L₀", "A + B L₀"],
        uses=["The loop fixes the cost", "The cost fixes the plant"],
    ),
    Move(
        "Its gain is optimal",
        "Undo the substitution of step 1: K solves the Riccati equation of the plant that we "
        "built. Its loop D₀ is stable, so K is the right solution, and L₀ is optimal.",
        runs=[Run(_BACK, "K A + Aᵀ K")],
        shows=["K A + Aᵀ K"],
        uses=["Build a plant"],
    ),
    Move(
        "Count",
        "So plants and loops match one to one, by maps that are rational in both directions. The "
        "stable loops with an invertible K are an open set of d_X × d_X matrices. That such a "
        "match keeps the dimension is cited.",
        runs=[Run(_FORTH, "dim")],
        shows=["dim"],
        uses=["The cost fixes the plant", "Its gain is optimal"],
    ),
)

OUTLINE = Outline(
    why="Does the best gain tell you the plant? This lemma says how far it is from doing so, by "
    "counting the plants that share one.",
    claim="The plants with one optimal gain form a smooth surface of dimension d_X², in the space "
    "of all d_X(d_X + d_U) entries of [A B]. Theorem 4 uses this to count how unlikely it is that "
    "random models give gains too much alike to learn from.",
    formula=Formula(
        "dim {(A, B) : L(A, B) = L₀} = d_X²",
        r"\dim\left\{(A, B) : L(A, B) = L_0\right\} = d_X^2",
    ),
    hypotheses=(
        "Q and R are fixed and positive definite, which makes K invertible. Beyond the paper, any "
        "symmetric Q serves, among the plants whose K is invertible.",
        "Only stabilizable pairs count, since no others have an optimal gain.",
    ),
    idea="Build the plant backwards. Choose any stable closed loop. With the gain, it fixes the "
    "cost K, by a Lyapunov equation. Then L = −R⁻¹BᵀK fixes B, and D = A + BL fixes A. So there is "
    "exactly one plant for each stable d_X × d_X matrix. The paper finds the surface's tangent "
    "space instead; this road gives the whole surface.",
    letters="There are «d_X» states and «d_U» inputs. L(A, B) is the optimal gain of the plant "
    "(A, B), and «L₀» is the gain asked for.",
    order=(_FORTH, _BACK),
    key=("loop-to-model", "K A + Aᵀ K"),
    proof=_PROOF,
    example=_example,
    picture=_picture,
    breakage=_breakage,
    problem=_problem,
    choices={"loop-to-model": _faster_loop, "model-to-loop": _own_loop},
)
