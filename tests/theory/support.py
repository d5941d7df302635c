"""Random terms and scalars, for the tests that the checker accepts only what is true."""

import sympy as sp

from lqcheck.theory.algebra.terms import identity, named, symbol, trace
from lqcheck.theory.checker.proof import Proof
from lqcheck.theory.derivations.catalog import derivations
from lqcheck.theory.formulas import d_U, d_X
from lqcheck.theory.statements import TITLES

SIZES = (d_X, d_U, sp.S.One)
a, b = sp.symbols("a b", positive=True)
c = sp.Symbol("c", nonnegative=True)
x, y = sp.symbols("x y", real=True)


def all_derivations():
    return [chain for statement in TITLES for chain in derivations(statement)]


def scratch():
    return Proof("lemma-4/scratch", "A chain made by a test")


def leaf(random, rows, columns):
    choices = [symbol(f"{name}_{rows}_{columns}", rows, columns) for name in "FG"]
    if rows == columns:
        definite = symbol(f"W_{rows}", rows, rows, "definite")
        choices += [identity(rows), definite, definite.inverse]
        choices.append(symbol(f"S_{rows}", rows, rows, "symmetric"))
    return random.choice(choices)


def random_term(random, rows, columns, depth=3):
    def smaller(rows=rows, columns=columns):
        return random_term(random, rows, columns, depth - 1)

    inner = random.choice(SIZES)
    makers = [
        lambda: smaller() + smaller(),
        lambda: smaller(columns=inner) @ smaller(rows=inner),
        lambda: smaller(columns=inner) @ smaller(rows=inner),
        lambda: smaller(columns, rows).T,
        lambda: random.choice([-1, 2, sp.S.Half, a, x, 1 / a]) * smaller(),
        lambda: named(f"N{random.getrandbits(30)}", smaller()),
    ]
    if rows == columns == 1:
        makers += [lambda: trace(smaller(inner, inner))] * 2
    return random.choice(makers)() if depth else leaf(random, rows, columns)


def random_scalar(random, depth=2):
    if not depth:
        return sp.S(random.choice([a, b, c, x, y, 1, 2, -1]))
    left, right = random_scalar(random, depth - 1), random_scalar(random, depth - 1)
    makers = [
        lambda: left + right,
        lambda: left - right,
        lambda: left * right,
        lambda: left / (a + c),
        lambda: left**2,
        lambda: 1 / (right + b),
        lambda: sp.sqrt(b + c) * left,
        lambda: sp.log(a + 1) * left,
        lambda: sp.Max(random.choice([a, c, x]), random.choice([1, b, y])) * left,
        lambda: sp.Min(random.choice([a, c, x]), random.choice([1, b, y])) + left,
    ]
    return random.choice(makers)()


def confirmations(p, claim, trials=9):
    """On how many examples of the hypotheses the claim was evaluated. It must fail on none."""
    count = 0
    for example in p.setting.examples(claim, trials=trials):
        assert example.holds(claim) is not False, claim.text
        try:
            example.value(claim.left), example.value(claim.right)
        except ArithmeticError:
            continue
        count += 1
    return count
