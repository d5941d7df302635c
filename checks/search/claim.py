"""A bound that is claimed for every system."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from lqcheck.checks.search.families import FAMILIES
from lqcheck.numerics.errors import InputError

MAX_STATES = 6

# The fields of a witness, which the name of a free number must leave alone.
_RESERVED = frozenset({"A", "B", "Q", "R", "P", "A_other", "B_other"})


@dataclass(frozen=True)
class Claim:
    """The claim that left ≤ right for every system, where `bound(case)` returns (left, right).

    `within(case)` makes it a claim about pairs: `case.other` is then a second plant, whose
    distance ‖ΔA‖ + ‖ΔB‖ from the first is less than that. Each name in `free` is a positive number
    that the search also varies; `bound` and `within` receive it as a keyword. `states` and
    `families` say where to look.
    """

    text: str
    bound: Callable[..., tuple[Any, Any]]
    _: KW_ONLY
    within: Callable[..., Any] | None = None
    free: Sequence[str] = ()
    states: Sequence[int] = (1, 2, 3)
    families: Sequence[str] = tuple(FAMILIES)

    def __post_init__(self) -> None:
        if not (isinstance(self.text, str) and self.text.strip()):
            raise InputError("A claim starts with its text, in words or symbols.")
        if not callable(self.bound):
            raise InputError("bound must be a function that takes a case and returns two sides.")
        if not (self.within is None or callable(self.within)):
            raise InputError("within must be a function that takes a case and returns a radius.")
        self._list("free", _is_free_name, f"names other than {', '.join(sorted(_RESERVED))}")
        self._list("states", _is_size, f"whole numbers from 1 to {MAX_STATES}")
        self._list("families", list(FAMILIES).__contains__, f"some of {', '.join(FAMILIES)}")

    def _list(self, name: str, is_valid: Callable[[Any], bool], expected: str) -> None:
        items = getattr(self, name)
        listed = isinstance(items, Sequence) and not isinstance(items, str)
        if not (listed and (items or name == "free") and all(map(is_valid, items))):
            raise InputError(f"{name} must be a list of {expected}, but is {items!r}.")
        object.__setattr__(self, name, tuple(dict.fromkeys(items)))


def _is_free_name(name: Any) -> bool:
    return isinstance(name, str) and name.isidentifier() and name not in _RESERVED


def _is_size(size: Any) -> bool:
    return type(size) is int and 1 <= size <= MAX_STATES
