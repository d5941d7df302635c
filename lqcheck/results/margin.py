"""The result of `margin`."""

from dataclasses import dataclass, field

from lqcheck.numerics.bounds.theorem_margin import TheoremTerms
from lqcheck.numerics.margins.witness import Witness
from lqcheck.numerics.model.system import System
from lqcheck.numerics.types import Array
from lqcheck.results.result import Result


@dataclass(frozen=True)
class Margins:
    """Bounds on ‖ΔA‖ + ‖ΔB‖. None stands for a figure that was not obtained; the notes say why."""

    printed: float | None  # Theorem 2 as the paper has it
    corrected: float | None  # Theorem 2 with the right constant for Jordan blocks
    certified: float | None  # proved: no error up to this size destabilizes, real or complex
    complex_radius: float | None  # computed: the smallest complex error that does
    real_lower: float | None  # computed: no smaller real error does
    upper: float | None  # proved: the witness, of this size, does


@dataclass(frozen=True, eq=False)
class Margin(Result):
    """The margins of U = `gain` X on `system`, for the decay rate `delta`."""

    _command = "margin"

    system: System
    delta: float
    gain: Array
    riccati: Array | None  # K; None for the user's own gain
    riccati_error: float | None  # a bound on K's relative error
    block_size: int | None
    theorem: TheoremTerms | None
    margins: Margins
    printed_unsafe: bool  # the witness lies within the printed margin
    witness: Witness | None
    required: float | None
    requirement_met: bool | None
    notes: tuple[str, ...]
    _closed_loop: Array = field(repr=False)  # A + B·gain, not shifted by delta
