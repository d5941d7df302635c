"""The sentences and the table of a loop's margins. Every figure is rounded to the safe side."""

import math

from lqcheck.numerics.loop_margins.figures import InputMargins, LoopMargins
from lqcheck.text import above, below
from lqcheck.wording.table import Table

_DIGITS = 4
_HEADINGS = ("Input", "Status", "Least gain", "Most gain", "Phase", "Delay", "Disk")


def table(margins: LoopMargins) -> Table:
    """One row for each input, with the other loops closed."""
    rows = [
        (
            str(number),
            _status(one.proved),
            _factor(one.gain_low),
            _factor(one.gain_high),
            _limit(one.phase, "°"),
            _limit(one.delay),
            _limit(one.disk),
        )
        for number, one in enumerate(margins.inputs, start=1)
    ]
    return Table(_HEADINGS, rows, text_columns=2)


def sentences(margins: LoopMargins) -> list[str]:
    """What the table means, and the margins of all inputs at once."""
    if not margins.inputs:
        return []
    several = len(margins.inputs) > 1
    lines = [_reading(several)]
    if margins.disk is not None:
        lines.append(_disk(margins.disk, several, _status("disk" in margins.proved)))
    if margins.delay is not None:
        delay = "a delay common to all inputs" if several else "a delay"
        lines.append(_time(delay, margins.delay, _status("delay" in margins.proved)))
    if margins.sample_period is not None:
        status = _status("sample_period" in margins.proved)
        lines.append(_time("a sample period (zero-order hold)", margins.sample_period, status))
    if any(map(_is_below_kalman, margins.inputs)):
        lines.append(
            "An optimal state feedback with Q ⪰ 0 and a diagonal R tolerates any gain above 0.5, "
            "and 60° of phase. This loop does not."
        )
    return lines


def _reading(several: bool) -> str:
    others = ", with the other loops closed" if several else ""
    return (
        f"Loop margins are for one change at a time{others}. Gains are factors, and times are in "
        "the model's own unit."
    )


def _disk(disk: float, several: bool, status: str) -> str:
    """The disk's real ends are (2 ∓ α) / (2 ± α), and it meets the unit circle at 2 atan(α/2)."""
    inputs = "Every input at once" if several else "The input"
    high = (2 + disk) / (2 - disk) if disk < 2 else math.inf
    gain = f"above {_factor(1 / high)}"
    if high < math.inf:
        gain = f"between {_factor(1 / high)} and {_factor(high)}"
    phase = below(math.degrees(2 * math.atan(disk / 2)), _DIGITS)
    return (
        f"Gain and phase may also change together, within tighter limits. {inputs} tolerates a "
        f"gain {gain}, or a phase shift under {phase}°, or a smaller mix of the two: the disk "
        f"margin is {below(disk, _DIGITS)} ({status})."
    )


def _time(what: str, value: float, status: str) -> str:
    if value == math.inf:
        return f"The loop stays stable with {what} of any length ({status})."
    return f"The loop stays stable with {what} under {below(value, _DIGITS)} ({status})."


def _is_below_kalman(one: InputMargins) -> bool:
    """By more than rounding, since an optimal gain can sit exactly on these limits."""
    return one.gain_low > 0.501 or one.gain_high < 100 or one.phase < 59.9


def _factor(value: float) -> str:
    """Rounded toward 1, with enough digits to show how far from 1 it is."""
    if math.isinf(value):
        return "no limit"
    distance = abs(value - 1) or 1.0
    digits = min(15, max(_DIGITS, 3 - math.floor(math.log10(distance))))
    return above(value, digits) if value < 1 else below(value, digits)


def _limit(value: float, unit: str = "") -> str:
    return "no limit" if value == math.inf else below(value, _DIGITS) + unit


def _status(proved: bool) -> str:
    return "proved" if proved else "computed"
