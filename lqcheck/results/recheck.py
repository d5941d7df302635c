"""The result of `recheck`."""

from dataclasses import dataclass
from typing import Any

from lqcheck.numerics.types import Array
from lqcheck.results.result import Result, with_infinities


@dataclass(frozen=True)
class BoxClaim:
    """What a certificate of `robustness` states: the loop is stable throughout a box.

    Attributes
    ----------
    scale : float
        How many times the ranges are stretched, rounded down. It may be ∞.
    values : dict
        Each parameter's nominal value.
    ranges : dict
        The lowest and the highest value at scale 1, of each parameter that varies.
    formulas : dict
        "A" and "B", and with a controller "outputs", as rows of text.
    controller : dict or None
        Its matrices "A", "B", "C" and "D".
    """

    scale: float
    values: dict[str, float]
    ranges: dict[str, tuple[float, float]]
    formulas: dict[str, list[list[str]]]
    controller: dict[str, Array] | None


@dataclass(frozen=True, eq=False)
class Recheck(Result):
    """Whether a certificate proves what it states, as `recheck` returns it.

    The statement: with U = `gain` X, every plant within ‖ΔA‖ + ‖ΔB‖ ≤ `margin` of (`A`, `B`) has
    all its eigenvalues left of −`delta`. For a certificate of `robustness` the statement is `box`.
    Then `margin` and `delta` are 0, the plant is the nominal one, and with a controller `gain` is
    empty.

    Attributes
    ----------
    valid : bool
        Whether the statement is proved.
    reason : str or None
        The step that fails, if it is not.
    margin, delta : float
        The error and the decay rate that are stated, rounded down.
    A, B, gain : ndarray
        The plant and the gain in the file. Check that they are the ones that you mean.
    version : int
        The version of the file's format.
    box : BoxClaim or None
        The `scale`, `values`, `ranges`, `formulas` and `controller` of a box certificate.

    Examples
    --------
    >>> import lqcheck
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     proof = pathlib.Path(folder, "proof.json")
    ...     _ = lqcheck.margin("integrator", certificate=proof)
    ...     result = lqcheck.recheck(proof)
    >>> result.reason, round(result.margin, 2)
    (None, 1.0)
    """

    _command = "recheck"

    valid: bool
    reason: str | None
    margin: float
    delta: float
    A: Array
    B: Array
    gain: Array
    version: int
    box: BoxClaim | None = None

    def _fields(self) -> dict[str, Any]:
        fields = with_infinities(super()._fields())
        if self.box is None:
            del fields["box"]
        elif self.box.controller:
            fields["gain"] = None
        return fields
