"""The lesson on Proposition 1: randomization that never fades learns faster, at a price."""

import numpy as np

from lqcheck.lessons import exploration, scalar
from lqcheck.lessons.outline import Outline, Problem, Way, num
from lqcheck.lessons.parts import Formula
from lqcheck.numerics.regret.expectations import expected_cost

SPREAD = 0.5


def _example() -> str:
    rate = exploration.dither(SPREAD)[0]
    return (
        f"On dX = U dt + dW with Q = R = 1, alternate between the gains −1 ± {SPREAD} for ever, "
        f"and let the state be stationary under each. Then λmin(V) = {num(rate)} T. The fit's "
        f"variance in its worst direction is about 1/λmin(V): {num(1 / (rate * 1e4))} at T = 10⁴ "
        f"and {num(1 / (rate * 1e8))} at T = 10⁸."
    )


def _breakage() -> str:
    early, late = (1 / (end * exploration.dither(end**-0.25)[0]) for end in (1e4, 1e8))
    return (
        "Let the spread fade like T^(−1/4), as in Theorem 4. The same variance is then "
        f"{num(early)} at T = 10⁴ and {num(late)} at T = 10⁸. Ten thousand times the data buy "
        f"only a factor {num(early / late, 2)}."
    )


def _problem() -> Problem:
    plant, gains = scalar.plant(0, 1), (-1 - SPREAD, -1 + SPREAD)
    squares = sum((gain + 1) ** 2 / (-2 * gain) for gain in gains) / 2

    def late_cost(gain: float) -> float:
        early, late = (expected_cost(plant, np.array([[gain]]), end) for end in (50, 51))
        return late - early

    return Problem(
        "What does the policy of the example pay for its speed, as regret per unit of time?",
        "By Theorem 3 it pays the mean of (ℓ + 1)²X², and X has the variance 1/(2|ℓ|) under the "
        f"gain ℓ. Over the two gains that is {num(squares)}. It never falls, so regret is linear.",
        Way(squares, "from the squared deviation"),
        Way(sum(map(late_cost, gains)) / 2 - late_cost(-1), "by subtracting exact mean costs"),
    )


OUTLINE = Outline(
    claim="If Algorithm 1 keeps its randomization from fading, its least-squares fit converges at "
    "the usual statistical rate: up to logarithms, the squared error falls like 1/T and not like "
    "1/√T. The price is a regret that grows linearly.",
    formula=Formula(
        "‖fit − [A B]‖² = O(n²/γⁿ) = O((log T)²/T)   after n episodes, at T = γⁿ",
        r"\|[\hat A\ \hat B] - [A\ B]\|^2 = O\left(\frac{n^2}{\gamma^n}\right)"
        r" = O\left(\frac{\log^2 T}{T}\right), \qquad T = \gamma^n",
    ),
    erratum="Nothing here refutes the proposition. It shares Theorem 4's ambiguous definition of "
    "the safe set S₀. Its proof has a false step that leaves the rate as it is: four episodes may "
    "be too few. Its hard step, that λmin(V) grows like T/log T, is not derived here; lqcheck "
    "verify measures the rate on a system.",
    hypotheses=(
        "The plant and S₀ are as in Theorem 4.",
        "The spread σ_n of the randomization stays above a positive constant.",
    ),
    idea="A least-squares error is noise divided by information. Lemma 2 keeps the normalized "
    "noise down to log T as long as the loop is stable, so the rate is set by λmin(V) alone. No "
    "single gain excites every direction of (X, U). With a constant spread, a few gains in a row "
    "differ enough to do so, and λmin(V) keeps pace with T, up to a logarithm.",
    letters="Y = (X, U) is the regressor, V = ∫YYᵀdt its Gram matrix and N = ∫Y dW its noise. "
    "e_fit is the squared error of the fit, and s is what Lemma 2 bounds.",
    order=("theorem-4/least-squares", "error-if-excited"),
    key=("least-squares", "eᵀ e ≤"),
    slack=("eᵀ V e ≤",),
    example=_example,
    breakage=_breakage,
    problem=_problem,
    choices={
        "least-squares": exploration.least_squares,
        "error-if-excited": exploration.NO_CONSTANTS,
    },
)
