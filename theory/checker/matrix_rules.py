"""Rules for norms, for the semidefinite order and for Lyapunov equations."""

from collections.abc import Callable, Sequence
from math import prod

import sympy as sp

from lqcheck.theory.algebra import signs
from lqcheck.theory.algebra.claims import Assertion, Use, at_most, equal, stable
from lqcheck.theory.algebra.printing import text
from lqcheck.theory.algebra.quantities import (
    abscissa,
    contents,
    is_real,
    least,
    norm,
    transient,
    varies,
)
from lqcheck.theory.algebra.terms import (
    MAPS,
    IllFormed,
    Term,
    identity,
    leading_traits,
    lyapunov,
    nodes,
    total,
)
from lqcheck.theory.checker.proof import Proof
from lqcheck.theory.checker.scalar_rules import fair_weight, uses


def is_symmetric(p: Proof, term: Term) -> bool:
    return is_real(term) and p.vanishes(term - term.T, ())[0]


def _stability(*terms: Term) -> list[Assertion]:
    """What the Lyapunov integrals within need in order to exist."""
    return [stable(x.args[0]) for term in terms for x in nodes(term) if x.kind == "lyapunov"]


def split_norm(p: Proof, source: Term | Assertion, reason: str) -> Assertion:
    """The triangle inequality and submultiplicativity, down to symbols and abbreviations.

    The source is a term, or an equation whose right side is split to bound its left.
    """
    if isinstance(source, Assertion):
        whole, body, premises = source.left, source.right, [source]
    else:
        whole, body, premises = source, source.args[1] if source.kind == "named" else source, []
    ok = all(premise.relation == "=" for premise in premises)
    how = "The bound is computed: a sum of norms for a sum, a product of norms for a product."
    claim = at_most(norm(whole), _split(body))
    return p.record(claim, reason, "norm splitting", how, ok, premises + _stability(body))


def _split(term: Term) -> sp.Expr:
    if term.kind == "sum":
        return sum(map(_split, term.args), sp.S.Zero)
    if term.kind == "product":
        return prod(map(_split, term.args))
    if term.kind == "transpose":
        return _split(term.args[0])
    if term.kind == "scaled":
        return sp.Abs(term.args[0]) * _split(term.args[1])
    if term.kind == "lyapunov" and is_real(term.args[0]):
        return norm(lyapunov(term.args[0], identity(term.shape[0]))) * _split(term.args[1])
    return norm(term)


def order(
    p: Proof,
    claim: Assertion,
    reason: str,
    *premises: Assertion | Use,
    using: Sequence[Assertion] = (),
) -> Assertion:
    """Dropping semidefinite terms: the claim's gap is exactly Σ weight · Zᵀ(known gap)Z."""
    used = uses(premises)
    parts = [_weighted_gap(use, claim.gap.shape[0]) for use in used]
    ok, how, certificate = p.vanishes(claim.gap - total(parts, claim.gap.shape), using)
    if claim.relation != "<=" or not all(map(fair_weight, used)) or not is_real(claim.gap, *parts):
        ok, how = False, "The rule orders real matrices, with nonnegative weights."
    how = f"The gap is compared with a sum of semidefinite terms. {how}"
    facts = [*(use.fact for use in used), *using]
    return p.record(claim, reason, "semidefinite sum", how, ok, facts, certificate)


def _weighted_gap(use: Use, size: sp.Expr) -> Term:
    Z = identity(size) if use.Z is None else use.Z
    if use.fact.is_matrix:
        return use.weight * (Z.T @ use.fact.gap @ Z)
    return (use.weight * use.fact.gap) * (Z.T @ Z)


def floor(p: Proof, M: Term, reason: str) -> Assertion:
    """λmin(M) I ⪯ M."""
    claim = at_most(least(M) * identity(M.shape[0]), M)
    return p.record(claim, reason, "Rayleigh quotient", "An instance of the rule.", is_real(M))


def ceiling(p: Proof, M: Term, bound: Assertion, reason: str) -> Assertion:
    """From ‖M‖ ≤ c to M ⪯ cI."""
    ok = not bound.is_matrix and bound.left == norm(M) and is_real(M)
    claim = at_most(M, bound.right * identity(M.shape[0]))
    return p.record(claim, reason, "Rayleigh quotient", "The premise must bound ‖M‖.", ok, [bound])


def norm_of_ordered(p: Proof, low: Assertion, high: Assertion, reason: str) -> Assertion:
    """From 0 ⪯ M ⪯ N, with M symmetric, to ‖M‖ ≤ ‖N‖."""
    M, N = high.left, high.right
    ok = low == at_most(0, M) and is_symmetric(p, M) and is_real(N)
    how = "The smaller matrix must be symmetric and semidefinite."
    return p.record(at_most(norm(M), norm(N)), reason, "monotone norm", how, ok, [low, high])


def apply_map(
    p: Proof, function: Callable[[Term], Term], fact: Assertion, reason: str
) -> Assertion:
    """A trace, integral, mean or Lyapunov integral of both sides keeps = and keeps ⪯."""
    left, right = function(fact.left), function(fact.right)
    same = left.kind == right.kind and left.args[:-1] == right.args[:-1]
    ok = same and left.kind in MAPS and (left.args[-1], right.args[-1]) == (fact.left, fact.right)
    ok = ok and (fact.relation == "=" or (left.kind != "ito" and is_real(left, right)))
    if left.kind in ("mean", "ito") and p.commitments.on_event:
        raise IllFormed("a fact that holds only on an event says nothing of a mean")
    claim = Assertion(left, fact.relation, right)
    how = "The same positive linear map must be applied to both sides."
    return p.record(claim, reason, "positive map", how, ok, [fact])


def define(p: Proof, H: Term, body: Term, bound: Assertion, reason: str) -> Assertion:
    """Calls a symmetric matrix by a new, definite symbol, given the fact I ⪯ body."""
    traits = {"definite", "varying"} if varies(body) else {"definite"}
    p.introduce(H)
    ok = leading_traits(H) == traits and H not in contents(body) and is_symmetric(p, body)
    ok = ok and bound == at_most(identity(H.shape[0]), body)
    p.setting.recipes[H] = body
    how = "The symbol must be new, and the matrix symmetric and at least I."
    claim = p.record(equal(H, body), reason, "definition", how, ok, [bound])
    p.setting.constraints.append(claim)
    p.commitments.origins.append(f"{text(H)} stands for {text(body)}")
    return claim


def lyapunov_equation(p: Proof, X: Term, reason: str) -> Assertion:
    """X = Lyap(D, W) solves DᵀX + XD + W = 0. X may be an abbreviation."""
    body = X.args[1] if X.kind == "named" else X
    if body.kind != "lyapunov":
        raise IllFormed("the rule is for a Lyapunov integral")
    D, W = body.args
    claim = equal(D.T @ X + X @ D + W, 0)
    how = "D must be known to be stable."
    return p.record(claim, reason, "Lyapunov solution", how, True, [stable(D)])


def lyapunov_solution(
    p: Proof, X: Term, D: Term, W: Term, reason: str, *using: Assertion
) -> Assertion:
    """If DᵀX + XD + W = 0 and D is stable, then X = Lyap(D, W)."""
    ok, how, certificate = p.vanishes(D.T @ X + X @ D + W, using)
    how = f"The Lyapunov equation is checked, and its solution is unique. {how}"
    premises = [stable(D), *using]
    claim = equal(X, lyapunov(D, W))
    return p.record(claim, reason, "Lyapunov solution", how, ok, premises, certificate)


def _dissipates(p: Proof, D: Term, X: Term, decrease: Assertion, rate: sp.Expr) -> bool:
    expected = at_most(D.T @ X + X @ D, -rate * identity(D.shape[0]))
    return decrease == expected and is_symmetric(p, X) and is_real(D)


def lyapunov_stability(
    p: Proof, D: Term, X: Term, decrease: Assertion, rate: Assertion, reason: str
) -> Assertion:
    """From X ⪰ 0, DᵀX + XD ⪯ −cI and the fact 0 < c, to a stable D."""
    ok = rate.relation == "<" and rate.left == 0 and _dissipates(p, D, X, decrease, rate.right)
    how = "On an eigenvector v, 2 Re λ · v*Xv ≤ −c‖v‖². The premises must have that form."
    return p.record(stable(D), reason, "Lyapunov decay", how, ok, [at_most(0, X), decrease, rate])


def lyapunov_decay(
    p: Proof, D: Term, X: Term, decrease: Assertion, rate: sp.Expr, reason: str
) -> Assertion:
    """From X ≻ 0 and DᵀX + XD ⪯ −cI with c > 0, to a decay rate of c / 2‖X‖."""
    ok = signs.is_positive(rate) and _dissipates(p, D, X, decrease, rate)
    how = "On an eigenvector v, 2 Re λ · v*Xv ≤ −c‖v‖². The premises must have that form."
    claim = at_most(abscissa(D), -rate / (2 * norm(X)))
    return p.record(claim, reason, "Lyapunov decay", how, ok, [at_most(0, X), decrease])


def gramian_below_transient(p: Proof, G: Term, reason: str) -> Assertion:
    """‖Lyap(D, I)‖ ≤ ∫₀^∞ ‖exp(Dt)‖² dt: the triangle inequality, for an integral."""
    D = G.args[0]
    ok = lyapunov(D, identity(D.shape[0])) == G
    how = "The norm of an integral is at most the integral of the norm. D must be stable."
    return p.record(at_most(norm(G), transient(D)), reason, "norm splitting", how, ok, [stable(D)])
