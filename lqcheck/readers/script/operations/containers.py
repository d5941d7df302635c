"""The built-in functions that make cell arrays and structs, and look into them."""

from lqcheck.numerics.errors import InputError
from lqcheck.readers.script.operations.arithmetic import Arithmetic, size_of
from lqcheck.readers.script.operations.sizes import AS_SIZE, asked_shape
from lqcheck.readers.script.values import (
    Cell,
    Matrix,
    Struct,
    StructArray,
    Text,
    Unknown,
    Value,
    constant,
    pinned,
)


def cell(do: Arithmetic, *sizes: Value) -> Cell:
    rows, columns = asked_shape(sizes)
    if not sizes or (rows == 0) != (columns == 0):
        raise InputError("this form of cell is not read")
    do.exact.reserve(rows, columns)
    return Cell((do.filled(0, 0),) * (rows * columns), rows, do.fixed(AS_SIZE, *sizes))


def struct(do: Arithmetic, *pairs: Value) -> Value:
    """A value that is a cell array gives one item to each struct of a row."""
    keys, values = [key.text for key in pairs[::2] if isinstance(key, Text)], pairs[1::2]
    if 2 * len(keys) != len(pairs):
        raise InputError("struct is read with pairs of a name and a value")
    arrays = [value for value in values if isinstance(value, Cell)]
    rows, count = max((array.shape for array in arrays), default=(1, 1))
    if rows != 1 or any(array.shape not in ((1, 1), (1, count)) for array in arrays):
        raise InputError("struct is read with cell arrays that are rows of one length")
    do.exact.spend(count * len(keys))

    def item(value: Value, at: int) -> Value:
        if not isinstance(value, Cell):
            return value
        return pinned(value.items[at % len(value.items)], value.step)

    structs = tuple(
        Struct({key: item(value, at) for key, value in zip(keys, values, strict=True)})
        for at in range(count)
    )
    return pinned(StructArray(structs) if count > 1 else structs[0], *map(size_of, arrays))


def isfield(_: Arithmetic, value: Value, key: Value) -> Matrix:
    if not (isinstance(value, Struct) and isinstance(key, Text)):
        raise InputError("isfield is read for one struct and one name")
    held = value.fields.get(key.text, value.rest)
    if isinstance(held, Unknown):  # it may never have been set
        raise InputError(f"the field {key.text[:40]} {held.told_of(key.text)}")
    found = constant(held is not None, logical=True)
    return pinned(found, value.step, key.step, size_of(held) if held else None)
