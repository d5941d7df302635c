"""The lesson on Lemma 4: what a stabilizing gain costs beyond the optimal one."""

import math

from lqcheck.lessons import scalar
from lqcheck.lessons.blackboard import Move, Run
from lqcheck.lessons.choices import doubled_gain, optimum
from lqcheck.lessons.outline import Choice, Outline, Problem, Way, num
from lqcheck.lessons.parts import Formula
from lqcheck.lessons.picture import Curve, Picture, Plot, graph
from lqcheck.numerics.model.system import System


def _excess(gain: float) -> float:
    """The lemma's integral on the integrator, from x = 1."""
    return (gain - scalar.regulator(0, 1)[1]) ** 2 / (-2 * gain)


def _paid(gain: float, end: float = math.inf) -> float:
    return scalar.integral(lambda t: (1 + gain**2) * math.exp(2 * gain * t), 0, end)


def _example() -> str:
    K, L, _ = scalar.regulator(0, 1)
    return (
        f"Take a = 0 and b = Q = R = 1, so that K = {num(K)} and L = {num(L)}. Switch the noise "
        "off and start at X = 1, from where the best input costs K in all. Under the gain −2, the "
        f"state is exp(−2t) and costs ∫5 exp(−4t) dt = {num(_paid(-2))}. The excess is the squared "
        f"error of the input, summed over time: ∫(−2 + 1)² exp(−4t) dt = {num(_excess(-2))}."
    )


def _breakage() -> str:
    return (
        "In the example, use the gain +1, which does not stabilize. Step 1's equation is solved by "
        f"P = {num(scalar.gain_cost(0, 1, 1))}, which is below K, as if this gain beat the "
        f"optimum. But P is no longer a cost. By t = 5 the true cost is {num(_paid(1, 5))}."
    )


def _problem() -> Problem:
    K = scalar.regulator(0, 1)[0]
    weak, strong = _excess(-0.5), _excess(-1.5)
    return Problem(
        "The excess is a square in L₁ − L. So on the plant of the example, the gains −1/2 and −3/2 "
        "cost the same.",
        "The square is the same, but it is integrated along each gain's own loop, and the weak "
        f"gain's is slower. The excesses are {num(weak)} and {num(strong)}, in the ratio "
        f"{num(weak / strong)}.",
        Way(weak / strong, "by the lemma"),
        Way((_paid(-0.5) - K) / (_paid(-1.5) - K), "by integrating the two costs"),
        asserts=lambda ratio: math.isclose(ratio, 1),
    )


def _doubled(system: System) -> Choice:
    values = optimum(system) | {"L₁": doubled_gain(system)[0]}
    return Choice("L₁ = 2L, twice the optimal gain.", values)


def _picture() -> Picture:
    K, L, _ = scalar.regulator(0, 1)
    low, high = -3.0, -0.2
    curves = [
        graph("cost of the gain", lambda gain: K + _excess(gain), low, high),
        Curve("optimal cost K", [low, high], [K, K], "dashed"),
        Curve("optimal gain L", [L], [K], "dots"),
    ]
    return Picture(
        "The example's cost from x = 1, for each gain. The gap between the lines is the lemma's "
        "integral. It is flat at L, and steeper among the weak gains, whose loops are slow.",
        [Plot("gain", "total cost", curves)],
    )


_CHAIN = "excess-cost"

_PROOF = (
    Move(
        "The cost of a gain",
        "Under L₁ the state is exp(D₁t) x, so its total cost is xᵀPx with «P=». The cost still to "
        "come falls at the rate at which cost is paid. That is a Lyapunov equation.",
        runs=[Run(_CHAIN, last="D₁ᵀ P")],
        shows=["D₁ᵀ P"],
    ),
    Move(
        "Subtract the Riccati equation",
        "Put A = D₁ − BL₁ and BᵀK = −RL into the Riccati equation. It becomes "
        "D₁ᵀK + KD₁ + Q + L₁ᵀRL₁ = (L₁ − L)ᵀR(L₁ − L). So P − K solves a Lyapunov equation with "
        "that square as its source. As D₁ is stable, there is one solution. Between xᵀ and x, "
        "this is the claim.",
        runs=[Run(_CHAIN, "P − K =", "P − K =")],
        shows=["P − K ="],
        uses=["The cost of a gain"],
    ),
    Move(
        "A square at each instant",
        "It remains to see the sign. In the state X, the input is off by (L₁ − L)X, and R puts a "
        "positive price on any such error.",
        runs=[Run(_CHAIN, "0 ⪯ (L₁", "0 ⪯ (L₁")],
        shows=["0 ⪯ (L₁"],
    ),
    Move(
        "A sum of squares",
        "Lyap adds those prices up along the trajectory, so the total is not negative either.",
        runs=[Run(_CHAIN, "0 ⪯ Lyap", "0 ⪯ Lyap")],
        shows=["0 ⪯ Lyap"],
        uses=["A square at each instant"],
    ),
    Move(
        "No gain does better",
        "That total is P − K. So from every state, no stabilizing gain costs less than L.",
        runs=[Run(_CHAIN, "K ⪯ P")],
        shows=["K ⪯ P"],
        uses=["Subtract the Riccati equation", "A sum of squares"],
    ),
)

OUTLINE = Outline(
    why="A gain that comes from a slightly wrong model is slightly wrong itself. This lemma says "
    "exactly what that costs, and why a small error costs very little.",
    claim="Without noise, a stabilizing gain L₁ costs the optimal xᵀKx, plus the squared error of "
    "its input, summed along its own trajectory. There is no term of first order: near the "
    "optimum, the cost is flat.",
    formula=Formula(
        "cost of L₁ from x = xᵀKx + ∫‖R^(1/2) (L₁ − L) exp(D₁t) x‖² dt",
        r"\text{cost of } L_1 \text{ from } x = x^\top K x"
        r" + \int_0^\infty \left\|R^{1/2}(L_1 - L)\,e^{D_1 t}x\right\|^2 dt",
    ),
    hypotheses=(
        "R is positive definite. The paper asks that of Q too. Beyond the paper, any symmetric Q "
        "serves, if the Riccati equation has the solution K.",
        "The loop D₁ is stable.",
    ),
    idea="The cost of L₁ solves a Lyapunov equation for D₁. Written for the same loop, the Riccati "
    "equation is a Lyapunov equation too, and its source is smaller by exactly "
    "(L₁ − L)ᵀR(L₁ − L). Subtract the two.",
    letters="«L₁» is the gain on trial, and «D₁=» is its loop. There is no noise, and the state "
    "starts at «x».",
    order=("excess-cost",),
    key=("excess-cost", "P − K ="),
    proof=_PROOF,
    example=_example,
    picture=_picture,
    breakage=_breakage,
    problem=_problem,
    choices={"excess-cost": _doubled},
)
