"""A plant with its cost: dX = (A X + B U) dt + C dW, at the rate XᵀQX + UᵀRU."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.exact_entries import MatrixLike, count_axes, exact_matrix, quoted
from lqcheck.numerics.rigorous import rational
from lqcheck.numerics.types import EPS, Array

# Past this many inputs, deciding R ≻ 0 from its characteristic polynomial takes too long.
_MAX_EXACT_INPUTS = 60


class MatrixError(InputError):
    """A fault in one matrix. `key` lets the caller add the file that it came from."""

    key = ""
    misfit = False  # its entries are sound, but its size is not that of this plant


class _Misfit(InputError):
    """A weight or a diagonal of the wrong size."""


@dataclass(frozen=True)
class Exact:
    """A system's matrices as the rationals that were written. `x0` is a column."""

    A: fmpq_mat
    B: fmpq_mat
    Q: fmpq_mat
    R: fmpq_mat
    noise: fmpq_mat
    x0: fmpq_mat

    def __reduce__(self) -> tuple[Any, ...]:
        texts = [(m.nrows(), m.ncols(), list(map(str, m.entries()))) for m in vars(self).values()]
        return _unpickle_exact, (texts,)


def _unpickle_exact(texts: list[tuple[int, int, list[str]]]) -> Exact:
    return Exact(*(fmpq_mat(n, m, list(map(fmpq, entries))) for n, m, entries in texts))


@dataclass(frozen=True, init=False, eq=False, repr=False)
class System:
    """A linear plant and a quadratic cost.

    The plant is dX = (A X + B U) dt + C dW, with n states, m inputs and a standard Brownian
    motion W. Cost accrues at the rate XᵀQX + UᵀRU. A system cannot be changed once it is made.

    An entry may be a number, or text such as "0.1" or "1/3". Decimals mean exactly what is
    written, and a float means its shortest decimal: proofs are about those exact numbers. For
    `Q`, `R` and `noise`, a number is that multiple of the identity and a flat list is a diagonal.

    Parameters
    ----------
    A : array_like, shape (n, n)
        The dynamics, in continuous time.
    B : array_like, shape (n, m)
        The effect of the inputs. A flat list is one column, or one row if there is one state.
    Q : array_like, shape (n, n), optional
        The symmetric weight on the state. The default is the identity.
    R : array_like, shape (m, m), optional
        The symmetric, positive definite weight on the input. The default is the identity.
    noise : array_like, shape (n, k), optional
        The paper's C, which is not an output matrix. The default is the identity.
    x0 : array_like, shape (n,), optional
        The state at time 0. The default is zero.
    name : str, default "system"
        What reports call it.
    source : str, optional
        Where the model comes from, in words.

    Attributes
    ----------
    A, B, Q, R, noise, x0 : ndarray
        The doubles nearest to the exact entries, read-only.
    name, source : str
        As given, on one line.
    states, inputs : int
        n and m.
    notes : tuple of str
        What was read, defaulted and ignored.

    Raises
    ------
    InputError
        If an entry is no finite real number, the sizes do not fit or are past 500, a weight is
        not symmetric up to rounding, or R is not positive definite.

    See Also
    --------
    load : Read a system from a file, a built-in name or a state-space object.

    Notes
    -----
    The attributes `exact`, `files` and `written` are not public.

    Examples
    --------
    >>> import lqcheck
    >>> cart = lqcheck.System([[0, 1], [0, 0]], [0, 1], Q=[10, 1], name="cart")
    >>> cart
    <System 'cart': 2 states, 1 input>
    >>> cart.Q.tolist()
    [[10.0, 0.0], [0.0, 1.0]]
    >>> cart.notes[0]
    'B was a flat list: it is one column.'
    """

    A: Array
    B: Array
    Q: Array
    R: Array
    noise: Array
    x0: Array
    name: str
    source: str
    notes: tuple[str, ...]
    exact: Exact
    files: tuple[Path, ...]  # what it was read from, which no output may overwrite
    written: dict[str, Any]  # what `robustness` needs of the source: see `readers/parameters.py`
    _given: tuple[str, ...]  # the matrices that are no defaults
    _history: tuple[str, ...]  # the notes that a reader added

    def __init__(
        self,
        A: MatrixLike,
        B: MatrixLike,
        Q: MatrixLike | None = None,
        R: MatrixLike | None = None,
        *,
        noise: MatrixLike | None = None,
        x0: MatrixLike | None = None,
        name: str = "system",
        source: str = "",
    ) -> None:
        for key, text in (("name", name), ("source", source)):
            if not isinstance(text, str):
                raise InputError(f"{key} must be text, but is {quoted(text)}.")
        given = {"A": A, "B": B, "Q": Q, "R": R, "noise": noise, "x0": x0}
        built = _Builder(given)
        vars(self).update(built.floats, notes=tuple(built.notes))
        vars(self).update(name=_one_line(name), source=_one_line(source))
        vars(self).update(exact=Exact(**built.exact), files=(), written={}, _history=())
        vars(self).update(_given=tuple(key for key in given if given[key] is not None))
        self._freeze()

    @property
    def states(self) -> int:
        """The number of states, which is the number of rows of A and of B."""
        return int(self.B.shape[0])

    @property
    def inputs(self) -> int:
        """The number of inputs, which is the number of columns of B."""
        return int(self.B.shape[1])

    def __repr__(self) -> str:
        size = f"{_count(self.states, 'state')}, {_count(self.inputs, 'input')}"
        return f"<System {self.name!r}: {size}>"

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._freeze()

    def _freeze(self) -> None:
        vars(self)["x0"] = self.x0.ravel()
        for key in vars(self.exact):
            getattr(self, key).flags.writeable = False


def record_reading(system: System, notes: list[str], files: list[Path]) -> None:
    """Tell a system that was just made how it was read."""
    notes = list(map(_one_line, notes))
    vars(system).update(
        notes=(*notes, *system.notes), _history=tuple(notes), files=tuple(dict.fromkeys(files))
    )


class _Builder:
    """Expands the shorthands and checks each matrix against those before it."""

    def __init__(self, given: dict[str, Any]) -> None:
        self.exact: dict[str, fmpq_mat] = {}
        self.floats: dict[str, Array] = {}
        self.notes: list[str] = []
        steps: dict[str, Callable[[str, Any], fmpq_mat]] = {
            "A": self._dynamics,
            "B": self._input,
            "Q": self._weight,
            "R": self._weight,
            "noise": self._noise,
            "x0": self._start,
        }
        for key, step in steps.items():
            try:
                if key in ("A", "B") and given[key] is None:
                    raise InputError(f"{key} is missing.")
                self.exact[key] = step(key, given[key])
                self.floats[key] = _doubles(key, self.exact[key])
                if key == "R" and given[key] is not None:
                    _require_positive_definite(self.exact[key], self.floats[key])
            except InputError as cause:
                error = MatrixError(str(cause))
                error.key, error.misfit = key, isinstance(cause, _Misfit)
                raise error from None

    @property
    def states(self) -> int:
        return int(self.exact["A"].nrows())

    def _dynamics(self, key: str, given: Any) -> fmpq_mat:
        A = exact_matrix(key, given)
        if A.nrows() != A.ncols():
            raise InputError(f"A must be square, but is {_size(A)}.")
        return A

    def _input(self, key: str, given: Any) -> fmpq_mat:
        B = exact_matrix(key, given)
        if count_axes(given) == 1 and self.states > 1:
            B = B.transpose()
            self.notes.append("B was a flat list: it is one column.")
        return self._row_per_state(key, B)

    def _weight(self, key: str, given: Any) -> fmpq_mat:
        size, noun = (self.states, "state") if key == "Q" else (self.exact["B"].ncols(), "input")
        weight = self._expanded(key, given, size, noun)
        if (weight.nrows(), weight.ncols()) != (size, size):
            raise _Misfit(
                f"{key} must be {size}×{size}, but is {_size(weight)}: that is no "
                f"{'state' if key == 'Q' else 'control'} weight, as the plant has "
                f"{_count(size, noun)}."
            )
        if weight == weight.transpose():
            return weight
        _require_nearly_symmetric(key, weight, _precision(given))
        self.notes.append(f"{key} was symmetric only up to rounding: its symmetric part is used.")
        return (weight + weight.transpose()) / 2

    def _noise(self, key: str, given: Any) -> fmpq_mat:
        return self._row_per_state(key, self._expanded(key, given, self.states, "state"))

    def _start(self, key: str, given: Any) -> fmpq_mat:
        if given is None:
            self.notes.append("x0 was not given: it is zero.")
            return fmpq_mat(self.states, 1)
        start = exact_matrix(key, given)
        if count_axes(given) == 0 and start[0, 0] == 0:
            return fmpq_mat(self.states, 1)
        if sorted((start.nrows(), start.ncols())) != [1, self.states]:
            raise InputError(
                f"x0 must have one entry per state, {self.states} in all, but is {_size(start)}."
            )
        return fmpq_mat(self.states, 1, start.entries())

    def _expanded(self, key: str, given: Any, size: int, noun: str) -> fmpq_mat:
        if given is None:
            self.notes.append(f"{key} was not given: it is the identity.")
            return rational.identity(size)
        matrix, axes = exact_matrix(key, given), count_axes(given)
        if axes == 2 or size == 1:
            return matrix
        if axes == 0:
            self.notes.append(f"{key} was a number: it is that multiple of the identity.")
            return rational.identity(size) * matrix[0, 0]
        if matrix.ncols() != size:
            raise _Misfit(
                f"{key} is a flat list of length {matrix.ncols()}, which is no diagonal for a "
                f"plant with {_count(size, noun)}."
            )
        self.notes.append(f"{key} was a flat list: it is the diagonal.")
        diagonal = fmpq_mat(size, size)
        for i, entry in enumerate(matrix.entries()):
            diagonal[i, i] = entry
        return diagonal

    def _row_per_state(self, key: str, matrix: fmpq_mat) -> fmpq_mat:
        n = self.states
        if matrix.nrows() != n:
            hint = " Is it transposed?" if matrix.ncols() == n else ""
            raise InputError(
                f"{key} must have {_count(n, 'row')}, as A is {n}×{n}, "
                f"but is {_size(matrix)}.{hint}"
            )
        return matrix


def _one_line(text: str) -> str:
    """A user's words cannot pass for a line of a report, or fail to be encoded."""
    return " ".join(text.encode(errors="replace").decode().split())


def _doubles(key: str, matrix: fmpq_mat) -> Array:
    try:
        return rational.to_floats(matrix)
    except OverflowError:
        raise InputError(f"{key} has an entry outside the range of doubles.") from None


def _precision(given: Any) -> float:
    """The relative rounding of the user's own numbers, which may be singles."""
    single = getattr(getattr(given, "dtype", None), "char", "") == "f"
    return float(np.finfo(np.float32).eps) if single else EPS


def _require_nearly_symmetric(key: str, weight: fmpq_mat, precision: float) -> None:
    """Allow what rounding leaves in a few products of this size, or in printing 15 digits.

    For an n×n weight W, the test is max |Wᵢⱼ − Wⱼᵢ| ≤ (100 + 4n) · precision · max |Wᵢⱼ|. The term
    in n is for sums of n products, and the 100 for printing. Both figures are generous tuning
    choices.
    """
    floats = _doubles(key, weight)
    scaled = floats / (np.abs(floats).max() or 1.0)
    gaps = np.abs(scaled - scaled.T)
    if gaps.max() > (100 + 4 * len(floats)) * precision:
        i, j = np.unravel_index(gaps.argmax(), gaps.shape)
        raise InputError(
            f"{key} is not symmetric: row {i + 1}, column {j + 1} holds {floats[i, j]}, "
            f"but row {j + 1}, column {i + 1} holds {floats[j, i]}."
        )


def _require_positive_definite(R: fmpq_mat, floats: Array) -> None:
    """Refuse a symmetric R unless R ≻ 0.

    With a unit diagonal, a positive definite matrix has no entry above 1, so an entry of 2 refutes
    it. Otherwise its norm is below 2n, and doubles give the least eigenvalue to about n² EPS.
    Outside 100 times that (a safety factor) they decide, and inside it exact arithmetic does, if R
    is small enough.
    """
    size, diagonal = len(floats), np.diag(floats)
    if diagonal.min() > 0:
        # Scaling to a unit diagonal keeps the sign, and lets doubles decide a graded matrix.
        with np.errstate(all="ignore"):
            scaled = floats / np.sqrt(diagonal) / np.sqrt(diagonal)[:, None]
        least = np.linalg.eigvalsh(scaled)[0] if np.abs(scaled).max() < 2 else -1.0
        rounding = 100 * size * size * EPS
        if least > rounding and diagonal.min() >= np.finfo(float).tiny:
            return
        if least >= -rounding and size > _MAX_EXACT_INPUTS:
            raise InputError("R is not positive definite to the precision of doubles.")
        if least >= -rounding and rational.least_eigenvalue_sign(R) > 0:
            return
    raise InputError("R is not positive definite: every input must have a cost.")


def _size(matrix: fmpq_mat) -> str:
    return f"{matrix.nrows()}×{matrix.ncols()}"


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
