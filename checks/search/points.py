"""The coordinates in which the search moves, and the system at each point.

A direct point holds A and B. An inverse point holds the closed loop and the gain, and solves for
the plant that makes them optimal: K from DᵀK + KD + Q + LᵀRL = 0, then B = −K⁻¹LᵀR and A = D − BL.
That reaches Jordan blocks, and cheap control with a modest gain, which in A and B are thin ridges.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from lqcheck.checks.search.arithmetic import Matrix
from lqcheck.numerics.rigorous.rational import as_written
from lqcheck.numerics.types import Array
from lqcheck.theory.counterexamples.small_matrices import kronecker_lyapunov

POSITIVE = frozenset({"q", "r", "rates", "share", "free"})

# Coordinates are logarithmic: everywhere for what is positive, and past the knee for the rest.
KNEE = 0.01
REACH = 14.0


@dataclass(frozen=True)
class Point:
    """Named arrays of doubles, each standing for its shortest decimal.

    Q = T diag(q) Tᵀ, where T has a unit diagonal and `q_shear` below it; R likewise. The plant is
    `A` and `B`, or `D` and `L`, or `rates`, `P` and `L` with Jordan blocks of sizes `blocks`.
    A second plant differs by `dA` and `dB`, rescaled to `share` of the claim's radius if given.
    """

    family: str
    parts: Mapping[str, Array]
    blocks: tuple[int, ...] = ()

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of states and of inputs."""
        return len(self.parts["q"]), len(self.parts["r"])

    def coordinates(self) -> Array:
        return np.concatenate(
            [
                (np.log(part) if name in POSITIVE else np.arcsinh(part / KNEE)).ravel()
                for name, part in self.parts.items()
            ]
        )

    def at(self, coordinates: Array) -> "Point":
        inside = np.clip(coordinates, -REACH, REACH)
        positive, signed = np.exp(inside), KNEE * np.sinh(inside)
        parts, start = {}, 0
        for name, part in self.parts.items():
            values = positive if name in POSITIVE else signed
            parts[name] = values[start : start + part.size].reshape(part.shape)
            start += part.size
        return Point(self.family, parts, self.blocks)

    def with_parts(self, parts: Mapping[str, Array], without: tuple[str, ...] = ()) -> "Point":
        kept = {name: part for name, part in self.parts.items() if name not in without}
        return replace(self, parts={**kept, **parts})


def build(
    parts: Mapping[str, Matrix], blocks: tuple[int, ...], inverse: Callable[[Matrix], Matrix]
) -> dict[str, Matrix]:
    """A, B, Q and R, with K, L and P where the point fixes them, in doubles or in rationals."""
    Q, R = _weight(parts["q"], parts["q_shear"]), _weight(parts["r"], parts["r_shear"])
    if "A" in parts:
        return {"A": parts["A"], "B": parts["B"], "Q": Q, "R": R}
    known = {"P": parts["P"]} if blocks else {}
    if blocks:
        D = inverse(parts["P"]) @ _jordan_form(parts["rates"], blocks) @ parts["P"]
    else:
        D = parts["D"]
    L = parts["L"]
    K = kronecker_lyapunov(D, Q + L.T @ R @ L, inverse)
    B = -inverse(K) @ L.T @ R
    return {"A": D - B @ L, "B": B, "Q": Q, "R": R, "K": K, "L": L, **known}


def exact_parts(point: Point) -> dict[str, Matrix]:
    return {name: np.frompyfunc(as_written, 1, 1)(part) for name, part in point.parts.items()}


def _weight(diagonal: Matrix, shear: Matrix) -> Matrix:
    size = len(diagonal)
    T = np.eye(size, dtype=diagonal.dtype)
    for i in range(1, size):
        T[i, :i] = shear[i * (i - 1) // 2 : i * (i + 1) // 2]
    return (T * diagonal) @ T.T


def _jordan_form(rates: Matrix, blocks: tuple[int, ...]) -> Matrix:
    form = np.diag(-np.repeat(rates, blocks))
    ends = set(np.cumsum(blocks).tolist())
    for i in range(1, len(form)):
        form[i - 1, i] = int(i not in ends)
    return form
