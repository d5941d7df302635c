"""The lesson on Lemma 2: noise, measured against the information that came with it."""

import math

import numpy as np
import sympy as sp
from scipy.special import ndtri

from lqcheck.lessons import scalar
from lqcheck.lessons.blackboard import Move, Run
from lqcheck.lessons.choices import stationary_covariance
from lqcheck.lessons.outline import Choice, Outline, Problem, Way, num
from lqcheck.lessons.parts import Formula
from lqcheck.lessons.picture import Curve, Picture, Plot, graph
from lqcheck.numerics import evaluate
from lqcheck.numerics.linear.van_loan import covariance_root
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati import enclosure as riccati
from lqcheck.theory import proof_formulas as lemma

CHANCE = 0.05
HORIZON = 100


def _reach(time: float) -> float:
    """The lemma's bound on |W|, which is N for Y = 1."""
    values = {lemma.log_det: math.log(1 + time), lemma.failure_probability: CHANCE}
    return math.sqrt((1 + time) * evaluate.scalar(lemma.SELF_NORMALIZED["corrected"], values))


def _reach_once(time: float) -> float:
    """The bound on |W| at one time that is fixed in advance."""
    return float(ndtri(1 - CHANCE / 2)) * math.sqrt(time)


def _example() -> str:
    reach, once = _reach(HORIZON), _reach_once(HORIZON)
    return (
        "To learn a coefficient, regress dX on a signal «Y». The fit is off by «N»/«V», with the "
        "noise N = ∫Y dW and the information V = ∫Y² dt. Take Y = 1, so that N = W and V = t. "
        "Except with a chance of at most «p», W² stays below (1 + t)(log(1 + t) + 2 log(1/p)) for "
        f"ever. With p = {CHANCE}, at t = {HORIZON} that is "
        f"|W| ≤ {num(reach)}. A bound for that one time alone would be {num(once)}. The factor "
        f"{num(reach / once, 3)} is what this bound pays to hold at all times."
    )


def _breakage() -> str:
    gram = scalar.integral(lambda t: math.exp(-2 * t))
    return (
        "The printed form tacitly needs V to grow. Take Y = exp(−t). Then V tends to "
        f"{num(gram)}, and log λmax(V) to {num(math.log(gram))}: a negative bound on a square, "
        f"whose mean is V/(1 + V) = {num(gram / (1 + gram))}. With log det(I + V) = "
        f"{num(math.log(1 + gram))} the bound makes sense at every time."
    )


def _problem() -> Problem:
    N = V = 3
    size = N**2 / (1 + V)
    mixture = math.exp(size / 2) / math.sqrt(1 + V)
    average = scalar.integral(lambda z: math.exp(z * N - z * z * (V + 1) / 2), -math.inf)
    return Problem(
        f"In one dimension, N = {N} and V = {V}. What is M, the mean of exp(zN − z²V/2) over a "
        f"standard Gaussian z? Is this path past the bound for p = {CHANCE}?",
        f"s = N²/(1 + V) = {num(size)}, so M = exp(s/2)/√(1 + V) = {num(mixture)}. That is "
        f"{'below' if mixture < 1 / CHANCE else 'above'} 1/p = {num(1 / CHANCE)}, which is where "
        "the bound is crossed.",
        Way(mixture, "by completing the square"),
        Way(average / math.sqrt(2 * math.pi), "by quadrature over z"),
    )


def _typical(system: System) -> Choice:
    loop = riccati.solve(system).D
    end = -100 / np.linalg.eigvals(loop).real.max()
    V = end * stationary_covariance(system, loop)
    H, N = np.eye(len(V)) + V, covariance_root(V).sum(axis=1)
    fit, log_det = np.linalg.solve(H, N), np.linalg.slogdet(H)[1]
    size = float(N @ fit)
    mixture = sp.exp(sp.Float((size - log_det) / 2))  # which a double may be too short for
    values = {"V": V, "H": H, "N": N, "z": fit / 2, "M(N, V)": mixture}
    return Choice(
        f"Y is the state under the optimal gain, and V = TΣ at T = {num(end)}, a hundred time "
        "constants. N has a typical size: it is a square root of V times a vector of ones. "
        f"z = H⁻¹N/2, and p = {CHANCE}.",
        values | {"p": CHANCE},
    )


def _picture() -> Picture:
    times = np.linspace(0, HORIZON, 201)
    kicks = np.random.default_rng(0).normal(0, math.sqrt(times[1]), (2, len(times) - 1))
    paths = np.abs(np.cumsum(np.pad(kicks, ((0, 0), (1, 0))), axis=1))
    curves = [
        graph("bound for all times", _reach, 0, HORIZON),
        graph("bound for one time", _reach_once, 0, HORIZON, "dashed"),
        Curve("one path", times, paths[0]),
        Curve("another path", times, paths[1]),
    ]
    return Picture(
        f"The example's two bounds for p = {CHANCE}, and two simulated paths. Almost every path "
        "crosses the dashed line sooner or later. At most one in twenty ever crosses the top one.",
        [Plot("time t", "noise |W|", curves)],
    )


_CHAIN = "mixture"

_PROOF = (
    Move(
        "A fair game",
        "For a fixed z, the wealth exp(zᵀN − zᵀVz/2) starts at 1 and is a supermartingale: "
        "whatever has happened, it is not expected to rise. This is cited, and needs that Y does "
        "not look ahead. The same holds of «M» = M(N, V), the wealth averaged over a standard "
        "Gaussian z.",
        runs=[Run(_CHAIN, last="𝔼[M]")],
        shows=["𝔼[M]"],
    ),
    Move(
        "Complete the square",
        "The Gaussian's density adds −zᵀz/2 to the exponent, which turns V into «H» = I + V. That "
        "is positive definite, even where V is singular. Complete the square in z. Its peak is "
        "half of «s=», the very thing that we want to bound.",
        runs=[Run(_CHAIN, "I ⪯ I + V", "zᵀ N")],
        shows=["zᵀ N"],
    ),
    Move(
        "Average over the bets",
        "The peak does not depend on z, and comes out of the integral. What is left is a Gaussian "
        "integral, whose value is 1/√det(H).",
        runs=[Run(_CHAIN, "log(M(N, V)) =", "log(M(N, V)) =")],
        shows=["log(M(N, V)) ="],
        uses=["Complete the square"],
    ),
    Move(
        "Nobody gets rich",
        "Ville's inequality is Markov's, for all times at once. A supermartingale that starts at 1 "
        "and is never negative has a chance of at most p of ever passing 1/p. On all the "
        "remaining paths, the following holds at all times.",
        runs=[Run(_CHAIN, "M(N, V) ≤", "M(N, V) ≤")],
        shows=["M(N, V) ≤"],
        uses=["A fair game"],
    ),
    Move(
        "Solve for the noise",
        "Take logarithms, put in the value of log M, and solve for s. This is the claim.",
        runs=[Run(_CHAIN, "log(M(N, V)) ≤")],
        shows=["s ≤"],
        uses=["Average over the bets", "Nobody gets rich"],
    ),
)

OUTLINE = Outline(
    why="A learning controller chooses its own data, so the textbook error bars for independent "
    "samples do not apply. This lemma replaces them, in Theorem 4 and Proposition 1.",
    claim="However Y is chosen, even by a policy that reacts to the noise, N is very likely no "
    "larger than √(I + V) times the root of a logarithm, at all times at once.",
    formula=Formula(
        "Nᵀ(I + V)⁻¹N ≤ log det(I + V) + 2 log(1/p)   for all t, with probability ≥ 1 − p",
        r"N^\top (I + V)^{-1} N \le \log\det(I + V) + 2\log\frac{1}{p}"
        r"\quad\text{for all } t \text{, with probability} \ge 1 - p",
    ),
    erratum="The paper bounds the left side by a multiple of log λmax(V), the logarithm of V's "
    "largest eigenvalue, times the sizes of Y and W. That is true if λmax(V) → ∞, as it does in "
    "Theorem 4. Without that hypothesis it is a false statement. The explicit bound here needs no "
    "such condition.",
    hypotheses=(
        "Y does not look into the future, and ∫‖Y‖²dt is finite up to every time.",
        "W is one coordinate of the noise. For several, share p among them.",
    ),
    idea="Each vector «z» is a bet that the noise will point along z, and exp(zᵀN − zᵀVz/2) is its "
    "wealth in a fair game. The best z depends on the path, so spread your money over all z with "
    "a Gaussian. The total is still fair, so it is unlikely ever to reach 1/p. And it has a closed "
    "form, in which Nᵀ(I + V)⁻¹N stands in the exponent.",
    letters="Of all this the lemma needs only W. The signal Y is now a vector, such as (X, U). So "
    "N = ∫Y dW is a vector and V = ∫YYᵀdt is a matrix, both taken from 0 to t.",
    order=("mixture",),
    key=("mixture", "zᵀ N"),
    proof=_PROOF,
    example=_example,
    picture=_picture,
    breakage=_breakage,
    problem=_problem,
    choices={"mixture": _typical},
)
