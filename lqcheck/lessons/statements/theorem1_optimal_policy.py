"""The lesson on Theorem 1: the Riccati gain is stable, and no policy costs less."""

import math

import numpy as np
from scipy.optimize import minimize_scalar

from lqcheck.lessons import scalar
from lqcheck.lessons.choices import costliest_state, doubled_gain, horizon, optimum, plain
from lqcheck.lessons.outline import Choice, Outline, Problem, Way, num
from lqcheck.lessons.parts import Formula
from lqcheck.lessons.paths import mean_gram
from lqcheck.numerics import evaluate
from lqcheck.numerics.errors import UndecidedError, UnsolvableError
from lqcheck.numerics.linear.van_loan import transition
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati import enclosure as riccati
from lqcheck.theory import formulas as f


def _example() -> str:
    K, L, D = scalar.regulator(1, 1)
    costs = ", ".join(f"{num(scalar.gain_cost(1, 1, x))} at ℓ = {num(x)}" for x in (-2, L, -3))
    other = 1 - math.sqrt(2)
    return (
        "Take dX = (X + U) dt + dW with Q = R = 1. The Riccati equation is 2K − K² + 1 = 0, and "
        f"its positive root is K = {num(K)}. So L = {num(L)} and D = {num(D)}. Under a gain ℓ the "
        f"average cost is (1 + ℓ²)/(2|1 + ℓ|): {costs}. The other root, {num(other)}, would "
        f"give the unstable loop {num(1 - other)}."
    )


def _breakage() -> str:
    costs = ", ".join(f"{num(scalar.regulator(1, b)[0])} at b = {b}" for b in (1, 0.1, 0.01))
    return (
        "Weaken the input of that plant: dX = (X + bU) dt + dW. The least average cost is "
        f"{costs}. At b = 0 the plant is not stabilizable. The equation 2K + 1 = 0 still has a "
        "root, but it is negative and is the cost of nothing: every policy's cost is infinite."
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

OUTLINE = Outline(
    claim="If you know A and B, the best policy is a constant linear feedback. Solve one quadratic "
    "matrix equation for K and apply U = LX. The loop is stable, and no policy, however clever, "
    "has a lower long-run average cost than its tr(KCCᵀ).",
    formula=Formula(
        "AᵀK + KA − KBR⁻¹BᵀK + Q = 0,   L = −R⁻¹BᵀK,   least average cost = tr(KCCᵀ)",
        r"A^\top K + KA - KBR^{-1}B^\top K + Q = 0, \quad L = -R^{-1}B^\top K, \quad "
        r"J_\star = \operatorname{tr}(KCC^\top)",
    ),
    erratum="The theorem is true as printed. Its proof has two false steps: it goes through a "
    "sampled-data problem, two of whose weights are misstated. The limit, and so the theorem, is "
    "unaffected. The proof here takes a shorter road, and the last three derivations repair the "
    "weights.",
    hypotheses=(
        "The plant is stabilizable: some gain makes A + BL stable.",
        "Q and R are positive definite. Beyond the paper, a semidefinite Q serves if (Q, A) is "
        "detectable: some F makes A + FQ stable, so no unstable mode is free of cost.",
    ),
    idea="Treat XᵀKX as a debt: the cost that the present state has already committed you to. Add "
    "its rate of change to the running cost. The Riccati equation is exactly what makes the sum "
    "a constant plus a square in U − LX, and you can do no better than make the square zero.",
    letters="V = U − LX is a policy's deviation, c its running cost, and f = XᵀKX the debt. "
    "J_T is the mean cost up to T, and a star marks the optimal policy.",
    order=("average-cost", "stability", "detectable", "uniqueness"),
    key=("average-cost", "c + drift ="),
    example=_example,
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
