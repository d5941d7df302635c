"""The lesson on Theorem 3: regret is the squared deviation from the optimal input, and two more."""

import math
from functools import partial

import numpy as np
from scipy.linalg import expm

from lqcheck.lessons import scalar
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
        "Take dX = U dt + dW with Q = R = 1, so that L = −1, and start at 0. Use the gain −2 up to "
        f"T = 5. Then V = −X, and the first term of α_T has the mean "
        f"{num(found.deviation.value, 5)}. The second adds {num(found.terminal.value)}, since the "
        "high gain has bought a small final state that nobody rewards. The sum is "
        f"{num(found.alpha.value, 5)}. Subtracting the two policies' mean costs directly gives "
        f"{num(found.regret.value, 5)}."
    )


def _breakage() -> str:
    plant, gain = scalar.plant(0, 1), np.array([[-1.0]])
    gap = expected_cost(plant, gain, 1, np.ones(1)) - expected_cost(plant, gain, 1, np.zeros(1))
    return (
        "Let the two states start apart: X(0) = 1 and X*(0) = 0, both under the optimal gain. Then "
        f"V = 0 and α_T = 0, yet by T = 1 the mean costs differ by {num(gap)}. That is "
        "f(0) = K − E_T, the end term that a common start cancels."
    )


def _problem() -> Problem:
    found = _on_integrator(0, 1)
    direct = scalar.integral(lambda t: t - (1 - math.exp(-2 * t)), 0, 1)
    return Problem(
        "No policy has a negative mean regret. (Try U = 0 on the plant of the example, up to "
        "T = 1.)",
        f"Doing nothing has 𝔼α_T = {num(found.deviation.value)} − {num(-found.terminal.value)} = "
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

OUTLINE = Outline(
    claim="Run your policy and the optimal one on the same noise. The regret R_T, your cost less "
    "its cost, is α_T plus a martingale. α_T is the integral of the squared deviation from the "
    "optimal input, and a correction for the state in which you leave the plant. So a gain that is "
    "wrong by ε costs of the order of ε² per unit of time.",
    formula=Formula(
        "R_T = α_T + M_T,   α_T = ∫(VᵀRV − 2XᵀE_(T−t) BV) dt,   M_T = 2∫(X − X*)ᵀ(K − E_(T−t))C dW",
        r"R_T = \underbrace{\int_0^T \left(V^\top RV - 2X^\top E_{T-t}BV\right) dt}_{\alpha_T}"
        r" + \underbrace{2\int_0^T (X - X_\star)^\top (K - E_{T-t})\,C\,dW}_{M_T}",
    ),
    erratum="𝔼R_T = 𝔼α_T is true as printed. So is the order √α_T log α_T of R_T − α_T, on any one "
    "system and for large α_T. Its ω_R is a constant that is not uniform: it changes with the "
    "units, and the regret does not. The proof has two false steps, one of which takes α_T to be "
    "positive; in the exercise it is negative. The exact identity here, with a bound on the "
    "quadratic variation of M_T, repairs all three.",
    hypotheses=(
        "The plant is stabilizable, and Q and R are positive definite. Beyond the paper, the "
        "identity holds for any symmetric Q; only the bound on ⟨M⟩_T needs a definite one.",
        "The input does not look into the future, and is square integrable. The paper's U = L_t X, "
        "with a bounded gain L_t, is one such input.",
        "Both policies start from one state and feel one noise.",
    ),
    idea="With a time τ left, the optimal gain will still pay XᵀPX for the state X, where "
    "P = K − E_τ. Follow the difference of that quantity between the two policies. It starts at "
    "zero and ends at zero, so adding its rate to the regret's changes nothing, and the Riccati "
    "equation reduces the sum to terms in V alone.",
    letters="X* is the optimal policy's state, V = U − LX the deviation, τ = T − t the time left, "
    "and E_τ = exp(Dᵀτ) K exp(Dτ) the cost that would come after the horizon.",
    order=("by-ito", "finite-horizon", "variation", "printed-variation", "policy-derivative"),
    key=("by-ito", "Xᵀ Q X + Uᵀ R U − X*ᵀ M X* + drift"),
    slack=("∫Yᵀ Q Y dt ≤", "∫m C"),
    example=_example,
    breakage=_breakage,
    problem=_problem,
    choices={
        **{name: partial(_without_noise, name=name) for name in _ON_A_PATH},
        "printed-variation": Choice("The step is about any integrand, and uses no system."),
    },
)
