"""A claim at one rational system, in balls: how much room it has, for certain."""

import functools
import traceback
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from flint import arb, fmpq_mat

from lqcheck.checks.search import free
from lqcheck.checks.search.arithmetic import Balls, Excluded, Matrix
from lqcheck.checks.search.ball import BallNumber, first_unbounded, to_arb, to_array
from lqcheck.checks.search.branches import every_way
from lqcheck.checks.search.case import Case
from lqcheck.checks.search.claim import Claim
from lqcheck.checks.search.loops import ExactLoop
from lqcheck.checks.search.points import Point, exact_parts
from lqcheck.checks.search.sides import Sides
from lqcheck.checks.search.trial import RESOLUTION, pinned, radius_of
from lqcheck.numerics.errors import InputError, UndecidedError, UnsolvableError
from lqcheck.numerics.rigorous.arb_balls import precision
from lqcheck.numerics.rigorous.rational import to_double, to_entries

BITS = 256
MORE_BITS = 1024  # for a violation that is undecided at BITS

_BALLS = Balls()

_REMEDY = "Keep clear of such systems with case.assume, or write that step in another way."


class AtTheRadius(UndecidedError):
    """Balls cannot tell whether the second plant lies within the radius."""


class _Compared(NamedTuple):
    slack: arb
    left: arb  # between matrices, the largest eigenvalue of left − right
    right: arb  # and 0
    ratio: arb | None  # left / right, where the right side is positive
    are_matrices: bool
    distance: tuple[arb, arb] | None = None  # of the second plant, and the radius that it is within
    against_zero: bool = False  # whether the slack is a plain difference, which depends on units


@dataclass(frozen=True)
class Reading:
    """What is true of every way that the claim's function may have run."""

    sides: _Compared
    witness: Mapping[str, Any]
    admitted: bool  # whether the hypotheses are proved, and not just left open by a tie

    @property
    def slack(self) -> arb:
        return self.sides.slack

    @property
    def violated(self) -> bool:
        apart = self.sides.left > self.sides.right
        return bool(self.admitted and apart and self.slack < -RESOLUTION)

    @property
    def attained(self) -> bool:
        """Whether the sides agree to seven digits. A small number agrees with 0 in no digit."""
        is_near = abs(self.slack) <= 2 * RESOLUTION
        return bool(is_near and (self.slack.contains(0) or not self.sides.against_zero))

    @property
    def cleared(self) -> bool:
        return bool(self.slack >= -2 * RESOLUTION)


def read(claim: Claim, point: Point, bits: int = BITS) -> Reading:
    """Raises Excluded if a hypothesis is proved to fail, or UndecidedError if balls cannot tell."""
    first_unbounded.set(None)
    try:
        with precision(bits), np.errstate(all="ignore"):
            return _read(claim, pinned(claim, point))
    except (UnsolvableError, ZeroDivisionError) as error:
        raise Excluded from error
    except (np.linalg.LinAlgError, OverflowError) as error:
        raise UndecidedError(_explained(error, "A matrix has no finite enclosure.")) from error
    except AtTheRadius:
        raise
    except UndecidedError as error:
        raise UndecidedError(_explained(error, str(error))) from error
    except InputError:
        raise
    except (TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"The claim works on doubles but not on balls ({error}), so no counterexample could be "
            "confirmed. Use the functions of the case, and NumPy's sqrt, exp and log, in place of "
            "math, float, numpy.linalg and SciPy. To add to an array of plain numbers, write "
            "X = X + Y and not X += Y."
        ) from error


def witness_at(claim: Claim, point: Point) -> Mapping[str, Any]:
    """The system and the variables as a reading gives them, without running the claim on balls."""
    point = pinned(claim, point)
    return _witness(claim, point, ExactLoop.at(point), exact_parts(point))


def _explained(error: Exception, reason: str) -> str:
    """The reason, after the operation that failed and before a remedy."""
    if unbounded := first_unbounded.get():
        return (
            f"{unbounded} failed: its argument may be 0, or out of its range, so it gave no finite "
            f"ball. {_REMEDY}"
        )
    for frame, _ in traceback.walk_tb(error.__traceback__):
        name = frame.f_code.co_qualname
        if name.startswith("Case."):  # the outermost, which is the one that the claim called
            return f"case.{name.removeprefix('Case.')} failed. {reason} {_REMEDY}"
    return f"{reason} {_REMEDY}"


def _read(claim: Claim, point: Point) -> Reading:
    try:
        loop = ExactLoop.at(point)
        loop.solution  # noqa: B018  (proves that the plant is stabilizable, if the claim never asks)
    except InputError as error:  # an entry is past what a System may hold
        raise UndecidedError(str(error)) from error
    parts = exact_parts(point)
    variables = _variables(claim, parts)
    runs = list(every_way(lambda: _run(claim, loop, parts, variables)))
    admitted = [run for run in runs if run is not None]
    if not admitted:
        raise Excluded
    witness = _witness(claim, point, loop, parts)
    return Reading(functools.reduce(_joined, admitted), witness, len(admitted) == len(runs))


def _variables(claim: Claim, parts: Mapping[str, Matrix]) -> dict[str, Any]:
    return {name: free.value(name, kind, parts) for name, kind in claim._kinds.items()}


def _witness(
    claim: Claim, point: Point, loop: ExactLoop, parts: Mapping[str, Matrix]
) -> dict[str, Any]:
    witness = {name: loop.matrices[name] for name in "ABQR"}
    if claim.within:
        witness |= {f"{name}_other": witness[name] + parts[f"d{name}"] for name in "AB"}
    witness |= _variables(claim, parts)
    if point.blocks:
        witness["P"] = loop.matrices["P"]
    return {name: _written(value) for name, value in witness.items()}


def _run(
    claim: Claim, loop: ExactLoop, parts: Mapping[str, Matrix], exact: Mapping[str, Any]
) -> _Compared | None:
    """One run of the claim's functions. None if it leaves the case out."""
    case, distance = Case(loop), None
    variables = {name: _enclosed(value) for name, value in exact.items()}
    try:
        for name, kind in claim._kinds.items():
            free.require_kind(case, kind, variables[name])
        if claim.within:
            radius = to_arb(radius_of(claim, case, variables))
            error = case.norm(parts["dA"]) + case.norm(parts["dB"])
            case.assume(not error.arb >= radius)
            if not error.arb < radius:
                raise AtTheRadius("The second plant could not be shown to lie within the radius.")
            case._difference, distance = (parts["dA"], parts["dB"], error), (error.arb, radius)
        sides = Sides.of(claim.bound(case, **variables), _BALLS)
    except Excluded:
        return None
    _require_real(sides)
    found = _between_matrices(sides) if sides.are_matrices else _between_numbers(sides)
    if not found.slack.is_finite():
        raise UndecidedError("A side of the claim has no finite enclosure.")
    return found._replace(distance=distance)


def _enclosed(variable: Any) -> Any:
    if isinstance(variable, int):  # a count, which must still serve as an index or an exponent
        return variable
    return to_array(variable) if np.ndim(variable) else BallNumber(variable)


def _require_real(sides: Sides) -> None:
    asymmetries = sides.asymmetries(_BALLS)
    if not any(rest.arb > RESOLUTION * size.arb for rest, size in asymmetries):
        return
    if sides.are_matrices:
        raise InputError(
            "A side of the claim is a matrix that is not symmetric or Hermitian, so left ⪯ right "
            "has no meaning. Check the transposes, and write M.conj().T for a complex M. If the "
            "symmetric part is meant, return (M + M.T) / 2."
        )
    raise InputError(
        "A side of the claim is complex, so left ≤ right has no meaning. Take its .real or its abs."
    )


def _between_numbers(sides: Sides) -> _Compared:
    found = [_pair(to_arb(a), to_arb(b), sides.against_zero) for a, b in sides.pairs()]
    worst = min(found, key=lambda pair: pair.slack.upper())
    return worst._replace(slack=functools.reduce(arb.min, (pair.slack for pair in found)))


def _pair(left: arb, right: arb, against_zero: bool = False) -> _Compared:
    size = abs(left).max(abs(right))
    slack = (right - left) / (size if size > 0 and not against_zero else 1)
    ratio = left / right if right > 0 else None
    return _Compared(slack, left, right, ratio, are_matrices=False, against_zero=against_zero)


def _between_matrices(sides: Sides) -> _Compared:
    excess, size = map(to_arb, sides.excess(_BALLS))
    multiple, is_ratio = sides.least_multiple(_BALLS)
    if multiple is None:
        return _Compared(-excess / (size if size > 0 else 1), excess, arb(0), None, True)
    ratio = multiple.arb if is_ratio else None
    return _Compared(_pair(multiple.arb, arb(1)).slack, excess, arb(0), ratio, True)


def _joined(a: _Compared, b: _Compared) -> _Compared:
    """Balls that hold the figures of both runs."""
    ratio = None if a.ratio is None or b.ratio is None else a.ratio.union(b.ratio)
    distance = a.distance and b.distance and (a.distance[0], a.distance[1].union(b.distance[1]))
    left, right = a.left.union(b.left), a.right.union(b.right)
    slack = a.slack.union(b.slack)
    return a._replace(slack=slack, left=left, right=right, ratio=ratio, distance=distance)


def _written(value: Any) -> Any:
    """A number, vector or matrix of rationals, as in a system file."""
    if isinstance(value, int):
        return value
    if not np.ndim(value):
        return to_double(value)  # it is the shortest decimal of this double
    rows = to_entries(fmpq_mat(np.atleast_2d(value).tolist()))
    return rows[0] if value.ndim == 1 else rows
