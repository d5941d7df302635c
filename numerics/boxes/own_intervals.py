"""How far each parameter may move by itself, with the others at their nominal values."""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from flint import fmpq_mpoly, fmpq_poly, fmpz_poly

from lqcheck.numerics.boxes.bracket import bracket
from lqcheck.numerics.boxes.budget import Budget, OutOfBudget
from lqcheck.numerics.boxes.family import MOST_HURWITZ_ORDER, Family
from lqcheck.numerics.boxes.loop import ParametricLoop
from lqcheck.numerics.rigorous.intervals import End, Interval, to_fmpq

_BITS = 50  # of a limit, and of its distance from the nominal value


@dataclass(frozen=True, order=True)
class Limit:
    """Every value strictly between the nominal one and `at` is proved stable.

    `cause` says what happens there: "unstable", "undefined", "never" if `at` is infinite, or
    "unknown" if the proof went no further.
    """

    at: End
    cause: str


def own_interval(loop: ParametricLoop, name: str, budget: Budget) -> tuple[Limit, Limit]:
    """The lower and the upper limit of one parameter."""
    value = loop.nominal[name]
    try:
        budget.require()
        family = Family(loop, [name], budget)
    except OutOfBudget:
        return Limit(value, "unknown"), Limit(value, "unknown")
    if not family.atoms:
        try:
            return _by_roots(family, value, budget.part(0.5))
        except OutOfBudget:
            pass
    return _by_boxes(family, value, -1, budget.part(0.5)), _by_boxes(family, value, 1, budget)


def _by_roots(family: Family, value: Fraction, budget: Budget) -> tuple[Limit, Limit]:
    """The limits are the nearest real roots of the conditions, which have one variable here."""
    if any(factor.degrees()[-1] > MOST_HURWITZ_ORDER for factor in family.factors(budget)):
        raise OutOfBudget("The polynomials are too large.")
    conditions = family.conditions("hurwitz", budget)
    limits = []
    for side in (-1, 1):
        distance: End = math.inf
        cause = "never"
        for index, condition in enumerate(conditions):
            polynomial = _in_one_variable(condition.polynomials[0])
            root = _nearest_root(polynomial, value, side, distance, budget)
            if root < distance:
                distance, cause = root, "undefined" if index < len(family.divisors) else "unstable"
        limits.append(Limit(value + side * distance, cause))
    return limits[0], limits[1]


def _by_boxes(family: Family, value: Fraction, side: int, budget: Budget) -> Limit:
    if budget.left <= 0:
        return Limit(value, "unknown")
    step = side * (abs(value) or 1)
    one_side: Interval = min(value, value + step), max(value, value + step)
    found = bracket(family, {family.names[0]: one_side}, budget)
    cause = "unknown" if not found.settled else found.failure.cause if found.failure else "never"
    return Limit(value + step * found.certified, cause)


def _in_one_variable(polynomial: fmpq_mpoly) -> fmpq_poly:
    result = fmpq_poly()
    for powers, coefficient in polynomial.terms():
        result[int(powers[0])] = coefficient
    return result


def _nearest_root(f: fmpq_poly, value: Fraction, side: int, within: End, budget: Budget) -> End:
    """The distance to the nearest root on one side: exact if it is a short fraction, else less.

    It is ∞ if there is no root nearer than `within`. Intervals are halved, nearest first, and
    dropped when Descartes' rule of signs shows that they hold no root.
    """
    if f.degree() < 1:
        return math.inf
    f = f // f.gcd(f.derivative())
    g = f(fmpq_poly([to_fmpq(value), side])).numer()
    waiting = _octaves(g)
    while waiting:
        budget.require()
        low, high = waiting.pop()
        if low >= within:
            break
        changes = _sign_changes(g, low, high)
        if changes == 1:
            return _refined(g, low, high, value, side)
        if changes:
            waiting += [((low + high) / 2, high), (low, (low + high) / 2)]
        elif g(to_fmpq(high)) == 0:
            return high
    return math.inf


def _octaves(g: fmpz_poly) -> list[tuple[Fraction, Fraction]]:
    """Intervals that hold every positive root, the nearest last, by Fujiwara's bound."""

    def bound(coefficients: list[int]) -> int:
        first = coefficients[0].bit_length() - 1
        later = enumerate(coefficients[1:], 1)
        return 2 + max((c.bit_length() - first) // k for k, c in later if c)

    coefficients = list(map(int, g.coeffs()))
    powers = range(-bound(coefficients) - 1, bound(coefficients[::-1]) + 1)
    return [(Fraction(2) ** k, Fraction(2) ** (k + 1)) for k in reversed(powers)]


def _sign_changes(g: fmpz_poly, low: Fraction, high: Fraction) -> int:
    """At least the number of roots strictly between the two, and of the same parity."""
    on_unit = fmpq_poly(g)(fmpq_poly([to_fmpq(low), to_fmpq(high - low)])).numer()
    on_half_line = fmpz_poly(on_unit.coeffs()[::-1])(fmpz_poly([1, 1]))
    signs = [coefficient > 0 for coefficient in on_half_line.coeffs() if coefficient]
    return sum(a != b for a, b in pairwise(signs))


def _refined(g: fmpz_poly, low: Fraction, high: Fraction, value: Fraction, side: int) -> Fraction:
    """Bisects an interval that holds exactly one root, which is simple."""
    before = g(to_fmpq(low)) > 0
    if low < -side * value < high and g(to_fmpq(-side * value)) == 0:
        return -side * value
    while (high - low) * 2**_BITS > min(low, abs(value + side * low)):
        middle = (low + high) / 2
        here = g(to_fmpq(middle))
        if here == 0:
            return middle
        low, high = (middle, high) if (here > 0) == before else (low, middle)
    # A root such as 0.3 is a limit that the user will recognise, and may be the only failure.
    size = abs(value + side * high) or Fraction(1)
    guess = (value + side * high).limit_denominator(10**6 * math.ceil(1 / size))
    distance = side * (guess - value)
    return distance if low < distance < high and g(to_fmpq(distance)) == 0 else low
