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
    """A bound of your own, left ≤ right for every system, for `falsify` to test.

    Parameters
    ----------
    text : str
        The claim in words or symbols, for the report.
    bound : callable
        `bound(case)` returns (left, right). A case is a system with its optimal solution: `A`,
        `B`, `Q`, `R`, `K`, `L`, `D`, `decay`, `norm(M)` and the rest that docs/claims.md lists.
        The function runs on doubles and then on balls, so it must not apply `float`, `math` or
        SciPy to a case's numbers.
    within : callable, optional
        Makes it a claim about pairs of plants. `case.other` is then a second plant, whose
        distance ‖ΔA‖ + ‖ΔB‖ from the first is less than `within(case)`.
    free : sequence of str, optional
        Names of positive numbers that the search also varies. `bound` and `within` receive them
        as keywords.
    states : sequence of int, default (1, 2, 3)
        The numbers of states to try, each from 1 to 6.
    families : sequence of str, optional
        Where the search starts: some of "generic", "jordan", "cheap-control",
        "barely-stabilizable" and "non-normal". The default is all five.

    Raises
    ------
    InputError
        If the text is empty, a function is not callable, or a list holds what it may not.

    Examples
    --------
    The optimal closed loop decays at a rate of at least λmin(Q) / (2‖K‖):

    >>> import lqcheck
    >>> def sides(case):
    ...     return case.least_eigenvalue(case.Q) / (2 * case.norm(case.K)), case.decay
    >>> claim = lqcheck.Claim("λmin(Q) / (2‖K‖) ≤ ρ", sides, states=[1])
    >>> print(lqcheck.falsify(claim, trials=100).verdict)
    holds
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
