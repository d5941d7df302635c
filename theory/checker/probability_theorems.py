"""Cited theorems on linear stochastic equations, and those of the method of mixtures."""

import sympy as sp

from lqcheck.theory.algebra import signs
from lqcheck.theory.algebra.claims import Assertion, at_most, below, equal
from lqcheck.theory.algebra.expansion import vanishes
from lqcheck.theory.algebra.printing import factor_text, text
from lqcheck.theory.algebra.quantities import (
    contents,
    depends_on_horizon,
    entry,
    is_real,
    log_det,
    mixture,
    varies,
)
from lqcheck.theory.algebra.terms import (
    Term,
    flow,
    horizon,
    identity,
    integral,
    leading_traits,
    mean,
    named,
    time,
    trace,
)
from lqcheck.theory.checker.calculus_rules import at
from lqcheck.theory.checker.citations import Theorem
from lqcheck.theory.checker.limit_rules import follows_loop
from lqcheck.theory.checker.proof import Proof

HALF = sp.S.Half


def _has_only(symbol: Term, *traits: str) -> bool:
    return symbol.kind == "symbol" and leading_traits(symbol) == set(traits)


def _defines(p: Proof, theorem: Theorem, claim: Assertion, reason: str, ok: bool) -> Assertion:
    """Cites an equation that gives its left side, a new symbol, its value."""
    p.record_citation(theorem, claim, reason, ok and claim.left not in contents(claim.right))
    p.setting.defined[claim.left] = claim.right
    return claim


def after_loop(
    p: Proof, starts: dict[Term, Term], D: Term, duration: sp.Expr, noise: Term, reason: str
) -> list[Assertion]:
    """X = exp(D · duration) start + noise, for each new state X and its start.

    The states run under dX = DX dt + C dW over one stretch of time, so they gather one noise.
    """
    given = [D, duration, *starts.values()]
    ok = not any(new in contents(x) for new in (*starts, noise) for x in given)
    ok = ok and all(_has_only(new, "varying") for new in (*starts, noise))
    ok = ok and not varies(D) and is_real(*given) and signs.is_nonnegative(duration)
    runs = ", ".join(f"{text(X)} from {text(start)}" for X, start in starts.items())
    note = (
        f"the loop {text(D)} runs for a time {text(duration)}, gathers the noise {text(noise)}, "
        f"and gives {runs}"
    )
    p.introduce(*starts, noise, note=note)
    return [
        _defines(p, Theorem.VARIATION, equal(X, flow(D, duration) @ start + noise), reason, ok)
        for X, start in starts.items()
    ]


def held_input(p: Proof, X: Term, Gamma: Term, A: Term, push: Term, reason: str) -> Assertion:
    """X = Γ push with Γ = ∫₀ᵗ exp(As) ds, for dX = (AX + push) dt from X = 0."""
    ok = _has_only(X, "varying") and _has_only(Gamma, "varying") and Gamma.shape == A.shape
    ok = ok and not varies(A) and not varies(push) and is_real(A, push)
    motion, exponent = text(A @ X + push), factor_text(A)
    note = f"d{text(X)} = ({motion}) dt from 0, and {text(Gamma)} = ∫₀ᵗ exp({exponent}s) ds"
    p.introduce(X, Gamma, note=note)
    p.setting.described.append(A)
    return _defines(p, Theorem.VARIATION, equal(X, Gamma @ push), reason, ok)


def isometry(p: Proof, N: Term, A: Term, P: Term, name: str, reason: str) -> Assertion:
    """𝔼[N(T)ᵀ P N(T)] = tr(CᵀWC), for dN = AN dt + C dW from N(0) = 0.

    W = ∫exp(Aᵀt) P exp(At) dt is abbreviated by the given name.
    """
    end, (_, C) = at(N, horizon), p.setting.motions[N]
    gramian = named(name, integral(flow(A, time).T @ P @ flow(A, time)))
    claim = equal(mean(end.T @ P @ end), trace(C.T @ gramian @ C))
    ok = follows_loop(p, N, A) and not varies(P)
    return p.record_citation(Theorem.ISOMETRY, claim, reason, ok, [equal(at(N, 0), 0)])


def exponential_supermartingale(p: Proof, N: Term, V: Term, reason: str) -> Assertion:
    """Brings in N = ∫Y dW and V = ∫YYᵀ dt, for one noise coordinate. Returns the fact 0 ⪯ V.

    For each z, exp(zᵀN − zᵀVz/2) is a positive supermartingale from 1. So is `mixture(N, V)`.
    """
    ok = _has_only(N, "varying") and _has_only(V, "varying", "symmetric")
    note = (
        f"{text(N)} = ∫Y dW and {text(V)} = ∫YYᵀ dt up to any time, for one coordinate of W and "
        "any Y that does not look ahead"
    )
    p.introduce(N, V, note=note)
    how = "An integral of YYᵀ is semidefinite."
    squares = p.record(at_most(0, V), "The Gram matrix adds up squares.", "definition", how, ok)
    p.setting.constraints.append(squares)
    M, one = mixture(N, V), identity(1)
    p.record_citation(Theorem.SUPERMARTINGALE, at_most(mean(named("M", M * one)), one), reason, ok)
    p.supermartingales.add(M)
    return squares


def gaussian_integral(
    p: Proof,
    N: Term,
    V: Term,
    z: Term,
    *,
    peak: Term,
    centre: Term,
    H: Term,
    square: Assertion,
    reason: str,
) -> Assertion:
    """log M(N, V) = peak − log det(H) / 2, from the completed `square`.

    That fact must say zᵀN − zᵀVz/2 − zᵀz/2 = peak − (z − centre)ᵀH(z − centre)/2, for every z.
    """
    exponent = z.T @ N - HALF * (z.T @ V @ z) - HALF * (z.T @ z)
    completed = peak - HALF * ((z - centre).T @ H @ (z - centre))
    ok = square.relation == "=" and vanishes(square.left - exponent)
    ok = ok and vanishes(square.right - completed) and is_real(centre)
    free = not any(z in contents(x) for x in (N, V, peak, centre, H, *p.setting.expressions))
    ok = ok and _has_only(z) and free and z not in p.commitments.fixed
    claim = equal(sp.log(mixture(N, V)), entry(peak) - log_det(H) / 2)
    return p.record_citation(Theorem.GAUSSIAN, claim, reason, ok, [square])


def ville(p: Proof, M: sp.Expr, chance: sp.Expr, reason: str) -> Assertion:
    """M ≤ 1/chance at all times, except on an event of at most that chance."""
    # A second such event, with the first, might cover every path.
    ok = M in p.supermartingales and not p.commitments.on_event and signs.is_positive(chance)
    ok = ok and not varies(chance) and not depends_on_horizon(chance)
    # A hypothesis on where a state starts would make the chance depend on the path.
    ok = ok and not any(varies(x.left) or varies(x.right) for x in p.commitments.assumed)
    claim = p.record_citation(Theorem.VILLE, at_most(M, 1 / chance), reason, ok, [below(chance, 1)])
    p.commitments.on_event = True
    p.setting.constraints.append(claim)
    p.setting.notes.append(f"the path is outside an event of chance at most {text(chance)}")
    return claim
