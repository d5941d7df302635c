"""Lemma 2: a bound on a self-normalized stochastic integral, by the method of mixtures.

For one noise coordinate, N = ∫Y dW and V = ∫YYᵀ dt. The method is that of de la Peña, Klass and
Lai. The printed O(·) has no constant and fails while V stays small, so only this form is derived.
"""

from collections.abc import Iterator

import sympy as sp

from lqcheck.theory import proof_formulas as lemma
from lqcheck.theory.algebra.claims import at_most, equal
from lqcheck.theory.algebra.terms import identity, symbol
from lqcheck.theory.checker.proof import Proof
from lqcheck.theory.checker.scalar_rules import arithmetic, weaken
from lqcheck.theory.checker.steps import Derivation

m = lemma.regressor_dimension
N, V, H = symbol("N", m, 1), symbol("V", m, m, "symmetric"), symbol("H", m, m, "definite")
REGULARIZED = equal(H, identity(m) + V)


def _mixture() -> Derivation:
    p = Proof("lemma-2/mixture", "An explicit bound for all times at once", "corrected")
    p.assume(REGULARIZED)
    p.setting.recipes[V] = H - identity(m)
    z, half = symbol("z", m, 1), sp.S.Half
    p.cite(
        "the exponential supermartingale",
        "For each z, exp(zᵀN − zᵀVz/2) is a supermartingale from 1. So is its average M over a "
        "standard Gaussian z.",
    )
    spread = p.identity(
        z.T @ V @ z + z.T @ z, z.T @ H @ z, "Add the Gaussian's own exponent.", REGULARIZED
    )
    centre = z - H.inverse @ N
    peak = half * (N.T @ H.inverse @ N)
    reason = "Complete the square in z."
    p.identity(z.T @ N - half * spread.right, peak - half * (centre.T @ H @ centre), reason)

    size = sp.Symbol("s", nonnegative=True)
    mixture, chance = sp.Symbol("M", positive=True), lemma.failure_probability
    words = "With s = NᵀH⁻¹N, the square integrates to det(H)^(−1/2)."
    claim = at_most(size / 2 - lemma.log_det / 2, sp.log(mixture))
    value = p.cite("the Gaussian integral", words, claim)
    words = "Except with a chance of at most p, M stays below 1/p for ever."
    ville = p.cite("Ville's inequality", words, at_most(mixture, 1 / chance))
    capped = weaken(p, value, "Insert that.", ville)
    claim = at_most(size, size + 2 * capped.gap)
    bound = arithmetic(p, claim, "Solve for s.", capped.times(2))
    p.identity(bound.right, lemma.SELF_NORMALIZED["corrected"], "This is the corrected bound.")
    scope = (
        "For one noise coordinate, with probability 1 − p and at all times: "
        "Nᵀ(I + V)⁻¹N ≤ log det(I + V) + 2 log(1/p). The probability in it is cited; the "
        "algebra is checked."
    )
    return p.finish(bound, scope=scope)


def derive() -> Iterator[Derivation]:
    yield _mixture()
