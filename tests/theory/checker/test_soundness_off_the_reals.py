"""Whatever the checker accepts holds for complex symbols, odd functions and unstable loops too.

The checker's own examples are real and rational, so these tests evaluate claims themselves, in
complex doubles. A side with no value, or an inequality that is not real, counts as false.
"""

from collections import Counter
from functools import reduce
from random import Random

import numpy as np
import pytest
import sympy as sp
from scipy import linalg

from lqcheck.theory.algebra.claims import at_most, equal, square, stable
from lqcheck.theory.algebra.quantities import Measured, norm, transient
from lqcheck.theory.algebra.terms import IllFormed, Term, diagonal, flow, identity, lyapunov, symbol
from lqcheck.theory.checker import jordan_rules
from lqcheck.theory.checker import matrix_rules as rules
from lqcheck.theory.checker.recall_rules import recall
from lqcheck.theory.checker.scalar_rules import arithmetic, weaken
from lqcheck.theory.formulas import mu
from tests.theory.support import a, b, c, scratch, x

pytestmark = pytest.mark.usefixtures("no_search_after_a_refusal")

z, ONE = sp.Symbol("λ"), identity(2)
F, D, Z = symbol("F", 2, 2), symbol("D", 2, 2), symbol("Z", 2, 2, "complex")
S, W = symbol("S", 2, 2, "symmetric"), symbol("W", 2, 2, "definite")
FUNCTIONS = [sp.exp, sp.log, sp.sqrt, sp.sin, sp.Abs, sp.re, sp.im, lambda y: 1 / y]
FUNCTIONS += [sp.acos, sp.asin, sp.atanh, sp.Function("f"), lambda y: y, lambda y: -y]
SLACK = 1e-8


class NoValue(Exception):
    pass


def draw(rng):
    # So that exp(F / x) stays within doubles.
    away_from_zero = rng.choice([-1, 1]) * rng.uniform(0.5, 2)
    real = {M: rng.normal(size=(2, 2)) for M in (F, D, S, W)}
    return {
        **{
            a: rng.uniform(0.5, 2),
            b: rng.uniform(0.5, 2),
            c: rng.choice([0, 2.0]),
            x: away_from_zero,
        },
        **{z: complex(*rng.normal(size=2)), mu: 2, diagonal: 1},
        **{F: real[F], D: real[D] - rng.choice([0, 2]) * np.eye(2), S: real[S] + real[S].T},
        **{W: real[W] @ real[W].T + np.eye(2) / 9, Z: real[F] + 1j * real[D]},
    }


def decaying(D):
    if np.linalg.eigvals(D).real.max() >= 0:
        raise NoValue
    return D


def gramian(D, W):
    return linalg.solve_sylvester(decaying(D).T + 0j, D + 0j, -W + 0j)


OPERATIONS = {
    "identity": lambda: np.eye(2),
    "sum": lambda *parts: sum(parts, np.zeros((2, 2))),
    "product": lambda *parts: reduce(np.matmul, parts),
    "scaled": lambda factor, M: factor * M,
    "transpose": np.transpose,
    "inverse": np.linalg.inv,
    "flow": lambda M, t: linalg.expm(M * t),
    "shift": lambda _: np.eye(2, k=1),
    "lyapunov": gramian,
    "norm": lambda M: np.linalg.norm(M, 2),
    "least": lambda M: np.linalg.eigvalsh((M + M.T).real / 2)[0],
    "abscissa": lambda M: np.linalg.eigvals(M).real.max(),
    "transient": lambda M: np.trace(gramian(M, np.eye(2))),  # an upper bound, which serves here
    "resolvent": lambda _, g: np.linalg.norm(np.linalg.inv([[g, -1], [0, g]]), 2),
}


def value(expression, values):
    if expression in values:
        return values[expression]
    if isinstance(expression, Measured):
        return OPERATIONS[expression.measure](*(value(y, values) for y in expression.operands))
    if isinstance(expression, Term) and expression.kind == "series":
        first, second = (value(expression.args[0], values | {diagonal: k}) for k in (0, 1))
        return np.array([[first, second], [0, first]])
    if isinstance(expression, Term):
        return OPERATIONS[expression.kind](*(value(y, values) for y in expression.args))
    numbers = {y: sp.sympify(value(y, values)) for y in expression.free_symbols}
    try:
        number = complex(expression.xreplace(numbers))
    except (TypeError, ValueError) as error:
        raise NoValue from error
    if not np.isfinite(number):
        raise NoValue
    return number


def is_true(claim, values):
    try:
        left, right = (np.atleast_2d(value(side, values)) for side in (claim.left, claim.right))
    except NoValue:
        return False
    gap, slack = right - left, SLACK * (1 + np.abs(left).max() + np.abs(right).max())
    if claim.relation == "=":
        return np.abs(gap).max() <= slack
    return np.abs(gap.imag).max() <= slack and np.linalg.eigvalsh((gap + gap.T).real)[0] >= -slack


def scalar(random):
    inner = random.choice([a, a, b + 2, c, x, z, sp.I * a, sp.S(2)])
    return random.choice(FUNCTIONS)(inner) * random.choice([1, 1, a, x])


def matrix(random):
    M = random.choice([F, F, S, W, Z])
    return random.choice([M, scalar(random) * M, flow(M, scalar(random))])


def squares(p, random):
    M = matrix(random)
    return rules.order(p, at_most(0, M.T @ M), "", square(M))


def signs(p, random):
    y = scalar(random)
    return arithmetic(p, at_most(0, random.choice([y, y**2, sp.exp(y)])), "")


def replacing(p, random):
    y, old = scalar(random), random.choice([a, x, z])
    bound = random.choice([equal(old, old), at_most(old, old + 1)])
    return weaken(p, at_most(y, y), "", bound)


def norms(p, random):
    return random.choice([rules.split_norm, rules.floor])(p, matrix(random) @ matrix(random), "")


def lyapunov_operators(p, random):
    if random.random() < 0.7:
        p.assume(stable(D))
    loop = random.choice([D, D, D.T, -D, F, ONE])
    G = lyapunov(loop, random.choice([ONE, S]))
    return random.choice(
        [
            lambda: rules.floor(p, G, ""),
            lambda: rules.split_norm(p, F @ G, ""),
            lambda: rules.lyapunov_equation(p, G, ""),
            lambda: rules.order(p, at_most(0, G.T @ G), "", square(G)),
            lambda: p.identity(G + G, 2 * G, ""),
            lambda: arithmetic(p, at_most(0, norm(G) + transient(loop)), ""),
        ]
    )()


@pytest.fixture(scope="module")
def source():
    """A chain whose conclusions lean on each declared sign and trait, and on a hypothesis."""
    p, entries = scratch(), a ** (-diagonal - 1)
    p.assume(stable(D))
    chain = p.finish(
        jordan_rules.invert_block(p, entries, a, ""),
        jordan_rules.entrywise(p, entries, a, ""),
        rules.order(p, at_most(0, c * F.T @ W @ F), "", square(F, W).times(c)),
        rules.order(p, at_most(0, S @ S), "", square(S)),
        arithmetic(p, at_most(0, x**2), ""),
        rules.lyapunov_equation(p, lyapunov(D, S), ""),
        scope="",
    )
    assert chain.failure is None
    return chain


def recalling(p, random, source):
    p.assume(stable(D))
    index, old = random.choice([(0, a), (1, a), (2, c), (2, W), (2, F), (3, S), (4, x), (5, D)])
    if isinstance(old, Term):
        new = random.choice([matrix(random), W, W.inverse, -D, D.T, lyapunov(F, S)])
    else:
        new = random.choice([scalar(random), 1 / (diagonal + 1), b, c, x, z])
    return recall(p, source, index, "", {old: new})


@pytest.mark.parametrize(
    "apply",
    [squares, signs, replacing, norms, lyapunov_operators, recalling],
    ids=lambda f: f.__name__,
)
def test_an_accepted_step_holds(apply, source):
    random, rng, seen = Random(apply.__name__), np.random.default_rng(0), Counter()
    for _ in range(120):
        p = scratch()
        try:
            claim = apply(p, random, source) if apply is recalling else apply(p, random)
        except IllFormed:
            claim = None
        if claim is None or not all(step.ok for step in p.steps):
            seen["refused"] += 1
            continue
        for values in (draw(rng) for _ in range(4)):
            if all(is_true(hypothesis, values) for hypothesis in p.setting.constraints):
                assert is_true(claim, values), claim.text
                seen["confirmed"] += 1
    assert min(seen["confirmed"], seen["refused"]) >= 20


@pytest.mark.parametrize(
    "claim",
    [
        at_most(sp.im(z), 0),
        at_most(0, flow(F, sp.sqrt(x)).T @ flow(F, sp.sqrt(x))),
        at_most(0, (sp.acos(2) * ONE) @ (sp.acos(2) * ONE)),
        at_most(0, norm(lyapunov(ONE, ONE))),
    ],
)
def test_this_evaluator_can_tell_a_false_claim(claim):
    rng = np.random.default_rng(0)
    assert not all(is_true(claim, draw(rng)) for _ in range(20))
