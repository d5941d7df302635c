"""The first period of a zero-order hold that destabilizes.

If U = C x is read every h and held, a period multiplies x by Φ(h) = I + ∫₀ʰ exp(At) dt D.
The loop is stable when Φ(h) has spectral radius below 1. It can be unstable on a narrow window of
periods and stable beyond, so bisection or a grid can miss the first loss of stability.

The search follows the eigenvalues with steps that shrink as one nears the unit circle, or as two
near each other. It stops at each period that resonates with the open loop. `sampling_proof` then
covers every shorter period.
"""

import math

import numpy as np
from flint import arb
from scipy.linalg import expm

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.loop_margins.figures import Figure
from lqcheck.numerics.loop_margins.sampling_proof import is_proved, safe_steps
from lqcheck.numerics.model.balanced_loop import BITS, BalancedLoop
from lqcheck.numerics.rigorous.safe_side import rounded_down
from lqcheck.numerics.rigorous.working_precision import precision
from lqcheck.numerics.types import EPS, Array

MOST_PROVED = 30  # states

# Tuning choices of the search.
_STEPS = 3000
_WORK = 2e9  # steps × states³
_GROWTH = 0.2  # the longest step, as a share of the period so far
_CREEP = 1e-3  # the shortest, where one eigenvalue nears the circle
_CLOSEST = 2e-5  # and where two near each other
_STOPS = 8  # in each half turn of an oscillation of the open loop
_DECAYED = 30.0  # time constants, after which a mode is lost in rounding
_TOUCH = 1e-9  # a decay rate this far below the nominal one counts as none
_SHORTFALL = 1e-7  # the share of the period that the proof leaves out


@precision(BITS)
def sample_period(loop: BalancedLoop) -> Figure:
    """The first destabilizing period, in the user's unit of time."""
    period = _first_unstable(loop)
    if period < math.inf and len(loop.D) <= MOST_PROVED:
        steps = safe_steps(loop, period * (1 - _SHORTFALL))
        reached = steps[-1].end if steps else 0.0
        # Safe steps cannot pass a window that the search missed: they stall just before it.
        beyond = reached * (1 + 10 * _SHORTFALL)
        if reached and (beyond >= period or not _is_stable(loop, beyond)):
            if is_proved(loop, steps):
                return Figure(rounded_down(arb(reached) / loop.rate), proved=True)
            period = min(period, beyond)
    return Figure(period / loop.rate, proved=False)


def _rates(mean: Array, period: float) -> Array:
    """(|z|² − 1) / h for the eigenvalues z of Φ(h), in order: all negative if the loop is stable.

    They come from the eigenvalues of `mean` = (Φ − I) / h, which short periods do not round away.
    """
    if not np.isfinite(mean).all():
        return np.full(len(mean), np.inf)
    values = np.linalg.eigvals(mean)
    return np.sort(2 * values.real + period * np.abs(values) ** 2)


def _mean(loop: BalancedLoop, period: float) -> Array:
    """(Φ − I) / h."""
    n = len(loop.D)
    return np.asarray(expm(np.block([[loop.A * period, loop.D], [np.zeros((n, 2 * n))]]))[:n, n:])


def _step_to_collision(loop: BalancedLoop, mean: Array, period: float, fastest: float) -> float:
    """Half of the step after which two eigenvalues of Φ could meet, and throw one off the circle.

    Oscillations carry them around it, at up to the frequency `fastest`. Two need be followed no
    closer than they are to the circle.
    """
    values, vectors = np.linalg.eig(mean)
    z, slope = 1 + period * values, loop.D + period * loop.A @ mean
    speeds = np.diag(np.linalg.lstsq(vectors, slope @ vectors)[0])
    closing = np.minimum(np.abs(speeds - speeds[:, None]), 2 * fastest)
    depth = 1 - np.abs(z)
    room = np.maximum(np.abs(z - z[:, None]), np.minimum(depth, depth[:, None]))
    return float(0.5 / np.max(closing / (room + EPS)))


def _is_stable(loop: BalancedLoop, period: float, nominal: float = 0.0) -> bool:
    return bool(_rates(_mean(loop, period), period)[-1] < _TOUCH * nominal)


def _first_unstable(loop: BalancedLoop) -> float:
    modes, poles = np.linalg.eigvals(loop.A), np.linalg.eigvals(loop.D)
    period, rates = 0.0, np.sort(2 * poles.real)
    nominal = float(rates[-1])
    if nominal >= -4 * EPS * np.abs(poles).max():
        raise UndecidedError("the loop's slowest decay is too slow for double precision.")
    step = _CREEP / max(np.abs(modes).max(), np.abs(poles).max())
    for _ in range(min(_STEPS, int(_WORK / len(poles) ** 3))):
        alive = modes[modes.real * period > -_DECAYED]
        if not len(alive):
            return math.inf  # Φ has reached its limit, which is stable
        ahead = min(period + step, _next_stop(alive, period))
        mean = _mean(loop, ahead)
        later = _rates(mean, ahead)
        if not later[-1] < _TOUCH * nominal:
            return _bisect(loop, period, ahead, nominal)
        # Go half of the way to where the first rate would reach 0, if each kept its slope.
        closing = np.max((later - rates) / -later) / (ahead - period)
        step = max(_CREEP * ahead, 1 / max(2 * closing, 1 / (_GROWTH * ahead)))
        if (fastest := alive.imag.max()) > 0:
            step = min(step, max(_CLOSEST * ahead, _step_to_collision(loop, mean, ahead, fastest)))
        period, rates = ahead, later
    raise UndecidedError(
        f"no period up to {period / loop.rate:.3g} was found to destabilize, and there the search "
        "ran out of steps."
    )


def _next_stop(modes: np.ndarray, period: float) -> float:
    """The next period at which an oscillation has made a whole number of `_STOPS`."""
    spacings = math.pi / _STOPS / modes.imag[modes.imag > 0]
    stops = (np.floor(period / spacings * (1 + 1e-9)) + 1) * spacings
    return float(stops.min(initial=math.inf))


def _bisect(loop: BalancedLoop, stable: float, unstable: float, nominal: float) -> float:
    while unstable - stable > 1e-10 * unstable:
        middle = (stable + unstable) / 2
        if _is_stable(loop, middle, nominal):
            stable = middle
        else:
            unstable = middle
    return stable
