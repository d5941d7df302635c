"""A mapping whose keys are the names of symbols."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

V = TypeVar("V")


class ByName(Mapping[str, V]):
    """It cannot be changed, and it takes a SymPy symbol in place of that symbol's name."""

    def __init__(self, items: Mapping[str, V]) -> None:
        self._items = dict(items)

    def __getitem__(self, key: Any) -> V:
        return self._items[str(key)]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return repr(self._items)
