"""Exact rational values that meet a question's hypotheses.

Random values almost never satisfy an equation, so each hypothesis is solved for a matrix in which
it is linear, as the Riccati equation is in Q. What is linear in nothing, such as UᵀU = I, is left
to draws of several styles. None of that is trusted: every example is tested on every hypothesis.
"""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations_with_replacement, product
from operator import add
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mat

from lqcheck.theory.counterexamples.small_matrices import identity
from lqcheck.theory.interchange.question import Node, Question, Unsupported

LARGEST = 4  # of the sizes that are tried
TRIALS = 600
WORK = 400_000  # nodes evaluated, each weighted by its rows: a second or two
MOST_BITS = 4000  # of an entry. Long products and nested inverses multiply the digits.

_SCALARS = [sp.Rational(x) for x in ("2", "1", "-1", "3", "-2", "1/2", "0", "5", "-1/3", "4", "7")]
_NONLINEAR = 2

Values = dict[sp.Expr, Any]  # an int for each size, an fmpq for each scalar, else an fmpq_mat


@dataclass(frozen=True)
class Example:
    """Values that meet the hypotheses, and the claim's two sides there."""

    values: Values
    left: fmpq_mat
    right: fmpq_mat


class _Abandoned(Exception):
    """This trial leads to no example."""


class Examples:
    """The examples of one question, the smallest first. They are the same on every run."""

    def __init__(self, question: Question) -> None:
        self._question, self._symbols = question, question.symbols
        self._gaps = [equation.gap for equation in question.given]
        self._mentions = [set(gap.symbols) for gap in self._gaps]
        self._linear = [
            {x for x in gap.symbols if x.is_Matrix and _degree(gap, x) == 1} for gap in self._gaps
        ]
        self._sizes = {n: _allowed(n, range(1, LARGEST + 1)) for n in question.sizes}
        self._scalars = {x: _allowed(x, _SCALARS) for x in self._symbols if not x.is_Matrix}
        self._random = random.Random(0)
        self._trial = self._work = 0

    def until(self, trials: int) -> Iterator[Example]:
        """The examples among the next trials, until so many have been made in all."""
        while self._trial < trials and self._work < WORK * trials / TRIALS:
            self._trial += 1
            try:
                example = self._example()
            except (_Abandoned, ZeroDivisionError):  # the latter: an inverse does not exist here
                continue
            yield example

    def _example(self) -> Example:
        values: Values = self._draw_sizes()
        for symbol in self._symbols:
            values[symbol] = self._draw(symbol, values)
        for unknown, gaps in self._plan():
            values[unknown] = self._solve(unknown, gaps, values)
        if any(any(self._value(gap, values).entries()) for gap in self._gaps):
            raise _Abandoned
        claim = self._question.claim
        return Example(values, self._value(claim.left, values), self._value(claim.right, values))

    def _draw_sizes(self) -> Values:
        """The first trials take all sizes 1, then 2, then 3, so that a witness is easy to read."""
        if self._trial <= 18:
            place = (self._trial - 1) // 6
            return {n: sizes[min(place, len(sizes) - 1)] for n, sizes in self._sizes.items()}
        return {n: self._random.choice(sizes) for n, sizes in self._sizes.items()}

    def _draw(self, symbol: sp.Expr, values: Values) -> Any:
        choose = self._random.choice
        if not symbol.is_Matrix:
            return _rational(choose(self._scalars[symbol]))
        rows, columns = (_size(size, values) for size in symbol.shape)
        style = choose(("dense", "sparse", "permutation")) if self._trial % 2 == 0 else "dense"
        pool = (-2, -1, 0, 1, 2, 3) if style == "dense" else (0, 0, 0, 1, 1, -1)
        table = [[choose(pool) for _ in range(columns)] for _ in range(rows)]
        if style == "permutation":
            order = self._random.sample(range(max(rows, columns)), rows)
            table = [[choose((1, -1)) * (j == i) for j in range(columns)] for i in order]
        if symbol in self._question.symmetric:
            table = [[table[min(i, j)][max(i, j)] for j in range(rows)] for i in range(rows)]
        return fmpq_mat(table)

    def _plan(self) -> list[tuple[sp.Expr, list[Node]]]:
        """Which matrix to solve for, from which hypotheses, in an order that undoes nothing.

        A matrix can be solved for last if all the hypotheses that mention it are linear in it.
        """
        left = set(range(len(self._gaps)))
        plan: list[tuple[sp.Expr, list[Node]]] = []
        while True:
            options = [
                (x, using)
                for x in self._symbols
                if (using := sorted(i for i in left if x in self._mentions[i]))
                and all(x in self._linear[i] for i in using)
            ]
            self._work += len(self._symbols) * len(left) // 8
            if not options:
                return plan[::-1]
            if self._random.random() < 0.7:  # a matrix that few constrain is the likeliest to do
                fewest = min(len(using) for _, using in options)
                options = [option for option in options if len(option[1]) == fewest]
            unknown, using = self._random.choice(options)
            plan.append((unknown, [self._gaps[i] for i in using]))
            left -= set(using)

    def _solve(self, unknown: sp.Expr, gaps: list[Node], values: Values) -> fmpq_mat:
        """A solution of the linear equations, which keeps the drawn entries where they are free."""
        drawn = values[unknown]
        basis = list(_basis(drawn.nrows(), drawn.ncols(), unknown in self._question.symmetric))

        def residual(matrix: fmpq_mat) -> list[fmpq]:
            at = values | {unknown: matrix}
            return [entry for gap in gaps for entry in self._value(gap, at).entries()]

        start = residual(drawn)
        columns = [[a - b for a, b in zip(residual(drawn + E), start, strict=True)] for E in basis]
        self._work += len(start) * len(basis) ** 2 // 16
        echelon, rank = fmpq_mat([*columns, start]).transpose().rref()
        for row in echelon.tolist()[:rank]:
            pivot = next(j for j, entry in enumerate(row) if entry)
            if pivot == len(basis):
                raise _Abandoned
            drawn = drawn - basis[pivot] * row[-1]
        return _modest(drawn)

    def _value(self, node: Node, values: Values) -> Any:
        shape = [_size(size, values) for size in node.shape or ()]
        self._work += shape[0] if shape else 1
        if self._work > WORK:
            raise _Abandoned
        if node.kind == "symbol":
            return values[node.atom]
        if node.kind == "number":
            return _rational(node.atom)
        if node.kind == "identity":
            return identity(shape[0])
        parts = [self._value(part, values) for part in node.parts]
        if node.kind == "sum":
            return reduce(add, parts) if parts else fmpq_mat(*shape)
        if node.kind == "product":
            return reduce(lambda a, b: _modest(a * b), parts)
        if node.kind == "transpose":
            return parts[0].transpose()
        return _modest(_modest(parts[0]).inv()) if shape else 1 / parts[0]


def _degree(node: Node, symbol: sp.Expr) -> int:
    """The degree in the symbol. Within an inverse it is not linear."""
    if node.kind == "symbol":
        return int(node.atom == symbol)
    degrees = [_degree(part, symbol) for part in node.parts]
    if node.kind == "inverse":
        return _NONLINEAR * degrees[0]
    return sum(degrees) if node.kind == "product" else max(degrees, default=0)


def _basis(rows: int, columns: int, symmetric: bool) -> Iterator[fmpq_mat]:
    upper = combinations_with_replacement(range(rows), 2)
    for i, j in upper if symmetric else product(range(rows), range(columns)):
        unit = fmpq_mat(rows, columns)
        unit[i, j] = 1
        if symmetric:
            unit[j, i] = 1
        yield unit


def _allowed(symbol: sp.Symbol, candidates: Sequence[Any]) -> list[Any]:
    """The candidates that have all that the symbol is declared to be, such as positive."""
    facts = symbol.assumptions0.items()
    found = [x for x in candidates if all(getattr(sp.S(x), f"is_{k}") == v for k, v in facts)]
    if not found:
        raise Unsupported(
            f"No small rational number meets the assumptions on {symbol!s:.60}, so no example can "
            "be built. Declare it without them."
        )
    return found


def _modest(value: fmpq_mat | fmpq) -> fmpq_mat | fmpq:
    entries = value.entries() if isinstance(value, fmpq_mat) else [value]
    if max(entry.height_bits() for entry in entries) > MOST_BITS:
        raise _Abandoned
    return value


def _size(size: sp.Expr, values: Values) -> int:
    return values[size] if size.is_Symbol else int(size)


def _rational(number: sp.Rational) -> fmpq:
    return fmpq(number.p, number.q)
