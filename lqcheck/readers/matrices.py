"""One matrix, from a file, a literal or an array."""

import os
from typing import Any

from flint import fmpq_mat

from lqcheck.numerics.entries import exact_matrix
from lqcheck.readers.source import Source
from lqcheck.readers.tables import parse_matrix
from lqcheck.readers.values import naming


def read_matrix(source: Any, name: str) -> fmpq_mat:
    if isinstance(source, str | os.PathLike):
        with naming(source):
            return parse_matrix(Source(source).text(), name, [])
    return exact_matrix(name, source)
