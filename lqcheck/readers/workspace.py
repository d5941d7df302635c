"""Finds names among a file's variables, whatever their letter case or the struct they are in."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import fmpq_mat

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.exact_entries import count_axes, exact_matrix
from lqcheck.readers.formats.models import SavedModel
from lqcheck.readers.formats.values import (
    EXPORT_MODEL,
    MAX_DEPTH,
    MAX_STORED_SIZE,
    MAX_VARIABLES,
    TOO_DEEP,
    MatlabObject,
    readable,
)
from lqcheck.readers.script.literal import parse_literal

_MODEL_CLASSES = ("ss", "tf", "zpk", "idss", "uss", "genss", "sparss")


@dataclass(frozen=True, eq=False)
class Scope:
    """The top level of a file, or a struct in it."""

    prefix: str  # such as "plant."
    variables: Mapping[str, Any]
    typed: bool  # written for lqcheck, and not a dump of someone's workspace

    def key(self, name: str) -> str | None:
        """The spelling of `name` that is used here. In a workspace, b and B may both exist."""
        matches = [key for key in self.variables if key.strip().lower() == name.lower()]
        if len(matches) > 1 and (self.typed or name not in matches):
            first, second = (self.prefix + key for key in matches[:2])
            raise InputError(f"{name} is given twice, as {first!r} and as {second!r}.")
        return name if name in matches else next(iter(matches), None)

    @property
    def is_model(self) -> bool:
        return isinstance(self.variables, SavedModel)

    def refuse_other_model(self) -> None:
        """Raise if this is a saved model that is sampled, delayed or in descriptor form."""
        if isinstance(self.variables, SavedModel) and self.variables.objection:
            raise InputError(f"{self.prefix[:-1]}: {self.variables.objection}")

    def holds_plant(self) -> bool:
        return bool((self.key("A") and self.key("B")) or (self.key("ABCD") and self.key("nx")))

    def matrix(self, key: str, name: str, notes: list[str]) -> Any:
        """A variable, ready for `System` to take as its matrix `name`."""
        self.refuse_other_model()
        value = readable(self.prefix + key, self.variables[key])
        if isinstance(value, str) and self.typed:
            return with_shorthand(name, parse_literal(value, name, notes))
        if isinstance(value, str):
            raise InputError(f"{self.prefix}{key} is text, not a matrix.")
        return value if self.typed else with_shorthand(name, value)

    def unpacked(self) -> tuple[fmpq_mat, fmpq_mat]:
        """A and B from [A B; C D] and the number of states, as Modelica tools save them."""
        packed, states = (
            exact_matrix(name, self.matrix(self.key(name) or "", "", []), limit=MAX_STORED_SIZE)
            for name in ("ABCD", "nx")
        )
        rows, columns, n = packed.nrows(), packed.ncols(), states[0, 0]
        if len(states.entries()) > 1 or n.q != 1 or not 1 <= n <= min(rows, columns - 1):
            raise InputError(
                f"nx must be the number of states, and leave a column of the {rows}×{columns} "
                f"ABCD for B, but is {str(n)[:20]}."
            )
        top = packed.tolist()[: int(n.p)]
        A, B = ([row[part] for row in top] for part in (slice(len(top)), slice(len(top), None)))
        return fmpq_mat(A), fmpq_mat(B)


def scopes(variables: Mapping[str, Any], typed: bool) -> list[Scope]:
    """The top level, then every struct, outermost first."""
    found = [Scope("", variables, typed)]
    count = 0
    for scope in found:
        count += len(scope.variables)
        if count > MAX_VARIABLES:
            raise InputError(f"it is past the limit of {MAX_VARIABLES:,} variables.")
        if scope.prefix.count(".") > MAX_DEPTH:
            raise InputError(f"{TOO_DEEP}.")
        for key, value in scope.variables.items():
            if not isinstance(key, str):
                raise InputError(f"a key must be text, but one is of type {type(key).__name__}.")
            if isinstance(value, Mapping):
                found.append(Scope(f"{scope.prefix}{key[:64]}.", value, typed))
    return found


def names(found: list[Scope]) -> Iterator[str]:
    """The full name of everything but the structs themselves."""
    for scope in found:
        for key, value in scope.variables.items():
            if not isinstance(value, Mapping):
                yield scope.prefix + key


def refuse_model_objects(found: list[Scope]) -> None:
    """Say how to export a MATLAB model, if the file has one."""
    for scope in found:
        for key, value in scope.variables.items():
            if isinstance(value, MatlabObject) and value.kind in _MODEL_CLASSES:
                name = scope.prefix + key
                raise InputError(
                    f"{name} {value.reason}. Export it in MATLAB with: {EXPORT_MODEL.format(name)}"
                )


def with_shorthand(name: str, value: Any) -> Any:
    """MATLAB and tables have only matrices, so 1×1 stands for a number and a row for a flat list.

    A column is a flat list for a weight, but for B and the noise it is what it seems.
    """
    if isinstance(value, fmpq_mat) and 1 in (value.nrows(), value.ncols()):
        value = np.array(value.tolist(), dtype=object)
    if not isinstance(value, np.ndarray) or count_axes(value) < 2 or value.ndim > 2:
        return value
    rows, columns = value.shape
    if rows == columns == 1:
        return value[0, 0]
    return value.ravel() if rows == 1 or (columns == 1 and name in ("Q", "R")) else value
