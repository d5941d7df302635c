"""The result of `robustness`."""

from dataclasses import dataclass, field
from typing import Any

from lqcheck.numerics.boxes.figures import BoxMargin, StableInterval
from lqcheck.numerics.boxes.loop import ParametricLoop
from lqcheck.numerics.entries.bracket import EntryMargin
from lqcheck.numerics.loop_margins.figures import InputMargins, LoopMargins
from lqcheck.numerics.model.system import System
from lqcheck.numerics.types import Array
from lqcheck.results.result import Result, with_infinities


@dataclass(frozen=True, eq=False)
class Robustness(Result):
    """What a fixed controller tolerates, as `robustness` returns it.

    A limit that does not exist is ±`math.inf`, and "inf" or "-inf" in JSON. None is a figure that
    was not asked for or not obtained.

    Attributes
    ----------
    system : System
        The nominal plant.
    gain : ndarray or None
        The gain of U = `gain` X. It is None with a controller.
    feedback : str
        Where the loop came from: "optimal", "gain" or "controller".
    box : BoxMargin or None
        The `certified` scale of the box, the `upper` one at which its `witness` lies, and more.
        It is None if no parameter has a range.
    parameters : tuple of StableInterval
        Each parameter's `name`, `value`, and stable interval `low` to `high`, most fragile first.
    entries : EntryMargin or None
        The `certified` share by which every nonzero entry may be wrong, and the `upper` share of
        its `witness`.
    inputs : tuple of InputMargins
        For each input: `gain_low`, `gain_high`, `phase` in degrees, `delay` and `disk`.
    disk, delay, sample_period : float or None
        The margins of all inputs at once.
    proved : tuple of str
        Which of those three are proved. The others are computed in doubles.
    required : float or None
        The scale that was asked to be proved.
    requirement_met : bool or None
        Whether it was. It is None if nothing was required.
    notes : tuple of str
        How the controller was read, and why any figure is missing.

    Examples
    --------
    >>> import lqcheck
    >>> plant = {"parameters": {"a": 1}, "A": "a", "B": 1}
    >>> result = lqcheck.robustness(plant, gain=-3)
    >>> result.parameters[0].low, result.parameters[0].high
    (-inf, 3.0)
    """

    _command = "robustness"

    system: System
    gain: Array | None
    feedback: str
    box: BoxMargin | None
    parameters: tuple[StableInterval, ...]
    entries: EntryMargin | None
    inputs: tuple[InputMargins, ...]
    disk: float | None
    delay: float | None
    sample_period: float | None
    proved: tuple[str, ...]
    required: float | None
    requirement_met: bool | None
    notes: tuple[str, ...]
    _margins: LoopMargins = field(repr=False)
    _loop: ParametricLoop = field(repr=False)

    def _fields(self) -> dict[str, Any]:
        return with_infinities(super()._fields())
