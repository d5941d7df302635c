"""A family of loops at many points at once, in doubles. It guides searches, and proves nothing."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
import sympy as sp
from flint import arb, fmpq_mpoly

from lqcheck.numerics.boxes.family import Family
from lqcheck.numerics.model.parametric import symbol
from lqcheck.numerics.rigorous.intervals import End
from lqcheck.numerics.types import Array

_FUNCTIONS: dict[type, Callable[..., Array]] = {
    sp.Add: lambda *terms: sum(terms[1:], terms[0]),
    sp.Mul: lambda *factors: math.prod(factors[1:], start=factors[0]),
    sp.Pow: np.power,
    sp.Abs: np.abs,
    sp.cot: lambda x: 1 / np.tan(x),
}
_FUNCTIONS |= {
    getattr(sp, name): getattr(np, name)
    for name in ("exp", "log", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")
}
_BATCH_ENTRIES = 2_000_000  # doubles in one batch's largest array


def to_float(end: End) -> float:
    """The nearest double, or an infinity."""
    try:
        return float(end)
    except OverflowError:
        return math.inf if end > 0 else -math.inf


class Sampler:
    """Evaluates the loop at points, which are rows of values of the family's parameters."""

    def __init__(self, family: Family) -> None:
        self.family, self.states = family, len(family.entries)
        self.nominal = np.array([to_float(family.loop.nominal[name]) for name in family.names])
        ratios = [entry for row in family.entries for entry in row]
        polynomials = [top for top, _ in ratios] + [bottom for _, bottom in ratios]
        self._powers, self._weights = _monomials(polynomials + family.divisors)
        self._signs = np.sign(self._evaluate(self.nominal[None])[1][0])
        # About the seconds that one point takes, so that callers can count work and not time.
        self.cost = 2e-8 * (self.states**3 / 4 + 30 * self.states**2 + 3 * self._powers.size)

    def growth(self, points: Array) -> Array:
        """The largest real part of a pole, or ∞ at or past a point where the model has no value."""
        size = max(1, _BATCH_ENTRIES // max(self._powers.size, self._weights.shape[1]))
        batches = [self._growth(points[i : i + size]) for i in range(0, len(points), size)]
        return np.concatenate(batches)

    def poles(self) -> Array:
        """The nominal loop's."""
        return np.linalg.eigvals(np.nan_to_num(self._evaluate(self.nominal[None])[0][0]))

    def ranks(self, steps: Array) -> Array:
        """The rank of the change in the loop when each parameter takes its step."""
        points = self.nominal + np.vstack([0 * steps, np.diag(steps)])
        matrices = np.nan_to_num(self._evaluate(points)[0], posinf=0, neginf=0)
        return np.linalg.matrix_rank(matrices[1:] - matrices[0], rtol=1e-7)

    def _growth(self, points: Array) -> Array:
        matrices, divisors = self._evaluate(points)
        defined = np.isfinite(matrices).all(axis=(1, 2)) & (divisors * self._signs > 0).all(axis=1)
        growth = np.full(len(points), np.inf)
        with suppress(np.linalg.LinAlgError):  # what is taken for a failure is tested exactly later
            growth[defined] = np.linalg.eigvals(matrices[defined]).real.max(axis=1)
        return growth

    def _evaluate(self, points: Array) -> tuple[Array, Array]:
        variables = np.column_stack([points, *self._atoms(points)])
        values = np.prod(variables[:, None, :] ** self._powers, axis=2) @ self._weights
        values[~np.isfinite(variables).all(axis=1)] = np.nan
        n = self.states
        tops, bottoms, divisors = np.split(values, [n * n, 2 * n * n], axis=1)
        return (tops / bottoms).reshape(-1, n, n), divisors

    def _atoms(self, points: Array) -> list[Array]:
        if not self.family.atoms:
            return []
        ones = np.ones(len(points))
        known = {symbol(name): to_float(v) * ones for name, v in self.family.loop.nominal.items()}
        known |= dict(zip(map(symbol, self.family.names), points.T, strict=True))

        def value(expression: sp.Expr) -> Array:
            if expression not in known and expression.is_Atom:
                known[expression] = float(expression) * ones
            elif expression not in known:
                known[expression] = _FUNCTIONS[expression.func](*map(value, expression.args))
            return known[expression]

        return list(map(value, self.family.atoms))


def _monomials(polynomials: Sequence[fmpq_mpoly]) -> tuple[Array, Array]:
    """The powers in each monomial, and each monomial's coefficient in each polynomial."""
    places: dict[tuple[int, ...], int] = {}
    terms = []
    for column, polynomial in enumerate(polynomials):
        for powers, value in polynomial.terms():
            row = places.setdefault(tuple(map(int, powers[:-1])), len(places))
            terms.append((row, column, float(arb(value))))
    weights = np.zeros((len(places), len(polynomials)))
    for row, column, weight in terms:
        weights[row, column] = weight
    return np.array(list(places), dtype=float), weights
