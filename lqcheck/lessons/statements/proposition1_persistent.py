"""The lesson on Proposition 1: randomization that never fades learns faster, at a price."""

import numpy as np

from lqcheck.lessons import exploration, scalar
from lqcheck.lessons.blackboard import Move, Run
from lqcheck.lessons.outline import Outline, Problem, Way, num
from lqcheck.lessons.parts import Formula
from lqcheck.lessons.picture import Curve, Picture, Plot, Values
from lqcheck.numerics.regret.expectations import expected_cost

SPREAD = 0.5


def _example() -> str:
    rate = exploration.dither(SPREAD)[0]
    return (
        f"Take a = 0 and b = Q = R = 1, so that L = −1. Alternate between the gains −1 ± {SPREAD} "
        "for ever, and let the state be stationary under each. Fit a and b to the signal "
        "«Y» = (X, U), whose information by the time «T» is the Gram matrix «V» = ∫YYᵀdt. "
        f"Its least eigenvalue is λmin(V) = {num(rate)} T. The fit's "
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


def _picture() -> Picture:
    ends = np.geomspace(1e2, 1e8, 7)
    # Each row is λmin(V) and the regret, at one horizon.
    steady = np.outer(ends, exploration.dither(SPREAD))
    fading = np.array([end * np.array(exploration.dither(end**-0.25)) for end in ends])

    def plot(label: str, first: Values, second: Values) -> Plot:
        curves = [
            Curve("constant spread", ends, first),
            Curve("fading spread", ends, second, "dashed"),
        ]
        return Plot("time T", label, curves, log_x=True, log_y=True)

    return Picture(
        "The example, beside a spread of T^(−1/4) as in Theorem 4. A constant spread makes the "
        "variance fall like 1/T and not 1/√T, but the regret grow like T and not √T.",
        [
            plot("variance 1/λmin(V)", 1 / steady[:, 0], 1 / fading[:, 0]),
            plot("regret", steady[:, 1], fading[:, 1]),
        ],
    )


_FIT = "least-squares"

_PROOF = (
    Move(
        "The error of least squares",
        "Take one row «θ» of [A B]. Its state moves by θᵀY dt plus noise. Multiply by Y and "
        "integrate: the data are Vθ + N. The fit is V⁻¹ times the data, so it is off by «e=».",
        runs=[Run(_FIT, last="V⁻¹ (V θ")],
        shows=["V⁻¹ (V θ"],
    ),
    Move(
        "Enough data",
        "Lemma 2 speaks of «H» = I + V and not of V. Suppose that λmin(V) is at least a number "
        "«v» ≥ 1. Then adding I at most doubles V.",
        runs=[Run(_FIT, "H ⪯", "H ⪯")],
        shows=["H ⪯"],
    ),
    Move(
        "The error, weighted by the data",
        "Inverting reverses that order, so V⁻¹ ⪯ 2H⁻¹. And eᵀVe is NᵀV⁻¹N.",
        runs=[Run(_FIT, "eᵀ V e", "eᵀ V e")],
        shows=["eᵀ V e"],
        uses=["The error of least squares", "Enough data"],
    ),
    Move(
        "Noise over information",
        "V weighs every direction by at least v, so divide by v. Up to here nothing depends on "
        "how the inputs were chosen.",
        runs=[Run(_FIT, "eᵀ e ≤")],
        shows=["eᵀ e ≤"],
        uses=["The error, weighted by the data"],
    ),
    Move(
        "The hard step, and the rate",
        "Write «e_fit» for eᵀe, «s» for NᵀH⁻¹N, and «c₁», «c₂» for constants. While V grows no "
        "faster than a power of T, Lemma 2 keeps s below a multiple of log T, and so of n. That v "
        "grows like T/n is the hard step. The paper argues that Gaussian models seldom give gains "
        "that are nearly alike. Both bounds are assumed here, and only the arithmetic is checked.",
        runs=[Run("error-if-excited")],
        supposes=["s ≤", "c₂"],
        shows=["e_fit ≤"],
        uses=["Noise over information"],
    ),
)

OUTLINE = Outline(
    why="Sometimes a good model matters more than a low cost, as in an identification experiment. "
    "This proposition says how much faster you learn if you never stop exploring.",
    claim="If Algorithm 1 keeps its randomization from fading, its least-squares fit converges at "
    "the usual statistical rate: up to logarithms, the squared error falls like 1/T and not like "
    "1/√T. The paper remarks that the price is a regret that grows linearly.",
    formula=Formula(
        "‖fit − [A B]‖² = O(n²/γⁿ) = O((log T)²/T)   after n episodes, at T = γⁿ",
        r"\|\text{fit} - [A\ B]\|^2 = O\left(\frac{n^2}{\gamma^n}\right)"
        r" = O\left(\frac{\log^2 T}{T}\right), \qquad T = \gamma^n",
    ),
    erratum="Nothing here refutes the proposition, and lqcheck proves it only in part. Its hard "
    "step, that λmin(V) grows like T/log T, is assumed; lqcheck verify measures the rate on a "
    "system. The printed argument for it has a false step that leaves the rate as it is: four "
    "episodes may be too few. It also shares Theorem 4's ambiguous definition of S₀.",
    hypotheses=(
        "The plant is stabilizable, and Q, R and CCᵀ are positive definite.",
        "S₀ is a ball around the truth, and its models' gains stabilize the truth uniformly.",
        "The spread of the random matrix stays above a positive constant.",
    ),
    idea="A least-squares error is noise divided by information. Lemma 2 keeps the normalized "
    "noise down to log T as long as the loop is stable, so the rate is set by λmin(V) alone. No "
    "single gain excites every direction of (X, U). The paper argues that with a constant spread, "
    "a few gains in a row differ enough to do so, and λmin(V) keeps pace with T, up to a "
    "logarithm.",
    letters="Algorithm 1 works in episodes, and episode «n» ends at T = «γ»ⁿ, with γ > 1. It then "
    "fits [A B] by least squares, adds a Gaussian random matrix, projects onto a safe set «S₀», "
    "and uses that model's optimal gain. «N» is the noise in one row of the fit: the integral of Y "
    "against that row of C dW. «O»(·) hides a constant factor.",
    order=("theorem-4/least-squares", "error-if-excited"),
    key=("least-squares", "eᵀ e ≤"),
    slack=("eᵀ V e ≤",),
    proof=_PROOF,
    example=_example,
    picture=_picture,
    breakage=_breakage,
    problem=_problem,
    choices={
        "least-squares": exploration.least_squares,
        "error-if-excited": exploration.NO_CONSTANTS,
    },
)
