"""A chain that stands must also read as true: no hypothesis is left out, and nothing misprints."""

import pytest
import sympy as sp

from lqcheck.theory.algebra.claims import at_most, below, equal, square
from lqcheck.theory.algebra.printing import latex, text
from lqcheck.theory.algebra.quantities import block_resolvent, transient
from lqcheck.theory.algebra.terms import (
    identity,
    lyapunov,
    mean,
    named,
    series,
    shift,
    symbol,
    time,
    time_left,
    trace,
)
from lqcheck.theory.checker import matrix_rules as rules
from lqcheck.theory.checker.recall_rules import adopt, recall
from lqcheck.theory.derivations import derivation
from lqcheck.theory.derivations.notation import ONE, SYSTEM, A, C, X, dA, solve_stabilizable
from lqcheck.theory.formulas import d_U, d_X, mu
from tests.theory.support import a, b, scratch

H = symbol("H", d_X, d_X, "definite")
z = sp.Symbol("z")


def define_twice_the_identity(p):
    bound = rules.order(p, at_most(ONE, 2 * ONE), "", square(ONE))
    return rules.define(p, H, 2 * ONE, bound, "")


@pytest.mark.parametrize(
    ("bring_in", "words"),
    [
        (define_twice_the_identity, "H stands for 2 I"),
        (lambda p: solve_stabilizable(p, SYSTEM), "K is a solution, shown to exist, of K A"),
    ],
)
def test_a_symbol_that_was_brought_in_does_not_read_as_any_definite_matrix(bring_in, words):
    first, second = scratch(), scratch()
    source = first.finish(bring_in(first), scope="")
    adopter = second.finish(adopt(second, source, 0, ""), scope="")
    for chain in (source, adopter):
        assert chain.failure is None
        assert any(hypothesis.startswith(words) for hypothesis in chain.hypotheses)


def test_the_traits_and_abbreviations_of_a_motion_are_listed():
    p = scratch()
    p.move(X, named("D", -H) @ X, C)
    chain = p.finish(p.identity(X, X, ""), scope="")
    assert chain.hypotheses == ("H positive definite", "dX = (D X) dt + C dW")
    assert [definition.text for definition in chain.definitions] == ["D = −H"]


@pytest.mark.parametrize(
    ("expression", "shown"),
    [
        (sp.I * A, "√(−1) A"),
        (sp.E, "exp(1)"),
        (sp.re(z) ** 2, "(Re z)²"),
        (sp.re(z * sp.Symbol("w")), "Re(w·z)"),
        (trace(identity(d_X + 1)), "tr_(d_X + 1)(I)"),
        (transient(A + dA), "[∫‖exp((A + ΔA)t)‖²dt]"),
        (block_resolvent(mu, a + b), "‖((a + b)·I − N_μ)⁻¹‖"),
        (series(a + b, mu), "(Σ_{k<μ} (a + b) Nᵏ)"),
    ],
)
def test_a_formula_does_not_print_as_another(expression, shown):
    assert text(expression) == shown


def test_traces_of_different_sizes_are_typeset_apart():
    assert latex(trace(identity(d_X))) != latex(trace(identity(d_X + 1)))


@pytest.mark.parametrize(
    ("shape", "listed"),
    [((1, 1), "F, G of size 1 × 1"), ((d_X, 1), "F, G with one column")],
)
def test_a_product_that_is_its_own_transpose_lists_the_shapes_that_make_it_so(shape, listed):
    p, F, G = scratch(), symbol("F", *shape), symbol("G", *shape)
    chain = p.finish(p.identity(F.T @ G, G.T @ F, ""), scope="")
    assert (chain.failure, chain.hypotheses) == (None, (listed,))


@pytest.mark.parametrize(
    ("declared", "listed"),
    [
        ({"real": True}, ()),
        ({}, ("x complex",)),
        ({"zero": False}, ("x complex and not zero",)),
        ({"positive": True}, ("x > 0",)),
        ({"nonpositive": True}, ("x ≤ 0",)),
        ({"nonzero": True}, ("x ≠ 0",)),
        ({"even": True}, ("x even",)),
        ({"nonnegative": True, "integer": True}, ("x ≥ 0 and integer",)),
        ({"real": True, "positive": False}, ("x ≤ 0",)),
    ],
)
def test_what_a_scalar_is_declared_to_be_is_listed_once(declared, listed):
    p, x = scratch(), sp.Symbol("x", **declared)
    assert p.finish(p.identity(x, x, ""), scope="").hypotheses == listed


def test_a_sign_without_which_a_shipped_conclusion_is_false_is_listed():
    # e_fit = s = v = c₁ = n = γ = 1 and c₂ = −1 meet the other hypotheses, and give 1 ≤ −2.
    assert "c₁, c₂, v, γ > 0" in derivation("proposition-1/error-if-excited").hypotheses


def test_a_matrix_is_real_and_constant_unless_it_is_listed_as_not():
    p, F, G = scratch(), symbol("F", d_X, d_X, "complex"), symbol("G", d_X, d_X, "varying")
    chain = p.finish(p.identity(mean(A @ F @ G), A @ F @ mean(G), ""), scope="")
    assert (chain.failure, chain.hypotheses) == (None, ("F complex", "G adapted"))


def test_a_least_eigenvalue_is_written_only_of_a_symmetric_matrix():
    # For A = [0 1; 0 0] both eigenvalues are 0, but xᵀAx = −1 at x = (1, −1).
    p = scratch()
    rules.floor(p, A, "")
    rules.floor(p, A + A.T, "")
    assert [step.ok for step in p.steps] == [False, True]


@pytest.mark.parametrize(("extra", "stands"), [(a, True), (time, False), (time_left, False)])
def test_the_transient_does_not_capture_the_time(extra, stands):
    # At t = 0 the left side is 1/2, and the right would read as ∫exp(−2t − 2t²) dt < 0.33.
    p, D = scratch(), -(1 + extra) * ONE
    rules.order(p, at_most(0, ONE), "", square(ONE))
    falls = rules.order(p, at_most(D.T + D, -2 * ONE), "", square(ONE).times(2 * extra))
    rules.lyapunov_stability(p, D, ONE, falls, below(0, 2), "")
    rules.gramian_below_transient(p, lyapunov(D, ONE), "")
    assert [step.ok for step in p.steps] == [True, True, True, stands]


@pytest.mark.parametrize(
    ("name", "beside"),
    [
        ("N", series(1, mu)),
        ("N_μ", shift(mu)),
        ("N_μ", block_resolvent(mu, 1) * identity(mu)),
        ("dW", identity(mu)),
        ("dt", identity(mu)),
    ],
)
def test_a_symbol_cannot_take_a_name_that_the_notation_prints(name, beside):
    def failure(name):
        p, both = scratch(), symbol(name, mu, mu) + beside
        return p.finish(p.identity(both, both, ""), scope="").failure

    assert (failure(name).rule, failure("F")) == ("notation", None)


def test_shapes_that_no_step_can_use_are_not_listed():
    p, F = scratch(), symbol("F", d_X, d_U)
    claim = p.identity(trace(F.T @ (A + ONE) @ F), trace((A + ONE) @ F @ F.T), "")
    chain = p.finish(claim, scope="")
    assert (chain.failure, chain.hypotheses) == (None, ())


@pytest.mark.parametrize("use", [adopt, recall])
def test_an_equal_size_that_only_an_earlier_result_used_is_listed(use):
    # AᵀA = I and ΔAᵀΔA = I give equal traces only if the two have as many columns.
    source, p = scratch(), scratch()
    hypotheses = [equal(M.T @ M, ONE) for M in (A, dA)]
    for chain in (source, p):
        chain.setting.recipes |= {A: ONE, dA: ONE}
    traces = [rules.apply_map(source, trace, source.assume(x), "") for x in hypotheses]
    same = source.identity(trace(A.T @ A), trace(dA.T @ dA), "", *traces)
    for hypothesis in hypotheses:
        p.assume(hypothesis)
    chain = p.finish(use(p, source.finish(same, scope=""), 0, ""), scope="")
    assert (chain.failure, chain.hypotheses[0]) == (None, "A, ΔA of size d_X × d_X")
