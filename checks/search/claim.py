"""A bound that is claimed for every system."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from lqcheck.checks.search.families import FAMILIES
from lqcheck.checks.search.free import KINDS
from lqcheck.numerics.errors import InputError

MAX_STATES = 6
MAX_INPUTS = MAX_STATES + 1
TIMES = ("continuous", "discrete")

# The fields of a witness, which the name of a free variable must leave alone.
_RESERVED = frozenset({"A", "B", "Q", "R", "P", "A_other", "B_other"})


@dataclass(frozen=True)
class Claim:
    """A bound of your own, left ≤ right for every system, for `falsify` to test.

    Parameters
    ----------
    text : str
        The claim in words or symbols, for the report.
    bound : callable
        `bound(case)` returns (left, right): two numbers, or two symmetric or Hermitian matrices
        for left ⪯ right, or two vectors to compare entry by entry. A case is a system with its
        optimal solution: `A`, `B`, `Q`, `R`, `K`, `L`, `D`, `decay`, `norm(M)` and the rest that
        docs/claims.md lists. The function runs on doubles and then on balls, so it must not apply
        `float`, `math`, `numpy.linalg` or SciPy to a case's numbers.
    within : callable, optional
        Makes it a claim about pairs of plants. `case.other` is then a second plant, whose
        distance ‖ΔA‖ + ‖ΔB‖ from the first is less than `within(case)`.
    free : mapping of str to str, or sequence of str, optional
        Variables that the search also varies, each with its kind: "positive", "real", "fraction",
        "count", "vector", "input-vector", "matrix", "symmetric", "definite", "input-definite",
        "gain" or "stabilizing-gain". A list of names means positive numbers. `bound` and `within`
        receive them as keywords.
    time : {"continuous", "discrete"}, default "continuous"
        In discrete time, `K`, `L`, `D` and `lyapunov` are those of x⁺ = Ax + Bu.
    states : sequence of int, default (1, 2, 3, 4, 5, 6)
        The numbers of states to try, each from 1 to 6.
    inputs : sequence of int, optional
        The numbers of inputs to try, each from 1 to 7. By default, from 1 to one more than the
        number of states.
    families : sequence of str, optional
        Where the search starts, such as "generic", "jordan" or "symmetric". The default is all
        that docs/claims.md lists.

    Raises
    ------
    InputError
        If the text is empty, a function is not callable, or an option holds what it may not.

    Examples
    --------
    The optimal closed loop decays at a rate of at least λmin(Q) / (2‖K‖):

    >>> import lqcheck
    >>> def sides(case):
    ...     return case.least_eigenvalue(case.Q) / (2 * case.norm(case.K)), case.decay
    >>> claim = lqcheck.Claim("λmin(Q) / (2‖K‖) ≤ ρ", sides)
    >>> print(lqcheck.falsify(claim, trials=100).verdict)
    holds

    In discrete time too, no stabilizing gain G costs less than the optimal one, from any state:

    >>> claim = lqcheck.Claim(
    ...     "K ⪯ the cost of G",
    ...     lambda case, G: (case.K, case.cost(G)),
    ...     free={"G": "stabilizing-gain"},
    ...     time="discrete",
    ... )
    >>> print(lqcheck.falsify(claim, trials=100).verdict)
    holds
    """

    text: str
    bound: Callable[..., tuple[Any, Any]]
    _: KW_ONLY
    within: Callable[..., Any] | None = None
    free: Mapping[str, str] | Sequence[str] = field(default=(), hash=False)
    time: str = "continuous"
    states: Sequence[int] = tuple(range(1, MAX_STATES + 1))
    inputs: Sequence[int] | None = None
    families: Sequence[str] = tuple(FAMILIES)

    def __post_init__(self) -> None:
        if not (isinstance(self.text, str) and self.text.strip()):
            raise InputError("A claim starts with its text, in words or symbols.")
        if not callable(self.bound):
            raise InputError("bound must be a function that takes a case and returns two sides.")
        if not (self.within is None or callable(self.within)):
            raise InputError("within must be a function that takes a case and returns a radius.")
        if not (isinstance(self.time, str) and self.time in TIMES):
            raise InputError(f'time must be "continuous" or "discrete", but is {self.time!r}.')
        self._check_free()
        self._list("states", _is_size(MAX_STATES), f"whole numbers from 1 to {MAX_STATES}")
        if self.inputs is not None:
            self._list("inputs", _is_size(MAX_INPUTS), f"whole numbers from 1 to {MAX_INPUTS}")
        self._list("families", list(FAMILIES).__contains__, f"some of {', '.join(FAMILIES)}")

    @property
    def _kinds(self) -> Mapping[str, str]:
        """Each free variable's kind."""
        return self.free if isinstance(self.free, Mapping) else dict.fromkeys(self.free, "positive")

    def _check_arguments(self) -> None:
        """Each function must take a case, and every free variable by its name."""
        for name in ("bound", "within"):
            try:
                signature = inspect.signature(getattr(self, name), follow_wrapped=False)
            except (TypeError, ValueError):  # there is no such function, or Python cannot see in
                continue
            try:
                signature.bind("case", **self._kinds)
            except TypeError as error:
                expected = ", ".join(["case", *self._kinds])
                raise InputError(f"{name} must take the arguments ({expected}): {error}.") from None

    def _check_free(self) -> None:
        names = f"names other than {', '.join(sorted(_RESERVED))} (a witness uses those)"
        if not isinstance(self.free, Mapping):
            self._list("free", _is_free_name, f"{names}, or a dict of such names and their kinds")
            return
        for name, kind in self.free.items():
            if not _is_free_name(name):
                raise InputError(f"free takes {names}, but was given {name!r}.")
            if not (isinstance(kind, str) and kind in KINDS):
                raise InputError(
                    f"free gives {name} the kind {kind!r}. The kinds are {', '.join(KINDS)}."
                )
        object.__setattr__(self, "free", dict(self.free))

    def _list(self, name: str, is_valid: Callable[[Any], bool], expected: str) -> None:
        items = getattr(self, name)
        listed = isinstance(items, Sequence) and not isinstance(items, str)
        if not (listed and (items or name == "free") and all(map(is_valid, items))):
            raise InputError(f"{name} must be a list of {expected}, but is {items!r}.")
        object.__setattr__(self, name, tuple(dict.fromkeys(items)))


def _is_free_name(name: Any) -> bool:
    return isinstance(name, str) and name.isidentifier() and name not in _RESERVED


def _is_size(largest: int) -> Callable[[Any], bool]:
    return lambda size: type(size) is int and 1 <= size <= largest
