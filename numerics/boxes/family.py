"""A loop as polynomials in the parameters that vary, and the conditions for its stability.

A part that is not rational, such as sin(θ), √k or π, becomes one more variable, called an atom.
Over a box it ranges through an interval that encloses it. That forgets how the atom is tied to its
parameters, so it can only make a proof harder, and less so as the box is cut smaller.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

import sympy as sp
from flint import fmpq, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx

from lqcheck.numerics.boxes.budget import Budget, OutOfBudget
from lqcheck.numerics.boxes.loop import ParametricLoop, subexpressions
from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.parametric import symbol, to_sympy
from lqcheck.numerics.rigorous.intervals import Interval, is_known, name_of, to_fmpq
from lqcheck.theory import stability

METHODS = ("hurwitz", "frequency", "lyapunov")
FREQUENCY = "(frequency squared)"  # the name of the last variable, ω²

MOST_STATES = 60  # of plant and controller together
MOST_RANGES = 16
MOST_HURWITZ_ORDER = 24  # above it the determinant has too many digits, even in one parameter
MOST_COEFFICIENTS = 600_000  # of one condition, counted as a full table; this bounds the memory
_MOST_ATOMS = 24
_MOST_DEGREE = 400  # in one variable, of one entry
_MOST_TERMS_FACTORED = 20_000  # FLINT cannot be interrupted, and factors this many in a second
_MOST_INTERPOLATED = 5000  # characteristic polynomials
_SECONDS_PER_CHARPOLY = 1e-8  # roughly, over the fourth power of its order
_LOW_ORDER = 3  # up to this order the Hurwitz determinant is so small that it is always used

Ratio = tuple[fmpq_mpoly, fmpq_mpoly]


@dataclass(frozen=True)
class Condition:
    """Polynomials of which something must hold throughout the box.

    `kind` is "sign" for one polynomial that must not vanish, "pair" for two that must not vanish
    together at any ω² ≥ 0, and "matrix" for the entries, row by row, of a matrix that must have no
    eigenvalue on the imaginary axis.
    """

    kind: str
    name: str
    polynomials: tuple[fmpq_mpoly, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of polynomials, then one more than the degree in each variable."""
        degrees = zip(*(polynomial.degrees() for polynomial in self.polynomials), strict=True)
        return len(self.polynomials), *(max(0, *map(int, each)) + 1 for each in degrees)


class Family:
    """The loops in which the parameters `names` vary, and the others keep their values.

    The polynomials' variables are those parameters, then the atoms, then s or ω².
    """

    def __init__(self, loop: ParametricLoop, names: Sequence[str], budget: Budget) -> None:
        self.loop, self.names, self._budget = loop, tuple(names), budget
        self._fixed = loop.ranges({})
        self.atoms = self._find_atoms()
        variables = [*map(symbol, names), *self.atoms]
        self.ring = fmpq_mpoly_ctx.get(("x", len(variables) + 1))
        self._one = self.ring.constant(1)
        pairs = zip(variables, self.ring.gens(), strict=False)
        self._ratios: dict[sp.Expr, Ratio] = {key: (gen, self._one) for key, gen in pairs}
        self._divisors: dict[str, fmpq_mpoly] = {}
        for expression in loop.expressions:
            self._ratio(expression)
        self.entries = [[self._ratio(entry) for entry in row] for row in loop.matrix]
        # The irreducible factors of all that the model divides by.
        self.divisors = [self._divisors[key] for key in sorted(self._divisors)]
        self._factors: list[fmpq_mpoly] | None = None

    def intervals(self, box: Mapping[str, Interval]) -> list[Interval]:
        """Where each variable lies. Raises `Undefined` if an atom may have no value in the box."""
        ranges = self.loop.ranges({name: box[name] for name in self.names})
        return [*(box[n] for n in self.names), *map(ranges.of, self.atoms), box[FREQUENCY]]

    def inside(self, atom: sp.Expr) -> list[str]:
        """The varying parameters on which an atom depends."""
        parts = set(subexpressions([atom]))
        return [name for name in self.names if symbol(name) in parts]

    def as_expression(self, polynomial: fmpq_mpoly) -> sp.Expr:
        variables = [*map(symbol, self.names), *self.atoms]
        return sp.Add(
            *(
                to_sympy(value) * sp.Mul(*map(pow, variables, map(int, powers)))
                for powers, value in polynomial.terms()
            )
        )

    def conditions(self, method: str, budget: Budget) -> list[Condition]:
        """What keeps every root off the imaginary axis, and the model defined, by one method."""
        found = [Condition("sign", "a denominator", (each,)) for each in self.divisors]
        if method == "lyapunov":
            entries = [entry for row in self.entries for entry in row]
            found.append(Condition("matrix", "the closed loop", (*_cleared(entries, budget)[0],)))
        else:
            for factor in self.factors(budget):
                found += self._crossings(stability.coefficients(factor), method, budget)
        if self.atoms:  # so that each atom is shown to have a value, even one that cancels
            found.append(Condition("sign", "the model's functions", (self._one,)))
        if any(math.prod(condition.shape) > MOST_COEFFICIENTS for condition in found):
            raise OutOfBudget("The polynomials are too large.")
        return found

    def factors(self, budget: Budget) -> list[fmpq_mpoly]:
        """The factors of the characteristic polynomial that vary. The rest keep their roots."""
        if self._factors is None:
            whole = self._by_interpolation(budget) or self._by_elimination(budget)
            self._factors = sorted((f for f in _factored(whole) if any(f.degrees()[:-1])), key=str)
        return self._factors

    def _by_interpolation(self, budget: Budget) -> fmpq_mpoly | None:
        """None unless the loop is affine in its variables, and their ranks are low."""
        n, ratios = len(self.entries), [entry for row in self.entries for entry in row]
        if not all(bottom.is_one() and top.total_degree() <= 1 for top, bottom in ratios):
            return None

        def part(monomial: fmpq_mpoly) -> fmpq_mat:
            [powers] = monomial.monoms()
            return fmpq_mat(n, n, [top[powers] for top, _ in ratios])

        *variables, s = self.ring.gens()
        slopes = [(q, part(q)) for q in variables]
        count = math.prod(slope.rank() + 1 for _, slope in slopes)
        if count > _MOST_INTERPOLATED:
            return None
        budget.require(count * _SECONDS_PER_CHARPOLY * n**4)
        return stability.affine_characteristic(part(self._one), slopes, s)

    def _by_elimination(self, budget: Budget) -> fmpq_mpoly:
        def spend(first: fmpq_mpoly, second: fmpq_mpoly) -> None:
            budget.product(first, second)
            if len(first) > 100 and _table_size(first) > MOST_COEFFICIENTS:
                raise OutOfBudget("The polynomials are too large.")

        pencil = []
        for i, row in enumerate(self.entries):
            numerators, denominator = _cleared(row, budget)
            numerators[i] -= denominator * self.ring.gens()[-1]
            pencil.append(numerators)
        return stability.determinant(pencil, self.divisors, spend)

    def _crossings(self, a: list[fmpq_mpoly], method: str, budget: Budget) -> list[Condition]:
        [constant] = stability.without([a[0]], self.divisors)
        found = [Condition("sign", "the constant coefficient", (constant,))]
        if method == "frequency" and len(a) - 1 > _LOW_ORDER:
            return [*found, Condition("pair", "the frequency response", stability.even_and_odd(a))]
        determinant = stability.hurwitz_determinant(a, budget.product)
        [determinant] = stability.without([determinant], self.divisors)
        return [*found, Condition("sign", "the Hurwitz determinant", (determinant,))]

    def _find_atoms(self) -> list[sp.Expr]:
        atoms, seen = set(), set()
        waiting = [*self.loop.expressions, *(entry for row in self.loop.matrix for entry in row)]
        while waiting:
            if (expression := waiting.pop()) in seen or expression.is_Rational:
                continue
            seen.add(expression)
            if _is_arithmetic(expression):
                waiting += expression.args
            elif _is_reciprocal(expression):
                waiting.append(_reciprocal(expression))
            elif not expression.is_Symbol and not self._is_rational_constant(expression):
                atoms.add(expression)
        if len(atoms) > _MOST_ATOMS:
            raise OutOfBudget(f"The model has more than {_MOST_ATOMS} terms that are not rational.")
        return sorted(atoms, key=sp.default_sort_key)

    def _is_rational_constant(self, expression: sp.Expr) -> bool:
        for part in subexpressions([expression]):
            if not is_known(part):
                raise InputError(f"lqcheck cannot bound the function {name_of(part)}.")
        low, high = self._fixed.of(expression)
        return low == high and not self.inside(expression)

    def _ratio(self, expression: sp.Expr) -> Ratio:
        """The expression as a numerator and a monic denominator, in lowest terms."""
        if expression not in self._ratios:
            self._ratios[expression] = self._convert(expression)
        return self._ratios[expression]

    def _convert(self, expression: sp.Expr) -> Ratio:
        if expression.is_Rational:
            return self._one * fmpq(expression.p, expression.q), self._one
        if expression.is_Add:
            return reduce(self._add, map(self._ratio, expression.args))
        if expression.is_Mul:
            return reduce(self._multiply, map(self._ratio, expression.args))
        if _is_arithmetic(expression):
            return self._power(self._ratio(expression.base), int(expression.exp))
        if _is_reciprocal(expression):
            return self._power(self._ratio(_reciprocal(expression)), -1)
        return self._one * to_fmpq(self._fixed.of(expression)[0]), self._one

    def _add(self, x: Ratio, y: Ratio) -> Ratio:
        if x[1] == y[1]:
            return _lowest_terms(_short(x[0] + y[0]), x[1])
        top = _short(self._product(x[0], y[1]) + self._product(y[0], x[1]))
        return _lowest_terms(top, self._product(x[1], y[1]))

    def _multiply(self, x: Ratio, y: Ratio) -> Ratio:
        return _lowest_terms(self._product(x[0], y[0]), self._product(x[1], y[1]))

    def _power(self, x: Ratio, exponent: int) -> Ratio:
        if exponent < 0:
            if not x[0]:
                raise InputError("The model divides by zero.")
            self._divisors |= {str(factor): factor for factor in _factored(x[0])}
            x = _lowest_terms(x[1], x[0])
        result = self._one, self._one
        for _ in range(abs(exponent)):
            result = self._product(result[0], x[0]), self._product(result[1], x[1])
        return result

    def _product(self, first: fmpq_mpoly, second: fmpq_mpoly) -> fmpq_mpoly:
        self._budget.product(first, second)
        return _short(first * second)


def _short(polynomial: fmpq_mpoly) -> fmpq_mpoly:
    if len(polynomial) > _MOST_TERMS_FACTORED or max(polynomial.degrees()) > _MOST_DEGREE:
        raise OutOfBudget("The model's entries are too long, once multiplied out.")
    return polynomial


def _is_arithmetic(expression: sp.Expr) -> bool:
    whole_power = expression.is_Pow and expression.exp.is_Integer
    return bool(expression.is_Add or expression.is_Mul or whole_power)


def _is_reciprocal(expression: sp.Expr) -> bool:
    """1/√x is read as a division by the atom √x."""
    return bool(expression.is_Pow and expression.exp.is_Rational and expression.exp < 0)


def _reciprocal(expression: sp.Expr) -> sp.Expr:
    return sp.Pow(expression.base, -expression.exp, evaluate=False)


def _lowest_terms(top: fmpq_mpoly, bottom: fmpq_mpoly) -> Ratio:
    if bottom.is_one():
        return top, bottom
    common = top.gcd(bottom) * bottom.leading_coefficient()
    return top / common, bottom / common


def _cleared(ratios: list[Ratio], budget: Budget) -> tuple[list[fmpq_mpoly], fmpq_mpoly]:
    """The numerators over the least common denominator, and that denominator."""
    common = ratios[0][1]
    for _, bottom in ratios:
        budget.product(common, bottom)
        common *= bottom / common.gcd(bottom)
    numerators = []
    for top, bottom in ratios:
        budget.product(top, common)
        numerators.append(top * (common / bottom))
    return numerators, common


def _factored(polynomial: fmpq_mpoly) -> list[fmpq_mpoly]:
    if len(polynomial) > _MOST_TERMS_FACTORED:
        return [polynomial]
    return [factor for factor, _ in polynomial.factor()[1]]


def _table_size(polynomial: fmpq_mpoly) -> int:
    return math.prod(int(degree) + 1 for degree in polynomial.degrees())
