"""How each value of a script was computed: a light graph, one node for each operation.

It answers two questions. Was the plant computed from this variable? And what are the plant's
entries as expressions in the script's parameters? Recording costs no symbolic arithmetic: an
operation is a `Formula` that works on any kind of number, and is replayed on symbols on demand.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import Any, Literal, Protocol


class Numbers(Protocol):
    """A kind of number: rationals, doubles or symbols. Matrices are 2-D NumPy arrays of it."""

    def entrywise(self, name: str, *matrices: Any) -> Any: ...
    def product(self, left: Any, right: Any) -> Any: ...
    def inverse(self, matrix: Any) -> Any: ...
    def determinant(self, matrix: Any) -> Any: ...


Formula = Callable[..., Any]  # from a `Numbers` and the operands' arrays to the result's array

Kind = Literal[
    "parameter",  # a number is assigned to the variable `label`
    "variable",  # anything else is assigned to it
    "computed",  # arithmetic on the inputs
    "moved",  # entries of the inputs are picked or put side by side
    "transposed",
    "pinned",  # the first input, unchanged; it would be another value if the others were
    "fixed",  # the inputs were used in a way that no formula expresses, which `label` words
    "shape",  # only the size of the input was used
]


@dataclass(eq=False, slots=True)
class Step:
    """The origin of one value. A value made of literal numbers alone has none."""

    kind: Kind
    inputs: tuple[Step, ...] = ()
    label: str = ""
    line: int = 0
    # Set only where the value varies with a parameter. An operand that does not is its array.
    formula: Formula | None = None
    operands: tuple[Any, ...] = ()
    number: Any = None  # a parameter's value
    order: int = field(default_factory=count().__next__)  # later steps have higher ones

    @property
    def varies(self) -> bool:
        return self.kind == "parameter" or self.formula is not None

    def __repr__(self) -> str:
        return f"<Step {self.kind} {self.label}>"


def unchanged(_: Numbers, matrix: Any) -> Any:
    return matrix


def ancestors(
    roots: Iterable[Step | None], through: Callable[[Step], bool] = lambda _: True
) -> Iterator[Step]:
    """The roots and all that they were computed from, going only through the steps allowed."""
    pending = [root for root in roots if root]
    seen = set(pending)
    while pending:
        step = pending.pop()
        yield step
        if through(step):
            pending += [source for source in step.inputs if source not in seen]
            seen.update(step.inputs)


def unpinned(step: Step | None) -> Step | None:
    while step and step.kind == "pinned":
        step = step.inputs[0]
    return step


def is_transposed_variable(step: Step | None) -> bool:
    """Whether a value is X' for a variable X, perhaps under a name of its own."""
    while step and step.kind in ("variable", "pinned") and step.inputs:
        step = step.inputs[0]
    source = unpinned(step.inputs[0]) if step and step.kind == "transposed" else None
    return source is not None and source.kind in ("variable", "parameter")
