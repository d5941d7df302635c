"""The result of `margin`."""

from dataclasses import dataclass, field

from lqcheck.numerics.bounds.theorem_margin import TheoremTerms
from lqcheck.numerics.margins.witness import Witness
from lqcheck.numerics.model.system import System
from lqcheck.numerics.types import Array
from lqcheck.results.result import Result


@dataclass(frozen=True)
class Margins:
    """Bounds on ‖ΔA‖ + ‖ΔB‖. None stands for a figure that was not obtained; the notes say why.

    Attributes
    ----------
    printed : float or None
        Theorem 2 as the paper has it.
    corrected : float or None
        Theorem 2 with the right constant for Jordan blocks.
    certified : float or None
        Proved: no error up to this size destabilizes, real or complex.
    complex_radius : float or None
        Computed: the smallest complex error that destabilizes.
    real_lower : float or None
        Computed: no smaller real error destabilizes.
    upper : float or None
        Proved: the witness, a real error of this size, destabilizes.
    """

    printed: float | None
    corrected: float | None
    certified: float | None
    complex_radius: float | None
    real_lower: float | None
    upper: float | None


@dataclass(frozen=True, eq=False)
class Margin(Result):
    """How wrong the model may be under the feedback U = `gain` X, as `margin` returns it.

    Attributes
    ----------
    system : System
        The model.
    delta : float
        The decay rate that the true loop must keep.
    gain : ndarray
        The gain that was analysed: the optimal one, or your own.
    riccati : ndarray or None
        The Riccati solution K. It is None for your own gain.
    riccati_error : float or None
        A bound on the relative error of K, in the Frobenius norm.
    block_size : int or None
        The size μ of the closed loop's largest Jordan block.
    theorem : TheoremTerms or None
        What Theorem 2 was evaluated with: `decay`, `condition`, `gain_norm` and `basis`.
    margins : Margins
        The bounds. The true margin lies between its `certified` and its `upper`.
    printed_unsafe : bool
        Whether μ > 1 and the witness lies within the margin that the paper prints.
    witness : Witness or None
        An error `dA`, `dB` that does harm, with its `size` and the `frequency` of the crossing.
    required : float or None
        The error that was asked to be certified.
    requirement_met : bool or None
        Whether it was. It is None if nothing was required.
    notes : tuple of str
        How the gain was read, and why any figure is missing.

    Examples
    --------
    >>> import lqcheck
    >>> result = lqcheck.margin("integrator")
    >>> result.gain.round(6).tolist(), round(result.margins.certified, 2)
    ([[-1.0]], 1.0)
    """

    _command = "margin"

    system: System
    delta: float
    gain: Array
    riccati: Array | None
    riccati_error: float | None
    block_size: int | None
    theorem: TheoremTerms | None
    margins: Margins
    printed_unsafe: bool
    witness: Witness | None
    required: float | None
    requirement_met: bool | None
    notes: tuple[str, ...]
    _closed_loop: Array = field(repr=False)
