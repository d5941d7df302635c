"""All the margins of a loop: proved where that is cheap, and computed where it is not."""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg import schur

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.loop_margins.computed_input import computed_margins
from lqcheck.numerics.loop_margins.delay import common_delay
from lqcheck.numerics.loop_margins.disk import joint_disk
from lqcheck.numerics.loop_margins.exact_input import exact_margins
from lqcheck.numerics.loop_margins.figures import Figure, InputMargins, LoopMargins
from lqcheck.numerics.loop_margins.sampling import sample_period
from lqcheck.numerics.loop_margins.stability import require_stable
from lqcheck.numerics.model.balanced_loop import BalancedLoop, balanced
from lqcheck.numerics.model.feedback import Loop
from lqcheck.numerics.types import Progress, silent

MOST_STATES = 200  # of plant and controller together
_MOST_WORK = 1e8  # inputs × states³
_EXACT_WORK = 2e7  # inputs × states³ × bits per entry, which is a few seconds

_TITLES = {
    "disk": "The disk margin of all inputs at once",
    "delay": "The delay margin of all inputs at once",
    "sample_period": "The longest sample period",
}


def loop_margins(loop: Loop, progress: Progress = silent) -> LoopMargins:
    """The margins at the plant's inputs. Past the limits on size, a note stands in their place.

    Raises InputError if the nominal loop is not stable.
    """
    n, m = loop.states, loop.inputs
    if n > MOST_STATES or m * max(n, m) ** 3 > _MOST_WORK:
        note = (
            f"Loop margins were not computed: the limits are {MOST_STATES} states, and "
            f"{_MOST_WORK:,.0f} for inputs × states³."
        )
        return LoopMargins((), None, None, None, (), (note,))
    require_stable(loop)
    bits = max(abs(x).bit_length() for x in loop.closed.numer_denom()[0].entries())
    exact = m * n**3 * bits <= _EXACT_WORK
    with np.errstate(all="ignore"):
        scaled = balanced(loop)
        inputs = _each_input(loop, scaled, exact, progress)
        searches: dict[str, Callable[[], Figure]] = {
            "disk": lambda: joint_disk(scaled),
            "delay": lambda: common_delay(loop, scaled, exact=exact),
            "sample_period": lambda: sample_period(scaled),
        }
        if m == 1:
            searches["disk"] = lambda: Figure(inputs[0].disk, inputs[0].proved)
            searches["delay"] = lambda: Figure(inputs[0].delay, inputs[0].proved)
        if loop.closed == loop.A:  # the feedback does nothing, so neither does holding it
            searches["sample_period"] = lambda: Figure(math.inf, proved=True)
        figures, notes = {}, []
        for done, (name, search) in enumerate(searches.items()):
            progress("Margins of all inputs at once", done, len(searches))
            try:
                figures[name] = search()
            except UndecidedError as error:
                notes.append(f"{_TITLES[name]} was not obtained: {error}")
            except np.linalg.LinAlgError:
                notes.append(f"{_TITLES[name]} was not obtained: double precision ran out.")
    disk, delay, period = (figures[name].value if name in figures else None for name in _TITLES)
    proved = tuple(name for name, figure in figures.items() if figure.proved)
    return LoopMargins(inputs, disk, delay, period, proved, tuple(notes))


def _each_input(
    loop: Loop, scaled: BalancedLoop, exact: bool, progress: Progress
) -> tuple[InputMargins, ...]:
    polynomial = loop.closed.charpoly() if exact else None
    form = schur(scaled.D, output="complex")
    found = []
    for index in range(loop.inputs):
        progress("Margins of each input", index, loop.inputs)
        try:
            margins = exact_margins(loop, polynomial, index) if exact else None
        except ArithmeticError:  # an enclosure was too wide
            margins = None
        found.append(margins or computed_margins(scaled, form, index))
    return tuple(found)
