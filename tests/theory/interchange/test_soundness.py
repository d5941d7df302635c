"""The prover and the search for examples share no arithmetic, so each is a check on the other."""

import random
from dataclasses import replace

import sympy as sp
from flint import fmpq

from lqcheck.theory.interchange import completion
from lqcheck.theory.interchange.certificate import confirmed_lines
from lqcheck.theory.interchange.completion import find_certificate
from lqcheck.theory.interchange.examples import Examples
from lqcheck.theory.interchange.polynomials import Algebra, Fact, Multiple
from lqcheck.theory.interchange.question import read_question

n, m, s = sp.symbols("n m s")
SIZES = (n, n, m, sp.S.One)
ROUNDS = 150


def expression(draw, rows, columns, depth):
    kind = draw.choice("s+*T/c") if depth else "s"
    if kind == "+":
        return sp.MatAdd(*(expression(draw, rows, columns, depth - 1) for _ in range(2)))
    if kind == "*":
        inner = draw.choice(SIZES)
        return sp.MatMul(
            *(expression(draw, *x, depth - 1) for x in ((rows, inner), (inner, columns)))
        )
    if kind == "T":
        return sp.Transpose(expression(draw, columns, rows, depth - 1))
    if kind == "/" and rows == columns:
        return sp.Inverse(expression(draw, rows, columns, depth - 1))
    if kind == "c":
        return sp.MatMul(draw.choice([s, s - 1, 1 / s]), expression(draw, rows, columns, depth - 1))
    if rows == columns and draw.random() < 0.3:
        return sp.Identity(rows)
    return sp.MatrixSymbol(f"M{rows}{columns}", rows, columns)


def test_nothing_with_a_certificate_has_a_counterexample(monkeypatch):
    monkeypatch.setattr(completion, "WORK", 10_000)
    draw, proved, refuted = random.Random(0), 0, 0
    for _ in range(ROUNDS):
        shape = draw.choice(SIZES), draw.choice(SIZES)
        left, right, *given = (expression(draw, *shape, 2) for _ in range(4))
        question = read_question(left, right, [given], [])
        algebra = Algebra(question)
        facts = find_certificate(algebra)
        false = any(example.left != example.right for example in Examples(question).until(20))
        if facts:
            assert confirmed_lines(algebra, facts)
            assert not false, question
        proved, refuted = proved + bool(facts), refuted + false
    assert min(proved, refuted) > ROUNDS / 10


def test_a_tampered_certificate_is_rejected():
    A, B = sp.MatrixSymbol("A", n, m), sp.MatrixSymbol("B", m, n)
    left, right = (sp.Identity(n) + A * B).I * A, A * (sp.Identity(m) + B * A).I
    algebra = Algebra(read_question(left, right, [], []))
    *facts, last = find_certificate(algebra)
    assert confirmed_lines(algebra, [*facts, last])
    first, *others = last.sum
    doubled = replace(last, sum=(replace(first, coefficient=2 * first.coefficient), *others))
    circular = replace(last, sum=(Multiple(fmpq(1), (), (), len(facts), ()),))
    invented = Fact(last.polynomial, last.shape, "given")
    for ending in ([doubled], [circular], [invented], [invented, circular]):
        assert confirmed_lines(algebra, [*facts, *ending]) is None
    assert confirmed_lines(algebra, [*facts, replace(last, shape=(m, n))]) is None
