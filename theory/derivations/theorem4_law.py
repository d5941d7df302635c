"""The constant in Theorem 4's regret: the algebra behind the law in `theory/regret_law`.

The law is lqcheck's and not the paper's. It takes the gain to be linear in the model's error, the
state to be stationary in each episode, and the least-squares error to be small beside Θ. Each is
true only in the limit, and that passage is not derived here. So both chains are partial.
"""

from functools import cache

import sympy as sp

from lqcheck.theory import formulas as f
from lqcheck.theory import regret_law as law
from lqcheck.theory.algebra.terms import Term, symbol
from lqcheck.theory.checker.proof import Proof
from lqcheck.theory.checker.recall_rules import adopt, rest_on
from lqcheck.theory.checker.steps import Derivation
from lqcheck.theory.derivations.catalog import derivation
from lqcheck.theory.derivations.notation import SYSTEM

COVARIANCE = symbol("Σ", f.d_X, f.d_X, "symmetric")
OTHER_ENTRIES = symbol("G", f.d_U, f.d_X)  # what the other entries of Θ add to the gain
_GAIN_DERIVATIVE = 1  # its place among the conclusions of lemma-3/derivative


def _cost(gain_error: Term) -> Term:
    return SYSTEM.read(law.DIRECTION_COST, {law.slope: gain_error, law.Sigma: COVARIANCE})


@cache
def kappa() -> Derivation:
    p = Proof("theorem-4/kappa", "What each entry of the random matrix costs", "corrected")
    rest_on(p, derivation("lemma-4/excess-cost"))
    reason = "Lemma 3 gives the derivative of the gain in the direction (ΔA, ΔB) of one entry."
    turn = adopt(p, derivation("lemma-3/derivative"), _GAIN_DERIVATIVE, reason)
    up, down = _cost(OTHER_ENTRIES + turn.left), _cost(OTHER_ENTRIES - turn.left)
    reason = (
        "By Lemma 4 a small error G in the gain costs tr(R G Σ Gᵀ) per unit of time. One more "
        "entry of Θ has either sign with equal chance, so what it adds does not depend on G. For "
        "an entry of size 1, that is its share of κ."
    )
    added = sp.S.Half * (up + down) - _cost(OTHER_ENTRIES)
    share = p.identity(added, _cost(turn.left), reason)
    scope = (
        "One entry's share of κ, for every dimension. κ is the sum of the shares over the entries "
        "of [A B]. That terms past the second order in Θ do not matter is argued, not derived."
    )
    return p.finish(turn, share, scope=scope, partial=True)


@cache
def mean_regret() -> Derivation:
    p = Proof("theorem-4/mean-regret", "The sum of the episodes' mean regrets", "corrected")
    rest_on(p, kappa())
    k, n = sp.symbols("k n", positive=True, integer=True)
    gamma, root, unit = f.gamma, sp.sqrt(f.gamma), f.sigma_0**2 * law.kappa

    def plain_sum(end: sp.Expr) -> sp.Expr:
        return (root + 1) * gamma ** (end / 2)

    def weighted_sum(end: sp.Expr) -> sp.Expr:
        return plain_sum(end) * ((root - 1) * end - root)

    variance, length = f.SIGMA_N.xreplace({f.episode: k}) ** 2, gamma ** (k + 1) - gamma**k
    term = (gamma - 1) * gamma ** (k / 2)
    reason = "Episode k costs κ, times the variance of Θ's entries, times its length."
    p.identity(law.kappa * variance * length, unit * sp.sqrt(k) * term, reason)
    reason = (
        "Without the factor √k, the terms are differences, so they telescope. Over the first n "
        "episodes √k ≤ √n, which bounds the sum from above."
    )
    p.identity(term, plain_sum(k + 1) - plain_sum(k), reason)
    reason = (
        "With the factor k they telescope too. As √k ≥ k/√n, that bounds the sum from below, and "
        "the two bounds differ by a share of the order 1/n."
    )
    p.identity((root - 1) * k * term, weighted_sum(k + 1) - weighted_sum(k), reason)
    at_update = sp.expand_log(law.MEAN_REGRET.xreplace({law.horizon: gamma**n}))
    reason = "With T = γⁿ, the leading term of both bounds is σ₀² κ (√γ + 1) √(T log_γ T)."
    leading = p.identity(unit * sp.sqrt(n) * plain_sum(n), at_update, reason)
    scope = (
        "Only the sum over the episodes. That the least-squares error, the projection on S₀ and "
        "the start of each episode cost a vanishing share is argued, and measured by `verify`."
    )
    return p.finish(leading, scope=scope, partial=True)
