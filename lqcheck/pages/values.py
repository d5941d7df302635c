"""Matrices and witnesses as the rows of text that a page shows."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lqcheck.text import nearest

MOST_ROWS = 12  # and columns
_LONGEST = 2000  # characters of any other value


@dataclass(frozen=True)
class Value:
    """A named matrix, or else a named line of text."""

    name: str
    rows: tuple[tuple[str, ...], ...] = ()
    text: str = ""


def rounded(matrices: Mapping[str, Any]) -> list[Value]:
    """Arrays, to six digits."""
    return [
        _too_large(name, *np.shape(array))
        if max(np.shape(array)) > MOST_ROWS
        else Value(name, tuple(tuple(map(nearest, row)) for row in array))
        for name, array in matrices.items()
        if array is not None
    ]


def exact(witness: Mapping[str, Any]) -> list[Value]:
    """JSON values, digit for digit, since a rounded witness may be none."""
    return [_exact(str(name), value) for name, value in witness.items()]


def _exact(name: str, value: Any) -> Value:
    if _is_matrix(value):
        if max(len(value), len(value[0])) > MOST_ROWS:
            return _too_large(name, len(value), len(value[0]))
        return Value(name, tuple(tuple(map(_text, row)) for row in value))
    text = _text(value)
    return Value(name, text=text if len(text) <= _LONGEST else "too long to show; --json holds it")


def _is_matrix(value: Any) -> bool:
    rows = value if isinstance(value, list | tuple) else ()
    return bool(rows) and all(isinstance(row, list | tuple) and row for row in rows)


def _text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)


def _too_large(name: str, rows: int, columns: int) -> Value:
    return Value(name, text=f"a {rows} × {columns} matrix, too large to show")
