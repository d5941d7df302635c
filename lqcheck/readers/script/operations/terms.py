"""Expressions in the symbols of MATLAB's `syms`: the kind of number that a symbolic matrix holds.

They are only built, differentiated and substituted into, never simplified, so that the work stays
proportional to the script. Equal parts are shared, and every pass visits each part once.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import numpy as np
from flint import fmpq

from lqcheck.numerics.errors import InputError
from lqcheck.readers.script.operations.time_functions import variable_of
from lqcheck.readers.script.values import Matrix, SizeError, size_text

MAX_TERMS = 400_000  # made or visited, in one script
MAX_INVERTED = 12  # rows; the work may double with each, so MAX_TERMS binds on a dense matrix
_OPERATORS = ("+", "-", ".*", "./", ".^", "negative", "==")
_FUNCTIONS = ("sin", "cos", "tan", "exp", "log", "atan", "tanh", "abs", "sign")


@dataclass(eq=False, slots=True)
class Term:
    """An operation on `parts`, or one of three leaves, whose `content` is:

    number   a rational
    symbol   its name
    entry    a numeric matrix and a place in it, so that its trace is not lost
    """

    operation: str
    parts: tuple[Term, ...] = ()
    content: Any = None
    order: int = field(default_factory=count().__next__)  # a term is younger than its parts

    def __repr__(self) -> str:
        return f"<Term {self.operation}>"


ZERO, ONE, TWO = (Term("number", content=fmpq(k)) for k in range(3))


class Terms:
    def __init__(self) -> None:
        self.work = MAX_TERMS

    def spend(self, work: int) -> None:
        self.work -= work
        if self.work < 0:
            raise InputError("the symbolic algebra is past the limit on work")

    def lifted(self, matrix: Matrix) -> Any:
        """The entries of a numeric matrix as terms."""
        self.spend(matrix.size)
        terms = np.empty(matrix.shape, dtype=object)
        for place, number in np.ndenumerate(matrix.exact):
            if matrix.rounded or (matrix.step and matrix.step.varies):
                terms[place] = Term("entry", content=(matrix, place))
            else:
                terms[place] = {0: ZERO, 1: ONE}.get(number) or Term("number", content=number)
        return terms

    def make(self, operation: str, *parts: Term) -> Term:
        """A new term. Dropping zeros and ones keeps derivatives small."""
        self.spend(1)
        left, right = parts[0], parts[-1]
        if (operation == ".*" and ZERO in parts) or (
            operation in ("./", "negative") and left is ZERO
        ):
            return ZERO
        if right is (
            ZERO if operation in ("+", "-") else ONE if operation in (".*", "./") else None
        ):
            return left
        if left is (ZERO if operation == "+" else ONE if operation == ".*" else None):
            return right
        return Term(operation, parts)

    def entrywise(self, name: str, *matrices: Any) -> Any:
        if name not in _OPERATORS + _FUNCTIONS:
            raise InputError(f"{name} of a symbolic expression is not read")
        try:
            self.spend(np.broadcast(*matrices).size)
        except InputError:
            raise
        except ValueError:
            sizes = " and ".join(map(size_text, matrices))
            raise SizeError(f"the sizes {sizes} do not match") from None
        return np.frompyfunc(lambda *parts: self.make(name, *parts), len(matrices), 1)(*matrices)

    def product(self, left: Any, right: Any) -> Any:
        if left.shape[1] != right.shape[0]:
            raise SizeError(f"a {size_text(left)} matrix cannot multiply a {size_text(right)} one")
        self.spend(left.shape[0] * right.shape[1])
        result = np.full((left.shape[0], right.shape[1]), ZERO, dtype=object)
        for (i, k), factor in np.ndenumerate(left):
            for j in range(right.shape[1] if factor is not ZERO else 0):
                result[i, j] = self.make("+", result[i, j], self.make(".*", factor, right[k, j]))
        return result

    def _minors(self, matrix: Any) -> Callable[[tuple[int, ...], tuple[int, ...]], Term]:
        """The determinant of given rows and columns, by Laplace's expansion: it never divides."""
        if not matrix.shape[0] == matrix.shape[1] <= MAX_INVERTED:
            raise InputError(f"a symbolic {size_text(matrix)} matrix is not inverted")
        known: dict[Any, Term] = {((), ()): ONE}

        def minor(rows: tuple[int, ...], columns: tuple[int, ...]) -> Term:
            if (rows, columns) not in known:
                total = ZERO
                for k, column in enumerate(columns):
                    if (entry := matrix[rows[0], column]) is not ZERO:
                        rest = minor(rows[1:], columns[:k] + columns[k + 1 :])
                        total = self.make("+-"[k % 2], total, self.make(".*", entry, rest))
                known[rows, columns] = total
            return known[rows, columns]

        return minor

    def determinant(self, matrix: Any) -> Any:
        lines = tuple(range(len(matrix)))
        return np.full((1, 1), self._minors(matrix)(lines, lines), dtype=object)

    def inverse(self, matrix: Any) -> Any:
        minor, lines = self._minors(matrix), tuple(range(len(matrix)))
        if (determinant := minor(lines, lines)) is ZERO:
            raise InputError("it divides by a singular matrix")
        result = np.empty(matrix.shape, dtype=object)
        for i, j in np.ndindex(matrix.shape):
            cofactor = minor(lines[:j] + lines[j + 1 :], lines[:i] + lines[i + 1 :])
            cofactor = self.make("negative", cofactor) if (i + j) % 2 else cofactor
            result[i, j] = self.make("./", cofactor, determinant)
        return result

    def parts_of(self, roots: Iterable[Term]) -> list[Term]:
        """Every term within these, each after its own parts."""
        found = set(roots)
        pending = list(found)
        while pending:
            new = set(pending.pop().parts) - found
            found |= new
            pending += new
        self.spend(len(found))
        return sorted(found, key=lambda term: term.order)

    def symbols(self, terms: Any) -> set[str]:
        return {term.content for term in self.parts_of(terms.flat) if term.operation == "symbol"}

    def mapped(self, terms: Any, rule: Callable[..., Any]) -> Any:
        """The array of rule(term, the results for its parts…), worked out from the leaves up."""
        results: dict[Term, Any] = {}
        for term in self.parts_of(terms.flat):
            results[term] = rule(term, *(results[part] for part in term.parts))
        return np.frompyfunc(results.__getitem__, 1, 1)(terms)

    def substituted(self, terms: Any, values: dict[str, Term]) -> Any:
        def rule(term: Term, *parts: Term) -> Term:
            if term.operation == "symbol":
                return values.get(term.content, term)
            # Not `make`, which would take x/x at x = 0 for zero.
            return term if parts == term.parts else Term(term.operation, parts)

        return self.mapped(terms, rule)

    def derivative(self, terms: Any, name: str) -> Any:
        def rule(term: Term, *changes: Term) -> Term:
            if term.operation == "symbol" and variable_of(term.content) == name:
                return Term("symbol", content=f"{term.content}'")
            if term.operation == "symbol":
                return ONE if term.content == name else ZERO
            if term.operation == "==":
                raise InputError("the derivative of an equation is not read")
            total = ZERO
            for k, change in enumerate(changes):
                if change is not ZERO:
                    total = self.make("+", total, self.make(".*", self._partial(term, k), change))
            return total

        return self.mapped(terms, rule)

    def _partial(self, term: Term, k: int) -> Term:
        """The derivative of a term by its part number k."""
        make, x, y = self.make, term.parts[0], term.parts[-1]
        match term.operation, k:
            case ("+", _) | ("-", 0):
                return ONE
            case (("-" | "negative"), _):
                return make("negative", ONE)
            case ".*", _:
                return term.parts[1 - k]
            case ("./", 0) | ("log", _):
                return make("./", ONE, y)
            case "./", 1:
                return make("negative", make("./", term, y))
            case ".^", 0 if y.operation == "number":
                # Whole powers end at a constant: 0*x^-1 would have no value at x = 0.
                lower = y.content - 1
                power = ONE if lower == 0 else make(".^", x, Term("number", content=lower))
                return make(".*", y, power)
            case ".^", 0:
                return make(".*", y, make(".^", x, make("-", y, ONE)))
            case ".^", 1:
                return make(".*", term, make("log", x))
            case "sin", _:
                return make("cos", x)
            case "cos", _:
                return make("negative", make("sin", x))
            case (("tan" | "tanh"), _):
                return make("+" if term.operation == "tan" else "-", ONE, make(".^", term, TWO))
            case "atan", _:
                return make("./", ONE, make("+", ONE, make(".^", x, TWO)))
            case "exp", _:
                return term
            case "abs", _:
                return make("sign", x)
        raise InputError(f"the derivative of {term.operation} is not read")
