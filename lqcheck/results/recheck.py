"""The result of `recheck`."""

from dataclasses import dataclass

from lqcheck.numerics.types import Array
from lqcheck.results.result import Result


@dataclass(frozen=True, eq=False)
class Recheck(Result):
    """Whether a certificate proves what it states, as `recheck` returns it.

    The statement: with U = `gain` X, every plant within ‖ΔA‖ + ‖ΔB‖ ≤ `margin` of (`A`, `B`) has
    all its eigenvalues left of −`delta`.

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
