"""Values of terms and claims on one rational example, exact or as balls that enclose them."""

import operator
from collections.abc import Mapping
from functools import reduce
from random import Random
from typing import Any

import sympy as sp
from flint import arb, arb_mat, fmpq, fmpq_mat

from lqcheck.theory.algebra.claims import Assertion
from lqcheck.theory.algebra.printing import text
from lqcheck.theory.algebra.quantities import Expression, Measured, substitute, varies
from lqcheck.theory.algebra.terms import LIMITS, Term, diagonal, horizon
from lqcheck.theory.counterexamples import enclosures
from lqcheck.theory.counterexamples.enclosures import Matrix, NoValue

_FUNCTIONS = {
    sp.sin: arb.sin,
    sp.cos: arb.cos,
    sp.log: arb.log,
    sp.exp: arb.exp,
    sp.Min: arb.min,
    sp.Max: arb.max,
}
# Examples are real, and on real numbers these are exact.
_EXACT: dict[Any, Any] = {sp.Abs: abs, sp.re: lambda x: x, sp.im: lambda _: fmpq(0)}


class Instance:
    """Gives each symbol a value when it is first needed.

    The value comes from `given` (by printed name), else from `recipes`, else it is drawn: sizes up
    to `spread`, and entries that are small fractions. With no `seed`, nothing is drawn.
    """

    def __init__(
        self,
        given: Mapping[str, Any] | None = None,
        recipes: Mapping[Any, Any] | None = None,
        *,
        seed: int | None = None,
        spread: int = 2,
    ) -> None:
        self._given, self._recipes, self._spread = given or {}, recipes or {}, spread
        self._random = None if seed is None else Random(seed)
        self._values: dict[Expression, Any] = {}

    def value(self, expression: Expression) -> Any:
        """An exact matrix or number where there is one, else a ball. Raises NoValue."""
        if expression not in self._values:
            try:
                self._values[expression] = self._compute(expression)
            except ZeroDivisionError as error:
                raise NoValue(f"{text(expression)} divides by zero") from error
        return self._values[expression]

    def holds(self, claim: Assertion) -> bool | None:
        """True or False where that is certain, and None where it is not."""
        try:
            gap = self.value(claim.right) - self.value(claim.left)
            room = enclosures.least(gap) if claim.is_matrix and claim.relation != "=" else gap
        except NoValue:
            return None
        if claim.relation == "=":
            entries = gap.entries() if claim.is_matrix else [gap]
            if any(entry > 0 or entry < 0 for entry in entries):
                return False
            return True if all(entry == 0 for entry in entries) else None
        if claim.relation == "<":
            return True if room > 0 else False if room <= 0 else None
        return True if room >= 0 else False if room < 0 else None

    def _compute(self, expression: Expression) -> Any:
        if isinstance(expression, Measured):
            return getattr(enclosures, expression.measure)(*map(self.value, expression.operands))
        if not isinstance(expression, Term):
            return self._choose(expression) if expression.is_Symbol else self._scalar(expression)
        free = expression.kind in ("symbol", "at")
        return self._choose(expression) if free else self._matrix(expression)

    def _scalar(self, expression: sp.Expr) -> Any:
        if expression.is_Rational:
            return fmpq(expression.p, expression.q)
        if expression is sp.pi:
            return arb.pi()
        parts = [self.value(part) for part in expression.args]
        if expression.is_Add or expression.is_Mul:
            return reduce(operator.add if expression.is_Add else operator.mul, parts)
        if expression.is_Pow:
            base, power = parts
            whole = isinstance(power, fmpq) and power.q == 1
            return base ** int(power.p) if whole else arb(base) ** arb(power)
        if expression.func in _EXACT:
            return _EXACT[expression.func](parts[0])
        if expression.func not in _FUNCTIONS:
            raise NoValue(f"cannot evaluate {text(expression)}")
        function, balls = _FUNCTIONS[expression.func], [arb(part) for part in parts]
        return function(balls[0]) if len(balls) == 1 else reduce(function, balls)

    def _matrix(self, term: Term) -> Matrix:
        kind = term.kind
        if kind == "identity":
            return enclosures.identity(self._size(term)[0])
        if kind in ("integral", "ito", "mean") and varies(term):
            raise NoValue("an integral over a path has no value at one instant")
        if kind in LIMITS:
            raise NoValue("a limit has no value at one horizon")
        if kind in ("shift", "series"):
            size = self._size(term)[0]
            if kind == "shift":
                return enclosures.banded([int(k == 1) for k in range(size)])
            entries = [self.value(substitute(term.args[0], {diagonal: k})) for k in range(size)]
            if not all(isinstance(entry, fmpq) for entry in entries):
                raise NoValue("a series needs exact entries")
            return enclosures.banded(entries)
        parts = [self.value(part) for part in term.args if not isinstance(part, str)]
        if kind == "sum":
            return reduce(operator.add, parts) if parts else fmpq_mat(*self._size(term))
        if kind == "product":
            return reduce(operator.mul, parts)
        if kind == "scaled":
            return (arb_mat(parts[1]) if isinstance(parts[0], arb) else parts[1]) * parts[0]
        if kind == "integral":
            return parts[0] * self.value(horizon)
        if kind in ("named", "mean"):
            return parts[0]
        return enclosures.OPERATIONS[kind](*parts)

    def _size(self, term: Term) -> list[int]:
        return [int(self.value(size).p) for size in term.shape]

    def _choose(self, symbol: Expression) -> Any:
        if self._given and text(symbol) in self._given:
            return self._given[text(symbol)]
        if symbol in self._recipes:
            return self._follow_recipe(symbol)
        if self._random is None:
            raise NoValue(f"no value was given for {text(symbol)}")
        if isinstance(symbol, Term):
            return self._draw_matrix(_declared(symbol), self._random)
        low = 1 if symbol.is_positive or symbol.is_zero is False else 0
        low = low if symbol.is_nonnegative or low else -self._spread
        scale = 1 if symbol.is_integer else self._random.randint(1, self._spread)
        return fmpq(self._random.randint(low, self._spread), scale)

    def _follow_recipe(self, symbol: Expression) -> Any:
        recipe = self._recipes[symbol]
        if not isinstance(symbol, Term):
            return self.value(sp.sympify(recipe, strict=True))
        if recipe.shape != symbol.shape:
            raise NoValue(f"the recipe for {text(symbol)} has another shape")
        return self.value(recipe)

    def _draw_matrix(self, symbol: Term, random: Random) -> fmpq_mat:
        rows, columns = self._size(symbol)
        entries = [random.randint(-self._spread, self._spread) for _ in range(rows * columns)]
        drawn = fmpq_mat(rows, columns, entries) / random.randint(1, self._spread)
        if symbol.has("definite"):
            return drawn * drawn.transpose() + enclosures.identity(rows) / random.randint(1, 2)
        return drawn + drawn.transpose() if symbol.has("symmetric") else drawn

    def respects(self, symbol: Expression) -> bool:
        """Whether the symbol's value is exact, and has the traits or the sign declared for it."""
        try:
            value = self.value(symbol)
        except NoValue:
            return False
        if not isinstance(symbol, Term):
            number = sp.Rational(str(value)) if isinstance(value, fmpq) else None
            facts = symbol.assumptions0.items()
            return number is not None and all(getattr(number, f"is_{k}") == v for k, v in facts)
        symbol = _declared(symbol)
        return (
            isinstance(value, fmpq_mat)
            and (not symbol.has("jordan") or _is_diagonal(value))
            and (not symbol.has("nonzero") or any(entry != 0 for entry in value.entries()))
            and (not symbol.has("invertible") or value.det() != 0)
            and (not symbol.has("symmetric") or value == value.transpose())
            and (not symbol.has("definite") or enclosures.least(value) > 0)
        )


def _declared(symbol: Term) -> Term:
    """The symbol whose traits it has: H for H(0)."""
    return symbol.args[0] if symbol.kind == "at" else symbol


def _is_diagonal(M: fmpq_mat) -> bool:
    """A diagonal matrix is in Jordan form whatever μ is, so examples need no other."""
    return all(M[i, j] == 0 for i in range(M.nrows()) for j in range(M.ncols()) if i != j)
