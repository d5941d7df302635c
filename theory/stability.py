"""When a family of linear loops is stable, as conditions on polynomials in its parameters.

Let p(s, q) = a₀(q) + a₁(q) s + … + aₙ(q) sⁿ be the characteristic polynomial of a loop, cleared of
denominators. Its roots move continuously with q while aₙ(q) ≠ 0. So if one loop of a connected set
is stable, all are, unless a root lies on the imaginary axis somewhere in the set. A root at zero
means a₀(q) = 0. A pair of roots ±iω can be ruled out in two ways:

- By Orlando's formula, the Hurwitz determinant of order n − 1 is ±aₙⁿ⁻¹ times the product of the
  sums of all pairs of roots. So it vanishes at such a pair, and at no stable loop.
- p(iω) = E(ω²) + iω O(ω²), so at such a pair E and O vanish together.

The polynomials are python-flint's `fmpq_mpoly`, and s is their last variable. A long computation
calls `spend` before each product, with the two factors. It may raise, to stop the work.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

from flint import fmpq_mat, fmpq_mpoly

Spend = Callable[[fmpq_mpoly, fmpq_mpoly], None]

_MOST_ORDER_BY_MINORS = 14


def determinant(
    matrix: Sequence[Sequence[fmpq_mpoly]], units: Sequence[fmpq_mpoly], spend: Spend
) -> fmpq_mpoly:
    """The determinant of a nonsingular matrix, but for its sign and any factors among `units`.

    `units` are irreducible polynomials that are known not to vanish: the model's denominators.
    This is Bareiss's elimination, in which each division is exact. It pivots on the shortest
    entry, and drops units as they appear, since both keep the polynomials short.
    """
    rows = [list(row) for row in matrix]
    previous = rows[0][0].context().constant(1)
    while len(rows) > 1:
        places = ((len(e), i, j) for i, row in enumerate(rows) for j, e in enumerate(row) if e)
        _, i, j = min(places)
        top = rows.pop(i)
        pivot = top.pop(j)
        for index, row in enumerate(rows):
            first = row.pop(j)
            pairs = zip(row, top, strict=True)
            reduced = [_cross(pivot, e, first, above, spend) / previous for e, above in pairs]
            rows[index] = without(reduced, units)
        [previous] = without([pivot], units)
    return without(rows[0], units)[0]


def affine_characteristic(
    constant: fmpq_mat, slopes: Sequence[tuple[fmpq_mpoly, fmpq_mat]], s: fmpq_mpoly
) -> fmpq_mpoly:
    """det(sI − M) for M = constant + Σ qᵢ·slopeᵢ, given the pairs (qᵢ, slopeᵢ).

    Its degree in qᵢ is at most the rank of that slope, so it is interpolated from so many values
    and one more. For a large dense matrix that is much quicker than elimination.
    """
    if not slopes:
        return sum(c * s**k for k, c in enumerate(constant.charpoly().coeffs()))
    (q, slope), *rest = slopes
    nodes = range(slope.rank() + 1)
    return sum(
        affine_characteristic(constant + slope * node, rest, s)
        * math.prod((q - other) / (node - other) for other in nodes if other != node)
        for node in nodes
    )


def without(row: list[fmpq_mpoly], units: Sequence[fmpq_mpoly]) -> list[fmpq_mpoly]:
    """The row, divided by each unit as often as that divides all of its entries."""
    for unit in units:
        while any(row) and not any(entry % unit for entry in sorted(row, key=len)):
            row = [entry / unit for entry in row]
    return row


def coefficients(polynomial: fmpq_mpoly) -> list[fmpq_mpoly]:
    """a₀, …, aₙ: the coefficients of the powers of s."""
    terms: list[dict[Any, Any]] = [{} for _ in range(polynomial.degrees()[-1] + 1)]
    for powers, value in polynomial.terms():
        terms[powers[-1]][(*powers[:-1], 0)] = value
    return [polynomial.context().from_dict(part) for part in terms]


def hurwitz_determinant(a: Sequence[fmpq_mpoly], spend: Spend) -> fmpq_mpoly:
    """The Hurwitz determinant of order n − 1 of a₀ + … + aₙ sⁿ, which must be stable at some q.

    With several parameters, large polynomials are so slow to multiply that it pays to expand by
    minors, where one factor is always a short aₖ. But their number grows exponentially with n.
    """
    parameters = sum(any(c.degrees()[i] > 0 for c in a) for i in range(len(a[0].degrees())))
    if parameters > 2 and len(a) - 1 <= _MOST_ORDER_BY_MINORS:
        return _by_minors(a, spend)
    return _by_routh(a, spend)


def _by_minors(a: Sequence[fmpq_mpoly], spend: Spend) -> fmpq_mpoly:
    """Column by column, the minors of the first columns on each set of rows."""
    n = len(a) - 1
    minors: dict[frozenset[int], fmpq_mpoly] = {frozenset(): a[0] * 0 + 1}
    for j in range(n - 1):
        # Row i of the Hurwitz matrix has aₖ in column j, with k = n − 1 + i − 2j.
        column = {i: a[k] for i in range(n - 1) if 0 <= (k := n - 1 + i - 2 * j) <= n}
        ended = set(range(2 * j + 3 - n))  # rows with only zeros after this column
        larger: dict[frozenset[int], fmpq_mpoly] = {}
        for rows, minor in minors.items():
            for i in column.keys() - rows:
                if ended <= (key := rows | {i}):
                    spend(column[i], minor)
                    sign = (-1) ** sum(other > i for other in rows)
                    larger[key] = larger.get(key, 0) + sign * column[i] * minor
        minors = larger
    [whole] = minors.values()
    return whole


def _by_routh(a: Sequence[fmpq_mpoly], spend: Spend) -> fmpq_mpoly:
    """Routh's table without fractions.

    Its row k starts with the determinant of order k, and is divisible by that of order k − 3.
    """
    zero = a[0] * 0
    upper, lower = list(a[::-2]), list(a[-2::-2])
    minors = [zero + 1, zero + 1]
    for _ in range(len(a) - 3):
        pairs = zip(upper[1:], [*lower[1:], zero], strict=False)
        row = [_cross(lower[0], u, upper[0], v, spend) / minors[-2] for u, v in pairs]
        minors.append(lower[0])
        upper, lower = lower, row
    return lower[0] if len(a) > 2 else zero + 1


def even_and_odd(a: Sequence[fmpq_mpoly]) -> tuple[fmpq_mpoly, fmpq_mpoly]:
    """E and O with p(iω) = E(ω²) + iω O(ω²). Their last variable is ω², in place of s."""
    square = a[0].context().gens()[-1]
    even, odd = (sum(c * (-square) ** k for k, c in enumerate(a[start::2])) for start in (0, 1))
    return even, odd


def is_stable(a: Sequence[Any]) -> bool | None:
    """Routh's test of a₀ + … + aₙ sⁿ with aₙ > 0: do all roots have negative real parts?

    The coefficients are rationals or balls. The answer is None if the balls are too wide to tell.
    """
    upper, lower = list(a[::-2]), list(a[-2::-2])
    while lower:
        if not lower[0] > 0:
            return False if lower[0] <= 0 else None
        ratio = upper[0] / lower[0]
        row = [u - ratio * v for u, v in zip(upper[1:], [*lower[1:], 0], strict=False)]
        upper, lower = lower, row
    return True


def _cross(a: fmpq_mpoly, b: fmpq_mpoly, c: fmpq_mpoly, d: fmpq_mpoly, spend: Spend) -> fmpq_mpoly:
    """ab − cd."""
    spend(a, b)
    spend(c, d)
    return a * b - c * d
