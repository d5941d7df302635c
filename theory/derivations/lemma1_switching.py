"""Lemma 1: the regret of switching to the optimal gain at t₂ and not at t₁.

The lemma is an expansion of two quadratic costs. Each printed slip has a chain of its own, which
is the corrected chain with that one formula put back.
"""

from collections.abc import Iterator

import sympy as sp

from lqcheck.theory import formulas as f
from lqcheck.theory import proof_formulas as lemma
from lqcheck.theory.algebra.claims import Assertion, at_most, equal
from lqcheck.theory.algebra.terms import Term, flow, from_sympy, named, symbol, zero
from lqcheck.theory.checker.proof import Proof
from lqcheck.theory.checker.steps import Derivation
from lqcheck.theory.derivations.notation import A, B, Q, R
from lqcheck.theory.statements import Form

n = f.d_X
GAIN, BEST = symbol("L", f.d_U, n), symbol("L*", f.d_U, n)
x, Z, N = (symbol(name, n, 1) for name in "xZN")
S_ABS = symbol("|S|", n, n, "symmetric")
_D, _D_STAR = named("D", A + B @ GAIN), named("D*", A + B @ BEST)
_M = named("M", lemma.stage_weight("corrected", Q, R, GAIN))
_M_STAR = named("M*", lemma.stage_weight("corrected", Q, R, BEST))
# The time from t₁ until now or until t₂, whichever is sooner, and the time since t₂.
_FIRST, _SECOND = sp.symbols("s₁ s₂", nonnegative=True)
_DELTA = named("Δ", flow(_D, _FIRST) - flow(_D_STAR, _FIRST))


def _stage_cost(p: Proof, form: Form, gain: Term, weight: Term) -> Assertion:
    running = x.T @ Q @ x + (gain @ x).T @ weight @ gain @ x
    M = lemma.stage_weight(form, Q, weight, gain)
    return p.identity(running, x.T @ M @ x, "Under the gain L, the state x costs xᵀMx.")


def _expansion(integrands: tuple[sp.Expr, ...], flows: dict[sp.Expr, Term], mark: str) -> Term:
    meaning = {lemma.M: _M, lemma.M_star: _M_STAR, lemma.S_abs: S_ABS, lemma.Delta: _DELTA}
    meaning |= {lemma.Z: Z, lemma.N: N} | flows
    F, g, beta = (
        named(name + mark, from_sympy(part, meaning))
        for name, part in zip("Fgβ", integrands, strict=True)
    )
    return x.T @ F @ x + 2 * x.T @ g + beta


def _during(p: Proof, g: Form, beta: Form) -> Assertion:
    p.cite(
        "variation of constants",
        "The early switcher's state is Φ₁x + N, with x the state at t₁ and N the noise since. "
        "The late one's is further by Δx + Z, a gap that follows the optimal loop after t₂.",
    )
    Phi = named("Φ₁", flow(_D_STAR, _FIRST))
    early = Phi @ x + N
    late = early + _DELTA @ x + Z
    integrands = (lemma.F_DURING, lemma.G_DURING[g], lemma.BETA_DURING[beta])
    expected = _expansion(integrands, {lemma.Phi_1: Phi}, "₁")
    reason = "Between t₁ and t₂: sort the difference in cost by its degree in x."
    return p.identity(late.T @ _M @ late - early.T @ _M_STAR @ early, expected, reason)


def _corrected() -> Derivation:
    p = Proof("lemma-1/expansion", "The difference is xᵀFx + 2xᵀg + β", "corrected")
    _stage_cost(p, "corrected", GAIN, R)
    during = _during(p, "corrected", "corrected")
    since = named("Φ₂", flow(_D_STAR, _SECOND))
    Phi = named("Φ", since @ flow(_D_STAR, _FIRST))
    early = Phi @ x + N
    late = early + since @ (_DELTA @ x + Z)
    integrands = (lemma.F_AFTER, lemma.G_AFTER, lemma.BETA_AFTER)
    expected = _expansion(integrands, {lemma.Phi_1: Phi, lemma.Phi_2: since}, "₂")
    reason = "After t₂ both use the optimal gain, and only the gap is left."
    after = p.identity(late.T @ _M_STAR @ late - early.T @ _M_STAR @ early, expected, reason)
    scope = "The integrands of F, g and β, at every time, on every path and in every dimension."
    return p.finish(during, after, scope=scope)


def _printed_weight() -> Derivation:
    p = Proof("lemma-1/printed-weight", "The printed M = Q + LRL")
    return p.finish(
        _stage_cost(p, "printed", symbol("L", n, n), symbol("R", n, n, "definite")),
        scope="The printed M, for a square gain, since it exists for no other.",
        correction="M = Q + LᵀRL.",
    )


def _printed_g() -> Derivation:
    p = Proof("lemma-1/printed-linear-term", "The printed g")
    return p.finish(
        _during(p, "printed", "corrected"),
        scope="The integrand of g between t₁ and t₂, as printed.",
        correction="The first term of g needs the factor exp(D*ᵀ(t − t₁)).",
    )


def _printed_beta() -> Derivation:
    p = Proof("lemma-1/printed-noise-term", "The printed β")
    S = named("S", _M - _M_STAR)
    p.assume(equal(S_ABS @ S_ABS, S @ S))
    p.assume(at_most(0, S_ABS))
    p.setting.recipes |= {GAIN: zero(GAIN.shape), S_ABS: -S}
    return p.finish(
        _during(p, "corrected", "printed"),
        scope="The integrand of β between t₁ and t₂, with ‖S^½z‖² read as zᵀ|S|z.",
        correction="Write zᵀSz for ‖S^½z‖², since S may be indefinite.",
    )


def derive() -> Iterator[Derivation]:
    yield _printed_weight()
    yield _printed_g()
    yield _printed_beta()
    yield _corrected()
