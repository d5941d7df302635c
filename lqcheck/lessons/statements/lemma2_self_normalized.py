"""The lesson on Lemma 2: noise, measured against the information that came with it."""

import math

import numpy as np
import sympy as sp
from scipy.special import ndtri

from lqcheck.lessons import scalar
from lqcheck.lessons.choices import stationary_covariance
from lqcheck.lessons.outline import Choice, Outline, Problem, Way, num
from lqcheck.lessons.parts import Formula
from lqcheck.numerics import evaluate
from lqcheck.numerics.linear.van_loan import covariance_root
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati import enclosure as riccati
from lqcheck.theory import proof_formulas as lemma

CHANCE = 0.05


def _example() -> str:
    time = 100
    values = {lemma.log_det: math.log(1 + time), lemma.failure_probability: CHANCE}
    reach = math.sqrt((1 + time) * evaluate.scalar(lemma.SELF_NORMALIZED["corrected"], values))
    once = ndtri(1 - CHANCE / 2) * math.sqrt(time)
    return (
        "Take Y = 1, so that N = W and V = t. Except with a chance of at most p, W² stays below "
        f"(1 + t)(log(1 + t) + 2 log(1/p)) for ever. With p = {CHANCE}, at t = {time} that is "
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


OUTLINE = Outline(
    claim="A regression on a signal Y collects the noise N = ∫Y dW and the information "
    "V = ∫YYᵀdt. However Y is chosen, even by a policy that reacts to the noise, N is very likely "
    "no larger than √(I + V) times the root of a logarithm, at all times at once.",
    formula=Formula(
        "Nᵀ(I + V)⁻¹N ≤ log det(I + V) + 2 log(1/p)   for all t, with probability ≥ 1 − p",
        r"N^\top (I + V)^{-1} N \le \log\det(I + V) + 2\log\frac{1}{p}"
        r"\quad\text{for all } t \text{, with probability} \ge 1 - p",
    ),
    erratum="The paper states O(m d_W log λmax(V)), for m regressors and d_W sources of noise. "
    "That is true if λmax(V) → ∞, as it does in Theorem 4. Without that hypothesis it is a false "
    "statement. The explicit bound here needs no such condition.",
    hypotheses=(
        "Y does not look into the future, and ∫‖Y‖²dt is finite up to every time.",
        "W is one coordinate of the noise. For several, share p among them.",
    ),
    idea="Each z is a bet that the noise will point along z, and exp(zᵀN − zᵀVz/2) is its wealth "
    "in a fair game. The best z depends on the path, so spread your money over all z with a "
    "Gaussian. The total is still fair, so it is unlikely ever to reach 1/p; and it has a closed "
    "form, in which Nᵀ(I + V)⁻¹N stands in the exponent.",
    letters="H = I + V, s = NᵀH⁻¹N, and M is the wealth of the mixture.",
    order=("mixture",),
    key=("mixture", "zᵀ N"),
    example=_example,
    breakage=_breakage,
    problem=_problem,
    choices={"mixture": _typical},
)
