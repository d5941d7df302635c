"""A plant whose matrices depend on physical parameters, such as a mass or a length."""

from dataclasses import dataclass

import sympy as sp
from flint import fmpq, fmpq_mat


@dataclass(frozen=True)
class Parameter:
    """One named number of a plant.

    Attributes
    ----------
    name : str
        As the user wrote it, such as "m" or "car.mass".
    value : fmpq
        The nominal value, exactly.
    range : (fmpq, fmpq) or None
        The lowest and the highest value that it may take, if they were stated.
    fixed_because : str
        Empty if it may be varied. Otherwise why not, as a clause that follows "because", such as
        "line 7 uses it as the size of a matrix". The matrices then hold its value, not its symbol.
    """

    name: str
    value: fmpq
    range: tuple[fmpq, fmpq] | None = None
    fixed_because: str = ""

    @property
    def symbol(self) -> sp.Symbol:
        """What stands for it in the matrices."""
        return symbol(self.name)


@dataclass(frozen=True)
class ParametricPlant:
    """The plant dX/dt = A(q) X + B(q) U, y = outputs(q) X, for a vector q of parameters.

    Attributes
    ----------
    parameters : tuple of Parameter
        In the order in which the user wrote them.
    A, B : sympy.ImmutableMatrix
        Their entries are built from rationals and the parameters' symbols, with no `Float`.
        Functions such as `sqrt` and `sin` may appear: whoever uses the plant encloses them, or
        refuses and names the function.
    outputs : sympy.ImmutableMatrix or None
        What a controller measures, if that was stated.
    divisors : tuple of sympy.Expr
        What the source divides by. SymPy cancels m/m, but the user's plant has no value at m = 0.
        The denominators that remain in the matrices need not be listed.
    """

    parameters: tuple[Parameter, ...]
    A: sp.ImmutableMatrix
    B: sp.ImmutableMatrix
    outputs: sp.ImmutableMatrix | None = None
    divisors: tuple[sp.Expr, ...] = ()


def symbol(name: str) -> sp.Symbol:
    """The symbol of a parameter. It is real, and of either sign: a range may cross zero."""
    return sp.Symbol(name, real=True)


def to_sympy(number: fmpq) -> sp.Rational:
    """The same rational, for use in an entry."""
    return sp.Rational(int(number.p), int(number.q))


def to_matrix(matrix: fmpq_mat) -> sp.ImmutableMatrix:
    """The same rational matrix, in SymPy."""
    entries = list(map(to_sympy, matrix.entries()))
    return sp.ImmutableMatrix(matrix.nrows(), matrix.ncols(), entries)
