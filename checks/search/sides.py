"""What a claim returns, brought to pairs of real numbers: it is true if left ≤ right in each."""

from dataclasses import dataclass
from numbers import Complex
from typing import Any

import numpy as np

from lqcheck.checks.search.arithmetic import Arithmetic, Matrix, Number, hermitian_part
from lqcheck.checks.search.ball import BallNumber
from lqcheck.numerics.errors import InputError

_EXPECTED = (
    "bound must return (left, right): two real numbers for left ≤ right, two symmetric matrices "
    "for left ⪯ right, or two vectors"
)

# Added to the larger side, as a share of its norm, so that a semidefinite one can be divided by.
# It can only hide a violation, and only in a direction that is 10¹² times smaller than the side.
_PADDING = 2.0**-40


@dataclass(frozen=True)
class Sides:
    """Two numbers, vectors or matrices of one shape."""

    left: Any
    right: Any
    against_zero: bool  # whether a side was the constant 0, which has no size to compare with
    against_constant: bool

    @classmethod
    def of(cls, returned: Any, arithmetic: Arithmetic) -> "Sides":
        if not (isinstance(returned, tuple | list) and len(returned) == 2):
            raise InputError(f"{_EXPECTED}; it returned {type(returned).__name__}.")
        constants = [side for side in returned if type(side) in (int, float)]
        left, right = (_checked(side, arithmetic) for side in returned)
        shapes = [getattr(side, "shape", ()) for side in (left, right)]
        if shapes[0] != shapes[1]:
            # A number may bound each entry of a vector, but c could mean cI or c in every entry.
            if () not in shapes or (len(max(shapes, key=len)) == 2 and 0 not in constants):
                raise InputError(
                    f"{_EXPECTED}; it gave {_described(left)} and {_described(right)}. For a "
                    "multiple of the identity, write c * np.eye(case.states)."
                )
            zero = np.zeros(max(shapes, key=len))
            left, right = arithmetic.array(left + zero), arithmetic.array(right + zero)
        return cls(left, right, 0 in constants, bool(constants))

    @property
    def are_matrices(self) -> bool:
        return getattr(self.left, "ndim", 0) == 2

    def asymmetries(self, arithmetic: Arithmetic) -> list[tuple[Number, Number]]:
        """For each side, the size of its part that is not real or not Hermitian, and its own."""
        found = []
        for side in (self.left, self.right):
            if self.are_matrices:
                rest = side - side.conj().T
                found.append((arithmetic.frobenius(rest), arithmetic.frobenius(side)))
            elif not isinstance(side, float | int):
                found.append((arithmetic.frobenius(side.imag), arithmetic.frobenius(side)))
        return found

    def pairs(self) -> list[tuple[Number, Number]]:
        """For numbers or vectors."""
        if getattr(self.left, "ndim", 0):
            return list(zip(self.left.real, self.right.real, strict=True))
        return [(self.left.real, self.right.real)]

    def least_multiple(self, arithmetic: Arithmetic) -> tuple[Number | None, bool]:
        """For matrices, a number that is at most 1 if left ⪯ right, or None.

        It is the least c with left ⪯ c·right, which no change of basis affects, and the second
        value is then True. Between negative matrices it is the least c with −right ⪯ −c·left.
        """
        if self.against_zero:
            return None, False
        left, right = hermitian_part(self.left), hermitian_part(self.right)
        for sign, smaller, larger in ((1, left, right), (-1, right, left)):
            padding = _PADDING * arithmetic.frobenius(larger) * np.eye(len(larger))
            multiple = arithmetic.least_multiple(sign * smaller, sign * larger + padding)
            if multiple is not None:
                return multiple, sign == 1
        return None, False

    def excess(self, arithmetic: Arithmetic) -> tuple[Number, Number]:
        """For matrices, the largest eigenvalue of left − right, and the size of the sides."""
        size = arithmetic.larger(arithmetic.frobenius(self.left), arithmetic.frobenius(self.right))
        return arithmetic.symmetric_eigenvalues(self.left - self.right)[-1], size


def _checked(side: Any, arithmetic: Arithmetic) -> Any:
    if isinstance(side, float | BallNumber):
        return side
    if isinstance(side, Complex) and not isinstance(side, bool):
        return side
    if isinstance(side, list | tuple) and all(isinstance(x, Complex | BallNumber) for x in side):
        side = np.array(side)
    if not (isinstance(side, np.ndarray) and side.dtype.kind in "iufcO" and side.size):
        raise InputError(f"{_EXPECTED}; it gave {type(side).__name__}.")
    if side.size == 1:  # such as xᵀKx for a column x
        return side.ravel()[0]
    if side.ndim > 2 or (side.ndim == 2 and side.shape[0] != side.shape[1]):
        raise InputError(f"{_EXPECTED}; it gave {_described(side)}.")
    return arithmetic.array(side)


def _described(side: Matrix) -> str:
    if not np.shape(side):
        return "a number"
    return f"an ndarray of shape {'×'.join(map(str, side.shape))}"
