"""The lesson on Lemma 1: the price of switching to the optimal gain a little later."""

import math
from collections.abc import Callable

import numpy as np
import sympy as sp
from scipy.linalg import expm

from lqcheck.lessons import scalar
from lqcheck.lessons.blackboard import Move, Run
from lqcheck.lessons.choices import costliest_state, doubled_gain, gauss, horizon, weights
from lqcheck.lessons.outline import Choice, Outline, Problem, Way, num
from lqcheck.lessons.parts import Formula
from lqcheck.lessons.picture import Curve, Picture, Plot
from lqcheck.numerics import evaluate
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati import enclosure as riccati
from lqcheck.theory import proof_formulas as lemma
from lqcheck.theory.algebra.terms import named
from lqcheck.theory.derivations.lemma1_switching import BEST, GAIN, Q
from lqcheck.theory.derivations.notation import R


def _integrand(formula: sp.Expr, time: float) -> float:
    """On the integrator, with L = 0, t₁ = 0, t₂ = 1 and the path W = t."""
    held, decay = min(time, 1), math.exp(-time)
    letters = {
        lemma.M: 1,
        lemma.M_star: 2,
        lemma.Phi_1: decay,
        lemma.Phi_2: math.exp(1 - time),
        lemma.Delta: 1 - math.exp(-held),
        lemma.Z: held - 1 + math.exp(-held),
        lemma.N: 1 - decay,
    }
    return evaluate.matrix(formula, {x: [[value]] for x, value in letters.items()}).item()


def _integral(formula: sp.Expr, start: float = 0, end: float = 1) -> float:
    return scalar.integral(lambda time: _integrand(formula, time), start, end)


def _example() -> str:
    during, after = _integral(lemma.F_DURING), _integral(lemma.F_AFTER, 1, 2)
    late = 1 + scalar.integral(lambda t: 2 * math.exp(-2 * t), 0, 1)
    early = scalar.integral(lambda t: 2 * math.exp(-2 * t), 0, 2)
    return (
        "Take a = 0 and b = Q = R = 1, with no noise, and start at X = 1. One policy uses the best "
        "gain, −1, at once. The other uses the gain 0 until t = 1, and then switches. Up to t = 2 "
        f"they cost {num(early)} and {num(late)}. The lemma splits the difference into "
        f"{num(during)} before the switch and {num(after)} after it. From X = 2, both would be "
        "four times as large."
    )


def _breakage() -> str:
    pushed = scalar.integral(lambda t: 2 * (1 - math.exp(-t)) ** 2, 0, 1)
    return (
        "Give the two policies different noise. With t₁ = t₂ = 0 they are one policy, and F, g and "
        "β all vanish. But from x = 0 up to T = 1, the path W = 0 costs nothing and the path W = t "
        f"costs {num(pushed)}. The lemma compares policies on one path, not paths."
    )


def _problem() -> Problem:
    F, beta = _integral(lemma.F_DURING), _integral(lemma.BETA_DURING["corrected"])
    printed, g = (_integral(lemma.G_DURING[form]) for form in ("printed", "corrected"))
    direct = scalar.integral(lambda t: (1 + t) ** 2 - 2, 0, 1)
    return Problem(
        "Add the smooth noise W = t to the example, and stop at T = t₂ = 1. How much more does the "
        "late policy cost?",
        "The early policy holds X = 1 against the noise, at the cost 2. The late one drifts along "
        f"X = 1 + t. The lemma has F = {num(F)}, g = {num(g)} and β = {num(beta)}, and so the "
        f"difference {num(F + 2 * g + beta)}. The printed g is {num(printed)}, and would give "
        f"{num(F + 2 * printed + beta)}.",
        Way(F + 2 * g + beta, "as F + 2g + β"),
        Way(direct, "from the two running costs"),
    )


def _delayed(system: System) -> Choice:
    lqr, (gain, loop) = riccati.solve(system), doubled_gain(system)
    delay, push = horizon(lqr.D, loop), system.noise.sum(axis=1)
    early, late = (
        sum(size * expm(M * time) @ push for time, size in gauss(delay)) for M in (lqr.D, loop)
    )
    letters = {"A": system.A, "B": system.B, "L": gain, "L*": lqr.L, "x": costliest_state(system)}
    S = gain.T @ system.R @ gain - lqr.L.T @ system.R @ lqr.L  # semidefinite, so |S| = S
    return Choice(
        f"L = 2L*, s₁ = s₂ = {num(delay)}, and x is the unit state with the largest xᵀKx. The "
        "noise is that of the path W = (t, …, t) at s₁, though any others would do.",
        weights(system)
        | letters
        | {"s₁": delay, "s₂": delay, "N": early, "N₂": late, "N₃": early, "|S|": S},
    )


def _if_square(system: System) -> Choice:
    if system.inputs == system.states:
        return _delayed(system)
    return Choice(f"L is {system.inputs} × {system.states} here, so LRL does not exist.")


def _noise_term(system: System) -> Choice:
    return _delayed(system).remarking("S is semidefinite for this L, so the slip does not show.")


def _picture() -> Picture:
    def both(label: str, early: Callable[[float], float], late: Callable[[float], float]) -> Plot:
        times = np.sort([*np.linspace(0, 2, 41), 1 - 1e-9])  # the cost jumps at the switch
        curves = [
            Curve("switch at 1", times, [late(t) for t in times]),
            Curve("switch at once", times, [early(t) for t in times], "dashed"),
        ]
        return Plot("time t", label, curves)

    return Picture(
        "The example's two policies. The late one saves on input at first, and then pays for a "
        "larger state. The lemma gives the area between the two costs, counted with its sign.",
        [
            both("state X", lambda t: math.exp(-t), lambda t: math.exp(min(0, 1 - t))),
            both(
                "running cost",
                lambda t: 2 * math.exp(-2 * t),
                lambda t: 1 if t < 1 else 2 * math.exp(2 - 2 * t),
            ),
        ],
    )


_M, _M_STAR = (
    named(name, lemma.stage_weight("corrected", Q, R, gain))
    for name, gain in (("M", GAIN), ("M*", BEST))
)
_CHAIN = "expansion"

_PROOF = (
    Move(
        "The running cost",
        "Under L, a state costs a quadratic with the weight «M=». Under L* the weight is «M*», and "
        "«S» = M − M*. Up to t₁ the two policies agree, so their costs cancel.",
        runs=[Run(_CHAIN, last="xᵀ Q x")],
        shows=["xᵀ Q x"],
    ),
    Move(
        "Two states",
        "At t = t₁ + «s₁», the early policy is at «X₁» and the late one at «X₂». Each is its "
        "loop's response to x, plus the noise that it has gathered: «N» = ∫exp(D*(t − «s»)) C dW "
        "over s from t₁ to t, and «N₂» likewise with D.",
        runs=[Run(_CHAIN, "X₁ =", "X₂ =")],
        shows=["X₁ =", "X₂ ="],
    ),
    Move(
        "Sort by degree",
        "So X₁ = «Φ₁»x + N and X₂ = X₁ + «Δ»x + «Z», with «Φ₁=», «Δ=» and «Z=». Multiply out the "
        "two costs. The terms with x twice give «F₁=». Those with x once give «g₁=». The rest is "
        "«β₁=».",
        runs=[Run(_CHAIN, "X₂ᵀ M X₂", "X₂ᵀ M X₂")],
        shows=["X₂ᵀ M X₂"],
        uses=["The running cost", "Two states"],
    ),
    Move(
        "The gap fades",
        "Now hold s₁ at t₂ − t₁. A time «s₂» after t₂ the states are «Y₁» and «Y₂». Both policies "
        "use L* and gather one noise «N₃», so their gap is exp(D*s₂)(Δx + Z).",
        runs=[Run(_CHAIN, "Y₁ =", "Y₂ =")],
        shows=["Y₁ =", "Y₂ ="],
        uses=["Sort by degree"],
    ),
    Move(
        "Sort again, and integrate",
        "Write «Φ₂=» and «Φ=». The same sorting gives «F₂=», and a «g₂» and a «β₂» that hold the "
        "noise. Then F is the integral of F₁ from t₁ to t₂, plus that of F₂ from t₂ to T, and "
        "likewise g and β. No noise enters F₁ or F₂.",
        runs=[Run(_CHAIN, "Y₂ᵀ M*")],
        shows=["Y₂ᵀ M*"],
        uses=["Sort by degree", "The gap fades"],
    ),
    Move(
        "Aside: three slips",
        "The printed M lacks a transpose, as below. The printed g₁ has SN for Φ₁ᵀSN. And the "
        "printed β₁ writes NᵀSN as the squared norm of √S N, though S may be indefinite. With "
        "either of those two, step 3 fails.",
        runs=[Run("printed-weight"), Run("printed-linear-term"), Run("printed-noise-term")],
        shows=["xᵀ Q x"],
    ),
)

OUTLINE = Outline(
    why="What does it cost to keep a wrong gain a little longer? This lemma gives the exact price. "
    "As the delay shrinks it gives the derivative of regret, the paper's road to Theorem 3.",
    claim="The difference of the two regrets is a quadratic in x. Its matrix «F» does not depend "
    "on the noise; the vector «g» and the number «β» do.",
    formula=Formula(
        "R_T(switch at t₂) − R_T(switch at t₁) = xᵀFx + 2xᵀg + β",
        r"R_T(\text{switch at } t_2) - R_T(\text{switch at } t_1)"
        r" = x^\top F x + 2x^\top g + \beta",
    ),
    erratum="The form of the result is right, but three slips in its formulas make it a false "
    "statement as printed. Step 6 names them. Theorem 3's use of the lemma is unaffected.",
    hypotheses=(
        "0 ≤ t₁ ≤ t₂ ≤ T. The gain L need not stabilize. Beyond the paper, any symmetric Q serves.",
        "Both policies start from one state and feel one noise.",
    ),
    idea="The plant is linear, so the late policy's state is the early one's plus a gap, and the "
    "gap is linear in x and in the noise. Put that into two quadratic costs, subtract, and sort "
    "the terms by their degree in x.",
    letters="In this lesson, though, L is any gain and D its loop, and the best ones are «L*» and "
    "«D*». Two policies use L and then switch to L* for good, one at «t₁» and one at «t₂». Their "
    "state at t₁ is «x». The regret «R_T» is the cost up to «T», less that of the best policy.",
    order=("expansion",),
    key=("expansion", "X₂ᵀ M X₂"),
    proof=_PROOF,
    shorthand={"S": -_M_STAR + _M},
    example=_example,
    picture=_picture,
    breakage=_breakage,
    problem=_problem,
    choices={
        "expansion": _delayed,
        "printed-weight": _if_square,
        "printed-linear-term": _delayed,
        "printed-noise-term": _noise_term,
    },
)
