"""The disk margin of all inputs at once.

Let M = S − I/2 = C (sI − D)⁻¹ B + I/2. If at every frequency some positive diagonal W has
‖W M W⁻¹‖ ≤ 1/α, the loop survives a factor (1 + δ/2) / (1 − δ/2) on each input, for any complex
|δ| < α (Seiler, Packard and Gahinet, 2020). With the best W, this α is the true margin for up to
three inputs, and a lower bound for more. It does not depend on the inputs' units.

One W serves a whole band of frequencies, whose ends are eigenvalues of a Hamiltonian matrix. The
search adds bands until none is left out (Lawrence, Tits and Van Dooren, 2000), then proves each.
"""

import math
from collections.abc import Callable

import numpy as np
from flint import acb_mat, arb, arb_mat
from scipy.optimize import minimize, minimize_scalar

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.linear import bands
from lqcheck.numerics.linear.bands import Band
from lqcheck.numerics.loop_margins.figures import Figure
from lqcheck.numerics.model.balanced_loop import BITS, BalancedLoop
from lqcheck.numerics.rigorous.bounded_gain import gain_is_below_one
from lqcheck.numerics.rigorous.safe_side import rounded_down
from lqcheck.numerics.rigorous.working_precision import precision
from lqcheck.numerics.types import Array, ComplexArray

# Tuning choices. Where the best W turns quickly, bands are narrow, so the level is allowed ten
# times further above the peak after every few of them.
_TOLERANCES = [1e-7] * 16 + [1e-6] * 8 + [1e-5] * 8 + [1e-4] * 8 + [1e-3] * 16 + [1e-2] * 16
_WIDEST_SCALING = 9.0  # of log W: inputs that are coupled one way only would drive it to infinity
_STARTS = 24
_PROOF_WORK = 4e6  # bands × states³, which is a few seconds

Piece = tuple[Array, list[Band]]  # log W, and the bands that it serves


@precision(BITS)
def joint_disk(loop: BalancedLoop) -> Figure:
    """A disk margin for all inputs at once, which is at least 1 / ‖S − I/2‖∞."""
    in_own_units = np.log(loop.input_units)
    covers = [_cover(loop, lambda M: in_own_units), _cover(loop, _best_scaling)]
    found = [cover for cover in covers if cover is not None]
    if not found:
        raise UndecidedError("the frequency response is too inaccurate in double precision.")
    level, pieces = min(found, key=lambda cover: cover[0])
    if len(pieces) * len(loop.D) ** 3 <= _PROOF_WORK:
        for room in (1e-7, 1e-5):  # the ends of the bands are only as good as doubles
            if all(_is_proved(loop, level * (1 + room), piece) for piece in pieces):
                return Figure(rounded_down(1 / arb(level * (1 + room))), proved=True)
    return Figure(1 / level, proved=False)


def _cover(
    loop: BalancedLoop, scaling: Callable[[ComplexArray], Array]
) -> tuple[float, list[Piece]] | None:
    """A level that ‖W M W⁻¹‖ stays below, and scalings W that between them show it."""

    def height(frequency: float) -> float:
        M = _response(loop, frequency)
        return _norm(M, scaling(M))

    def climb(low: float, high: float) -> float:
        options = {"xatol": 1e-5 * (high - low), "maxiter": 25}
        return float(minimize_scalar(lambda w: -height(w), bounds=(low, high), options=options).x)

    poles = np.unique(np.outer(np.abs(np.linalg.eigvals(loop.D)), [0.5, 1]))
    starts = [0.0, *poles[:: math.ceil(len(poles) / _STARTS)].tolist()]
    peak, frequency = max((height(w), w) for w in starts)
    peak, level = max(peak, 0.5), 0.0  # at infinity, M = I/2
    pieces: list[Piece] = []
    left = [bands.EVERY_FREQUENCY]
    for tolerance in _TOLERANCES:
        M = _response(loop, frequency)
        logs = scaling(M)
        peak = max(peak, _norm(M, logs))
        level, W = peak * (1 + tolerance), np.exp(logs)
        low = bands.low_gain_bands(loop.D, loop.B / W, W[:, None] * loop.C / level, 0.5 / level)
        if served := bands.intersection(low, left):
            pieces.append((logs, served))
        left = bands.gaps(band for _, served in pieces for band in served)
        if not left:
            return level, pieces
        top, gap = max((height(bands.inside(gap)), gap) for gap in left)
        frequency = bands.inside(gap)
        if top > peak:
            summit = climb(gap[0], min(gap[1], 4 * frequency))
            frequency = summit if height(summit) > top else frequency
    return None


def _response(loop: BalancedLoop, frequency: float) -> ComplexArray:
    shifted = 1j * frequency * np.eye(len(loop.D)) - loop.D
    return np.asarray(loop.C @ np.linalg.solve(shifted, loop.B) + np.eye(len(loop.C)) / 2)


def _norm(M: ComplexArray, logs: Array) -> float:
    return float(np.linalg.norm(M * np.exp(logs[:, None] - logs), 2))


def _best_scaling(M: ComplexArray) -> Array:
    """The log W that minimizes ‖W M W⁻¹‖, which is a convex problem."""

    def objective(logs: Array) -> tuple[float, Array]:
        left, values, right = np.linalg.svd(M * np.exp(logs[:, None] - logs))
        return math.log(values[0] + 1e-300), np.abs(left[:, 0]) ** 2 - np.abs(right[0]) ** 2

    limits = [(-_WIDEST_SCALING, _WIDEST_SCALING)] * len(M)
    options = {"maxfun": min(60, 600 // len(M) + 1), "maxls": 8, "ftol": 1e-11, "gtol": 1e-7}
    found = minimize(objective, np.zeros(len(M)), jac=True, bounds=limits, options=options)
    return np.asarray(found.x)


def _is_proved(loop: BalancedLoop, level: float, piece: Piece) -> bool:
    logs, served = piece
    with precision(loop.bits):
        W, inverse = arb_mat(len(logs), len(logs)), arb_mat(len(logs), len(logs))
        for i, weight in enumerate(np.exp(logs).tolist()):
            W[i, i], inverse[i, i] = weight, 1 / arb(weight)
        D, B, C = map(acb_mat, (loop.balls.D, loop.balls.B * inverse, W * loop.balls.C / level))
        return gain_is_below_one(D, B, C, served, arb(0.5) / level)
