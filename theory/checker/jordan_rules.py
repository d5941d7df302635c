"""Rules for the resolvent of a Jordan block whose size μ stays a symbol.

N is the block's nilpotent part, so a series Σ a(k) Nᵏ has a(k) all along its k-th diagonal.
"""

import sympy as sp

from lqcheck.theory.algebra import signs
from lqcheck.theory.algebra.claims import Assertion, at_most, equal
from lqcheck.theory.algebra.quantities import abscissa, block_resolvent, norm
from lqcheck.theory.algebra.terms import Term, diagonal, identity, series, shift
from lqcheck.theory.checker.proof import Proof
from lqcheck.theory.formulas import mu

row = sp.Symbol("j", positive=True, integer=True)
angle = sp.Symbol("θ", positive=True)


def _inverse(a: sp.Expr, g: sp.Expr) -> Assertion:
    return equal((g * identity(mu) - shift(mu)) @ series(a, mu), identity(mu))


def _entry(g: sp.Expr, k: sp.Expr) -> sp.Expr:
    """What a(k) is for k < μ, once the series is known to invert gI − N.

    Bounds are computed from this, since a(k) as written may hide k in a norm, where SymPy would
    take it for a constant.
    """
    return g ** (-k - 1)


def invert_block(p: Proof, a: sp.Expr, g: sp.Expr, reason: str) -> Assertion:
    """(gI − N) Σ a(k) Nᵏ = I, by comparing each power of N below N^μ = 0."""
    first, later = g * a.subs(diagonal, 0) - 1, g * a.subs(diagonal, diagonal + 1) - a
    ok = signs.is_positive(g) and signs.is_zero(first) and signs.is_zero(later)
    ok = ok and not g.has(diagonal)
    how = "The coefficient of each power of N is compared, for a symbolic power and size."
    return p.record(_inverse(a, g), reason, "telescoping", how, ok)


def entrywise(p: Proof, a: sp.Expr, g: sp.Expr, reason: str) -> Assertion:
    """Given (gI − N)⁻¹ = Σ a(k) Nᵏ, no entry exceeds the larger end of the geometric a(k)."""
    largest = 1 / sp.Min(1 / _entry(g, sp.S.Zero), 1 / _entry(g, mu - 1))
    claim = at_most(block_resolvent(mu, g), block_resolvent(mu, 1) * largest)
    how = "The largest entry is computed. A matrix of nonnegative entries gains norm as they grow."
    return p.record(
        claim, reason, "entrywise domination", how, signs.is_positive(g), [_inverse(a, g)]
    )


def sum_of_diagonals(p: Proof, a: sp.Expr, g: sp.Expr, reason: str) -> Assertion:
    """Given (gI − N)⁻¹ = Σ a(k) Nᵏ, and as ‖N‖ ≤ 1, its norm is at most Σ a(k)."""
    claim = at_most(
        block_resolvent(mu, g), sp.summation(_entry(g, diagonal), (diagonal, 0, mu - 1))
    )
    how = "The sum over the diagonals is computed, for a symbolic size."
    return p.record(claim, reason, "norm splitting", how, signs.is_positive(g), [_inverse(a, g)])


def perron(
    p: Proof, u: sp.Expr, v: sp.Expr, sigma: sp.Expr, value: sp.Expr, reason: str
) -> Assertion:
    """‖(I − N)⁻¹‖ = 1/σ, if (I − N)v = σu and (I − N)ᵀu = σv for positive vectors u and v.

    The inverse has no negative entry, so a positive singular pair belongs to its norm. u, v and σ
    are written in the `row` and in an `angle`, which has the given value.
    """
    rows = (v - v.subs(row, row + 1) - sigma * u, u - u.subs(row, row - 1) - sigma * v)
    ends = (v.subs(row, mu + 1), u.subs(row, 0))
    ok = not sigma.has(row) and not value.has(row, angle) and signs.is_positive(value)
    ok = ok and all(map(signs.is_real, (u, v, sigma)))
    ok = ok and all(sp.expand(equation.rewrite(sp.exp)) == 0 for equation in rows)
    ok = ok and all(end.subs(angle, value).replace(*_CANCEL) == 0 for end in ends)
    ok = ok and _positive_wave(u, value) and _positive_wave(v, value)
    claim = equal(block_resolvent(mu, 1), 1 / sigma.subs(angle, value))
    how = "Both recurrences, their ends and the signs are checked for a symbolic row and size."
    return p.record(claim, reason, "Perron vector", how, ok)


_CANCEL = (lambda x: x.func in (sp.sin, sp.cos), lambda x: x.func(sp.cancel(x.args[0])))


def _positive_wave(wave: sp.Expr, value: sp.Expr) -> bool:
    """Whether a sine or cosine, with a phase linear in the row, is positive in rows 1 to μ."""
    if wave.func not in (sp.sin, sp.cos):
        return False
    phase = wave.args[0].subs(angle, value) / sp.pi + (sp.S.Half if wave.func is sp.cos else 0)
    ends = (phase.subs(row, 1), phase.subs(row, mu))
    inside = all(signs.is_positive(end) and signs.is_positive(1 - end) for end in ends)
    return inside and bool(phase.is_polynomial(row)) and phase.diff(row, 2) == 0


def jordan_resolvent(
    p: Proof, G: Term, J: Term, point: sp.Expr, g: sp.Expr, reason: str
) -> Assertion:
    """‖G‖ ≤ ‖(gI − N)⁻¹‖, if G inverts λI − J for a Jordan matrix J that lies g to the left of λ.

    G is block diagonal, and the size of each entry of a block is at most that of (gI − N)⁻¹.
    """
    one = identity(J.shape[0])
    premises = [equal(G @ (point * one - J), one), at_most(g, sp.re(point) - abscissa(J))]
    ok = J.has("jordan") and signs.is_positive(g)
    how = "The matrix must be in Jordan form, with its eigenvalues at least g away."
    claim = at_most(norm(G), block_resolvent(mu, g))
    return p.record(claim, reason, "entrywise domination", how, ok, premises)
