"""The lesson on Theorem 1: the Riccati gain is stable, and no policy costs less."""

import numpy as np
from scipy.optimize import minimize_scalar

from lqcheck.lessons import scalar
from lqcheck.lessons.blackboard import Move, Run
from lqcheck.lessons.choices import costliest_state, doubled_gain, horizon, optimum, plain
from lqcheck.lessons.outline import Choice, Outline, Problem, Way, num
from lqcheck.lessons.parts import Formula
from lqcheck.lessons.paths import mean_gram
from lqcheck.lessons.picture import Curve, Picture, Plot, graph
from lqcheck.numerics import evaluate
from lqcheck.numerics.errors import UndecidedError, UnsolvableError
from lqcheck.numerics.linear.van_loan import transition
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati import enclosure as riccati
from lqcheck.theory import formulas as f
from lqcheck.theory.derivations.theorem1_optimal_policy import PRICE


def _example() -> str:
    K, L, D = scalar.regulator(1, 1)
    costs = ", ".join(f"{num(scalar.gain_cost(1, 1, x))} at ℓ = {num(x)}" for x in (-2, L, -3))
    return (
        "Take a = b = Q = R = 1. A gain «ℓ» < −1 costs (1 + ℓ²)/(2|1 + ℓ|) on average: "
        f"{costs}. The least cost is the positive root of 2K − K² + 1 = 0, K = {num(K)}, with "
        f"L = −K and D = {num(D)}."
    )


def _breakage() -> str:
    costs = ", ".join(f"{num(scalar.regulator(1, b)[0])} at b = {b}" for b in (0.1, 0.01))
    return (
        f"Weaken the example's input, and the least cost is {costs}. At b = 0 no gain stabilizes, "
        "and every cost is infinite. Or keep b = 1 and take Q = 0, which is not detectable. The "
        "stable loop then has K = 2, yet U = 0 costs nothing."
    )


def _problem() -> Problem:
    K, L, _ = scalar.regulator(3, 1, q=16)
    cost = float(evaluate.matrix(f.OPTIMAL_COST, {f.K: [[K]], f.C: [[2]]}))
    search = minimize_scalar(lambda gain: 4 * scalar.gain_cost(3, 1, gain, q=16), bounds=(-50, -4))
    return Problem(
        "What is the least average cost of dX = (3X + U) dt + 2 dW, with Q = 16 and R = 1?",
        f"6K − K² + 16 = 0 gives K = {num(K)}, so the cost is KC² = {num(cost)}. The gain, "
        f"{num(L)}, does not depend on the noise.",
        Way(cost, "as tr(KCCᵀ)"),
        Way(search.fun, "by a search over gains that knows no Riccati equation"),
    )


def _observed(system: System) -> Choice:
    """The system's own letters, with an F that makes A + FQ stable: the dual problem's gain."""
    try:
        dual = riccati.solve(System(system.exact.A.transpose(), system.exact.Q))
    except UnsolvableError as error:
        raise UndecidedError("Q misses a mode that does not decay, so there is no F.") from error
    values = optimum(system)
    return Choice(
        "The system's own A, B, Q, R and K. F is an optimal observer's gain, and L₀ = L.",
        values | {"F": dual.L.T, "L₀": values["L"]},
    )


def _doubled(system: System) -> Choice:
    lqr, x = riccati.solve(system), costliest_state(system)
    gain, loop = doubled_gain(system)
    end = horizon(lqr.D, loop)
    gram = mean_gram(system, loop, end)
    last = transition(loop, system.noise @ system.noise.T, end)[1]
    means = {
        "J_T": np.trace((system.Q + gain.T @ system.R @ gain) @ gram),
        "𝔼[f(0)]": 0.0,
        "𝔼[f(T)]": np.trace(lqr.K @ last),
        "𝔼[∫Vᵀ R V dt]": np.trace(lqr.L.T @ system.R @ lqr.L @ gram),
    }
    return Choice(
        f"The policy is U = 2LX, so V = LX. Means are from X(0) = 0 up to T = {num(end)}. At one "
        "instant, X and X* are the unit state with the largest XᵀKX. F is an optimal observer's "
        "gain.",
        {**_observed(system).values, "X": x, "X*": x, "V": lqr.L @ x, "T": end} | means,
    )


_FIXED = Choice("These steps compare formulas on the double integrator, whatever the system.")


def _picture() -> Picture:
    K, L, _ = scalar.regulator(1, 1)
    low, high = -6.0, -1.2
    curves = [
        graph("cost of the gain", lambda gain: scalar.gain_cost(1, 1, gain), low, high),
        Curve("least cost K", [low, high], [K, K], "dashed"),
        Curve("Riccati gain L", [L], [K], "dots"),
    ]
    return Picture(
        "The example's average cost under each constant gain. A strong gain wastes input, and a "
        "weak one lets the state wander. The theorem says that no policy of any kind gets below "
        "the dashed line.",
        [Plot("gain", "average cost", curves)],
    )


_COST = "average-cost"

_PROOF = (
    Move(
        "A stable loop",
        "That a solution K exists is cited. With «M=», the Riccati equation reads DᵀK + KD = −M. "
        "So under L and without noise, the debt falls at the rate XᵀMX. For a definite Q that is "
        "at least λmin(Q)XᵀX, while the debt is at most ‖K‖XᵀX. So it decays exponentially.",
        runs=[Run("stability")],
        shows=["abscissa(D) ≤"],
    ),
    Move(
        "The cost sees the state",
        "Now let Q be only detectable. That a semidefinite K exists is again cited. Take «P=». "
        "Without noise, XᵀPX changes at the rate −XᵀX − 2XᵀPFQX + 2XᵀPBU. Let "
        "«k» = 2‖P(FQFᵀ + BR⁻¹Bᵀ)P‖ + 1, and complete two squares. Whatever the input, the last "
        "two terms are at most k·c + XᵀX/2. Below, U = LX.",
        runs=[Run("detectable", last="P (A + B L)")],
        shows=["P (A + B L)"],
    ),
    Move(
        "Stable all the same",
        "Add k times the debt, which falls at the rate k·c. With «Z» = kK + P, the sum XᵀZX falls "
        "wherever X is not zero. So D is stable for such a Q too.",
        runs=[Run("detectable", "0 ⪯ Z")],
        shows=["Dᵀ Z"],
        uses=["The cost sees the state"],
    ),
    Move(
        "One solution",
        "Another semidefinite solution «K₁» has a gain «L₁» and a stable loop «D₁». Subtract the "
        "two equations, and a sum of squares is left. So K ⪯ K₁, and by symmetry K₁ ⪯ K.",
        runs=[Run("uniqueness")],
        shows=["K₁ − K ="],
        uses=["Stable all the same"],
    ),
    Move(
        "Complete the square",
        "By Itô's formula, the debt f drifts at the rate 2XᵀK(AX + BU) + tr(CCᵀK). Add c, and put "
        "U = LX + V. The Riccati equation cancels the terms in X alone, and RL = −BᵀK cancels "
        "those in both X and V.",
        runs=[Run(_COST, last="tr(C Cᵀ K) = tr")],
        shows=["c + drift ="],
    ),
    Move(
        "Any policy's cost",
        "Integrate and take means. The noise in f has mean zero, and the last term below is never "
        "negative.",
        runs=[Run(_COST, "∫(c + drift)", "𝔼[f(0)] + T")],
        shows=["J_T + 𝔼[f(T)] ="],
        uses=["Complete the square"],
    ),
    Move(
        "No debt is left unpaid",
        "Could a policy hide its cost in 𝔼f(T)? Integrate the bound on the rate of XᵀPX, and use "
        "f ≤ ‖K‖XᵀX. If J_T grows no faster than T, then neither does ∫𝔼f dt. So 𝔼f(T) stays "
        "bounded along some horizons T → ∞. Divide the last formula by T along those.",
        runs=[Run(_COST, "(A + F Q)ᵀ P", "tr(C Cᵀ K) ≤ limsup")],
        shows=["tr(C Cᵀ K) ≤ limsup"],
        uses=["The cost sees the state", "Any policy's cost"],
    ),
    Move(
        "The gain attains it",
        "Write «J*» for the J_T of U = LX. There V is zero, and 𝔼f(T) ≥ 0 can be dropped.",
        runs=[Run(_COST, "f*(T) − f*(0) =")],
        shows=["limsup J*"],
        uses=["Any policy's cost"],
    ),
    Move(
        "Aside: the printed weights",
        "The paper holds the input for a time «ε», and gives weights for that input and for the "
        "noise. On the double integrator, the true costs are on the left and the printed weights "
        "on the right. They agree to first order in ε, which is all that the limit needs. The "
        "folded steps derive the repaired weights.",
        runs=[Run("printed-input-weight"), Run("printed-noise-weight"), Run("sampled-weights")],
        shows=["ε^5/20…= ε^4", "ε^4/12…= ε^4/12 + ε^3/3"],
    ),
)

OUTLINE = Outline(
    why="Regret is measured against the best policy for a known plant. This theorem finds that "
    "policy.",
    claim="The best policy is U = LX. Just one semidefinite K solves the equation, its loop is "
    "stable, and no policy, however clever, has a lower long-run average cost than tr(KCCᵀ).",
    formula=Formula(
        "AᵀK + KA − KBR⁻¹BᵀK + Q = 0,   L = −R⁻¹BᵀK,   least average cost = tr(KCCᵀ)",
        r"A^\top K + KA - KBR^{-1}B^\top K + Q = 0, \quad L = -R^{-1}B^\top K, \quad "
        r"\text{least average cost} = \operatorname{tr}(KCC^\top)",
    ),
    erratum="The theorem is true as printed. Its proof goes through a sampled-data problem, and "
    "has two false steps that the limit does not feel (step 9). The proof here takes another road.",
    hypotheses=(
        "The plant is stabilizable: some gain makes its loop stable.",
        "A policy does not look ahead, and its state and input have finite mean squares.",
        "Q and R are positive definite. Beyond the paper, a semidefinite Q serves if it is "
        "detectable: some «F» makes A + FQ stable. A definite Q always is.",
    ),
    idea="Treat «f» = XᵀKX as a debt: the cost that the present state has committed you to. Its "
    "rate of change plus the running cost is a constant plus a square in V. At best that square is "
    "zero.",
    letters="A policy deviates by «V» = U − LX. Its running cost is «c», and «J_T» is the mean of "
    "∫c dt up to the time «T». Its long-run average cost is limsup J_T/T, as T → ∞.",
    order=("average-cost", "stability", "detectable", "uniqueness"),
    key=("average-cost", "c + drift ="),
    proof=_PROOF,
    shorthand={"k": PRICE},
    example=_example,
    picture=_picture,
    breakage=_breakage,
    problem=_problem,
    choices={
        "average-cost": _doubled,
        "stability": plain,
        "detectable": _observed,
        "uniqueness": Choice("There is no second solution to put in for K₁."),
        "printed-input-weight": _FIXED,
        "printed-noise-weight": _FIXED,
        "sampled-weights": _FIXED,
    },
)
