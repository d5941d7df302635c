"""Rules for inequalities between scalars."""

import sympy as sp

from lqcheck.theory.algebra import signs
from lqcheck.theory.algebra.claims import Assertion, Use, at_most
from lqcheck.theory.algebra.printing import text
from lqcheck.theory.algebra.terms import IllFormed
from lqcheck.theory.checker.proof import Proof


def uses(premises: tuple[Assertion | Use, ...]) -> list[Use]:
    return [premise if isinstance(premise, Use) else Use(premise) for premise in premises]


def _require_scalars(*claims: Assertion) -> None:
    if any(claim.is_matrix for claim in claims):
        raise IllFormed("this rule is for scalars, and was given matrices")


def fair_weight(use: Use) -> bool:
    """An inequality takes a nonnegative weight, and an equation takes any."""
    free = use.fact.relation == "="
    return signs.is_defined(use.weight) and (free or signs.is_nonnegative(use.weight))


def arithmetic(p: Proof, claim: Assertion, reason: str, *premises: Assertion | Use) -> Assertion:
    """Adding inequalities: the claim's gap is a weighted sum of known gaps, or visibly more."""
    used = uses(premises)
    _require_scalars(claim, *(use.fact for use in used))
    rest = claim.gap - sum(use.weight * use.fact.gap for use in used)
    strict = any(use.fact.relation == "<" and signs.is_positive(use.weight) for use in used)
    ok = claim.relation != "=" and all(map(fair_weight, used))
    test = signs.is_positive if claim.relation == "<" and not strict else signs.is_nonnegative
    ok = ok and (test(rest) or test(sp.expand_log(rest)))
    how = (
        "Less the weighted premises, the gap has no negative term."
        if ok
        else f"The premises leave {text(sp.factor_terms(sp.together(rest)))}, of unknown sign."
    )
    return p.record(claim, reason, "arithmetic", how, ok, [use.fact for use in used])


def extremum(p: Proof, part: sp.Expr, whole: sp.Expr, reason: str) -> Assertion:
    """A maximum is at least each of its arguments, and a minimum at most each."""
    claim = at_most(whole, part) if whole.func is sp.Min else at_most(part, whole)
    ok = whole.func in (sp.Min, sp.Max) and any(signs.is_zero(part - x) for x in whole.args)
    return p.record(claim, reason, "extremum", "It must be one of the arguments.", ok)


def weaken(p: Proof, fact: Assertion, reason: str, *bounds: Assertion) -> Assertion:
    """Monotone substitution: each bound replaces a quantity on the right, to the safe side."""
    _require_scalars(fact, *bounds)
    right, ok = fact.right, True
    for bound in bounds:
        upward = not bound.left.is_number and right.has(bound.left)
        old, new = (bound.left, bound.right) if upward else (bound.right, bound.left)
        if bound.relation != "=":  # the sides of an equation may be complex, with nothing between
            x = _between(old, new)
            moving = _put(right, old, x)
            wanted = 1 if upward else -1
            # A complex part may turn the direction round: exp(x + iπ) falls as x grows.
            ok = ok and signs.is_real(moving) and signs.direction(moving, x) == wanted
        right = right.xreplace({old: new})
    how = "The right side must be monotone in each quantity that is replaced."
    claim = Assertion(fact.left, "<" if fact.relation == "<" else "<=", right)
    return p.record(claim, reason, "monotone substitution", how, ok, [fact, *bounds])


def _put(expression: sp.Expr, old: sp.Expr, new: sp.Expr) -> sp.Expr:
    """As `xreplace`, but with no attempt to simplify a min or a max, at which SymPy is slow."""
    if expression == old:
        return new
    parts = tuple(_put(part, old, new) for part in expression.args)
    if parts == expression.args:
        return expression
    if expression.func in (sp.Min, sp.Max):
        return expression.func(*parts, evaluate=False)
    return expression.func(*parts)


def _between(a: sp.Expr, b: sp.Expr) -> sp.Dummy:
    """A symbol that ranges over everything between a and b."""
    if signs.is_positive(a) and signs.is_positive(b):
        return sp.Dummy(positive=True)
    if signs.is_nonnegative(a) and signs.is_nonnegative(b):
        return sp.Dummy(nonnegative=True)
    return sp.Dummy(real=True)


def take_root(p: Proof, fact: Assertion, base: sp.Expr, power: sp.Expr, reason: str) -> Assertion:
    """From min(g, gᵏ) ≤ y, with g and k positive, to g ≤ max(y, y^(1/k))."""
    _require_scalars(fact)
    y = fact.right
    ok = fact.left == sp.Min(base, base**power)
    ok = ok and signs.is_positive(base) and signs.is_positive(power)
    how = "Whichever of the two is the minimum, an increasing root undoes it."
    return p.record(at_most(base, sp.Max(y, y ** (1 / power))), reason, "root", how, ok, [fact])
