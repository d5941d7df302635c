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
from lqcheck.theory.checker.probability_theorems import after_loop
from lqcheck.theory.checker.proof import Proof
from lqcheck.theory.checker.steps import Deferred, Derivation
from lqcheck.theory.derivations.notation import GENERAL, A, B, R
from lqcheck.theory.statements import Form

n = f.d_X
GAIN, BEST = symbol("L", f.d_U, n), symbol("L*", f.d_U, n)
Q, x = GENERAL.Q, symbol("x", n, 1)
_EARLY, _LATE, N, _LATE_NOISE = (symbol(name, n, 1, "varying") for name in ("X₁", "X₂", "N", "N₂"))
Z = named("Z", _LATE_NOISE - N)
S_ABS = symbol("|S|", n, n, "symmetric")
_D, _D_STAR = named("D", A + B @ GAIN), named("D*", A + B @ BEST)
_M = named("M", lemma.stage_weight("corrected", Q, R, GAIN))
_M_STAR = named("M*", lemma.stage_weight("corrected", Q, R, BEST))
# The time from t₁ until now or until t₂, whichever is sooner, and the time since t₂.
_FIRST, _SECOND = sp.symbols("s₁ s₂", nonnegative=True)
_PHI_1 = named("Φ₁", flow(_D_STAR, _FIRST))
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


def _states(p: Proof) -> list[Assertion]:
    """The two policies' states, a time s₁ after t₁."""
    reason = "The early switcher's state, from the state x at t₁."
    early = after_loop(p, {_EARLY: x}, _D_STAR, _FIRST, N, reason)
    reason = "The late switcher's state. Its noise differs by Z."
    return early + after_loop(p, {_LATE: x}, _D, _FIRST, _LATE_NOISE, reason)


def _during(p: Proof, g: Form, beta: Form, states: list[Assertion]) -> Assertion:
    integrands = (lemma.F_DURING, lemma.G_DURING[g], lemma.BETA_DURING[beta])
    expected = _expansion(integrands, {lemma.Phi_1: _PHI_1}, "₁")
    reason = "Between t₁ and t₂: sort the difference in cost by its degree in x."
    difference = _LATE.T @ _M @ _LATE - _EARLY.T @ _M_STAR @ _EARLY
    return p.identity(difference, expected, reason, *states)


def _corrected() -> Derivation:
    p = Proof("lemma-1/expansion", "The difference is xᵀFx + 2xᵀg + β", "corrected")
    _stage_cost(p, "corrected", GAIN, R)
    states = _states(p)
    during = _during(p, "corrected", "corrected", states)
    early, late, noise = (symbol(name, n, 1, "varying") for name in ("Y₁", "Y₂", "N₃"))
    reason = "After t₂ both use the optimal gain, and gather the same noise."
    later = after_loop(p, {early: _EARLY, late: _LATE}, _D_STAR, _SECOND, noise, reason)
    since = named("Φ₂", flow(_D_STAR, _SECOND))
    letters = {lemma.Phi_1: named("Φ", since @ _PHI_1), lemma.Phi_2: since}
    letters[lemma.N] = named("N′", since @ N + noise)
    expected = _expansion((lemma.F_AFTER, lemma.G_AFTER, lemma.BETA_AFTER), letters, "₂")
    reason = "After t₂ only the gap between the states is left."
    difference = late.T @ _M_STAR @ late - early.T @ _M_STAR @ early
    after = p.identity(difference, expected, reason, *states, *later)
    scope = (
        "The integrands of F, g and β, at every time, on every path and in every dimension. "
        "Beyond the paper, Q may be any symmetric matrix."
    )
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
        _during(p, "printed", "corrected", _states(p)),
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
        _during(p, "corrected", "printed", _states(p)),
        scope="The integrand of β between t₁ and t₂, with ‖S^½z‖² read as zᵀ|S|z.",
        correction="Write zᵀSz for ‖S^½z‖², since S may be indefinite.",
    )


def derive() -> Iterator[Derivation | Deferred]:
    yield _printed_weight
    yield _printed_g
    yield _printed_beta
    yield _corrected()
