"""What is asked of a chain as a whole, once each of its steps stands."""

import re
from collections.abc import Iterator, Sequence

import sympy as sp

from lqcheck.theory.algebra.claims import Assertion
from lqcheck.theory.algebra.printing import NAME_MARKS, latex, text
from lqcheck.theory.algebra.quantities import Expression, Measured
from lqcheck.theory.algebra.terms import LIMITS, Term, diagonal, horizon, shift, time, time_left
from lqcheck.theory.checker.steps import Step
from lqcheck.theory.counterexamples.search import TRIALS, Setting

# A name has only listed characters, since others may look like these or like an operator. Its only
# brackets are those of f(0) and f(T).
_NAME = re.compile(rf"(?![0-9]|I$)[A-Za-z0-9_|{NAME_MARKS}]+(\([0T]\))?")


def objections(
    setting: Setting,
    facts: Sequence[Assertion],
    conclusions: Sequence[Assertion],
    results: Sequence[Expression],
) -> Iterator[Step]:
    """A failed step for each way in which the chain would mislead."""
    sides = [side for claim in reversed(conclusions) for side in (claim.right, claim.left)]
    for result in results:
        if result not in sides and not any(_states(side, result) for side in sides):
            shown = text(result) if isinstance(result, Term | sp.Expr) else repr(result)
            yield _objection("result", f"The result is {shown}.", "No conclusion states it.")
    if name := _misleading_name([*facts, *conclusions]):
        yield _objection(
            "notation", f"{name} has one meaning.", "It has two here, or reads as a formula."
        )
    parts = (part for fact in facts for part in fact.contents)
    has_limit = any(isinstance(part, Term) and part.kind in LIMITS for part in parts)
    if has_limit and not setting.leaves_horizon_free:
        how = "A hypothesis or a definition may depend on it."
        yield _objection("horizon", "T is free to tend to infinity.", how)
    if next(setting.examples(*conclusions), None) is None:
        how = f"None of {TRIALS} rational examples meets them, so they may contradict each other."
        yield _objection("example", "The hypotheses can all hold at once.", how)


def _objection(rule: str, words: str, how: str) -> Step:
    reason = "This is asked of every chain."
    return Step("identity", reason, rule, f"Could not prove it. {how}", False, words=words)


def _states(side: Expression, result: Expression) -> bool:
    """Whether the result is this side, or its coefficient, its integrand or a named summand."""
    if side == result:
        return True
    if not isinstance(side, Term):
        if not isinstance(result, sp.Expr) or result.is_zero:
            return False
        # The side is one symbol, times the result or over it.
        factors = sp.Mul.make_args(side)
        return any(x.is_Symbol and x in factors for x in (side / result, side * result))
    if side.kind == "sum":
        return any(_states(part, result) for part in side.args if part.kind == "named")
    if side.kind == "product" and isinstance(result, Term):  # the matrix of a quadratic form
        x = side.args[-1]
        return result.shape == (x.shape[0], x.shape[0]) and side == x.T @ result @ x
    if side.kind == "scaled":
        return bool(side.args[0] == result)
    return side.kind in ("named", "mean", "integral") and _states(side.args[-1], result)


def _misleading_name(claims: Sequence[Assertion]) -> str | None:
    """A name that two different things share, or that reads as a number, a formula or I."""
    # Integrals and limits print these letters too, so another t would read as the time.
    seen: dict[str, Expression] = {
        spelling: x for x in (time, horizon, time_left) for spelling in _spellings(x)
    }
    parts = dict.fromkeys(part for claim in claims for part in claim.contents)
    taken = {"dt", "dW", *(name for part in parts for name in _block_names(part))}
    for part in parts:
        if isinstance(part, Measured):
            continue
        is_term = isinstance(part, Term)
        own = [part] if not is_term or part.kind in ("symbol", "named", "at") else []
        sizes = [x for size in part.shape for x in size.free_symbols] if is_term else []
        index = [diagonal] if is_term and part.kind == "series" else []
        for thing in (*own, *sizes, *index):
            shared = any(seen.setdefault(x, thing) != thing for x in _spellings(thing))
            is_increment = isinstance(thing, Term) and thing.has("increment")
            shared = shared or (text(thing) in taken and not is_increment)
            if shared or not _NAME.fullmatch(text(thing)):
                return text(thing)
    return None


def _block_names(part: Expression) -> list[str]:
    """The names by which it prints the nilpotent Jordan block, which is not a symbol."""
    if isinstance(part, Measured) and part.measure == "resolvent":
        return [text(shift(part.operands[0]))]
    if isinstance(part, Term) and part.kind in ("shift", "series"):
        return ["N", text(shift(part.shape[0]))]
    return []


def _spellings(thing: Expression) -> tuple[str, str]:
    """Its name as text, and as typeset, where K₁ and K_1 look the same."""
    return text(thing), re.sub(r"[{}\s]", "", latex(thing))
