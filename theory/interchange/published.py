"""Which formulas `derive` hands over. None is typed here: each is read off its checked chain."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import sympy as sp

from lqcheck.theory import formulas as f
from lqcheck.theory import regret_law
from lqcheck.theory.algebra.printing import text
from lqcheck.theory.algebra.quantities import Expression, substitute
from lqcheck.theory.algebra.terms import Term, integral, ito_integral, symbol
from lqcheck.theory.checker.steps import Derivation
from lqcheck.theory.derivations import epsilon0_bounds
from lqcheck.theory.derivations.theorem2_stability_margin import g

Pick = Callable[[Derivation], Expression]


def _result(chain: Derivation) -> Expression:
    return chain.result


@dataclass(frozen=True)
class Entry:
    """`says` is what the formula is, in words. `pick` finds it in the chain of that name."""

    chain: str
    says: str
    pick: Pick = _result


def _named(name: str) -> Pick:
    return lambda chain: chain.results[name]


def _concluded(left: str) -> Pick:
    """The right side of the conclusion that has this left side."""
    return lambda chain: next(c.right for c in chain.conclusions if text(c.left) == left)


def _defined(name: str) -> Pick:
    """What an abbreviation of the chain stands for."""
    return lambda chain: next(d.right for d in chain.definitions if d.left.args[0] == name)


def _negated(pick: Pick) -> Pick:
    return lambda chain: -pick(chain)


def _under_feedback(chain: Derivation) -> Expression:
    """α_T for the paper's input U = L_t X. The chain has it for any input U = LX + V."""
    parts = [x for claim in chain.conclusions for x in claim.contents if isinstance(x, Term)]
    letters = {x.args[0]: x for x in parts if x.kind in ("symbol", "named")}
    gain = symbol("L_t", f.d_U, f.d_X, "varying")
    deviation = (gain - letters["L"]) @ letters["X"]
    return integral(substitute(_result(chain), {letters["V"]: deviation}))


def _martingale(chain: Derivation) -> Expression:
    """M_T, with the integrand in the short form that one of the steps gives it."""
    (noise,) = _defined("M_T")(chain).args
    return ito_integral(next(c.right for s in chain.steps if (c := s.claim) and c.left == noise))


def _switching(part: str, index: str) -> Entry:
    when = "between t₁ and t₂" if index == "₁" else "after t₂"
    return Entry("expansion", f"The integrand of {part} {when}.", _defined(part + index))


ENTRIES: Mapping[str, Mapping[str, Entry]] = {
    "theorem-1": {
        "gain": Entry("average-cost", "The optimal gain L.", _defined("L")),
        "optimal_cost": Entry("average-cost", "The least average cost of any policy."),
    },
    "theorem-2": {
        "abscissa_bound": Entry(
            "corrected-chain",
            "No eigenvalue of the true loop has a larger real part.",
            _named("abscissa_bound"),
        ),
        "margin": Entry(
            "corrected-chain",
            "If ‖ΔA‖ + ‖ΔB‖ is below this, the true loop decays faster than δ.",
            lambda chain: substitute(_result(chain), {g: f.rho - f.delta}),
        ),
        "block_constant": Entry(
            "block-constant", "The sharp constant of a Jordan block, in place of the printed √μ."
        ),
    },
    "epsilon-0": {
        "epsilon_0": Entry(
            "uniform-bounds",
            "The radius ε₀, which the two bounds assume of the model error.",
            lambda _: epsilon0_bounds.WITHIN.right,
        ),
        "riccati_bound": Entry(
            "uniform-bounds", "No such model has a larger ‖K‖.", _concluded("‖K₁‖")
        ),
        "decay_bound": Entry(
            "uniform-bounds",
            "No such model's own loop decays more slowly.",
            _negated(_concluded("abscissa(D₁)")),
        ),
        "stabilizing_radius": Entry(
            "stabilizing-radius", "A model within both this and κ* has a gain that stabilizes."
        ),
    },
    "theorem-3": {
        "alpha": Entry(
            "by-ito", "α_T under the input U = L_t X. Its mean is the regret's.", _under_feedback
        ),
        "alpha_any_input": Entry("by-ito", "α_T under any input U = LX + V.", _named("alpha")),
        "martingale": Entry("by-ito", "M_T, which is R_T − α_T on every path.", _martingale),
        "variation_ratio": Entry(
            "variation", "⟨M⟩_T is at most this times the part ∫VᵀRV dt of α_T."
        ),
    },
    # The law's two chains check one entry's share of κ, and the regret at T = γⁿ. `regret_law`
    # holds the sum over the entries, and the formula in T that the chain compares its sum with.
    "theorem-4": {
        "kappa": Entry(
            "kappa", "κ, the regret per unit of time and of variance.", lambda _: regret_law.KAPPA
        ),
        "mean_regret": Entry(
            "mean-regret",
            "The mean regret of Algorithm 1 at a late update time T.",
            lambda _: regret_law.MEAN_REGRET,
        ),
        "squared_error": Entry(
            "error-if-excited", "A bound on the model's squared error after n episodes."
        ),
    },
    "proposition-1": {
        "squared_error": Entry(
            "error-if-excited", "A bound on the fit's squared error after n episodes."
        ),
    },
    "lemma-1": {
        f"{name}_{when}": _switching(part, index)
        for when, index in (("during", "₁"), ("after", "₂"))
        for name, part in (("F", "F"), ("g", "g"), ("beta", "β"))
    },
    "lemma-2": {
        "bound": Entry("mixture", "Nᵀ(I + V)⁻¹N stays below this for ever, but for a chance p."),
    },
    "lemma-3": {
        "beta_star": Entry("beta-star", "‖ΔL‖ ≤ β*(‖ΔA‖ + ‖ΔB‖) for every model within κ*."),
        "beta": Entry("general-constant", "The constant in place of β*, at any distance."),
        "riccati_derivative": Entry(
            "derivative",
            "The derivative of K in the direction (ΔA, ΔB).",
            _named("riccati_derivative"),
        ),
        "gain_derivative": Entry(
            "derivative",
            "The derivative of L in the direction (ΔA, ΔB).",
            _named("gain_derivative"),
        ),
        "gramian_bound": Entry("gramian", "A bound on ‖∫exp(Dᵀt) exp(Dt) dt‖."),
    },
    "lemma-4": {
        "excess_cost": Entry(
            "excess-cost", "From the state x, the gain L₁ costs xᵀ(this)x more than L does."
        ),
    },
    "lemma-5": {
        "covariance": Entry("covariance", "The limit of the time average of XXᵀ."),
    },
    "lemma-6": {
        "dimension": Entry("model-to-loop", "The dimension of the models that share a gain."),
        "input_matrix": Entry(
            "model-to-loop",
            "B of the model with the optimal gain L₀ and the loop D₀.",
            _concluded("B"),
        ),
        "drift_matrix": Entry("model-to-loop", "A of that model.", _concluded("A")),
    },
}


def picked(entry: Entry, chain: Derivation) -> Term | sp.Expr:
    if chain.failure:
        raise ValueError(f"{chain.id} does not go through, so it has no formula to give")
    return entry.pick(chain)
