from dataclasses import replace

import pytest
import sympy as sp

from lqcheck.theory.algebra import reduction
from lqcheck.theory.algebra.claims import at_most, below, stable
from lqcheck.theory.algebra.quantities import norm
from lqcheck.theory.algebra.terms import SCALAR, IllFormed, Term, mean, symbol, time, trace
from lqcheck.theory.checker.calculus_rules import ito
from lqcheck.theory.checker.recall_rules import recall
from lqcheck.theory.checker.scalar_rules import arithmetic
from lqcheck.theory.derivations import lemma4_suboptimal_cost
from lqcheck.theory.derivations.catalog import derivation
from lqcheck.theory.derivations.notation import (
    GENERAL,
    ONE,
    SYSTEM,
    A,
    B,
    D,
    K,
    L,
    Q,
    R,
    assume_riccati,
)
from lqcheck.theory.formulas import d_X
from tests.theory.support import a, b, c, scratch

CLOSED_LOOP = D.T @ K + K @ D + SYSTEM.M


def test_a_certificate_adds_up_in_sympy_too():
    p = scratch()
    p.identity(CLOSED_LOOP, 0, "", assume_riccati(p))
    step = p.steps[-1]
    assert step.ok
    assert step.certificate

    def explicit(term):
        if term.kind == "symbol":
            M = sp.Matrix(2, 2, lambda i, j: sp.Symbol(f"{term.args[0]}{i}{j}"))
            return M + M.T if term.has("symmetric") else M
        if term.kind == "inverse":  # a free letter, so that no cancellation can help
            return explicit(symbol("inverse", 2, 2, "symmetric"))
        parts = [explicit(x) if isinstance(x, Term) else x for x in term.args]
        if term.kind in ("sum", "identity"):
            return sum(parts, sp.eye(2) if term.kind == "identity" else sp.zeros(2))
        return {"named": lambda: parts[1], "transpose": lambda: parts[0].T}.get(
            term.kind, lambda: sp.prod(parts)
        )()

    total = sum((explicit(multiple.term) for multiple in step.certificate), sp.zeros(2))
    assert (explicit(CLOSED_LOOP) - total).expand() == sp.zeros(2)


def test_a_tampered_certificate_is_not_confirmed():
    hypotheses = reduction.hypotheses_for(CLOSED_LOOP, [SYSTEM.riccati.left])
    _, certificate = reduction.reduce_term(CLOSED_LOOP, hypotheses)
    assert reduction.confirms(CLOSED_LOOP, certificate, hypotheses)
    doubled = (replace(certificate[0], coefficient=2), *certificate[1:])
    circular = (reduction.Multiple(sp.S.One, (), CLOSED_LOOP, ()),)
    for forged in (certificate[1:], doubled, circular):
        assert not reduction.confirms(CLOSED_LOOP, forged, hypotheses)


def test_true_but_unproved_is_not_called_false():
    p = scratch()
    assume_riccati(p)
    p.identity(CLOSED_LOOP, 0, "The Riccati equation is not offered.")
    arithmetic(p, at_most(2 * a * b, a**2 + b**2), "The square is not offered.")
    assert [(step.ok, step.refuted) for step in p.steps] == [(False, False)] * 2
    assert all(step.how.startswith("Could not prove") for step in p.steps)


def test_a_counterexample_meets_the_hypotheses():
    p = scratch()
    p.identity(D.T @ K + K @ D, -Q, "The input's cost is dropped.", assume_riccati(p))
    found = p.steps[-1].counterexample
    A, B, Q_, R, K_ = (sp.Matrix(found[name]).applyfunc(sp.Rational) for name in "ABQRK")
    assert (A.T * K_ + K_ * A - K_ * B * R.inv() * B.T * K_ + Q_).is_zero_matrix
    assert all(M.is_positive_definite for M in (Q_, R, K_))
    assert found["left side"] != found["right side"]


def test_an_identity_of_small_matrices_is_not_an_identity():
    """Hall's identity: a commutator of 2 × 2 matrices has a central square."""
    p, F = scratch(), symbol("F", d_X, d_X)
    commutator = A @ F - F @ A
    p.identity(commutator @ commutator @ K, K @ commutator @ commutator, "")
    assert len(p.steps[-1].counterexample["A"]) == 3


def test_the_trace_of_the_identity_is_the_dimension():
    p = scratch()
    p.simplify(trace(ONE), "")
    assert p.steps[-1].text == "tr_d_X(I) = d_X"
    assert p.steps[-1].right.shape == SCALAR


def test_a_premise_must_have_been_established():
    p = scratch()
    p.identity(CLOSED_LOOP, 0, "", SYSTEM.riccati)
    assert "Nothing has established" in p.steps[-1].how
    assert scratch().finish(at_most(a, b), scope="").failure.refuted


def test_a_correction_changes_no_verdict():
    p = scratch()
    claim = p.identity(A @ K, K @ A, "")
    assert p.finish(claim, scope="", correction="Known to be wrong.").failure.refuted


def test_dividing_by_what_may_be_zero_is_refused():
    p = scratch()
    arithmetic(p, at_most(0, a / c), "")
    assert not p.steps[-1].ok
    with pytest.raises(IllFormed):
        p.assume(below(1 / norm(B), 1))


@pytest.mark.parametrize(
    "build",
    [lambda: A + B, lambda: B @ A, lambda: A.inverse, lambda: at_most(B, B), lambda: 0.5 * A],
)
def test_a_term_without_meaning_is_refused(build):
    with pytest.raises(IllFormed):
        build()


def recalled(renaming, *hypotheses):
    p = scratch()
    for hypothesis in hypotheses:
        p.assume(hypothesis)
    recall(p, lemma4_suboptimal_cost.excess_cost(), 0, "", renaming)
    return p.steps[-1].ok


def test_an_earlier_result_needs_its_hypotheses():
    own = {lemma4_suboptimal_cost.GAIN: L, lemma4_suboptimal_cost.LOOP: D}
    own |= {GENERAL.Q: Q, GENERAL.K: K}
    assert recalled(own, SYSTEM.riccati, stable(D))
    assert not recalled(own, SYSTEM.riccati)
    assert not recalled(own | {lemma4_suboptimal_cost.LOOP: -K}, SYSTEM.riccati, stable(-K))
    lopsided = own | {GENERAL.Q: symbol("S", d_X, d_X)}
    assert not recalled(lopsided, GENERAL.riccati.substitute(lopsided), stable(D))
    assert recalled({}, GENERAL.riccati, stable(lemma4_suboptimal_cost.LOOP))
    assert not recalled({norm(R): a}, GENERAL.riccati, stable(lemma4_suboptimal_cost.LOOP))


def test_a_failed_chain_cannot_be_recalled():
    p = scratch()
    recall(p, derivation("theorem-3/printed-variation"), 0, "")
    assert p.steps[-1].refuted


def test_what_holds_of_a_constants_mean_is_not_recalled_for_a_random_vector():
    fixed, random = symbol("x", d_X, 1), symbol("X", d_X, 1, "varying")
    p = scratch()
    step = p.identity(mean(fixed @ fixed.T), mean(fixed) @ mean(fixed).T, "")
    source = p.finish(step, scope="")
    assert source.failure is None
    with pytest.raises(IllFormed):
        recall(scratch(), source, 0, "", {fixed: random})


def test_the_inverse_of_a_jordan_matrix_is_not_one():
    J = symbol("J", d_X, d_X, "jordan", "invertible")
    assert (J.has("jordan"), J.inverse.has("jordan")) == (True, False)


@pytest.mark.parametrize(
    "coefficient", [sp.Piecewise((1, time < 1), (2, True)), 1 / (time - 1), sp.floor(time)]
)
def test_a_coefficient_with_a_jump_is_not_the_integral_of_its_derivative(coefficient):
    with pytest.raises(IllFormed, match="cannot differentiate"):
        ito(scratch(), coefficient * ONE, {}, "")
