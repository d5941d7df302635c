"""A plant with its cost: dX = (A X + B U) dt + C dW, at the rate XᵀQX + UᵀRU."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from flint import fmpq_mat

from lqcheck.numerics import rational
from lqcheck.numerics.entries import exact_matrix
from lqcheck.numerics.errors import InputError
from lqcheck.numerics.types import Array


@dataclass(frozen=True)
class Exact:
    """A system's matrices as the rationals that were written."""

    A: fmpq_mat
    B: fmpq_mat
    Q: fmpq_mat
    R: fmpq_mat
    noise: fmpq_mat


@dataclass(frozen=True, init=False, eq=False)
class System:
    """A linear plant and a quadratic cost.

    Missing `Q`, `R` and `noise` (the paper's C) are the identity, and a missing `x0` is zero.
    Decimals mean exactly what is written. The attributes are the nearest doubles, read-only.
    """

    A: Array
    B: Array
    Q: Array
    R: Array
    noise: Array
    x0: Array
    name: str
    source: str
    notes: tuple[str, ...]  # what was read, defaulted and ignored
    exact: Exact
    files: tuple[Path, ...]  # what it was read from, which no output may overwrite

    def __init__(
        self,
        A: Any,
        B: Any,
        Q: Any = None,
        R: Any = None,
        *,
        noise: Any = None,
        x0: Any = None,
        name: str = "system",
        source: str = "",
    ) -> None:
        exact = {"A": exact_matrix("A", A), "B": exact_matrix("B", B)}
        n, m = exact["A"].nrows(), exact["B"].ncols()
        notes = []
        for key, given, size in (("Q", Q, n), ("R", R, m), ("noise", noise, n)):
            if given is None:
                notes.append(f"{key} was not given: it is the identity.")
            exact[key] = rational.identity(size) if given is None else exact_matrix(key, given)
        start = fmpq_mat(1, n) if x0 is None else exact_matrix("x0", [list(x0)])
        w = exact["noise"].ncols()
        shapes = {"A": (n, n), "B": (n, m), "Q": (n, n), "R": (m, m), "noise": (n, w)}
        for key, (rows, columns) in shapes.items():
            found = exact[key].nrows(), exact[key].ncols()
            if found != (rows, columns):
                raise InputError(f"{key} must be {rows}×{columns}, but is {found[0]}×{found[1]}.")
        for key in "QR":
            exact[key] = (exact[key] + exact[key].transpose()) / 2
        if rational.least_eigenvalue_sign(exact["R"]) < 1:
            raise InputError("R is not positive definite.")
        floats = {key: rational.to_floats(matrix) for key, matrix in exact.items()}
        floats["x0"] = rational.to_floats(start)[0]
        for array in floats.values():
            array.flags.writeable = False
        vars(self).update(
            floats, name=name, source=source, notes=tuple(notes), exact=Exact(**exact), files=()
        )

    @property
    def states(self) -> int:
        return int(self.B.shape[0])

    @property
    def inputs(self) -> int:
        return int(self.B.shape[1])
