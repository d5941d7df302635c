"""Replays the trace of a matrix on symbols, to give its entries in terms of the parameters.

This is the one module of the interpreter that imports SymPy.
"""

import math
import operator
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import sympy as sp
from sympy.polys.matrices import DomainMatrix

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.parametric import Parameter, symbol, to_sympy
from lqcheck.numerics.rigorous.rational import as_written
from lqcheck.readers.script.trace import Step
from lqcheck.readers.script.values import Matrix

# Symbolic work cannot be foreseen from sizes alone, so these are set well inside what is quick.
MAX_OPERATIONS = 100_000
MAX_SYMBOLIC_ENTRIES_INVERTED = 25
_DEGREE = to_sympy(as_written(math.pi / 180))  # rounded, as it is in the nominal plant
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    ".*": operator.mul,
    "./": operator.truediv,
    ".^": operator.pow,
    "negative": operator.neg,
    "abs": sp.Abs,
    "max": sp.Max,
    "min": sp.Min,
    "log10": lambda x: sp.log(x) / sp.log(10),
    "log2": lambda x: sp.log(x) / sp.log(2),
    "deg2rad": lambda x: x * _DEGREE,
    "rad2deg": lambda x: x / _DEGREE,
    "sind": lambda x: sp.sin(x * sp.pi / 180),
    "cosd": lambda x: sp.cos(x * sp.pi / 180),
}  # the others have the same name in SymPy


def parameters_of(matrices: Iterable[Matrix], scopes: Mapping[int, str]) -> list[Parameter]:
    """The assigned numbers that these matrices rest on, in the order of the script.

    `scopes` names the function to which a line belongs, if it does to one.
    """
    reasons: dict[Step, str] = {}
    # Each step is visited as one whose entries matter, as one of which only the size does, or as
    # one that a decision was made from. The third carries the reason.
    pending = [(matrix.step, "entries", "") for matrix in matrices if matrix.step]
    seen: set[tuple[Step, str]] = set()
    while pending:
        step, use, reason = pending.pop()
        if (step, key := use if use == "size" or not reason else "decision") in seen:
            continue
        seen.add((step, key))
        if step.kind == "parameter" and use == "entries":
            reasons[step] = reasons.get(step) or reason
        elif step.kind == "fixed":
            use, reason = "entries", reason or f"line {step.line} {step.label}"
        elif step.kind == "shape":
            use = "size"
        pending += [(source, use, reason) for source in step.inputs]
    found: dict[str, Parameter] = {}
    lines: dict[str, int] = {}
    for step in sorted(reasons, key=lambda step: (step.line, step.order)):
        first = found.get(step.label, Parameter(step.label, step.number))
        reason = first.fixed_because or reasons[step]
        if first.value != step.number:
            reason = f"lines {lines[step.label]} and {step.line} give it different values"
        elif scopes.get(lines.get(step.label, step.line)) != scopes.get(step.line):
            reason = f"lines {lines[step.label]} and {step.line} set two variables of that name"
        lines.setdefault(step.label, step.line)
        found[step.label] = Parameter(step.label, first.value, fixed_because=reason)
    return list(found.values())


class Symbols:
    """Arithmetic on SymPy expressions. `divisors` collects all that is divided by."""

    def __init__(self, free: Iterable[str]) -> None:
        self.free = set(free)  # the parameters that become symbols; the others keep their value
        self.divisors: dict[sp.Expr, None] = {}
        self._arrays: dict[Step, Any] = {}
        self._operations = 0

    def replay(self, matrix: Matrix) -> sp.ImmutableMatrix:
        root = matrix.step
        if not (root and root.varies):
            return sp.ImmutableMatrix(_rationals(matrix.exact))
        # A step is younger than its operands, so the order of their making is one to replay in.
        for step in sorted(_varying(root), key=lambda step: step.order):
            if step in self._arrays:
                continue
            if step.formula is None:
                number = symbol(step.label) if step.label in self.free else to_sympy(step.number)
                self._arrays[step] = np.full((1, 1), number, dtype=object)
            else:
                operands = (self._array(operand) for operand in step.operands)
                self._arrays[step] = step.formula(self, *operands)
                self._spend(1 + self._arrays[step].size // 100)
        return sp.ImmutableMatrix(self._arrays[root])

    def _array(self, operand: Any) -> Any:
        return self._arrays[operand] if isinstance(operand, Step) else _rationals(operand)

    def _spend(self, operations: int) -> None:
        self._operations += operations
        if self._operations > MAX_OPERATIONS:
            raise InputError(
                f"writing A and B in its parameters is past the limit of {MAX_OPERATIONS:,} steps."
            )

    def _divided_by(self, expression: sp.Expr) -> None:
        if expression.free_symbols:
            self.divisors[expression] = None

    def entrywise(self, name: str, *matrices: Any) -> Any:
        self._spend(np.broadcast(*matrices).size)
        if name in ("./", ".^"):
            for left, right in np.broadcast(*matrices):
                if name == "./" or right.is_negative:
                    self._divided_by(right if name == "./" else left)
        function = _FUNCTIONS.get(name) or getattr(sp, name)
        return np.frompyfunc(function, len(matrices), 1)(*matrices)

    def product(self, left: Any, right: Any) -> Any:
        result = np.full((left.shape[0], right.shape[1]), sp.S.Zero, dtype=object)
        rows, columns = (
            [{k: x for k, x in enumerate(line) if x != 0} for line in lines]
            for lines in (left, right.T)
        )
        for i, row in enumerate(rows):
            for j, column in enumerate(columns):
                terms = [x * column[k] for k, x in row.items() if k in column]
                self._spend(len(terms))
                result[i, j] = sp.Add(*terms)
        return result

    def inverse(self, matrix: Any) -> Any:
        self._divided_by(self.determinant(matrix).item())
        over_field, back = self._over_field(matrix)
        return np.array(over_field.inv().to_Matrix().xreplace(back).tolist(), dtype=object)

    def determinant(self, matrix: Any) -> Any:
        over_field, back = self._over_field(matrix)
        value = over_field.domain.to_sympy(over_field.det()).xreplace(back)
        return np.full((1, 1), value, dtype=object)

    def _over_field(self, matrix: Any) -> tuple[DomainMatrix, dict[sp.Expr, sp.Expr]]:
        """The matrix with a new letter for each entry that is no number, and what each stands for.

        Elimination then costs the same however long the entries are, and leaves them as written.
        """
        letters = {entry: sp.Dummy() for entry in matrix.flat if not entry.is_Rational}
        if len(letters) > MAX_SYMBOLIC_ENTRIES_INVERTED:
            raise InputError(
                f"it inverts a matrix in which {len(letters)} different entries depend on "
                f"parameters, past the limit of {MAX_SYMBOLIC_ENTRIES_INVERTED}."
            )
        self._spend(matrix.size)
        lettered = sp.Matrix([[letters.get(entry, entry) for entry in row] for row in matrix])
        back = {letter: entry for entry, letter in letters.items()}
        return DomainMatrix.from_Matrix(lettered).to_field(), back


def _varying(root: Step) -> list[Step]:
    """The steps whose results the formula of `root` needs."""
    found, pending = {root}, [root]
    while pending:
        operands = {x for x in pending.pop().operands if isinstance(x, Step)} - found
        found |= operands
        pending += operands
    return list(found)


def _rationals(exact: Any) -> Any:
    return np.frompyfunc(to_sympy, 1, 1)(exact)
