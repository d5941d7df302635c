"""A system with its Riccati solution, in doubles or enclosed. It is solved when first needed."""

from collections.abc import Mapping
from functools import cached_property
from typing import Self

import numpy as np
from flint import ctx, fmpq_mat

from lqcheck.checks.search.arithmetic import Balls, Doubles, Matrix
from lqcheck.checks.search.ball import to_array
from lqcheck.checks.search.points import Point, build, exact_parts
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.jordan import basis as jordan
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati.enclosure import enclose, quick_solve
from lqcheck.numerics.rigorous.rational import as_written
from lqcheck.theory.counterexamples.small_matrices import exact_inverse


class RoughLoop:
    arithmetic = Doubles()

    def __init__(self, matrices: Mapping[str, Matrix], block_size: int = 1) -> None:
        self.matrices, self.block_size = matrices, block_size

    @classmethod
    def at(cls, point: Point) -> Self:
        if "D" in point.parts and not cls.arithmetic.abscissa(point.parts["D"]) < 0:
            raise UndecidedError("No gain that is optimal has this closed loop.")
        return cls(build(point.parts, point.blocks, np.linalg.inv), max(point.blocks, default=1))

    def entries(self, name: str) -> Matrix:
        return self.matrices[name].copy()

    @cached_property
    def solution(self) -> tuple[Matrix, Matrix]:
        if "K" in self.matrices:
            return self.matrices["K"], self.matrices["L"]
        return quick_solve(*(self.matrices[name] for name in "ABQR"))

    def moved(self, dA: Matrix, dB: Matrix, share: float) -> "RoughLoop":
        A, B, Q, R = (self.matrices[name] for name in "ABQR")
        return RoughLoop({"A": A + share * dA, "B": B + share * dB, "Q": Q, "R": R})


class ExactLoop:
    """Its matrices are rational. K and L are enclosed from them, whatever built the system."""

    arithmetic = Balls()

    def __init__(self, matrices: Mapping[str, Matrix], blocks: tuple[int, ...] = ()) -> None:
        self.matrices, self._blocks = matrices, blocks

    @classmethod
    def at(cls, point: Point) -> Self:
        return cls(build(exact_parts(point), point.blocks, exact_inverse), point.blocks)

    @cached_property
    def block_size(self) -> int:
        """Rounding to short entries may create a Jordan block where none was prescribed."""
        return max(self._blocks) if self._blocks else jordan.block_size(self.system)

    def exact(self, name: str) -> fmpq_mat:
        return fmpq_mat(self.matrices[name].tolist())

    def entries(self, name: str) -> Matrix:
        return to_array(self.matrices[name])

    @cached_property
    def system(self) -> System:
        return System(*(self.exact(name) for name in "ABQR"))

    @cached_property
    def solution(self) -> tuple[Matrix, Matrix]:
        found = enclose(self.system, ctx.prec // 2)  # the other half absorbs ill-conditioning
        return to_array(found.K), to_array(found.L)

    def moved(self, dA: Matrix, dB: Matrix, share: float) -> "ExactLoop":
        A, B, Q, R = (self.matrices[name] for name in "ABQR")
        part = as_written(share)
        return ExactLoop({"A": A + dA * part, "B": B + dB * part, "Q": Q, "R": R})


Loop = RoughLoop | ExactLoop
