"""The lesson on Theorem 4: why learning while controlling costs √T."""

import numpy as np
import sympy as sp

from lqcheck.lessons import exploration, scalar
from lqcheck.lessons.blackboard import Move, Run
from lqcheck.lessons.outline import Choice, Outline, Problem, Way, num
from lqcheck.lessons.parts import Formula
from lqcheck.lessons.picture import Curve, Picture, Plot
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati.sensitivity import SolvedModel
from lqcheck.theory import formulas as f
from lqcheck.theory.proof_formulas import CODIMENSION, window

WINDOW = 5  # the episodes that the printed proof looks at together


def _kappa(a: float = 0, q: float = 1) -> float:
    """For b = 1: each entry's squared effect on the gain, times the state's variance."""
    model, loop = SolvedModel.of(scalar.plant(a, 1, q)), scalar.regulator(a, 1, q)[2]
    slopes = [model.gain_derivative((dA, dB)).item() for dA, dB in np.eye(2).reshape(2, 2, 1, 1)]
    return float(sum(slope**2 for slope in slopes) / (-2 * loop))


def _example() -> str:
    def at(end: float) -> str:
        return " and ".join(num(end * rate) for rate in exploration.dither(end**-0.25))

    return (
        "Take a = 0 and b = Q = R = 1. Up to the time «T», alternate slowly between the gains "
        "−1 ± «σ», with σ = T^(−1/4). A fit to «Y» = (X, U) has the information «V» = ∫YYᵀdt. Then "
        f"λmin(V) and the regret, the cost above the best, are {at(1e4)} at T = 10⁴, and "
        f"{at(1e8)} at T = 10⁸. Both grow like Tσ² = √T. If the gain comes instead from a model "
        "whose a and b have small independent errors, the regret per unit of time is "
        f"«κ» = {num(_kappa())} times their variance."
    )


def _breakage() -> str:
    (_, own, loop), (_, other, _) = scalar.regulator(0, 1), scalar.regulator(1, 2)
    return (
        f"Let S₀ be one point, so that the gain never changes. Under the gain {num(own)}, the "
        f"plants (a, b) = (0, 1) and (1, 2) have the loops {num(loop)} and {num(1 + 2 * own)}, and "
        f"give the same data for ever. Yet their optimal gains are {num(own)} and {num(other)}."
    )


def _codimension_by_rank(states: int) -> int:
    """For two inputs: the gains with Lᵀ(1, u) = −x for one x and u have the rows −x − uy and y."""
    u, x = sp.Symbol("u"), sp.symbols(f"x:{states}")
    ys = [sp.symbols(f"y{episode}_:{states}") for episode in range(WINDOW)]
    gains = [entry for y in ys for i in range(states) for entry in (-x[i] - u * y[i], y[i])]
    free = [u, *x, *(entry for y in ys for entry in y)]
    point = {letter: place**2 for place, letter in enumerate(free, 1)}
    return len(gains) - sp.Matrix(gains).jacobian(free).xreplace(point).to_DM().rank()


def _problem() -> Problem:
    sizes = {f.d_X: 4, f.d_U: 2, window: WINDOW}
    printed, corrected = (int(CODIMENSION[form].subs(sizes)) for form in ("printed", "corrected"))
    return Problem(
        f"The X-29A has 4 states and 2 inputs. For {WINDOW} gains in a row to leave some common "
        f"direction (x, u) unexcited, which is x + Lᵀu = 0 for each, they must meet {printed} "
        "independent conditions.",
        f"Each gain must meet 4 equations, and the direction is free to move in 4 + 2 − 1 ways. "
        f"That leaves {corrected} conditions. The printed count is {printed}.",
        Way(corrected, "by the corrected count"),
        Way(_codimension_by_rank(4), "from the exact rank of a Jacobian of such gains"),
        asserts=lambda count: count == printed,
    )


def _own_kappa() -> Problem:
    a, q, step = 3, 16, 2e-4
    K, kappa = scalar.regulator(a, 1, q)[0], _kappa(a, q)
    models = [(a + step, 1.0), (a - step, 1.0), (a, 1 + step), (a, 1 - step)]
    excess = sum(scalar.gain_cost(a, 1, scalar.regulator(*x, q)[1], q) - K for x in models)
    return Problem(
        f"With one state and R = 1, the best gain is L = −(a + √(a² + Qb²))/b. Find κ for a = {a}, "
        f"b = 1 and Q = {q}.",
        "L = −8 and D = −5, so Σ = 1/10. The derivative of L is −8/5 in a and 24/5 in b. So "
        f"κ = (64 + 576)/250 = {num(kappa)}, and nine tenths of it come from the error in b.",
        Way(kappa, "from the gain's derivatives"),
        Way(excess / (2 * step**2), "from the exact costs of four slightly wrong models' gains"),
    )


def _sizes(system: System) -> Choice:
    sizes = {"d_X": system.states, "d_U": system.inputs, "w": WINDOW}
    return Choice(f"d_X = {system.states} and d_U = {system.inputs}, with w = {WINDOW}.", sizes)


def _picture() -> Picture:
    end, plant, kappa = 1e4, scalar.plant(0, 1), _kappa()
    spreads = np.geomspace(0.03, 0.5, 15)
    shaking = np.array([end * exploration.dither(spread)[1] for spread in spreads])
    grams = [
        end * exploration.gram_rate(plant, np.array([[-1 - spread]]), np.array([[-1 + spread]]))
        for spread in spreads
    ]
    # On this plant only an error in a moves the gain, so all of κ goes with the variance of a.
    ignorance = np.array([end * kappa * np.linalg.inv(gram)[0, 0] for gram in grams])
    curves = [
        Curve("sum", spreads, shaking + ignorance),
        Curve("shaking the gain", spreads, shaking, "dashed"),
        Curve("error of the fit", spreads, ignorance, "dotted"),
    ]
    return Picture(
        "The example's two costs over T = 10⁴. One is for shaking the gain by σ. The other, to "
        "second order, is for trusting a fit to such data for as long. Their sum is least near "
        "σ = T^(−1/4) = 0.1, where it is of the order of √T = 100.",
        [Plot("spread σ", "regret", curves, log_x=True, log_y=True)],
    )


# All models of w episodes, less a direction, and in each episode a gain and the models with it.
_CONDITIONS = window * f.d_X * (f.d_X + f.d_U) - (
    f.d_X + f.d_U - 1 + window * (f.d_X * (f.d_U - 1) + f.d_X**2)
)

_PROOF = (
    Move(
        "Noise over information",
        "One row of the fit is off by «e=», where «N» is the integral of Y against that row's "
        "noise. Let λmin(V) be at least «v» ≥ 1. Then «H» = I + V is at most 2V, so "
        "eᵀVe = NᵀV⁻¹N is at most 2NᵀH⁻¹N. Divide by v.",
        runs=[Run("least-squares")],
        shows=["eᵀ e ≤"],
    ),
    Move(
        "The hard step",
        "Write «e_fit» for the fit's squared error, «s» for NᵀH⁻¹N, and «c₁», «c₂», «c₃» for "
        "constants. Lemma 2 keeps s below a multiple of log T, and so of n. The hard step is that "
        "v grows like √T. The paper argues that Θ seldom gives several gains in a row that are "
        "nearly alike. Here both bounds are assumed.",
        runs=[Run("error-if-excited", last="e_fit ≤")],
        supposes=["s ≤", "c₂"],
        shows=["e_fit ≤"],
        uses=["Noise over information"],
    ),
    Move(
        "The balance",
        "Projection on a ball around the truth does no harm. So take the model's squared error "
        "«e_n» to be at most 2e_fit + 2«e_Θ», with e_Θ = ‖Θ‖², and assume a Gaussian tail bound "
        "for Θ. The two parts are then of one size, log T / √T: the noise added is as large as the "
        "error left.",
        runs=[Run("error-if-excited", "e_n ≤")],
        supposes=["e_Θ ≤"],
        shows=["e_n ≤"],
        uses=["The hard step"],
    ),
    Move(
        "Sum the episodes",
        "By Theorem 3 and Lemmas 3 and 5, the paper charges an episode its length times its "
        "squared error. Assume this of the charge «d_j» that follows «j» episodes, with "
        "«r» = √(γʲ) and «h» = √γ − 1. If their sum «S_j» is at most c₁r(h + 1)j/h, the same holds "
        "one episode later. With j = n, that is O(√T log T).",
        runs=[Run("regret-if-accurate")],
        supposes=["d_j ≤"],
        shows=["S_j + d_j"],
        uses=["The balance"],
    ),
    Move(
        "The algebra of κ",
        "Beyond the paper: how large is the regret? Let («ΔA», «ΔB») be 1 in one entry and 0 "
        "elsewhere, and «Δ=». By Lemma 3, an error in that entry moves the gain at the rate «L′». "
        "By Lemma 4, it costs its square times tr(RL′ΣL′ᵀ) per unit of time, where «Σ» is the "
        "state's stationary covariance. The entries of Θ are independent, so their costs add. κ "
        "is the sum of these traces over all entries.",
        runs=[Run("kappa")],
        shows=["L′ ="],
    ),
    Move(
        "The algebra of the sum",
        "So episode «k» costs κσ_k² times its length, as below. The last episodes dominate, and "
        "the mean regret is about σ₀²κ(√γ + 1)√(nT). This law leaves out the fit's error, the "
        "projection, each episode's start and higher powers of Θ. That their share vanishes is "
        "argued and not proved; lqcheck verify measures κ against simulated runs.",
        runs=[Run("mean-regret")],
        shows=["√k·κ"],
        uses=["The algebra of κ"],
    ),
    Move(
        "Aside: the printed count",
        "For step 2, the paper counts the «m» conditions under which «w» gains all miss one "
        "direction of Y, with «d_X» states and «d_U» inputs. Each gain must meet d_X of them, and "
        "the direction is free in d_X + d_U − 1 ways. That gives the second line. The two agree "
        "for one input, or one state.",
        runs=[Run("printed-count"), Run("corrected-count")],
        shows=["…(d_U·d_X − d_U + 1) + 1$", "…= −d_U + d_X·w − d_X + 1$"],
    ),
)

OUTLINE = Outline(
    why="To learn a plant you must disturb it, and that costs. This theorem says how little it "
    "need cost to learn while you control.",
    claim="Up to logarithms, the model's squared error falls like 1/√T and regret grows like √T.",
    formula=Formula(
        "E² = O(log T / √T),   R_T = O(√T log T)",
        r"E^2 = O\left(\frac{\log T}{\sqrt{T}}\right), \qquad R_T = O\left(\sqrt{T}\log T\right)",
    ),
    erratum="Nothing here refutes the theorem, and lqcheck proves it only in part: steps 2 to 4 "
    "rest on assumptions. lqcheck verify measures λmin(V) and both rates. The paper's factor in "
    "each O(·) is a constant that is not uniform: it omits σ₀, and depends on the units. S₀ has an "
    "ambiguous definition, which we read as above. Three false steps leave the rates as they are: "
    "a count (step 7), five episodes that may be too few, and a norm that lacks a factor 2.",
    hypotheses=(
        "The plant is stabilizable, and Q, R and CCᵀ are positive definite.",
        "S₀ is a ball around the truth, and its models' gains stabilize the truth uniformly.",
        "The entries of Θ are Gaussian, with the variance «σ_n»² = «σ₀»² √(n/γⁿ).",
    ),
    idea="Under one gain U is a function of X, and the data cannot tell A from B. Shaking the gain "
    "by σ separates them: λmin(V) grows like Tσ², and the squared error is one over that. By "
    "Theorem 3, the shaking costs Tσ², and the error costs T/(Tσ²). The sum is least at σ² = 1/√T.",
    letters="Algorithm 1 works in episodes, and episode «n» ends at T = «γ»ⁿ, with γ > 1. It then "
    "fits [A B] by least squares, adds a random matrix «Θ», projects onto a safe set «S₀», and "
    "uses that model's best gain. «E» is the model's error and «R_T» the regret. «O»(·) hides a "
    "constant factor.",
    order=(
        "least-squares",
        "error-if-excited",
        "regret-if-accurate",
        "kappa",
        "mean-regret",
        "printed-count",
    ),
    key=("error-if-excited", "e_n ≤"),
    slack=("eᵀ V e ≤",),
    proof=_PROOF,
    shorthand={"m": _CONDITIONS},
    example=_example,
    picture=_picture,
    breakage=_breakage,
    problem=_problem,
    hard=(_own_kappa,),
    choices={
        "least-squares": exploration.least_squares,
        "printed-count": _sizes,
        "corrected-count": _sizes,
        "error-if-excited": exploration.NO_CONSTANTS,
        "regret-if-accurate": exploration.NO_CONSTANTS,
        "kappa": exploration.NO_CONSTANTS,
        "mean-regret": exploration.NO_CONSTANTS,
    },
)
