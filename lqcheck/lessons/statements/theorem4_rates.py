"""The lesson on Theorem 4: why learning while controlling costs √T."""

import sympy as sp

from lqcheck.lessons import exploration, scalar
from lqcheck.lessons.outline import Choice, Outline, Problem, Way, num
from lqcheck.lessons.parts import Formula
from lqcheck.numerics.model.system import System
from lqcheck.theory import formulas as f
from lqcheck.theory.proof_formulas import CODIMENSION, window

WINDOW = 5  # the episodes that the printed proof looks at together


def _example() -> str:
    def at(end: float, name: str) -> str:
        spread = end**-0.25
        excitation, regret = (end * rate for rate in exploration.dither(spread))
        return (
            f"At T = {name}: σ = {num(spread)}, λmin(V) = {num(excitation)} and the regret is "
            f"{num(regret)}."
        )

    return (
        "On dX = U dt + dW with Q = R = 1, alternate between the gains −1 ± σ, with σ = T^(−1/4), "
        f"and let the state be stationary under each. {at(1e4, '10⁴')} {at(1e8, '10⁸')} Both grow "
        "like Tσ² = √T. The squared error is about 1/λmin(V), which is of the order of σ²: the "
        "noise you add is as large as the error you have."
    )


def _breakage() -> str:
    (_, own, loop), (_, other, _) = scalar.regulator(0, 1), scalar.regulator(1, 2)
    return (
        f"Let S₀ be one point, so that the gain never changes. Under the gain {num(own)}, the "
        f"plants (A, B) = (0, 1) and (1, 2) have the loops {num(loop)} and {num(1 + 2 * own)}, and "
        f"give the same data for ever. Yet their optimal gains are {num(own)} and {num(other)}. "
        "The Gram matrix is singular, and nothing is learned about the difference."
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


def _sizes(system: System) -> Choice:
    sizes = {"d_X": system.states, "d_U": system.inputs, "w": WINDOW}
    return Choice(f"d_X = {system.states} and d_U = {system.inputs}, with w = {WINDOW}.", sizes)


OUTLINE = Outline(
    claim="Algorithm 1 works in episodes that end at the times γⁿ. After each it fits A and B by "
    "least squares, adds a random matrix Θ, projects the result onto a safe set S₀, and uses that "
    "model's optimal gain. Up to logarithms, its squared error falls like 1/√T and its regret "
    "grows like √T.",
    formula=Formula(
        "E² = O(log T / √T),   R_T = O(√T log T)",
        r"E^2 = O\left(\frac{\log T}{\sqrt{T}}\right), \qquad R_T = O\left(\sqrt{T}\log T\right)",
    ),
    erratum="Nothing here refutes the theorem. Each of ω_π and ω_E is a constant that is not "
    "uniform: it omits σ₀, and depends on the units. The safe set S₀ has an ambiguous definition, "
    "and the hypotheses say how we read it. The proof has three false steps, none of which changes "
    "the rates: a count of dimensions drops a factor d_X, five episodes may be too few, and a norm "
    "lacks a factor 2. Its hard step, that λmin(V) grows like √T, is not derived here; lqcheck "
    "verify measures it, and both rates, on a system.",
    hypotheses=(
        "The plant is stabilizable, and Q, R and CCᵀ are positive definite.",
        "S₀ is a ball around the truth, and its models' gains stabilize the truth uniformly.",
        "The entries of Θ are Gaussian, with the variance σ_n² = σ₀² √(n/γⁿ).",
    ),
    idea="Under one gain U is a function of X, and the data cannot tell A from B. Shaking the gain "
    "by σ separates them: λmin(V) grows like Tσ², and the squared error is one over that. By "
    "Theorem 3, the shaking costs Tσ², and the error costs T/(Tσ²). The sum is least at σ² = 1/√T.",
    letters="Y = (X, U) is the regressor, V = ∫YYᵀdt its Gram matrix and N = ∫Y dW its noise. "
    "e_n, e_fit and e_Θ are the squared errors of the model, of the fit and of the randomization; "
    "s is what Lemma 2 bounds, and w a number of episodes.",
    order=("least-squares", "error-if-excited", "regret-if-accurate", "printed-count"),
    key=("error-if-excited", "e_n ≤"),
    slack=("eᵀ V e ≤",),
    example=_example,
    breakage=_breakage,
    problem=_problem,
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
