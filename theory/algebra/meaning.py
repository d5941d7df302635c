"""Whether a claim, a hypothesis or a motion means anything. Each test returns why not, or None.

Every step goes through `fault` and `conditions`, so no rule has to ask for itself whether its
terms exist.
"""

from collections.abc import Iterator
from functools import cache

import sympy as sp

from lqcheck.theory.algebra import signs
from lqcheck.theory.algebra.claims import Assertion, at_most, stable
from lqcheck.theory.algebra.expansion import expand, vanishes
from lqcheck.theory.algebra.printing import text
from lqcheck.theory.algebra.quantities import (
    Expression,
    Measured,
    contents,
    is_random,
    is_real,
    mentions,
    varies,
)
from lqcheck.theory.algebra.terms import (
    LIMITS,
    SCALAR,
    Term,
    diagonal,
    horizon,
    leading_traits,
    time,
    time_left,
)

_OVER_PATHS = ("at", "integral", "ito", "mean", *LIMITS)


def fault(claim: Assertion, *, unbounded: bool = False) -> str | None:
    """A fault of form. With `unbounded`, a whole side may be a limit or a dimension."""
    for side in (claim.left, claim.right):
        parts = _operands(side) if unbounded and _is_unbounded(side) else [side]
        if found := next(filter(None, map(_fault, parts)), None):
            return found
        if diagonal in _free_symbols(side):
            return f"The index {diagonal} has a meaning only inside its series."
    if claim.relation != "=" and not is_real(claim.left, claim.right):
        return "Only real numbers and real matrices are ordered."
    return None


@cache
def conditions(claim: Assertion) -> tuple[Assertion, ...]:
    """The facts without which an integral in the claim may diverge, innermost first."""
    needed = []
    for part in claim.contents:
        if _kind(part) in ("lyapunov", "transient"):
            needed.append(stable(_operands(part)[0]))
        elif _kind(part) == "mixture":
            needed.append(at_most(0, _operands(part)[1]))
    return tuple(dict.fromkeys(needed))


def fault_as_hypothesis(claim: Assertion) -> str | None:
    """A hypothesis is about constants, and about where states start.

    One about the present instant would have to hold all along a path, which could contradict the
    motion or the passing of time, and an example of one instant would not show it.
    """
    if any(map(_depends_on_path, (claim.left, claim.right))):
        return "It may speak only of constants, and of states at the time 0."
    return None


def fault_as_motion(X: Term, drift: Term, noise: Term) -> str | None:
    """dX = drift dt + noise dW must be linear, so that it has a square-integrable solution."""
    if X.kind != "symbol" or leading_traits(X) != {"varying"}:
        return "Only a varying symbol with no other trait is free to move."
    if X.shape[1] != 1 or drift.shape != X.shape or noise.shape[0] != X.shape[0]:
        return "The state must be a column, with as many rows as its drift and its noise."
    if found := _fault(drift) or _fault(noise):
        return found
    if varies(noise):
        return "The noise must enter through a constant matrix."
    if not (is_real(drift, noise) and is_linear(drift)):
        return "The drift must be real, and linear in the present states and inputs."
    return None


def is_linear(term: Term, besides: Term | None = None) -> bool:
    """Whether no product in it has two unbounded random factors, leaving aside `besides`."""
    if mentions(term, *_OVER_PATHS):
        return False
    for word, coefficient in expand(term).items():
        letters = [_untransposed(letter) for letter in word if is_random(letter)]
        unbounded = [x for x in letters if x != besides and not x.has("bounded")]
        plain = all(x.kind == "symbol" and not x.has("increment") for x in unbounded)
        if is_random(coefficient) or len(unbounded) > 1 or not plain:
            return False
    return True


def is_plain_symbol(expression: Expression) -> bool:
    """Whether it is a symbol with no meaning of its own, such as a norm or the time has."""
    if isinstance(expression, Term):
        return expression.kind == "symbol" and not expression.has("increment")
    reserved = (horizon, time, time_left, diagonal)
    return type(expression) in (sp.Symbol, sp.Dummy) and expression not in reserved


def _untransposed(letter: Term) -> Term:
    return letter.args[0] if letter.kind == "transpose" else letter


def _kind(expression: Expression) -> str | None:
    return expression.kind if isinstance(expression, Term) else getattr(expression, "measure", None)


def _is_unbounded(expression: Expression) -> bool:
    return _kind(expression) in (*LIMITS, "dimension")


def _operands(expression: Expression) -> list[Expression]:
    """What it is built from, one level down. A scalar formula is built from its quantities."""
    if isinstance(expression, Term):
        return [x for x in expression.args if isinstance(x, Term | sp.Expr)]
    if isinstance(expression, Measured):
        return list(expression.operands)
    return [x for x in expression.free_symbols if isinstance(x, Measured)]


@cache
def _free_symbols(expression: Expression) -> frozenset[sp.Symbol]:
    """The scalar symbols within, less the index where a series binds it."""
    own = set() if isinstance(expression, Term) else expression.free_symbols
    found = frozenset(own).union(*map(_free_symbols, _operands(expression)))
    if isinstance(expression, Term):
        found -= {diagonal} if expression.kind == "series" else set()
        found = found.union(*(size.free_symbols for size in expression.shape))
    return found


@cache
def _fault(expression: Expression) -> str | None:
    if _is_unbounded(expression):
        return f"Nothing here shows that {text(expression)} exists."
    if not isinstance(expression, Term) and not signs.is_defined(expression):
        return (
            f"{text(expression)} may not exist: it has a function that the checker does not know, "
            "or a division, root or logarithm that may be outside its domain."
        )
    operands = _operands(expression)
    if found := next(filter(None, map(_fault, operands)), None):
        return found
    if not _fits(_kind(expression), operands):
        return f"{text(expression)} is applied to something for which it is not defined."
    return None


def _fits(kind: str | None, operands: list[Expression]) -> bool:
    """Whether these operands are in the domain of this kind of node or quantity."""
    if not operands:
        return True
    first, last = operands[0], operands[-1]
    match kind:
        case "least":  # only for a symmetric matrix does λmin bound the quadratic form
            is_square = first.shape[0] == first.shape[1]
            return is_square and is_real(first) and vanishes(first - first.T)
        case "abscissa":
            return bool(first.shape[0] == first.shape[1])
        case "transient":  # it prints as an integral over t, which would capture a t in the loop
            is_square = first.shape[0] == first.shape[1]
            return is_square and {time, time_left}.isdisjoint(contents(first))
        case "resolvent":
            return signs.is_positive(last)
        case "entry":
            return first.shape == SCALAR and is_real(first)
        case "log_det":
            return first.has("definite")
        case "mixture":
            return first.shape == (last.shape[0], 1) and is_real(first, last)
        case "at":
            return first.kind == "symbol" and not first.has("increment")
        case "integral" | "mean":
            return not any(_loose_increments(first))
        case "ito":
            return _is_integrand(first)
    return True


def _loose_increments(expression: Expression) -> Iterator[Term]:
    """The increments that no stochastic integral encloses."""
    if isinstance(expression, Term) and expression.has("increment"):
        yield expression
    elif _kind(expression) != "ito":
        for operand in _operands(expression):
            yield from _loose_increments(operand)


def _is_integrand(body: Term) -> bool:
    """Whether it is linear in the increment, and does not look ahead."""
    if mentions(body, *_OVER_PATHS):
        return False
    for word, coefficient in expand(body).items():
        noisy = [_untransposed(letter) for letter in word if any(_loose_increments(letter))]
        if len(noisy) != 1 or noisy[0].kind != "symbol" or any(_loose_increments(coefficient)):
            return False
    return True


def _depends_on_path(expression: Expression) -> bool:
    if _kind(expression) == "at":
        return bool(expression.args[1] != 0)
    if isinstance(expression, Term):
        own = expression.has("varying")
    else:
        own = not {time, time_left}.isdisjoint(expression.free_symbols)
    over_paths = _kind(expression) in _OVER_PATHS and any(map(is_random, contents(expression)))
    return own or over_paths or any(map(_depends_on_path, _operands(expression)))
