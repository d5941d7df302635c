"""The lesson on Lemma 1: the price of switching to the optimal gain a little later."""

import math

import sympy as sp
from scipy.linalg import expm

from lqcheck.lessons import scalar
from lqcheck.lessons.choices import costliest_state, doubled_gain, gauss, horizon, weights
from lqcheck.lessons.outline import Choice, Outline, Problem, Way, num
from lqcheck.lessons.parts import Formula
from lqcheck.numerics import evaluate
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati import enclosure as riccati
from lqcheck.theory import proof_formulas as lemma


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
        "Take dX = U dt with Q = R = 1, so that L* = −1, and start at x = 1. One policy switches "
        "at once. The other uses L = 0 until t₂ = 1. Without noise only F is left. Up to T = 2 "
        f"its first integral is {num(during)} and its second {num(after)}, in all "
        f"{num(during + after)}. Directly: the late policy costs {num(late)} and the early one "
        f"{num(early)}, which is {num(late - early)} less."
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


OUTLINE = Outline(
    claim="Two policies use a gain L and then switch to the optimal gain L* for good, one at t₁ "
    "and one at t₂. The difference of their regrets is a quadratic in the state x at t₁, with a "
    "matrix F that does not depend on the noise. Letting t₂ → t₁ differentiates regret, which is "
    "the paper's road to Theorem 3.",
    formula=Formula(
        "R_T(switch at t₂) − R_T(switch at t₁) = xᵀFx + 2xᵀg + β",
        r"R_T(\pi_2) - R_T(\pi_1) = x^\top F x + 2x^\top g + \beta",
    ),
    erratum="The form of the result is right, but three slips in its formulas make it a false "
    "statement as printed: a transpose in M, a missing factor in g, and a square root in β of S = "
    "M − M*, which may be indefinite. Each has a derivation of its own below. Theorem 3's use of "
    "the lemma is unaffected.",
    hypotheses=(
        "0 ≤ t₁ ≤ t₂ ≤ T. The gain L need not stabilize.",
        "Both policies start from one state and feel one noise.",
    ),
    idea="The plant is linear, so the late policy's state is the early one's plus a gap, and the "
    "gap is linear in x and in the noise. Put that into two quadratic costs, subtract, and sort "
    "the terms by their degree in x.",
    letters="In this lesson L* and D* are optimal, and L is any gain. s₁ is the time since t₁, "
    "stopped at t₂, and s₂ the time since t₂. F, g and β integrate F₁, g₁, β₁ up to t₂, and "
    "F₂, g₂, β₂ from there to T. X₁ and X₂ are the two policies' states up to t₂, and Y₁ "
    "and Y₂ after it.",
    order=("expansion",),
    key=("expansion", "X₂ᵀ M X₂"),
    example=_example,
    breakage=_breakage,
    problem=_problem,
    choices={
        "expansion": _delayed,
        "printed-weight": _if_square,
        "printed-linear-term": _delayed,
        "printed-noise-term": _noise_term,
    },
)
