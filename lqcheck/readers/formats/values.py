"""What the readers of every format share: their limits, and a value that could not be read."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.exact_entries import MAX_SIZE
from lqcheck.text import joined

MEGABYTE = 2**20
MAX_FILE_BYTES = 64 * MEGABYTE
MAX_EXPANDED_BYTES = 128 * MEGABYTE  # all the arrays of a file, decompressed and dense
MAX_LOG_BYTES = 512 * MEGABYTE  # both of the above, for a log
MOST_LOG_NUMBERS = 10_000_000  # of t, x and u together
MAX_ITEMS = 3_000_000  # values in a text file
MAX_VARIABLES = 10_000  # in a binary file, fields of structs included
MAX_DEPTH = 32
MAX_STORED_SIZE = 2 * MAX_SIZE  # a packed ABCD holds states and inputs side by side

TOO_DEEP = f"it is nested past the limit of {MAX_DEPTH} levels"
TOO_MANY = f"it is past the limit of {MAX_ITEMS:,} values"
EXPORT_MODEL = "[A,B] = ssdata({0}); Ts = {0}.Ts; save('plant.mat','A','B','Ts')"

Variables = dict[str, Any]


@dataclass(frozen=True)
class Unreadable:
    """A variable that is an error only if it is needed. `reason` follows its name."""

    reason: str


@dataclass(frozen=True)
class Unrelated(Unreadable):
    """A variable that has the name of a system's matrix, but is known to be something else."""


@dataclass(frozen=True)
class MatlabObject(Unreadable):
    """An instance of a MATLAB class. Its storage is undocumented."""

    kind: str = ""


def matlab_object(kind: str) -> MatlabObject:
    return MatlabObject(f"is a MATLAB {kind} object, which cannot be decoded", kind)


def discrete_time(why: str) -> str:
    return f"this is a discrete-time model ({why}), and lqcheck is for continuous time."


def past_log_limit(rows: int) -> str:
    return f"past the limit of {rows:,} rows for a log of this system"


def readable(name: str, value: Any) -> Any:
    if isinstance(value, Unreadable):
        raise InputError(f"{name} {value.reason}.")
    return value


class Allowance:
    """Counts what a binary file declares, before any of it is allocated."""

    def __init__(self, log_rows: int | None = None) -> None:
        self.log_rows = log_rows  # how many a log may have; None for any other file
        self.limit = MAX_LOG_BYTES if log_rows else MAX_EXPANDED_BYTES
        self.bytes, self.variables = self.limit, MAX_VARIABLES

    def variable(self) -> None:
        self.variables -= 1
        if self.variables < 0:
            raise InputError(f"it is past the limit of {MAX_VARIABLES:,} variables.")

    def spend(self, size: int) -> None:
        self.bytes -= size
        if self.bytes < 0:
            limit = self.limit // MEGABYTE
            raise InputError(f"it expands past the limit of {limit} MB. Save only what is needed.")

    def objection(self, shape: tuple[int, ...]) -> Unreadable | None:
        """Why an array of this shape is not loaded, if it is not."""
        size = "×".join(map(str, shape[:8]))
        if any(length < 0 for length in shape):
            raise InputError(f"it declares an array of size {size}, so it is damaged.")
        if len(shape) > 2:
            return Unreadable(f"is {size}, but a matrix has two axes")
        longest = max(shape, default=0)
        if self.log_rows and longest > self.log_rows:
            return Unreadable(f"is {size}, {past_log_limit(self.log_rows)}")
        if self.log_rows and math.prod(shape) > MOST_LOG_NUMBERS:
            return Unreadable(f"is {size}, past the limit of {MOST_LOG_NUMBERS:,} numbers")
        if not self.log_rows and longest > MAX_STORED_SIZE:
            return Unreadable(f"is {size}, past the limit of {MAX_SIZE} rows or columns")
        return None

    def refuse(self, shape: tuple[int, ...]) -> Unreadable | None:
        """The objection to an array, or None once it has been counted."""
        objection = self.objection(shape)
        self.spend(0 if objection else 8 * math.prod(shape))
        return objection


def store(variables: Variables, name: str, value: Any) -> None:
    if name in variables:
        raise InputError(f"{name} is stored twice.")
    variables[name] = value


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Put a file's name, or another place, before the message of any fault found inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def listing(names: Iterable[str], most: int = 12) -> str:
    """Names as in a sentence: "A, B and Q"."""
    words = [name if len(name) <= 40 else f"{name[:37]}..." for name in names]
    if len(words) > most:
        words[most - 1 :] = [f"{len(words) - most + 1} more"]
    return joined(words)
