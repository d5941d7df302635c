"""Cell arrays. They are indexed as matrices are, so a matrix of their items' numbers does that."""

from dataclasses import replace

import numpy as np

from lqcheck.numerics.errors import InputError
from lqcheck.readers.script.operations.arithmetic import Arithmetic
from lqcheck.readers.script.operations.indexing import Indices, assigned, picked
from lqcheck.readers.script.values import Cell, Matrix, Value, constant, integers, pinned

_PADDING, _TARGET = 0, -1  # stand among the items' numbers, which count from 1


def _numbering(do: Arithmetic, cell: Cell) -> Matrix:
    do.exact.spend(len(cell.items))
    return constant(np.arange(1, len(cell.items) + 1).reshape(cell.shape, order="F"))


def part(do: Arithmetic, cell: Cell, indices: Indices) -> Cell:
    """cell(indices)."""
    numbers = picked(do, _numbering(do, cell), indices)
    if not numbers.size:  # no item would be left to record what decided that
        raise InputError("an empty part of a cell array is not read")
    items = tuple(cell.items[number - 1] for number in integers(numbers))
    return pinned(Cell(items, numbers.shape[0]), cell.step, numbers.step)


def contents(do: Arithmetic, cell: Cell, indices: Indices) -> list[Value]:
    """cell{indices}, which stands for any number of values."""
    chosen = part(do, cell, indices)
    return [pinned(item, chosen.step) for item in chosen.items]


def with_place(do: Arithmetic, cell: Cell, indices: Indices) -> tuple[Cell, int]:
    """The array, grown to hold the one item that cell{indices} = … sets, and that item's place."""
    grown = assigned(do, _numbering(do, cell), indices, constant(_TARGET))
    numbers = integers(grown)
    if numbers.count(_TARGET) != 1:
        raise InputError("a cell array is assigned one item at a time")
    at, empty = numbers.index(_TARGET), do.filled(0, 0)
    # Growth adds rows below and columns to the right, so an old item keeps its row and column.
    column, row = divmod(at, grown.shape[0])
    rows, columns = cell.shape
    numbers[at] = column * rows + row + 1 if row < rows and column < columns else _PADDING
    items = tuple(empty if number == _PADDING else cell.items[number - 1] for number in numbers)
    return pinned(replace(cell, items=items, rows=grown.shape[0]), grown.step), at
