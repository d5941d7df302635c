"""A system with its Riccati solution, in doubles or enclosed. It is solved when first needed."""

from collections.abc import Mapping
from functools import cached_property
from itertools import combinations
from typing import Self

from flint import ctx, fmpq_mat

from lqcheck.checks.search.arithmetic import Balls, Doubles, Matrix, Number
from lqcheck.checks.search.ball import to_array, to_matrix
from lqcheck.checks.search.points import Point, build, exact_parts, solve_exactly
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.jordan import basis as jordan
from lqcheck.numerics.linear.kronecker import solve_doubles
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati.discrete import enclose_discrete
from lqcheck.numerics.riccati.enclosure import enclose, enclose_balls
from lqcheck.numerics.riccati.small import small_riccati
from lqcheck.numerics.rigorous.rational import as_written


class RoughLoop:
    arithmetic = Doubles()

    def __init__(
        self, matrices: Mapping[str, Matrix], discrete: bool = False, block_size: int = 1
    ) -> None:
        self.matrices, self.discrete, self.block_size = matrices, discrete, block_size

    @classmethod
    def at(cls, point: Point) -> Self:
        if "D" in point.parts and not cls.arithmetic.abscissa(point.parts["D"]) < 0:
            raise UndecidedError("No gain that is optimal has this closed loop.")
        matrices = build(point, point.parts, solve_doubles)
        return cls(matrices, point.discrete, max(point.blocks, default=1))

    def entries(self, name: str) -> Matrix:
        return self.matrices[name].copy()

    @cached_property
    def solution(self) -> tuple[Matrix, Matrix]:
        if "K" in self.matrices:
            return self.matrices["K"], self.matrices["L"]
        A, B, Q, R = (self.matrices[name] for name in "ABQR")
        return small_riccati(A, B, Q, R, self.discrete)

    def changed(self, matrices: Mapping[str, Matrix]) -> "RoughLoop":
        return RoughLoop({name: M.astype(float) for name, M in matrices.items()}, self.discrete)

    def moved(self, dA: Matrix, dB: Matrix, share: Number) -> "RoughLoop":
        A, B, Q, R = (self.matrices[name] for name in "ABQR")
        return self.changed({"A": A + share * dA, "B": B + share * dB, "Q": Q, "R": R})


class BallLoop:
    """Its matrices are balls, as they are once a claim has computed them."""

    arithmetic = Balls()

    def __init__(self, matrices: Mapping[str, Matrix], discrete: bool = False) -> None:
        self.matrices, self.discrete = matrices, discrete

    def entries(self, name: str) -> Matrix:
        return to_array(self.matrices[name])

    @cached_property
    def solution(self) -> tuple[Matrix, Matrix]:
        return self._enclosed()

    @cached_property
    def block_size(self) -> int:
        return self._largest_block()

    def changed(self, matrices: Mapping[str, Matrix]) -> "BallLoop":
        return BallLoop(matrices, self.discrete)

    def moved(self, dA: Matrix, dB: Matrix, share: Number) -> "BallLoop":
        A, B, Q, R = (self.entries(name) for name in "ABQR")
        A, B = A + share * to_array(dA), B + share * to_array(dB)
        return self.changed({"A": A, "B": B, "Q": Q, "R": R})

    def _enclosed(self) -> tuple[Matrix, Matrix]:
        method = enclose_discrete if self.discrete else enclose_balls
        found = method(*(to_matrix(self.matrices[name]) for name in "ABQR"))
        return to_array(found.K), to_array(found.L)

    def _largest_block(self) -> int:
        D = self.entries("A") + self.entries("B") @ self.solution[1]
        poles = self.arithmetic.eigenvalues(D)
        if any(a.ball.overlaps(b.ball) for a, b in combinations(poles, 2)):
            raise UndecidedError("The closed loop's Jordan blocks could not be found.")
        return 1


class ExactLoop(BallLoop):
    """Its matrices are rational. K and L are enclosed from them, whatever built the system."""

    def __init__(
        self, matrices: Mapping[str, Matrix], discrete: bool = False, blocks: tuple[int, ...] = ()
    ) -> None:
        super().__init__(matrices, discrete)
        self._blocks = blocks

    @classmethod
    def at(cls, point: Point) -> Self:
        return cls(build(point, exact_parts(point), solve_exactly), point.discrete, point.blocks)

    def exact(self, name: str) -> fmpq_mat:
        return fmpq_mat(self.matrices[name].tolist())

    @cached_property
    def system(self) -> System:
        return System(*(self.exact(name) for name in "ABQR"))

    def moved(self, dA: Matrix, dB: Matrix, share: Number) -> BallLoop:
        if not isinstance(share, int | float):
            return super().moved(dA, dB, share)
        A, B, Q, R = (self.matrices[name] for name in "ABQR")
        part = as_written(share)
        return ExactLoop({"A": A + dA * part, "B": B + dB * part, "Q": Q, "R": R}, self.discrete)

    def _enclosed(self) -> tuple[Matrix, Matrix]:
        if self.discrete:
            return super()._enclosed()
        found = enclose(self.system, ctx.prec // 2)  # the other half absorbs ill-conditioning
        return to_array(found.K), to_array(found.L)

    def _largest_block(self) -> int:
        """Rounding to short entries may create a Jordan block where none was prescribed."""
        if self._blocks:
            return max(self._blocks)
        return super()._largest_block() if self.discrete else jordan.block_size(self.system)


Loop = RoughLoop | BallLoop
