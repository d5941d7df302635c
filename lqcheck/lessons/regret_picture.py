"""Theorem 3's moving picture: the regret of a constant gain on dX = U dt + dW, and its parts.

With Q = R = 1 the best gain is −1, K = 1 and E_τ = exp(−2τ). Each curve is computed from its own
definition, so that the picture shows the identity and does not assume it.
"""

import numpy as np
from scipy.signal import lfilter

from lqcheck.lessons.outline import num
from lqcheck.lessons.picture import Curve, Frame, Picture, Plot
from lqcheck.numerics.types import Array

HORIZON = 5.0
STEP = 0.001  # of Euler's method, whose error is then too small to see
TIMES: Array = STEP * np.arange(round(HORIZON / STEP), dtype=np.float64)
GAINS = np.arange(-12, 0) / 4
_DRAWN, _DOTTED = slice(None, None, 50), slice(499, None, 500)


def regret_picture() -> Picture:
    noise = np.random.default_rng(0).normal(scale=STEP**0.5, size=len(TIMES))
    return Picture.moving(
        "The example's plant under a constant gain. The regret is your cost up to the time T less "
        "that of the best gain, and α_T is the theorem's formula for it. On one path of the noise "
        "the two wander apart. On average they agree exactly. At the best gain, −1, all vanish.",
        "Your gain",
        [_frame(float(gain), noise) for gain in GAINS],
        start=list(GAINS).index(-2),
    )


def on_a_path(gain: float, noise: Array) -> tuple[Array, Array]:
    """R_T and α_T at every horizon, on the path with these increments of W."""
    X, best = (lfilter([0, 1], [1, -1 - each * STEP], noise) for each in (gain, -1))
    return _regret(gain, X**2, best**2), _alpha(gain, X**2)


def _regret(gain: float, square: Array, best_square: Array) -> Array:
    """From the two running costs, given X² and X*², or their means."""
    return np.cumsum((1 + gain**2) * square - 2 * best_square) * STEP


def _deviation(gain: float, square: Array) -> Array:
    return (gain + 1) ** 2 * np.cumsum(square) * STEP


def _alpha(gain: float, square: Array) -> Array:
    discounted = np.exp(-2 * TIMES) * np.cumsum(np.exp(2 * TIMES) * square) * STEP
    return _deviation(gain, square) - 2 * (gain + 1) * discounted


def _frame(gain: float, noise: Array) -> Frame:
    regret, alpha = on_a_path(gain, noise)
    variance, best_variance = (np.expm1(2 * each * TIMES) / (2 * each) for each in (gain, -1))
    mean_regret, mean_alpha = _regret(gain, variance, best_variance), _alpha(gain, variance)
    path = [
        Curve("α_T", TIMES[_DRAWN], alpha[_DRAWN]),
        Curve("regret", TIMES[_DRAWN], regret[_DRAWN], "dashed"),
    ]
    means = [
        Curve("α_T", TIMES[_DRAWN], mean_alpha[_DRAWN]),
        Curve("regret", TIMES[_DOTTED], mean_regret[_DOTTED], "dots"),
        Curve("squared deviation", TIMES[_DRAWN], _deviation(gain, variance)[_DRAWN], "dotted"),
    ]
    return Frame(
        num(gain),
        f"At the horizon {num(HORIZON)}, this path has the regret {num(regret[-1], 2)} and "
        f"α_T = {num(alpha[-1], 2)}. The mean of either is {num(mean_alpha[-1], 2)}.",
        [Plot("horizon T", "on one path", path), Plot("horizon T", "on average", means)],
    )
