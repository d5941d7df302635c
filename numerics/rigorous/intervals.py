"""The range of a SymPy expression over a box, in interval arithmetic.

Sums, products and whole powers are exact. Other functions come from Arb, rounded outward.
"""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce

import sympy as sp
from flint import arb, fmpq

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.rigorous.working_precision import precision

End = Fraction | float  # the only floats are the two infinities
Interval = tuple[End, End]

BITS = 128  # of a function's value
_MOST_BITS = 200_000  # of an exact number, past which arithmetic on it is slow
_FAR = 2**2000  # a function's value beyond this, or below its inverse, is rounded to ∞ or 0
_ZERO, _ONE = Fraction(0), Fraction(1)

# Each is increasing on its domain, which follows it.
_INCREASING: dict[type, tuple[Callable[[arb], arb], Interval]] = {
    sp.exp: (arb.exp, (-math.inf, math.inf)),
    sp.log: (arb.log, (_ZERO, math.inf)),
    sp.atan: (arb.atan, (-math.inf, math.inf)),
    sp.asin: (arb.asin, (-_ONE, _ONE)),
    sp.sinh: (arb.sinh, (-math.inf, math.inf)),
    sp.tanh: (arb.tanh, (-math.inf, math.inf)),
}
FUNCTIONS = (*_INCREASING, sp.sin, sp.cos, sp.tan, sp.cot, sp.acos, sp.cosh, sp.Abs)


class Undefined(ArithmeticError):
    """The expression may lack a real value somewhere in the box. `surely` if it has none."""

    def __init__(self, *, surely: bool) -> None:
        self.surely = surely


class Ranges:
    """Encloses expressions over one box. What they share is worked out once."""

    def __init__(self, box: Mapping[sp.Symbol, Interval]) -> None:
        self._known: dict[sp.Expr, Interval] = dict(box)

    def of(self, expression: sp.Expr) -> Interval:
        """An interval that holds every value. Raises `Undefined` where that may not exist."""
        if expression not in self._known:
            found = self._enclose(expression)
            _require_short(max(map(_bits, found)))
            self._known[expression] = found
        return self._known[expression]

    def _enclose(self, expression: sp.Expr) -> Interval:
        if expression.is_Rational:
            value = Fraction(expression.p, expression.q)
            return value, value
        if expression is sp.pi:
            return _times(_increasing(sp.atan, (_ONE, _ONE)), (4 * _ONE, 4 * _ONE))
        if expression is sp.E:
            return _increasing(sp.exp, (_ONE, _ONE))
        if expression in (sp.I, sp.zoo, sp.nan, sp.oo, -sp.oo):
            raise Undefined(surely=True)
        if not is_known(expression):
            raise InputError(f"lqcheck cannot bound the function {name_of(expression)}.")
        arguments = [self.of(argument) for argument in expression.args]
        if expression.is_Add:
            return reduce(_plus, arguments)
        if expression.is_Mul:
            return reduce(_times, arguments)
        if expression.is_Pow:
            return _power(*arguments)
        return _function(expression.func, arguments[0])


def is_known(expression: sp.Expr) -> bool:
    """Whether the outermost operation is one that can be enclosed."""
    if expression.is_Atom:
        return bool(expression.is_Rational or expression.is_Symbol or expression in (sp.pi, sp.E))
    return expression.func in (sp.Add, sp.Mul, sp.Pow, *FUNCTIONS)


def name_of(expression: sp.Expr) -> str:
    """What a message calls the outermost operation."""
    return str(expression) if expression.is_Atom else str(expression.func.__name__)


def to_fraction(number: fmpq) -> Fraction:
    return Fraction(int(number.p), int(number.q))


def to_fmpq(number: End) -> fmpq:
    """A finite end as FLINT's rational."""
    return fmpq(*number.as_integer_ratio())


def is_finite(end: End) -> bool:
    return not isinstance(end, float)


def _bits(end: End) -> int:
    if isinstance(end, float):
        return 0
    return max(end.numerator.bit_length(), end.denominator.bit_length())


def _require_short(bits: int) -> None:
    if bits > _MOST_BITS:
        raise InputError("A number in the model has too many digits to be worked with exactly.")


def _plus(x: Interval, y: Interval) -> Interval:
    def add(a: End, b: End) -> End:
        return a if not is_finite(a) else b if not is_finite(b) else a + b

    if x[0] is x[1] and y[0] is y[1]:  # two points, which is by far the commonest case
        return (total := x[0] + y[0]), total
    return add(x[0], y[0]), add(x[1], y[1])


def _times(x: Interval, y: Interval) -> Interval:
    def multiply(a: End, b: End) -> End:
        if is_finite(a) and is_finite(b):
            return a * b
        if a == 0 or b == 0:
            return _ZERO
        return math.inf if (a > 0) == (b > 0) else -math.inf

    if x[0] is x[1] and y[0] is y[1]:
        return (product := multiply(x[0], y[0])), product
    products = [multiply(a, b) for a in x for b in y]
    return min(products), max(products)


def _inverse(x: Interval) -> Interval:
    if x[0] <= 0 <= x[1]:
        raise Undefined(surely=x[0] == x[1])
    low, high = (1 / end if is_finite(end) else _ZERO for end in x[::-1])
    return low, high


def _size(x: Interval) -> Interval:
    return max(x[0], -x[1], _ZERO), max(x[1], -x[0])


def _power(base: Interval, exponent: Interval) -> Interval:
    if exponent[0] != exponent[1]:
        if base[0] <= 0:
            raise Undefined(surely=False)
        return _increasing(sp.exp, _times(exponent, _increasing(sp.log, base)))
    power = Fraction(exponent[0])
    if power < 0:
        return _inverse(_power(base, (-power, -power)))
    if power == 0:
        return _ONE, _ONE
    if power.denominator == 1:
        _require_short(int(power) * max(1, *map(_bits, base)))
        low, high = base if power % 2 else _size(base)
        return low ** int(power), high ** int(power)
    if base[0] < 0:
        raise Undefined(surely=base[1] < 0)
    return _root(base[0], power)[0], _root(base[1], power)[1]


def _root(base: End, power: Fraction) -> Interval:
    if base == 0 or not is_finite(base):
        return base, base
    with precision(BITS):
        return _outward(_ball(base) ** _ball(power))


def _function(function: type, x: Interval) -> Interval:
    if function is sp.Abs:
        return _size(x)
    if function in (sp.sin, sp.cos):
        return _wave(function, x)
    if function in (sp.tan, sp.cot):
        top, bottom = (sp.sin, sp.cos) if function is sp.tan else (sp.cos, sp.sin)
        return _times(_wave(top, x), _inverse(_wave(bottom, x)))
    if function is sp.acos:  # acos x = asin 1 + asin(−x)
        return _plus(_increasing(sp.asin, (_ONE, _ONE)), _increasing(sp.asin, (-x[1], -x[0])))
    if function is sp.cosh:
        low, high = _size(x)
        return _value(arb.cosh, low)[0], _value(arb.cosh, high)[1]
    return _increasing(function, x)


def _increasing(function: type, x: Interval) -> Interval:
    method, (least, most) = _INCREASING[function]
    if function is sp.log and x[0] <= 0:
        raise Undefined(surely=x[1] <= 0)
    if x[0] < least or x[1] > most:
        raise Undefined(surely=x[1] < least or x[0] > most)
    return _value(method, x[0])[0], _value(method, x[1])[1]


def _wave(function: type, x: Interval) -> Interval:
    """The values at the ends, and ±1 wherever a peak or a trough may lie between them."""
    if not all(map(is_finite, x)):
        return -_ONE, _ONE
    method, peak = (arb.sin, 0.25) if function is sp.sin else (arb.cos, 0.0)
    values = [bound for end in x for bound in _value(method, end)]
    for extreme, turn in ((_ONE, peak), (-_ONE, peak + 0.5)):
        with precision(BITS):
            first, last = (_outward(_ball(end) / (2 * arb.pi()) - turn) for end in x)
        if x[0] != x[1] and (not is_finite(last[1]) or last[1] // 1 >= first[0]):
            values.append(extreme)
    return max(min(values), -_ONE), min(max(values), _ONE)


def _value(method: Callable[[arb], arb], x: End) -> Interval:
    with precision(BITS):
        return _outward(method(_ball(x)))


def _ball(x: End) -> arb:
    return arb(to_fmpq(x)) if is_finite(x) else arb(x)


def _outward(ball: arb) -> Interval:
    if not ball.is_finite():
        return -math.inf, math.inf
    return _at_most(ball.lower()), -_at_most(-ball.upper())


def _at_most(point: arb) -> End:
    """A rational of moderate length that does not exceed the point."""
    if abs(point) > _FAR:
        return Fraction(_FAR) if point > 0 else -math.inf
    if abs(point) * _FAR < 1:
        return _ZERO if point >= 0 else Fraction(-1, _FAR // 2)
    return to_fraction(point.fmpq())
