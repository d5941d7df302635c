"""A derivation's steps on one system: their two sides, and where a bound is loose.

These numbers are doubles. They illustrate what the checker has decided, and decide nothing.
"""

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lqcheck.lessons.outline import DIGITS, Choice, Chooser, num
from lqcheck.lessons.parts import Numbers
from lqcheck.lessons.step_values import Reader
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.model.system import System
from lqcheck.numerics.types import EPS
from lqcheck.theory.algebra.claims import Assertion
from lqcheck.theory.algebra.printing import text
from lqcheck.theory.algebra.quantities import least, mentions
from lqcheck.theory.algebra.terms import LIMITS, Term
from lqcheck.theory.counterexamples.search import symbols_of
from lqcheck.theory.derivations.catalog import Derivation, Step

# Sides that share half the digits of a double count as equal.
RESOLUTION = math.sqrt(EPS)
ROUNDING = 100 * EPS  # what a short computation may lose, relative to its largest term
SHOWN = 10.0**-DIGITS  # a relative residual that a reader would see in the two sides
UNMET = "A hypothesis fails on this system"

Readings = tuple[tuple[str, ...], Sequence[Numbers | None]]


def read(chain: Derivation, chooser: Chooser, system: System) -> Readings:
    """Notes on the derivation as a whole, and the numbers of each step."""
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        try:
            choice = chooser(system) if callable(chooser) else chooser
        except UndecidedError as error:
            choice = Choice(str(error))
        except (np.linalg.LinAlgError, ArithmeticError):
            choice = Choice("This system is too badly scaled for doubles.")
        if not choice.values:
            return (f"No numbers. {choice.words}",), [None] * len(chain.steps)
        reader = Reader(_with_defined(chain, choice.values))
        unmet = list(_unmet(chain, reader))
        numbers = [_of_step(step, reader, excused=bool(unmet)) for step in chain.steps]
    warning = (
        f"{UNMET}: {'; '.join(unmet)}. The derivation does not apply, and steps that use it may "
        "fail below."
    )
    return (choice.words, *([warning] if unmet else [])), numbers


def _with_defined(chain: Derivation, chosen: Mapping[str, Any]) -> dict[str, Any]:
    """The chosen values, and those of the letters that a cited theorem defines from them."""
    values = dict(chosen)
    for letter, formula in chain.setting.defined.items():
        if sides := Reader(values).pair(formula, formula):
            values[text(letter)] = sides[0]
    return values


def _unmet(chain: Derivation, reader: Reader) -> Iterator[str]:
    """The inequalities among the hypotheses that fail. Choices solve the equations among them."""
    stated = chain.commitments.assumed
    for symbol in symbols_of(*stated, *(step.claim for step in chain.steps if step.claim)):
        if isinstance(symbol, Term) and symbol.has("definite"):
            sides = reader.pair(least(symbol), least(symbol))
            if sides and not sides[0] > 0:
                yield f"{text(symbol)} is not positive definite (least eigenvalue {num(sides[0])})"
        elif isinstance(symbol, Term) and symbol.has("invertible"):
            sides = reader.pair(symbol, symbol)
            if sides and np.linalg.matrix_rank(sides[0]) < len(sides[0]):
                yield f"{text(symbol)} is singular, as far as doubles can tell"
    for claim in stated:
        if claim.relation != "=" and (found := compare(claim, reader)).holds is False:
            yield f"{claim.text} reads {num(found.left or 0)} against {num(found.right or 0)}"


def _of_step(step: Step, reader: Reader, excused: bool) -> Numbers | None:
    if step.claim is None:
        return None
    found = compare(step.claim, reader)
    if found.holds and step.refuted:
        return replace(found, text=found.text + "; true of this system, though not of all")
    apart = found.left and found.right and (found.residual or 0) > SHOWN * abs(found.left)
    if (found.holds is False or apart) and step.ok and step.kind != "cited" and not excused:
        remark = "; the step is proved, so the fault lies with these doubles"
        return replace(found, text=found.text + remark)
    return found


def compare(claim: Assertion, reader: Reader) -> Numbers:
    try:
        sides = reader.pair(claim.left, claim.right)
        if sides is None:
            return Numbers(f"no numbers: {_why_none(claim)}")
        left, right = (np.atleast_2d(np.asarray(side, dtype=complex)) for side in sides)
    except (np.linalg.LinAlgError, ArithmeticError, TypeError, ValueError):
        left = right = np.full((1, 1), np.nan)  # a singular matrix, or SymPy's 1/0
    if not (np.isfinite(left).all() and np.isfinite(right).all()):
        return Numbers("no numbers: a side has no finite value on this system")
    if claim.relation == "=":
        return _equation(left, right)
    # A sum of scalars is known only to within the rounding of its largest term.
    sums = [] if claim.is_matrix else [x for x in (claim.left, claim.right) if x.is_Add]
    largest = max((abs(reader.value(term)) for side in sums for term in side.args), default=0.0)
    return _inequality(left.real, right.real, claim.relation == "<", ROUNDING * largest)


def _why_none(claim: Assertion) -> str:
    if any(mentions(side, *LIMITS) for side in (claim.left, claim.right)):
        return "it is a limit"
    if any(mentions(side, "ito", "integral", "mean", "at") for side in (claim.left, claim.right)):
        return "it integrates along a random path"
    return "it has a letter that the system does not fix"


def _equation(left: Any, right: Any) -> Numbers:
    residual = float(np.linalg.norm(left - right, 2))
    if left.size == 1:
        a, b, what = float(left.real.item()), float(right.real.item()), "sides"
    else:
        a, b, what = float(np.linalg.norm(left, 2)), float(np.linalg.norm(right, 2)), "norms"
    words = f"residual {num(residual, 2)}"
    if a and b:
        words = f"{what} {num(a)} and {num(b)}, {words}"
    return Numbers(words, a, b, residual=residual)


def _inequality(left: Any, right: Any, strict: bool, noise: float) -> Numbers:
    gap = right - left
    x = np.linalg.eigh(gap + gap.T)[1][:, 0]
    size = max(np.abs(left).max(), np.abs(right).max())
    # Along x, a matrix is known only to within the rounding of its largest entries.
    noise += 0.0 if len(x) == 1 else len(x) * ROUNDING * size
    a, b = (value if abs(value := float(x @ side @ x)) > noise else 0.0 for side in (left, right))
    tight = abs(b - a) <= RESOLUTION * max(abs(a), abs(b)) + noise
    holds = b > a or (tight and not strict)
    ratio = None if not (a and b) or (a > 0) != (b > 0) else b / a if a > 0 else a / b
    sign = ("<" if strict else "≤") if holds else "is not below"
    words = f"{num(a)} {sign} {num(b)}"
    if holds and tight:
        words += ", tight"
    elif ratio is not None:
        words += f", ratio {num(ratio)}"
    if len(x) > 1:
        words += ", in the direction of least room"
    return Numbers(words, a, b, ratio, holds=holds)
