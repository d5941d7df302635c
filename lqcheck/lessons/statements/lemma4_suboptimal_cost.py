"""The lesson on Lemma 4: what a stabilizing gain costs beyond the optimal one."""

import math

from lqcheck.lessons import scalar
from lqcheck.lessons.choices import doubled_gain, optimum
from lqcheck.lessons.outline import Choice, Outline, Problem, Way, num
from lqcheck.lessons.parts import Formula
from lqcheck.numerics.model.system import System


def _excess(gain: float) -> float:
    """The lemma's integral on the integrator, from x = 1."""
    return (gain - scalar.regulator(0, 1)[1]) ** 2 / (-2 * gain)


def _paid(gain: float, end: float = math.inf) -> float:
    return scalar.integral(lambda t: (1 + gain**2) * math.exp(2 * gain * t), 0, end)


def _example() -> str:
    K, L, _ = scalar.regulator(0, 1)
    return (
        f"Take dX = U dt with Q = R = 1, so that K = {num(K)} and L = {num(L)}. Under the gain −2, "
        f"the state from x = 1 is exp(−2t) and costs ∫5 exp(−4t) dt = {num(_paid(-2))}. The "
        f"lemma's excess is ∫(−2 + 1)² exp(−4t) dt = {num(_excess(-2))}."
    )


def _breakage() -> str:
    return (
        "Use the gain +1, which does not stabilize. The Lyapunov equation still has a solution, "
        f"P = {num(scalar.gain_cost(0, 1, 1))}, and it is below K, as if this gain beat the "
        f"optimum. But P is no longer a cost. By T = 5 the true cost is {num(_paid(1, 5))}."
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


OUTLINE = Outline(
    claim="Without noise, a stabilizing gain L₁ costs the optimal xᵀKx, plus the squared error of "
    "its input, summed along its own trajectory. There is no term of first order: near the "
    "optimum, the cost is flat.",
    formula=Formula(
        "cost of L₁ from x = xᵀKx + ∫‖R^(1/2) (L₁ − L) exp(D₁t) x‖² dt",
        r"x^\top P x = x^\top K x + \int_0^\infty \left\|R^{1/2}(L_1 - L)\,e^{D_1 t}x\right\|^2 dt",
    ),
    hypotheses=(
        "R is positive definite. The paper asks that of Q too, but any symmetric Q serves.",
        "The loop D₁ = A + BL₁ is stable.",
    ),
    idea="The cost matrix P of L₁ solves a Lyapunov equation for D₁. Written for the same loop, "
    "the Riccati equation is a Lyapunov equation too, and its source is smaller by exactly "
    "(L₁ − L)ᵀR(L₁ − L). Subtract the two.",
    letters="L₁ is the gain on trial, and xᵀPx its total cost from the state x.",
    order=("excess-cost",),
    key=("excess-cost", "P − K ="),
    example=_example,
    breakage=_breakage,
    problem=_problem,
    choices={"excess-cost": _doubled},
)
