"""The points among which the search moves, and the system at each.

A direct point holds A and B. An inverse point holds the closed loop and the gain, and solves for
the plant that makes them optimal: K from the loop's Lyapunov equation, B from the equation of the
gain, and A = D − BL. That reaches Jordan blocks, and cheap control with a modest gain, which in A
and B are thin ridges.
"""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from flint import fmpq_mat

from lqcheck.checks.search.arithmetic import Matrix
from lqcheck.numerics.linear.kronecker import Solve, small_lyapunov
from lqcheck.numerics.rigorous.rational import as_written
from lqcheck.numerics.types import Array

# What each axis of a part runs over: states (n), inputs (m), or the entries below the diagonal of
# a matrix on those (N, M). A free variable's parts are named "variable:role".
AXES = {
    **dict.fromkeys(("A", "D", "P", "dA", "matrix", "symmetric"), "nn"),
    **dict.fromkeys(("B", "dB"), "nm"),
    **dict.fromkeys(("L", "gain", "offset", "stabilizing-gain"), "mn"),
    **dict.fromkeys(("q", "vector", "diagonal"), "n"),
    **dict.fromkeys(("q_shear", "shear"), "N"),
    **dict.fromkeys(("rates", "share", "positive", "real", "odds", "fraction", "count"), ""),
    **dict.fromkeys(("r", "input-vector", "input-diagonal"), "m"),
    **dict.fromkeys(("r_shear", "input-shear"), "M"),
}
POSITIVE = frozenset(
    {"q", "r", "diagonal", "input-diagonal"}
    | {"rates", "share", "positive", "odds", "fraction", "count"}
)


def role(name: str) -> str:
    return name.rpartition(":")[2]


@dataclass(frozen=True)
class Point:
    """Named arrays of doubles, each standing for its shortest decimal.

    Q = T diag(q) Tᵀ, where T has a unit diagonal and `q_shear` below it; R likewise. The plant is
    `A` and `B`, or `D` and `L`, or `rates`, `P` and `L` with Jordan blocks of sizes `blocks`. In
    discrete time, the loop is the Cayley transform of that D, and a rate r is the pole
    (1 − r) / (1 + r). A second plant differs by `dA` and `dB`, rescaled to `share` of the claim's
    radius if given. The whole is repeated `copies` times along the diagonal.
    """

    family: str
    parts: Mapping[str, Array]
    blocks: tuple[int, ...] = ()
    discrete: bool = False
    copies: int = 1

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of states and of inputs."""
        return self.copies * len(self.parts["q"]), self.copies * len(self.parts["r"])

    def with_parts(self, parts: Mapping[str, Array], without: tuple[str, ...] = ()) -> "Point":
        kept = {name: part for name, part in self.parts.items() if name not in without}
        return replace(self, parts={**kept, **parts})

    def expanded(self) -> "Point":
        """The same system with its copies written out, so that each may change by itself."""
        if self.copies == 1:
            return self
        parts = {name: self._repeated(role(name), part) for name, part in self.parts.items()}
        return Point(self.family, parts, self.blocks, self.discrete)

    def _repeated(self, kind: str, part: Array) -> Array:
        axes = AXES[kind]
        if axes in ("n", "m"):
            return np.concatenate([part] * self.copies)
        if axes in ("N", "M"):
            size = len(self.parts["q" if axes == "N" else "r"])
            whole = self._repeated("A", _unit_triangle(size, part))
            return whole[below_diagonal(len(whole))]
        if not axes:
            return part
        blocks = np.eye(self.copies)[:, None, :, None] * part[:, None, :]
        return blocks.reshape(self.copies * len(part), -1)


def build(point: Point, parts: Mapping[str, Matrix], solve: Solve) -> dict[str, Matrix]:
    """A, B, Q and R, with K, L and P where the point fixes them, in doubles or in rationals."""
    Q, R = weight(parts["q"], parts["q_shear"]), weight(parts["r"], parts["r_shear"])
    if "A" in parts:
        return {"A": parts["A"], "B": parts["B"], "Q": Q, "R": R}
    D, L = _closed_loop(point, parts, solve), parts["L"]
    K = small_lyapunov(D, Q + L.T @ R @ L, point.discrete, solve)
    # The gain is optimal if RL + BᵀK = 0, or in discrete time if RL + BᵀKD = 0.
    B = -solve(D.T @ K if point.discrete else K, L.T @ R)
    known = {"P": parts["P"]} if point.blocks else {}
    return {"A": D - B @ L, "B": B, "Q": Q, "R": R, "K": K, "L": L, **known}


def exact_parts(point: Point) -> dict[str, Matrix]:
    return {name: np.frompyfunc(as_written, 1, 1)(part) for name, part in point.parts.items()}


def solve_exactly(M: Matrix, Y: Matrix) -> Matrix:
    """For arrays of rationals. Raises ZeroDivisionError if M is singular."""
    return np.array(fmpq_mat(M.tolist()).solve(fmpq_mat(Y.tolist())).tolist(), dtype=object)


def weight(diagonal: Matrix, shear: Matrix) -> Matrix:
    """The positive definite matrix T diag(`diagonal`) Tᵀ."""
    T = _unit_triangle(len(diagonal), shear)
    return (T * diagonal) @ T.T


@functools.cache
def below_diagonal(size: int) -> tuple[np.ndarray, np.ndarray]:
    return np.tril_indices(size, -1)


def _unit_triangle(size: int, shear: Matrix) -> Matrix:
    T = np.eye(size, dtype=shear.dtype)
    T[below_diagonal(size)] = shear
    return T


def _closed_loop(point: Point, parts: Mapping[str, Matrix], solve: Solve) -> Matrix:
    if not point.blocks:
        D = parts["D"]
        unit = np.eye(len(D), dtype=D.dtype)
        return solve(unit - D, unit + D) if point.discrete else D
    rates = np.repeat(parts["rates"], point.blocks)
    form = np.diag((1 - rates) / (1 + rates) if point.discrete else -rates)
    ends = set(np.cumsum(point.blocks).tolist())
    for i in range(1, len(form)):
        form[i - 1, i] = int(i not in ends)
    return solve(parts["P"], form @ parts["P"])
