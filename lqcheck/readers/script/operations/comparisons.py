"""The built-in functions that compare two whole values."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce

from lqcheck.numerics.errors import InputError
from lqcheck.readers.script.operations.arithmetic import Arithmetic
from lqcheck.readers.script.values import (
    Cell,
    Matrix,
    Text,
    Value,
    constant,
    numeric,
    rational,
)


def same(do: Arithmetic, left: Value, right: Value) -> Matrix:
    if isinstance(left, Text) and isinstance(right, Text):
        equal = left.text == right.text
    else:
        equal = numeric(left).shape == numeric(right).shape
        equal = equal and all(do.binary("==", rational(left), rational(right)).exact.flat)
    return replace(constant(equal, logical=True), step=do.fixed("uses it in a test", left, right))


def same_text(fold: Callable[[str], str], do: Arithmetic, left: Value, right: Value) -> Matrix:
    if not (isinstance(left, Text) and isinstance(right, Text)):
        raise InputError("only two texts are compared")
    return same(do, replace(left, text=fold(left.text)), replace(right, text=fold(right.text)))


def case(do: Arithmetic, subject: Value, case: Value) -> Matrix:
    """Whether a switch on `subject` takes this case."""
    options = case.items if isinstance(case, Cell) else (case,)
    if any(not isinstance(x, Text) and numeric(x).size != 1 for x in (subject, *options)):
        raise InputError("a switch is read on one number, or on text")
    matches = (same(do, subject, option) for option in options)
    return reduce(partial(do.binary, "|"), matches, constant(0, logical=True))
