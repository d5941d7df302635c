"""The lesson on Theorem 3: regret is the squared deviation from the optimal input, and two more."""

import math
from functools import partial

import numpy as np
from scipy.linalg import expm

from lqcheck.lessons import scalar
from lqcheck.lessons.blackboard import Move, Run
from lqcheck.lessons.choices import (
    Values,
    costliest_state,
    doubled_gain,
    gauss,
    horizon,
    optimum,
)
from lqcheck.lessons.outline import Choice, Outline, Problem, Way, num
from lqcheck.lessons.parts import Formula
from lqcheck.lessons.paths import integrals
from lqcheck.lessons.regret_picture import regret_picture
from lqcheck.numerics.model.policy import Decision
from lqcheck.numerics.model.system import System
from lqcheck.numerics.regret.expectations import Expectations, expectations, expected_cost
from lqcheck.numerics.riccati import enclosure as riccati
from lqcheck.theory.derivations.catalog import derivation


def _on_integrator(gain: float, end: float) -> Expectations:
    return expectations(scalar.plant(0, 1), (Decision(np.array([[gain]]), end),))


def _example() -> str:
    found = _on_integrator(-2, 5)
    return (
        "Take a = 0 and b = Q = R = 1, so that L = −1, and start at 0. Use the gain −2 up to the "
        f"time 5. On average that costs {num(found.regret.value, 5)} more than the best input "
        "would. The squared deviation (U − LX)² integrates to nearly that, "
        f"{num(found.deviation.value, 5)}. The other {num(found.terminal.value)} bought a small "
        "final state, which nobody rewards."
    )


def _breakage() -> str:
    plant, gain = scalar.plant(0, 1), np.array([[-1.0]])
    gap = expected_cost(plant, gain, 1, np.ones(1)) - expected_cost(plant, gain, 1, np.zeros(1))
    return (
        "Start apart, at X(0) = 1 and X*(0) = 0, both under the example's best gain. Then V = 0 "
        f"and α_T = 0, yet by T = 1 the mean costs differ by {num(gap)}. That is f(0), no longer 0."
    )


def _steady_regret() -> Problem:
    gain = -3
    K, L, _ = scalar.regulator(0, 1)
    variance = scalar.integral(lambda t: math.exp(2 * gain * t))
    rate = (gain - L) ** 2 * variance
    return Problem(
        f"On the example's plant, U = {num(gain)}X gives 𝔼X² → 1/{-2 * gain}. In the long run, "
        "what is its mean regret per unit of time?",
        f"V = U − LX = {num(gain - L)}X, so 𝔼V² → {num(rate)}. The second term of α_T stays "
        "bounded, since E_τ = exp(−2τ) dies out, and so it adds nothing per unit of time.",
        Way(rate, "as the mean of V²"),
        Way(scalar.gain_cost(0, 1, gain) - K, "as the difference of two average costs"),
    )


def _constant_push() -> Problem:
    def mean_state(t: float) -> float:
        return 1 - math.exp(-t)

    alpha = scalar.integral(lambda t: 1 - 2 * mean_state(t) * math.exp(-2 * (1 - t)), 0, 1)
    # The push shifts X by its mean and U by 1 less that mean, and leaves their variances alone.
    direct = scalar.integral(lambda t: mean_state(t) ** 2 + (1 - mean_state(t)) ** 2, 0, 1)
    return Problem(
        "On the same plant, add a constant push: U = −X + 1, from X(0) = 0. Find the mean regret "
        "as a function of T, and its value at T = 1.",
        "V = 1, E_τ = exp(−2τ) and 𝔼X = 1 − exp(−t). So 𝔼R_T = ∫(1 − 2 exp(−2(T − t))(1 − "
        f"exp(−t))) dt = T − 1 + 2 exp(−T) − exp(−2T), which is {num(alpha)} at T = 1.",
        Way(alpha, "as 𝔼α_T"),
        Way(direct, "from the shifts of the mean state and the mean input"),
    )


def _problem() -> Problem:
    found = _on_integrator(0, 1)
    direct = scalar.integral(lambda t: t - (1 - math.exp(-2 * t)), 0, 1)
    return Problem(
        "No policy has a negative mean regret. (Try U = 0 on that plant, from X(0) = 0 up to "
        "T = 1. Then 𝔼X² = t.)",
        "Doing nothing has V = X and E_τ = exp(−2τ). So 𝔼α_T = ∫t dt − 2∫t exp(−2(1 − t)) dt = "
        f"{num(found.deviation.value)} − {num(-found.terminal.value)} = "
        f"{num(found.alpha.value)}. The gain L is the best for ever, not the best up to T: it pays "
        "now for a calm that comes after the horizon.",
        Way(found.alpha.value, "as 𝔼α_T"),
        Way(direct, "from the two mean running costs, t and 1 − exp(−2t)"),
        asserts=lambda regret: regret >= 0,
    )


def _without_noise(system: System, name: str) -> Choice:
    lqr, start = riccati.solve(system), costliest_state(system)
    gain, loop = doubled_gain(system)
    end = horizon(lqr.D, loop)
    fixed = optimum(system) | {"T": end, "dW": np.ones(system.noise.shape[1])}
    fixed |= {"L₁": gain, "L_t": gain}

    def instant(time: float) -> Values:
        X, best = expm(loop * time) @ start, expm(lqr.D * time) @ start
        return fixed | {"t": time, "τ": end - time, "X": X, "X*": best, "V": lqr.L @ X}

    last = instant(end)
    ends = {"X(0)": start, "X*(0)": start, "X(T)": last["X"], "X*(T)": last["X*"]}
    chain = derivation(f"theorem-3/{name}")
    sums = integrals(chain, ((size, instant(time)) for time, size in gauss(end)))
    values = instant(end / 2) | ends | sums
    words = (
        f"The policy is U = 2LX up to T = {num(end)}, from the unit state with the largest XᵀKX. "
        "Integrals follow the path W = 0, and an instant is t = T/2."
    )
    if name == "finite-horizon":
        words = f"T = {num(end)}, and an instant is t = T/2."
    if name in ("by-ito", "policy-derivative"):
        means = expectations(system, (Decision(gain, end),), start)
        values |= {"𝔼[R_T]": means.regret.value, "𝔼[α_T]": means.alpha.value}
        words += " There dW is a vector of ones. Means are exact, with the noise."
    return Choice(words, values)


_ON_A_PATH = ("by-ito", "finite-horizon", "variation", "policy-derivative")

_PROOF = (
    Move(
        "The cost to go",
        "Under the best gain, cost is paid at the rate XᵀMX, with the matrix «M=» (not the noise "
        "term M_T). The Riccati equation says DᵀK + KD = −M, so without noise XᵀKX falls at just "
        "that rate. In the time τ that is left, the state X thus pays XᵀPX, where «P» = K − E_τ. "
        "That is a part of the whole cost, so P lies between 0 and K. At the start, P is «P_T».",
        runs=[Run("finite-horizon")],
        shows=["∫…= P_T"],
    ),
    Move(
        "Itô's formula",
        "Let «f» = XᵀPX − X*ᵀPX* be the difference of the two costs to go. Itô's formula is the "
        "product rule with one more term, as dW² is of the size dt. Both halves of f gain "
        "trace(CᵀPC) dt, which cancels. The terms in dW add up to M_T, and those in dt are the "
        "drift. X drifts at the rate DX + BV, X* at DX*, and step 1 gives dP/dt + DᵀP + PD = −M. "
        "So the drift of f is 2VᵀBᵀPX − XᵀMX + X*ᵀMX*.",
        runs=[Run("by-ito", last="f(T) − f(0) = ∫"), Run("by-ito", "(C dW)ᵀ", "(C dW)ᵀ")],
        shows=["f(T) − f(0) = ∫"],
        uses=["The cost to go"],
        abbreviates=["drift", "M_T"],
    ),
    Move(
        "Add the regret's rate",
        "With U = LX + V and RL = −BᵀK, your cost has the rate XᵀMX + VᵀRV − 2VᵀBᵀKX. Subtract "
        "the best policy's, X*ᵀMX*, and add the drift. The terms in M cancel, and K − P is E_τ, or "
        "«E» for short. What is left is the integrand of α_T.",
        runs=[Run("by-ito", "Xᵀ Q X", "Vᵀ R V")],
        shows=["Xᵀ Q X"],
        uses=["Itô's formula"],
        abbreviates=["E"],
    ),
    Move(
        "Integrate",
        "f(0) = 0 as the states start alike, and f(T) = 0 as P ends at 0. So by step 2 the drift "
        "integrates to −M_T. Integrating step 3 then gives R_T − M_T = α_T. M_T has the mean zero, "
        "since each dW is independent of the factor before it.",
        runs=[Run("by-ito", "f(T) − f(0) = 0", "f(T) − f(0) = 0"), Run("by-ito", "∫(Xᵀ Q X")],
        shows=["R_T =", "𝔼[R_T] = 𝔼[α_T]$"],
        uses=["Itô's formula", "Add the regret's rate"],
    ),
    Move(
        "The states stay close",
        "It remains to bound M_T. The gap «Y=» feels no noise: its rate is DY + BV. By step 1 and "
        "RL = −BᵀK, YᵀKY has the rate −YᵀMY − 2VᵀRLY. Complete the square, and that is "
        "VᵀRV − YᵀQY − (LY + V)ᵀR(LY + V). Drop the last term and integrate: YᵀKY starts at 0, and "
        "ends at 0 or above.",
        runs=[Run("variation", last="∫Yᵀ Q Y dt ≤")],
        shows=["∫Yᵀ Q Y dt ≤"],
        uses=["The cost to go"],
    ),
    Move(
        "The noise is small",
        "Let «⟨M⟩_T» = 4∫‖CᵀPY‖² dt. Its mean is the variance of M_T, as the variances of the "
        "small steps add up (Itô's isometry). Use ‖P‖ ≤ ‖K‖ and λmin(Q)‖Y‖² ≤ YᵀQY. So M_T is only "
        "of the order of √S_T.",
        runs=[Run("variation", "‖P‖ ≤")],
        shows=["⟨M⟩_T ≤"],
        uses=["The cost to go", "The states stay close"],
    ),
    Move(
        "Aside: the paper's route",
        "The paper follows your gain «L_t» up to some time, and L from then on. Delaying that "
        "switch adds regret at a rate XᵀF′X, with a matrix «F′» from Lemma 1. That rate is the "
        "integrand of α_T again, so this too gives 𝔼R_T = 𝔼α_T.",
        runs=[Run("policy-derivative")],
        shows=["Xᵀ F′ X ="],
    ),
    Move(
        "Aside: the printed bound",
        "In place of steps 5 and 6, the paper moves a square inside an integral. For a constant "
        "vector «y» the sides are T²‖y‖² and T‖y‖², so this fails once T > 1.",
        runs=[Run("printed-variation")],
        shows=["(∫y dt)ᵀ"],
    ),
)

OUTLINE = Outline(
    why="A policy that learns must try inputs that are not the best. This theorem prices them: an "
    "input that is slightly wrong costs only the square of its error.",
    claim="On every path the regret is «α_T» plus a noise term «M_T». α_T is the squared deviation "
    "«S_T» = ∫VᵀRV dt, with a correction for the final state. M_T has the mean zero, and is only "
    "of the order of √S_T.",
    formula=Formula(
        "R_T = α_T + M_T,   α_T = ∫(VᵀRV − 2XᵀE_τ BV) dt,   M_T = 2∫(X − X*)ᵀ(K − E_τ)C dW",
        r"R_T = \alpha_T + M_T, \qquad "
        r"\alpha_T = \int_0^T (V^\top RV - 2X^\top E_\tau BV)\,dt, \qquad "
        r"M_T = 2\int_0^T (X - X_\star)^\top (K - E_\tau)\,C\,dW",
    ),
    erratum="The paper states that 𝔼R_T = 𝔼α_T, which is true, and that R_T − α_T is of the order "
    "«ω_R» √α_T log α_T, with a constant ω_R. That order is true on any one system and for large "
    "α_T. But ω_R is a constant that is not uniform: it changes with the units, and the regret "
    "does not. The proof has two false steps: step 8 below, and taking α_T to be positive. The "
    "exact identity here, with the bound of step 6, repairs both steps and the constant.",
    hypotheses=(
        "Some gain stabilizes the plant, and Q and R are positive definite. Beyond the paper, the "
        "identity holds for any symmetric Q for which K exists. The bound on M_T needs a definite "
        "one.",
        "The input is square integrable, and does not look into the future.",
        "Both policies start from one state and feel one noise.",
    ),
    idea="Compare what the two states would still cost under the best gain. That difference starts "
    "and ends at zero, so adding its rate to the regret's changes nothing, yet cancels nearly all.",
    letters="W is Brownian motion: its steps dW are independent, with mean 0 and variance dt. Your "
    "input U drives X, and the best policy drives «X*» with the same noise. The regret «R_T» is "
    "your cost up to the horizon «T», less its cost. «V» = U − LX is your deviation, «τ» = T − t "
    "the time left, and «E_τ» = exp(Dᵀτ) K exp(Dτ) the part of K that would be paid after the "
    "horizon.",
    order=("by-ito", "finite-horizon", "variation", "printed-variation", "policy-derivative"),
    key=("by-ito", "Xᵀ Q X + Uᵀ R U − X*ᵀ M X* + drift"),
    slack=("∫Yᵀ Q Y dt ≤", "∫m C"),
    proof=_PROOF,
    example=_example,
    picture=regret_picture,
    breakage=_breakage,
    easy=(_steady_regret,),
    problem=_problem,
    hard=(_constant_push,),
    choices={
        **{name: partial(_without_noise, name=name) for name in _ON_A_PATH},
        "printed-variation": Choice("The step is about any integrand, and uses no system."),
    },
)
