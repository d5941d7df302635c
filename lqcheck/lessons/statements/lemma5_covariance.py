"""The lesson on Lemma 5: one long path shows the stationary covariance."""

import math
from itertools import accumulate

import numpy as np

from lqcheck.lessons import scalar
from lqcheck.lessons.blackboard import Move, Run
from lqcheck.lessons.choices import horizon, stationary_covariance
from lqcheck.lessons.outline import Choice, Outline, Problem, Way, num
from lqcheck.lessons.parts import Formula
from lqcheck.lessons.paths import mean_gram
from lqcheck.lessons.picture import Curve, Picture, Plot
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
        "Take the loop D = −2. The noise adds variance at the rate 1, and the loop takes it out at "
        f"4 times the variance. They balance at the variance «Σ» = {num(limit)}. Let «V» = ∫X² dt "
        f"up to the time «T». From X(0) = 0, the mean of V/T is {_averages(-2)}. The start is "
        "forgotten like 1/T, and a single path scatters around that mean like 1/√T."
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


def _picture() -> Picture:
    loop, step, count = -2.0, 0.1, 50_000
    limit, decay = 1 / (-2 * loop), math.exp(loop * step)
    # Each step is an exact transition of the state.
    kicks = np.random.default_rng(0).normal(0, math.sqrt(limit * (1 - decay**2)), (2, count))
    paths = [np.array([*accumulate(row, lambda x, kick: decay * x + kick)]) for row in kicks]
    shown = np.unique(np.geomspace(10, count, 120).astype(int))
    times = step * shown
    averages = [np.cumsum(path**2)[shown - 1] / shown for path in paths]
    mean = limit * (1 - np.expm1(2 * loop * times) / (2 * loop * times))
    curves = [
        Curve("one path", times, averages[0]),
        Curve("another path", times, averages[1]),
        Curve("mean of all paths", times, mean, "dotted"),
        Curve("limit Σ", times[[0, -1]], [limit, limit], "dashed"),
    ]
    return Picture(
        "The example's time average, on two simulated paths. They differ at first, and then each "
        "settles at Σ by itself, with no averaging over paths.",
        [Plot("time T", "time average V/T", curves, log_x=True)],
    )


_CHAIN = "covariance"

_PROOF = (
    Move(
        "Follow the square",
        "Apply Itô's formula to XXᵀ. It is the product rule, plus a term CCᵀ dt by which the noise "
        "spreads the state. The first integral is DV + VDᵀ + T CCᵀ.",
        runs=[Run(_CHAIN, last="X(T) X(T)ᵀ −")],
        shows=["X(T) X(T)ᵀ −"],
    ),
    Move(
        "The balance",
        "The integral that defines Σ is Lyap(Dᵀ, CCᵀ), which converges as D is stable. So Σ is the "
        "covariance at which the loop takes out just what the noise puts in.",
        runs=[Run(_CHAIN, "D Σ", "D Σ")],
        shows=["D Σ"],
    ),
    Move(
        "Subtract",
        "Subtract T times the balance from the first equation: CCᵀ cancels. This leaves "
        "D(V − TΣ) + (V − TΣ)Dᵀ + «Z» = 0, where Z is the integral against dW, less the change in "
        "XXᵀ. A stable D gives that equation one solution, on every path.",
        runs=[Run(_CHAIN, "V − T Σ =", "V − T Σ =")],
        shows=["V − T Σ ="],
        uses=["Follow the square", "The balance"],
    ),
    Move(
        "Only the remainder matters",
        "Take norms. The factor beside ‖Z‖ depends on the loop alone, and not on T.",
        runs=[Run(_CHAIN, "‖V − T Σ‖", "‖V − T Σ‖")],
        shows=["‖V − T Σ‖"],
        uses=["Subtract"],
    ),
    Move(
        "The remainder is small",
        "Two standard results are cited. Under a stable loop, ‖X(T)‖² grows no faster than log T. "
        "And by the strong law for martingales, the integral against dW grows more slowly than T. "
        "Both hold almost surely.",
        runs=[Run(_CHAIN, "lim X(T)", "lim ∫")],
        shows=["lim X(T)", "lim ∫"],
    ),
    Move(
        "Divide by the time",
        "So Z/T tends to zero, and V/T − Σ goes with it.",
        runs=[Run(_CHAIN, "V = T Σ")],
        shows=["lim V/T"],
        uses=["Only the remainder matters", "The remainder is small"],
    ),
)

OUTLINE = Outline(
    why="A learner sees one path, and never an average over many. This lemma says that one long "
    "path is as good: under a fixed gain, its time average is the stationary mean.",
    claim="Under a fixed stabilizing gain, the time average of XXᵀ along one path tends to the "
    "stationary covariance Σ, almost surely. So a long episode gathers a predictable amount of "
    "information, and of cost.",
    formula=Formula(
        "(1/T) ∫XXᵀdt → Σ = ∫exp(Dt) CCᵀ exp(Dᵀt) dt",
        r"\frac{1}{T}\int_0^T XX^\top dt \;\longrightarrow\; \Sigma"
        r" = \int_0^\infty e^{Dt}CC^\top e^{D^\top t}\,dt",
    ),
    hypotheses=(
        "The gain is constant, and its loop D is stable.",
        "Q and R play no part. So, beyond the paper, Q need not be positive definite.",
    ),
    idea="Apply Itô's formula to XXᵀ and integrate. V turns out to solve the very Lyapunov "
    "equation that defines TΣ, except for two end terms and an integral of the noise. Those grow "
    "more slowly than T.",
    letters="In this lesson D is the loop of any stabilizing gain, so that dX = DX dt + C dW. "
    "«V=», from 0 to T, is called the Gram matrix. Every limit is for T → ∞, and “almost surely” "
    "means with probability 1.",
    order=("covariance",),
    key=("covariance", "V − T Σ ="),
    proof=_PROOF,
    example=_example,
    picture=_picture,
    breakage=_breakage,
    problem=_problem,
    choices={"covariance": _means},
)
