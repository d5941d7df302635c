"""Whatever the checker accepts holds on random rational matrices.

Each test offers a rule many random applications, some of them wrong, and evaluates the accepted
ones in exact or ball arithmetic. It also counts, so that it cannot pass by accepting nothing.
"""

from collections import Counter
from functools import partial
from random import Random

import pytest
import sympy as sp

from lqcheck.theory.algebra import signs
from lqcheck.theory.algebra.claims import at_most, below, equal, square, stable
from lqcheck.theory.algebra.expansion import as_term, expand
from lqcheck.theory.algebra.quantities import norm
from lqcheck.theory.algebra.terms import IllFormed, lyapunov, symbol, trace
from lqcheck.theory.checker import matrix_rules as rules
from lqcheck.theory.checker import scalar_rules
from lqcheck.theory.counterexamples.exact_values import Instance
from lqcheck.theory.derivations import notation
from lqcheck.theory.derivations.notation import ONE, SYSTEM, B, K, Q, R
from lqcheck.theory.formulas import d_U, d_X
from tests.theory.support import (
    SIZES,
    a,
    all_derivations,
    b,
    c,
    confirmations,
    random_scalar,
    random_term,
    scratch,
    x,
    y,
)

D = symbol("D", d_X, d_X)
pytestmark = pytest.mark.usefixtures("no_search_after_a_refusal")


def some_term(random, depth=3):
    return random_term(random, random.choice(SIZES), random.choice(SIZES), depth)


def some_square(random, depth=2):
    return random_term(random, d_X, d_X, depth)


def assume_stable(p):
    twist = symbol("twist", d_X, d_X)
    p.setting.recipes[D] = -K.inverse @ (Q + twist - twist.T)
    p.assume(stable(D))


def expansion(p, random):
    term = some_term(random, 4)
    other = random.choice([as_term(expand(term), term.shape), random_term(random, *term.shape, 1)])
    p.identity(term, other, "")


def reordering(p, random):
    """Swaps and transposes, which are identities only inside a trace or between scalars."""
    size = random.choice(SIZES)
    F, G, H = (random_term(random, size, size, 1) for _ in range(3))
    wrap = random.choice([trace, lambda term: term])
    other = random.choice([G @ H @ F, G @ F @ H, (F @ G @ H).T, F.T @ G.T @ H.T, H.T @ G.T @ F.T])
    p.identity(wrap(F @ G @ H), wrap(other), "")


def reduction(p, random):
    riccati = notation.assume_riccati(p)
    factors = [K, Q, SYSTEM.D, SYSTEM.D.T, B @ SYSTEM.L, K.inverse, B @ R.inverse @ B.T]
    near = SYSTEM.D.T @ K + K @ SYSTEM.D + random.choice([SYSTEM.M, SYSTEM.M, Q])
    left, right, rest = (random.choice(factors) for _ in range(3))
    p.identity(left @ near @ right + rest, rest, "", riccati)


def normal_form(p, random):
    riccati = notation.assume_riccati(p)
    p.simplify(
        some_square(random) @ random.choice([Q, SYSTEM.M, SYSTEM.D]) @ K.inverse, "", riccati
    )


def norm_splitting(p, random):
    assume_stable(p)
    rules.split_norm(p, random.choice([some_term(random), lyapunov(D, some_square(random))]), "")


def semidefinite_sum(p, random):
    Z, Y = (random_term(random, d_U, d_X, 1) for _ in range(2))
    weight = random.choice([1, a, c, x, -1, a - b])
    W = random.choice([R, R, symbol("S", d_U, d_U, "symmetric")])
    cross = random.choice([Z.T @ W @ Y + Y.T @ W @ Z, 2 * Z.T @ W @ Y])
    claim = at_most(weight * cross, weight * (Z.T @ W @ Z + Y.T @ W @ Y))
    rules.order(p, claim, "", square(Z - Y, W).times(weight))


def rayleigh(p, random):
    M = some_square(random)
    bound = rules.split_norm(p, random.choice([M, M, some_square(random)]), "")
    random.choice([lambda: rules.floor(p, M, ""), lambda: rules.ceiling(p, M, bound, "")])()


def monotone_norm(p, random):
    Z, twist = some_square(random, 1), symbol("twist", d_X, d_X)
    M = Z.T @ Z + random.choice([0, 3]) * (twist - twist.T)
    N = Z.T @ Z + Q
    rules.norm_of_ordered(p, p.assume(at_most(0, M)), p.assume(at_most(M, N)), "")


def positive_map(p, random):
    assume_stable(p)
    M, Z = some_square(random, 1), some_square(random, 1)
    fact = rules.order(p, at_most(M, M + Z.T @ Z), "", square(Z))
    maps = [trace, partial(lyapunov, D), partial(lyapunov, -D), lambda term: trace(-term)]
    rules.apply_map(p, random.choice(maps), fact, "")


def lyapunov_solution(p, random):
    assume_stable(p)
    X = some_square(random, 1)
    if random.random() < 0.3:
        rules.lyapunov_equation(p, lyapunov(random.choice([D, -D]), X), "")
    else:
        W = -random.choice([D.T @ X + X @ D, D @ X + X @ D.T])
        rules.lyapunov_solution(p, X, D, W, "")


def lyapunov_decay(p, random):
    X = random.choice([K, K, -K])
    rate = random.choice([a, a, -a])
    twist = symbol("twist", d_X, d_X)
    p.setting.recipes[D] = (-1 if X == K else 1) * K.inverse @ (rate * ONE + twist - twist.T)
    decrease = p.assume(at_most(D.T @ X + X @ D, -rate * ONE))
    if random.random() < 0.5:
        rules.lyapunov_stability(p, D, X, decrease, below(0, rate), "")
    else:
        rules.lyapunov_decay(p, D, X, decrease, random.choice([rate, 4 * rate]), "")


def gramian(p, random):
    assume_stable(p)
    rules.gramian_below_transient(p, lyapunov(D, random.choice([ONE, 9 * ONE])), "")


def arithmetic(p, random):
    premise = p.assume(random.choice([at_most, below])(x, y))
    weight, slack = random_scalar(random, 1), random_scalar(random, random.choice([0, 1, 2]))
    claim = random.choice([at_most, below])(weight * x, weight * y + slack)
    scalar_rules.arithmetic(p, claim, "", premise.times(weight))


def monotone_substitution(p, random):
    expression = random_scalar(random)
    pair = random.choice([(a, 2 * b), (c, a), (x, y), (x, a), (b / 2, a), (-1, x), (y, c)])
    scalar_rules.weaken(p, at_most(expression, expression), "", p.assume(at_most(*pair)))


def extremum(p, random):
    whole = random.choice([sp.Min, sp.Max, sp.Add])(x, a * y)
    scalar_rules.extremum(p, random.choice([x, a * y, y]), whole, "")


def root(p, random):
    power = random.choice([2, 3, sp.S.Half])
    fact = p.assume(at_most(sp.Min(a, a**power), b))
    scalar_rules.take_root(p, fact, a, sp.S(random.choice([power, power, 5])), "")


NEVER_WRONG = (normal_form, norm_splitting)
SOMETIMES_WRONG = (
    *(expansion, reordering, reduction, semidefinite_sum, rayleigh, monotone_norm, positive_map),
    *(
        lyapunov_solution,
        lyapunov_decay,
        gramian,
        arithmetic,
        monotone_substitution,
        extremum,
        root,
    ),
)


@pytest.mark.parametrize("apply", NEVER_WRONG + SOMETIMES_WRONG, ids=lambda f: f.__name__)
def test_an_accepted_step_holds(apply):
    random, seen = Random(apply.__name__), Counter()
    for _ in range(300 if apply in (arithmetic, monotone_substitution) else 60):
        p = scratch()
        try:
            apply(p, random)
        except IllFormed:
            continue
        step = p.steps[-1]
        accepted = all(step.ok for step in p.steps)
        seen["confirmed" if accepted else "refused"] += not accepted or bool(
            confirmations(p, step.claim)
        )
    assert seen["confirmed"] >= 8
    assert (seen["refused"] == 0) if apply in NEVER_WRONG else (seen["refused"] >= 5)


def test_a_proved_sign_is_the_sign():
    random, proved = Random(1), 0
    for _ in range(400):
        expression = random_scalar(random)
        for test, claim in ((signs.is_positive, below), (signs.is_nonnegative, at_most)):
            if test(expression):
                proved += bool(confirmations(scratch(), claim(0, expression)))
    assert proved > 50


@pytest.mark.parametrize("chain", all_derivations(), ids=lambda chain: chain.id)
def test_every_step_of_every_derivation_holds_on_examples(chain):
    sound = chain.steps[: chain.steps.index(chain.failure)] if chain.failure else chain.steps
    claims = [step.claim for step in sound if step.claim]
    examples = list(chain.setting.examples(*claims, trials=24))
    assert examples
    for example in examples[-4:]:
        for claim in claims:
            over_paths = any(getattr(part, "kind", None) == "at" for part in claim.contents)
            assert over_paths or example.holds(claim) is not False, claim.text


def test_the_evaluator_can_tell_a_false_claim():
    F, G = symbol("F", 2, 2), symbol("G", 2, 2)
    example = Instance(seed=3)
    assert example.holds(equal(F @ G, G @ F)) is False
    assert example.holds(at_most(norm(F) * norm(G), norm(F @ G))) is False
    assert example.holds(at_most(F.T @ F, 0)) is False


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (a * (a + 1), 1),
        (a * (a - 1), None),
        (x * a, None),
        (-b / (a + c), 1),
        ((a - 1) ** 2, None),
        (sp.Max(a, 1 / a), None),
        (sp.Min(1, 1 / a), -1),
        (b**a, None),
        (sp.sin(a), None),
    ],
)
def test_monotonicity_is_claimed_only_where_it_is_sure(expression, expected):
    assert signs.direction(expression, a) == expected
