"""The lesson on Lemma 5: one long path shows the stationary covariance."""

import math

import numpy as np

from lqcheck.lessons import scalar
from lqcheck.lessons.choices import horizon, stationary_covariance
from lqcheck.lessons.outline import Choice, Outline, Problem, Way, num
from lqcheck.lessons.parts import Formula
from lqcheck.lessons.paths import mean_gram
from lqcheck.numerics.linear.van_loan import transition
from lqcheck.numerics.model.system import System
from lqcheck.numerics.regret.expectations import expected_cost
from lqcheck.numerics.riccati import enclosure as riccati


def _averages(loop: float) -> str:
    """𝔼V/T from X(0) = 0: with Q = 1 and no input, V is the cost."""
    plant, idle = scalar.plant(loop, 1), np.zeros((1, 1))
    return ", ".join(f"{num(expected_cost(plant, idle, T) / T)} at T = {T}" for T in (1, 10, 100))


def _example() -> str:
    limit = stationary_covariance(scalar.plant(-2, 1), np.array([[-2.0]])).item()
    return (
        f"For dX = −2X dt + dW, the balance is −4Σ + 1 = 0, so Σ = {num(limit)}. From X(0) = 0, "
        f"the mean of V/T is {_averages(-2)}. The start is forgotten like 1/T, and a single path "
        "scatters around that mean like 1/√T."
    )


def _breakage() -> str:
    return (
        "Take D = 0, on the edge of stability. Then X is a Brownian motion, nothing balances the "
        f"noise, and the mean of V/T is {_averages(0)}. There is no limit."
    )


def _problem() -> Problem:
    plant = System([[-1, 1], [0, -1]], [0, 1], noise=[[0], [1]])
    variance = stationary_covariance(plant, plant.A)[0, 0]
    return Problem(
        "Let D = [−1 1; 0 −1] and C = (0, 1), so that no noise enters the first state directly. "
        "The time average of its square is positive all the same.",
        "The noise reaches it through the second state: the first entry of exp(Dt)C is t exp(−t). "
        f"The average tends to {num(variance)}.",
        Way(variance, "from the Lyapunov equation"),
        Way(scalar.integral(lambda t: (t * math.exp(-t)) ** 2), "as ∫t² exp(−2t) dt"),
        asserts=lambda average: average > 0,
    )


def _means(system: System) -> Choice:
    loop = riccati.solve(system).D
    end = horizon(loop)
    last = transition(loop, system.noise @ system.noise.T, end)[1]
    values = {"D": loop, "C": system.noise, "V": mean_gram(system, loop, end), "Z": -last}
    return Choice(
        f"D is the optimal loop, X(0) = 0 and T = {num(end)}. V and Z are replaced by their "
        "means, which solve the same linear equation.",
        values | {"T": end},
    )


OUTLINE = Outline(
    claim="Under a fixed stabilizing gain, the time average of XXᵀ along one path tends to the "
    "stationary covariance Σ, almost surely. So a long episode gathers a predictable amount of "
    "information, and of cost.",
    formula=Formula(
        "(1/T) ∫XXᵀdt → Σ = ∫exp(Dt) CCᵀ exp(Dᵀt) dt",
        r"\frac{1}{T}\int_0^T XX^\top dt \;\longrightarrow\; \Sigma"
        r" = \int_0^\infty e^{Dt}CC^\top e^{D^\top t}\,dt",
    ),
    hypotheses=("The gain is constant, and its loop D is stable.",),
    idea="Apply Itô's formula to XXᵀ and integrate. The Gram matrix V = ∫XXᵀdt turns out to solve "
    "the very Lyapunov equation that defines TΣ, except for two end terms and a martingale. Those "
    "grow more slowly than T.",
    letters="In this lesson D is the loop of any stabilizing gain, not only the optimal one.",
    order=("covariance",),
    key=("covariance", "V − T Σ ="),
    example=_example,
    breakage=_breakage,
    problem=_problem,
    choices={"covariance": _means},
)
