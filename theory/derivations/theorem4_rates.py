"""Theorem 4: the parts of its proof that are algebra. This is not a proof of the theorem.

Its hard step, that random estimates make the Gram matrix grow like √T, is not an outside theorem
and is not derived here. The chains that need it list it as a hypothesis.
"""

from collections.abc import Iterator
from functools import cache

import sympy as sp

from lqcheck.theory import formulas as f
from lqcheck.theory import proof_formulas as lemma
from lqcheck.theory.algebra.claims import Assertion, at_most, equal, square
from lqcheck.theory.algebra.terms import identity, named, symbol
from lqcheck.theory.checker import matrix_rules as rules
from lqcheck.theory.checker.proof import Proof
from lqcheck.theory.checker.recall_rules import rest_on
from lqcheck.theory.checker.scalar_rules import arithmetic, weaken
from lqcheck.theory.checker.steps import Derivation
from lqcheck.theory.derivations import theorem4_law
from lqcheck.theory.derivations.catalog import derivation
from lqcheck.theory.statements import Form

n = sp.Symbol("n", positive=True, integer=True)
growth = sp.Symbol("v", positive=True)  # a lower bound on λmin(V)
fit, normalized = sp.symbols("e_fit s", nonnegative=True)  # a squared error, and NᵀH⁻¹N
c_1, c_2, c_3 = sp.symbols("c₁ c₂ c₃", positive=True)


@cache
def least_squares() -> Derivation:
    p = Proof("theorem-4/least-squares", "The least-squares error, by the Gram matrix")
    m = lemma.regressor_dimension
    N, H = symbol("N", m, 1), symbol("H", m, m, "definite")
    V, truth, one = symbol("V", m, m, "definite"), symbol("θ", m, 1), identity(m)
    regularized = p.assume(equal(H, one + V))
    excited, large = p.assume(at_most(growth * one, V)), p.assume(at_most(1, growth))
    p.setting.recipes[H] = one + V
    error, damped = named("e", V.inverse @ N), H.inverse @ N
    reason = "The data for one row θ of [A B] are Vθ + N, so the estimate is off by V⁻¹N."
    p.identity(V.inverse @ (V @ truth + N) - truth, error, reason)
    reason = "Once V is at least I, adding I at most doubles it."
    doubled = rules.order(p, at_most(H, 2 * V), reason, excited, large, using=[regularized])
    claim = at_most(error.T @ V @ error, 2 * N.T @ damped)
    rest = square(damped - sp.S.Half * error, H).times(2)
    reason = "So NᵀV⁻¹N is at most twice what Lemma 2 bounds."
    weighted = rules.order(p, claim, reason, rest, doubled.around(error).times(sp.S.Half))
    claim = at_most(error.T @ error, (1 / growth) * weighted.right)
    premises = (excited.around(error).times(1 / growth), weighted.times(1 / growth))
    bound = rules.order(p, claim, "Divide by the least eigenvalue of V.", *premises)
    scope = "If λmin(V) ≥ v ≥ 1, a row's squared error is at most 2Nᵀ(I + V)⁻¹N / v."
    return p.finish(bound, scope=scope, partial=True)


def fit_error(p: Proof, floor: sp.Expr) -> Assertion:
    """The squared least-squares error after n episodes, if λmin(V) is at least `floor`."""
    rest_on(p, least_squares())
    rest_on(p, derivation("lemma-2/mixture"))
    ratio = p.assume(at_most(fit, 2 * normalized / growth))
    logarithmic = p.assume(at_most(normalized, c_1 * n))
    excited = p.assume(at_most(floor, growth))
    reason = "Lemma 2 bounds s by a multiple of log T. Insert the assumed growth of V."
    return weaken(p, ratio, reason, logarithmic, excited)


def _error_rate() -> Derivation:
    title = "The error's rate, given that the Gram matrix grows like √T"
    p = Proof("theorem-4/error-if-excited", title, "corrected")
    total, kick = sp.symbols("e_n e_Θ", nonnegative=True)
    both = p.assume(at_most(total, 2 * fit + 2 * kick))
    least = fit_error(p, c_2 * f.gamma ** (n / 2))
    spread = f.SIGMA_N.xreplace({f.episode: n})
    tail = p.assume(at_most(kick, c_3 * sp.sqrt(n) * spread**2))
    bound = weaken(p, both, "The fit and the randomization err at the same rate.", least, tail)
    rate = lemma.SQUARED_ERROR_RATE.xreplace({lemma.horizon: f.gamma**n})
    constant = sp.expand(bound.right / (n * f.gamma ** (-n / 2)))
    p.identity(bound.right * sp.log(f.gamma), constant * rate, "With T = γⁿ, this is log T / √T.")
    scope = (
        "Only the arithmetic of the rate. That λmin(V) ≥ c₂√T, the hard step of Theorem 4, is a "
        "hypothesis here. So are a convex S₀ that holds the truth, and a Gaussian tail bound on "
        "‖Θ‖². Nothing is claimed of ω_E."
    )
    return p.finish(bound, scope=scope, partial=True)


def _regret_rate() -> Derivation:
    title = "The sum of the episodes' regrets, given the error's rate"
    p = Proof("theorem-4/regret-if-accurate", title, "corrected")
    for identifier in ("theorem-3/by-ito", "lemma-3/beta-star", "lemma-5/covariance"):
        rest_on(p, derivation(identifier))
    h, root = sp.Symbol("h", positive=True), sp.Symbol("r", positive=True)  # √γ − 1, and √(γʲ)
    done = sp.Symbol("j", nonnegative=True, integer=True)  # the episodes so far
    before, added = sp.symbols("S_j d_j", nonnegative=True)

    def limit(episodes: sp.Expr, root: sp.Expr) -> sp.Expr:
        return c_1 * episodes * root * (1 + h) / h

    so_far = p.assume(at_most(before, limit(done, root)))
    latest = p.assume(at_most(added, c_1 * (done + 1) * root * (1 + h)))
    claim = at_most(before + added, limit(done + 1, root * (1 + h)))
    reason = (
        "An episode adds its length times the gain's squared error. With √γ = 1 + h and "
        "r = √(γʲ), the bound on the sum carries over to the next episode."
    )
    step = arithmetic(p, claim, reason, so_far, latest)
    order = limit(n, f.gamma ** (n / 2)) * h / (c_1 * (1 + h)) * sp.log(f.gamma)
    rate = lemma.REGRET_RATE.xreplace({lemma.horizon: f.gamma**n})
    p.identity(order, rate, "With T = γⁿ, the bound is a multiple of √T log T.")
    scope = (
        "Only the induction that sums the episodes. That episode n adds O(n√(γⁿ)) to S_T is a "
        "hypothesis here: it needs the error's rate, and a compact S₀ that stabilizes uniformly. "
        "Nothing is claimed of ω_π."
    )
    return p.finish(step, scope=scope, partial=True)


def _codimension(form: Form) -> Derivation:
    p = Proof(
        f"theorem-4/{form}-count", "The dimension count behind the Gram matrix's growth", form
    )
    manifold = derivation("lemma-6/model-to-loop")
    rest_on(p, manifold)
    w, sphere = lemma.window, f.d_X + f.d_U - 1
    gains, models = f.d_X * (f.d_U - 1), manifold.result
    count = w * f.d_X * (f.d_X + f.d_U) - (sphere + w * (gains + models))
    reason = (
        "From all models of w episodes take away: a unit direction; in each episode d_X columns "
        "of the gain, each on a hyperplane; and the models that share that gain."
    )
    step = p.identity(count, lemma.CODIMENSION[form], reason)
    return p.finish(
        step,
        scope="Only the count of dimensions, not the small-ball probability that is built on it.",
        correction="Each gain has d_X columns: m = w d_X − (d_X + d_U) + 1."
        if form == "printed"
        else None,
        partial=True,
    )


def derive() -> Iterator[Derivation]:
    yield least_squares()
    yield _codimension("printed")
    yield _codimension("corrected")
    yield _error_rate()
    yield _regret_rate()
    yield theorem4_law.kappa()
    yield theorem4_law.mean_regret()
