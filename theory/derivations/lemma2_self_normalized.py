"""Lemma 2: a bound on a self-normalized stochastic integral, by the method of mixtures.

For one noise coordinate, N = ∫Y dW and V = ∫YYᵀ dt. The method is that of de la Peña, Klass and
Lai. The printed O(·) has no constant and fails while V stays small, so only this form is derived.
"""

from collections.abc import Iterator

import sympy as sp

from lqcheck.theory import proof_formulas as lemma
from lqcheck.theory.algebra.claims import at_most, below
from lqcheck.theory.algebra.quantities import entry, log_det, mixture
from lqcheck.theory.algebra.terms import identity, named, symbol
from lqcheck.theory.checker import matrix_rules as rules
from lqcheck.theory.checker import probability_theorems as cited
from lqcheck.theory.checker.proof import Proof
from lqcheck.theory.checker.scalar_rules import arithmetic, weaken
from lqcheck.theory.checker.steps import Derivation

HALF = sp.S.Half
m = lemma.regressor_dimension
N, V = symbol("N", m, 1, "varying"), symbol("V", m, m, "symmetric", "varying")
H = symbol("H", m, m, "definite", "varying")


def _mixture() -> Derivation:
    p = Proof("lemma-2/mixture", "An explicit bound for all times at once", "corrected")
    chance, root, one = lemma.failure_probability, symbol("root", m, m), identity(m)
    p.setting.recipes |= {chance: sp.Rational(1, 20), V: root @ root.T}
    p.assume(below(chance, 1))
    reason = (
        "For each z, exp(zᵀN − zᵀVz/2) is a supermartingale from 1. So is its average M over a "
        "standard Gaussian z."
    )
    squares = cited.exponential_supermartingale(p, N, V, reason)
    large = rules.order(p, at_most(one, one + V), "So I + V is definite.", squares)
    regularized = rules.define(p, H, one + V, large, "Call it H.")

    z, centre = symbol("z", m, 1), H.inverse @ N
    size = named("s", N.T @ centre)
    exponent = z.T @ N - HALF * (z.T @ V @ z) - HALF * (z.T @ z)
    completed = HALF * size - HALF * ((z - centre).T @ H @ (z - centre))
    reason = "Add the Gaussian's own exponent, and complete the square in z."
    square = p.identity(exponent, completed, reason, regularized)
    reason = "The square integrates to det(H)^(−1/2)."
    value = cited.gaussian_integral(
        p, N, V, z, peak=HALF * size, centre=centre, H=H, square=square, reason=reason
    )
    M = mixture(N, V)
    reason = "Except with a chance of at most p, M stays below 1/p for ever."
    ville = cited.ville(p, M, chance, reason)
    capped = weaken(p, at_most(sp.log(M), sp.log(M)), "Take logarithms.", ville)
    s = entry(size)
    claim = at_most(s, s + 2 * (capped.right - value.right))
    bound = arithmetic(p, claim, "Solve for s.", capped.times(2), value.times(-2))
    formula = lemma.SELF_NORMALIZED["corrected"].xreplace({lemma.log_det: log_det(H)})
    p.identity(bound.right, formula, "This is the corrected bound.")
    scope = (
        "For one noise coordinate, with probability 1 − p and at all times: "
        "Nᵀ(I + V)⁻¹N ≤ log det(I + V) + 2 log(1/p)."
    )
    return p.finish(bound, scope=scope)


def derive() -> Iterator[Derivation]:
    yield _mixture()
