"""Plants under other names in a workspace, such as A_pitch and B_pitch, or Ac and Bc."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from flint import fmpq_mat

_STATE_MATRIX = re.compile(r"(|\w+_)A(\w*)")
# As in Ad, A_disc, Az and A_k. Such a name is the only sign that a workspace may give.
_SAMPLED = re.compile(r"(?:^|_)(?:d|dt|z|k|zoh|dig\w*|dis[ck]\w*|sampled)[0-9]*(?:_|$)", re.I)


class Pair(NamedTuple):
    """What stands around the letters A and B in two names."""

    before: str
    after: str
    states: int

    def name(self, stem: str) -> str:
        return f"{self.before}{stem}{self.after}"

    @property
    def names(self) -> str:
        return f"{self.name('A')} and {self.name('B')}"

    @property
    def looks_sampled(self) -> bool:
        return bool(_SAMPLED.search(self.before + self.after))

    def options(self, file: str) -> str:
        return " ".join(f"--{stem} {file}:{self.name(stem)}" for stem in "AB")


def pairs(variables: Mapping[str, Any]) -> list[Pair]:
    """Each square matrix with a name like A's, beside a B of the like name and as many rows."""
    found = []
    for key, value in variables.items():
        rows, columns = shape_of(value)
        if (match := _STATE_MATRIX.fullmatch(key[:64])) and key != "A" and rows == columns > 1:
            pair = Pair(match[1], match[2], rows)
            if shape_of(variables.get(pair.name("B")))[0] == rows:
                found.append(pair)
    return found


def shape_of(value: Any) -> tuple[int, int]:
    """Zeros for what is no matrix."""
    if isinstance(value, fmpq_mat):
        return value.nrows(), value.ncols()
    shape = getattr(value, "shape", ())
    rows, columns, *_ = (*shape, 1) if len(shape) in (1, 2) else (0, 0)
    return rows, columns
