"""The checker of box certificates. It searches for nothing, and trusts no figure of the search.

It shows that the nominal loop is stable, and derives the conditions that keep every root off the
imaginary axis (see `theory/stability.py`). For each condition the certificate lists cuts, which
divide the box into cells, and a reason for each cell. The checker makes the cells itself, so none
can be left out, and tests each reason on the cell's Bernstein coefficients: first in balls,
and where those do not decide, in whole numbers.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import arb, fmpz_mat

from lqcheck.numerics.boxes import bernstein
from lqcheck.numerics.boxes.bernstein import Table
from lqcheck.numerics.boxes.budget import Budget
from lqcheck.numerics.boxes.family import FREQUENCY, Condition, Family
from lqcheck.numerics.boxes.loop import Box, ParametricLoop, scaled
from lqcheck.numerics.rigorous.double_balls import BallMatrix
from lqcheck.numerics.rigorous.intervals import End, Interval, Undefined, is_finite, to_fmpq

CHECK_SECONDS = 600  # of processor time, after which a file is left undecided


@dataclass(frozen=True)
class Cut:
    """Divides a cell in two. The steps for the lower part follow, then those for the upper."""

    name: str
    at: Fraction


# Why a cell is safe. For a sign or a pair: weights whose combination of the polynomials is
# positive. For a matrix M: the entries, row by row, of a P with MᵀP + PM ≺ 0.
Reason = tuple[Fraction, ...]
Step = Cut | Reason


@dataclass(frozen=True)
class BoxCertificate:
    """The claim that the loop is stable throughout `ranges` at `scale`, and its proof."""

    loop: ParametricLoop
    ranges: Box
    scale: End
    method: str
    proofs: Sequence[Sequence[Step]]  # one for each of the method's conditions, in their order


def flaw(certificate: BoxCertificate, budget: Budget) -> str | None:
    """None if the proof is valid; otherwise the first step that fails."""
    loop, ranges = certificate.loop, certificate.ranges
    if not certificate.scale > 0:
        return "The scale must be positive."
    for name, (low, high) in ranges.items():
        if not low <= loop.nominal[name] <= high:
            return f"The range of {name} does not hold its value."
    try:
        if not loop.is_stable({}):
            return "The nominal loop is not proved stable."
    except Undefined:
        return "The plant has no value at the nominal parameters."
    family = Family(loop, list(ranges), budget)
    conditions = family.conditions(certificate.method, budget)
    if len(conditions) != len(certificate.proofs):
        return f"There are {len(conditions)} conditions, but {len(certificate.proofs)} proofs."
    box = scaled(ranges, loop.nominal, certificate.scale)
    for condition, steps in zip(conditions, certificate.proofs, strict=True):
        if reason := condition_flaw(family, condition, box, steps, budget):
            return reason
    return None


def condition_flaw(
    family: Family, condition: Condition, box: Box, steps: Sequence[Step], budget: Budget
) -> str | None:
    """The same, for one condition over one box."""
    powers = bernstein.power_table(condition.polynomials, condition.shape)
    # Cutting a parameter that is inside an atom moves the atom's interval too.
    in_atoms = {name for atom in family.atoms for name in family.inside(atom)}
    axes = {name: axis for axis, name in enumerate(family.names, 1)} | {FREQUENCY: powers.ndim - 1}
    cells: list[tuple[Box, BallMatrix | None]] = [
        (box | {FREQUENCY: (Fraction(0), math.inf)}, None)
    ]
    for step in steps:
        if not cells:
            return f"The proof for {condition.name} goes on after the box is covered."
        cell, balls = cells.pop()
        budget.require()
        if not isinstance(step, Cut):
            if not _holds(condition.kind, step, powers, _intervals(family, cell, powers), balls):
                return f"The proof for {condition.name} fails where {_describe(cell, family)}."
            continue
        if step.name not in cell or not cell[step.name][0] < step.at < cell[step.name][1]:
            return f"The proof for {condition.name} cuts {step.name} outside its cell."
        low, high = cell[step.name]
        parts: Sequence[BallMatrix | None] = None, None
        halved = is_finite(low) and is_finite(high) and 2 * step.at == low + high
        if halved and step.name not in in_atoms:
            stale = balls is None or bernstein.is_blurred(balls)
            if stale and (intervals := _intervals(family, cell, powers)):
                balls = bernstein.enclosed(powers, intervals)
            parts = parts if balls is None else bernstein.halves(balls, axes[step.name])
        cells.append((cell | {step.name: (step.at, high)}, parts[1]))
        cells.append((cell | {step.name: (low, step.at)}, parts[0]))
    if cells:
        missed = _describe(cells[-1][0], family)
        return f"The proof for {condition.name} leaves out the part of the box where {missed}."
    return None


def _intervals(family: Family, cell: Box, powers: Table) -> list[Interval] | None:
    """None if the cell has no coefficients: an atom may be undefined, or have no finite end."""
    try:
        intervals = family.intervals(cell)
    except Undefined:
        return None
    pairs = zip(powers.shape[1:], intervals, strict=True)
    return intervals if all(n == 1 or any(map(is_finite, ends)) for n, ends in pairs) else None


def _holds(
    kind: str,
    reason: Reason,
    powers: Table,
    intervals: list[Interval] | None,
    balls: BallMatrix | None,
) -> bool:
    if intervals is None or len(reason) != len(powers):
        return False
    common = math.lcm(*(number.denominator for number in reason))
    weights = np.array([int(number * common) for number in reason], dtype=object)
    balls = balls or bernstein.enclosed(powers, intervals)
    rows = BallMatrix(*(x.reshape(len(x), -1) for x in (balls.middle, balls.radius)))
    if kind == "matrix":
        return _share_lyapunov_function(weights, rows, lambda: bernstein.over(powers, intervals))
    combined = bernstein.rounded(weights[None]) @ rows
    if np.all(combined.middle > combined.radius):
        return True
    # Zero is allowed except at the finite corners, which matters for intervals without end.
    values = np.tensordot(weights, bernstein.over(powers, intervals), 1)
    corners = bernstein.finite_corners(values.shape, intervals)
    return bool(np.all(values >= 0) and np.all(values[corners] > 0))


def _share_lyapunov_function(entries: Table, rows: BallMatrix, exact: Callable[[], Table]) -> bool:
    """Whether MᵀP + PM ≺ 0 for each coefficient M, with P the given matrix plus its transpose.

    If Mx = iωx, then x*(MᵀP + PM)x = 0. So where this is definite, no eigenvalue is on the axis.
    """
    n = math.isqrt(len(entries))
    P = entries.reshape(n, n) + entries.reshape(n, n).T
    columns = zip(rows.middle.T, rows.radius.T, strict=True)
    near = bernstein.rounded(P)
    products = (near @ BallMatrix(M.reshape(n, n), r.reshape(n, n)) for M, r in columns)
    if all((-(half + half.T)).is_positive_definite() for half in products):
        return True
    whole = fmpz_mat(P.tolist())
    halves = (whole * fmpz_mat(n, n, M.tolist()) for M in exact().reshape(n * n, -1).T)
    return all(_is_positive_definite(-(half + half.transpose())) for half in halves)


def _is_positive_definite(S: fmpz_mat) -> bool:
    """Sylvester's test. With no rows swapped, the pivots of Bareiss's method are leading minors."""
    swaps, _, _, upper = S.fflu()
    return bool(swaps.is_one()) and all(upper[i, i] > 0 for i in range(S.nrows()))


def _describe(cell: Box, family: Family) -> str:
    def span(interval: Interval) -> str:
        return " to ".join(_short(end) for end in interval)

    return ", ".join(f"{name} is {span(cell[name])}" for name in family.names)


def _short(end: End) -> str:
    return f"{float(arb(to_fmpq(end))):.6g}" if is_finite(end) else str(end)
