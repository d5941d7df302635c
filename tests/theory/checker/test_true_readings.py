"""A chain that stands must also read as true: no hypothesis is left out, and nothing misprints."""

import pytest
import sympy as sp

from lqcheck.theory.algebra.claims import at_most, square
from lqcheck.theory.algebra.printing import latex, text
from lqcheck.theory.algebra.quantities import block_resolvent, transient
from lqcheck.theory.algebra.terms import identity, named, series, symbol, trace
from lqcheck.theory.checker import matrix_rules as rules
from lqcheck.theory.checker.recall_rules import adopt
from lqcheck.theory.derivations.notation import ONE, SYSTEM, A, C, X, dA, solve_stabilizable
from lqcheck.theory.formulas import d_X, mu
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
