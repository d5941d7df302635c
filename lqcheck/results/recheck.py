"""The result of `recheck`."""

from dataclasses import dataclass

from lqcheck.numerics.types import Array
from lqcheck.results.result import Result


@dataclass(frozen=True, eq=False)
class Recheck(Result):
    """Whether a certificate proves what it states, and what that is.

    The statement: with U = `gain` X, every plant within ‖ΔA‖ + ‖ΔB‖ ≤ `margin` of (`A`, `B`) has
    all its eigenvalues left of −`delta`.
    """

    _command = "recheck"

    valid: bool
    reason: str | None  # the step that fails
    margin: float
    delta: float
    A: Array
    B: Array
    gain: Array
    version: int
