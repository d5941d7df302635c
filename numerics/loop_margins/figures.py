"""The margins of a loop."""

from dataclasses import dataclass


@dataclass(frozen=True)
class InputMargins:
    """What one input tolerates while the other loops stay closed. A limit may be infinite.

    Attributes
    ----------
    gain_low, gain_high : float
        The loop is stable when this input is multiplied by any factor strictly between them.
    phase : float
        The least shift of phase that destabilizes, in degrees.
    delay : float
        The least delay that destabilizes, in the model's unit of time.
    disk : float
        The balanced disk margin α: the loop is stable for every factor (1 + δ/2) / (1 − δ/2) with
        a complex |δ| < α.
    proved : bool
        Whether these come from exact arithmetic, rounded to the safe side, and not from doubles.
    """

    gain_low: float
    gain_high: float
    phase: float
    delay: float
    disk: float
    proved: bool


@dataclass(frozen=True)
class LoopMargins:
    """The margins at the plant's inputs. None is a figure that was not obtained.

    Attributes
    ----------
    inputs : tuple of InputMargins
        For each input, with the other loops closed.
    disk : float or None
        A disk margin that holds for all inputs at once, each with a factor of its own.
    delay : float or None
        The first delay, common to all inputs, that destabilizes.
    sample_period : float or None
        The first period of a zero-order hold on all inputs that destabilizes.
    proved : tuple of str
        Which of "disk", "delay" and "sample_period" are proved: every smaller value is safe.
    notes : tuple of str
        Why a figure was not obtained.
    """

    inputs: tuple[InputMargins, ...]
    disk: float | None
    delay: float | None
    sample_period: float | None
    proved: tuple[str, ...]
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Figure:
    """One margin, and whether every smaller value is proved safe."""

    value: float
    proved: bool
