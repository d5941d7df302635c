"""Theorem 2: from the resolvent of a Jordan block to the stability margin."""

from collections.abc import Iterator

import sympy as sp

from lqcheck.theory import formulas as f
from lqcheck.theory.algebra.claims import Assertion, at_most, equal
from lqcheck.theory.algebra.quantities import abscissa, block_resolvent, norm
from lqcheck.theory.algebra.terms import diagonal, named, symbol, zero
from lqcheck.theory.checker import jordan_rules as jordan
from lqcheck.theory.checker.matrix_rules import split_norm
from lqcheck.theory.checker.proof import Proof
from lqcheck.theory.checker.scalar_rules import arithmetic, take_root, weaken
from lqcheck.theory.checker.steps import Deferred, Derivation
from lqcheck.theory.derivations.notation import (
    ONE,
    OTHER,
    A,
    B,
    bound_loop_change,
    dA,
    dB,
    loop_change,
)
from lqcheck.theory.proof_formulas import model_error
from lqcheck.theory.statements import Form

g = sp.Symbol("g", positive=True)  # how far right of the model's eigenvalues: ρ − δ
REACH = sp.Min(g, g**f.mu)
L = symbol("L", f.d_U, f.d_X)  # the theorem holds for any gain
P = symbol("P", f.d_X, f.d_X, "invertible", "complex")
CHANGE = loop_change(L)

CORRECTION = "Replace √μ by c_μ = 1 / (2 sin(π / (4μ + 2))), the norm of the block's resolvent."


def _norm_at_unit_distance(p: Proof) -> Assertion:
    j, theta = jordan.row, jordan.angle
    u, v = sp.sin(2 * j * theta), sp.cos((2 * j - 1) * theta)
    reason = (
        "At distance 1 the resolvent is a triangle of ones. With θ = π/(4μ + 2), its leading "
        "singular vectors have the entries sin(2jθ) and cos((2j − 1)θ)."
    )
    return jordan.perron(p, u, v, 2 * sp.sin(theta), sp.pi / (4 * f.mu + 2), reason)


def _resolvent_norm(p: Proof, constant: sp.Expr) -> Assertion:
    entries = g ** (-diagonal - 1)
    jordan.invert_block(p, entries, g, "The resolvent of a block is a finite geometric series.")
    scaled = jordan.entrywise(p, entries, g, "Raise every entry to the largest one.")
    unit = _norm_at_unit_distance(p)
    claim = at_most(block_resolvent(f.mu, g), constant / REACH)
    return arithmetic(p, claim, "The norm of the block's resolvent.", scaled, unit.times(1 / REACH))


def _moved_eigenvalue(p: Proof, block: Assertion) -> Assertion:
    """min(g, g^μ) ≤ c ‖P‖ ‖P⁻¹‖ ‖Δ‖, if the true loop has an eigenvalue g to the right of −ρ."""
    J = symbol("Λ", f.d_X, f.d_X, "jordan", "complex")
    G = symbol("G", f.d_X, f.d_X, "complex")
    v, point = symbol("v", f.d_X, 1, "nonzero", "complex"), sp.Symbol("λ")
    # An example: the loop −2ρI, moved to the right until its eigenvalue is g − ρ.
    p.setting.recipes |= {P: ONE, J: -2 * f.rho * ONE, A: J - B @ L, point: g - f.rho}
    p.setting.recipes |= {dA: (g + f.rho) * ONE, dB: zero(B.shape), G: 1 / (g + f.rho) * ONE}
    p.setting.recipes[model_error] = 2 * (g + f.rho)
    similar = p.assume(equal(named("D", A + B @ L), P.inverse @ J @ P))
    decay = p.assume(at_most(abscissa(J), -f.rho))
    eigen = p.assume(equal((OTHER.A + OTHER.B @ L) @ P.inverse @ v, point * P.inverse @ v))
    right = p.assume(at_most(g - f.rho, sp.re(point)))
    inverse = p.assume(equal(G @ (point * ONE - J), ONE))

    pushed = P @ CHANGE @ P.inverse @ v
    reason = "Suppose that the true loop has Re λ ≥ g − ρ. Write λ's equation in the Jordan basis."
    moved = p.identity((point * ONE - J) @ v, pushed, reason, similar, eigen)
    fixed = p.identity(v, G @ pushed, "Apply the resolvent G.", moved, inverse)
    split = split_norm(p, fixed, "A matrix that returns v unchanged has norm at least 1.")
    far = at_most(g, sp.re(point) - abscissa(J))
    arithmetic(p, far, "λ is at least g from every eigenvalue of the model's loop.", decay, right)
    blocks = jordan.jordan_resolvent(p, G, J, point, g, "The worst block sets the norm of G.")
    bound = weaken(p, split, "Insert the bound for one block.", blocks, block)
    weight = REACH / norm(v)
    claim = at_most(REACH, bound.right * weight)
    return arithmetic(p, claim, "Divide by ‖v‖, and clear the denominator.", bound.times(weight))


def _margin(form: Form) -> Derivation:
    title = "The stability margin, with " + ("√μ" if form == "printed" else "c_μ")
    p = Proof(f"theorem-2/{form}-chain", title, form)
    reach = _moved_eigenvalue(p, _resolvent_norm(p, f.BLOCK_CONSTANT[form]))
    moved = take_root(p, reach, g, f.mu, "No eigenvalue moves further right.")
    reason = "Take g − ρ = Re λ: this bounds the abscissa of the true loop."
    highest = arithmetic(p, at_most(g - f.rho, moved.right - f.rho), reason, moved)
    error = p.assume(at_most(norm(dA) + norm(dB), model_error))
    change = bound_loop_change(p, CHANGE, L, error)
    bound = weaken(p, reach, "Measure the change by the model error.", change)
    weight = model_error / bound.right
    margin = REACH * weight
    reason = "So a smaller error leaves every eigenvalue to the left of g − ρ."
    needed = arithmetic(p, at_most(margin, model_error), reason, bound.times(weight))
    meaning = {f.rho: f.delta + g, f.condition: norm(P) * norm(P.inverse), f.gain_norm: norm(L)}
    p.identity(margin, f.MARGIN[form].xreplace(meaning), "With g = ρ − δ, this is the margin.")
    return p.finish(
        moved,
        needed,
        highest,
        result=margin,
        results={"abscissa_bound": highest.right, "margin": margin},
        scope="For every dimension, block size and gain: a model error below the margin keeps "
        "every eigenvalue of the true loop to the left of −δ.",
        correction=CORRECTION if form == "printed" else None,
    )


def _sharpness() -> Derivation:
    p = Proof("theorem-2/block-constant", "c_μ is sharp, and at most μ", "corrected")
    constant, one = f.BLOCK_CONSTANT["corrected"], sp.S.One
    jordan.invert_block(p, one, one, "At distance 1, every entry of the resolvent is 1.")
    attained = _norm_at_unit_distance(p)
    p.identity(attained.right, constant, "So the bound is attained, and no constant is smaller.")
    crude = jordan.sum_of_diagonals(p, one, one, "Each of the μ diagonals has norm 1.")
    reason = "So μ is a simpler constant that is safe too."
    simple = arithmetic(p, at_most(constant, f.mu), reason, crude, attained.times(-1))
    return p.finish(
        attained,
        simple,
        result=attained.right,
        results={"block_constant": attained.right},
        scope="For every block size μ, the resolvent at distance 1 has norm exactly c_μ ≤ μ.",
    )


def derive() -> Iterator[Derivation | Deferred]:
    yield lambda: _margin("printed")
    yield _margin("corrected")
    yield _sharpness()
