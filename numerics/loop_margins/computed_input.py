"""One input's margins in doubles, for loops too large for exact polynomials.

Let t(s) = c (sI − D)⁻¹ b be the closed loop's response at that input. The factor k puts a pole at
iω when k = 1 + 1/t(iω). It is real where t(s) = t(−s), and has modulus 1 where
1 + t(s) + t(−s) = 0. Both are eigenvalue problems, so no crossing falls between points of a grid.
"""

import itertools
import math
from collections.abc import Callable

import numpy as np
from scipy.linalg import block_diag, eigvals, solve_triangular
from scipy.optimize import brentq, minimize_scalar

from lqcheck.numerics.linear.bands import axis_frequencies, inside
from lqcheck.numerics.loop_margins.figures import InputMargins
from lqcheck.numerics.model.balanced_loop import BalancedLoop
from lqcheck.numerics.types import Array, ComplexArray

_NOISE = 1e-11  # a response below this cannot be told from rounding, so factors past 1e11 are ∞
_PEAK_TOLERANCE = 1e-8
_ROUNDS = 20  # of level sets, which converge quadratically and so need few


def computed_margins(
    loop: BalancedLoop, schur: tuple[ComplexArray, ComplexArray], index: int
) -> InputMargins:
    """The margins of one input of a stable loop. `schur` is the complex Schur form of D."""
    D, b, c = loop.D, loop.B[:, index], loop.C[index]
    triangle, basis = schur
    left, right, unit = c @ basis, basis.conj().T @ b, np.eye(len(D))

    def t(frequency: float) -> complex:
        shifted = 1j * frequency * unit - triangle
        return complex(left @ solve_triangular(shifted, right, check_finite=False))

    both, into = block_diag(D, -D), np.concatenate([b, b])
    # t(s) − t(−s) has the output row [c c], and t(s) + t(−s) has [c −c].
    pencil = np.block([[both, into[:, None]], [np.concatenate([c, c, [0.0]])]])
    zeros = eigvals(pencil, np.diag([1.0] * len(both) + [0.0]))
    responses = [t(w) for w in [0.0, *_sign_changes(lambda w: t(w).imag, zeros)]]
    factors = [1 + 1 / response.real for response in responses if abs(response.real) > _NOISE]
    zeros = np.linalg.eigvals(both - np.outer(into, np.concatenate([c, -c])))
    crossovers = _sign_changes(lambda w: t(w).real + 0.5, zeros)
    lags = [-np.angle(1 + 1 / t(w)) % math.tau for w in crossovers]
    delays = (lag / w / loop.rate for lag, w in zip(lags, crossovers, strict=True))
    # A pole of the open loop at 0 makes a factor exactly 0, which doubles blur.
    factors = [0.0 if abs(k) < _NOISE else k for k in factors]
    return InputMargins(
        gain_low=max((k for k in factors if k < 1), default=-math.inf),
        gain_high=min((k for k in factors if k > 1), default=math.inf),
        phase=min((math.degrees(min(lag, math.tau - lag)) for lag in lags), default=math.inf),
        delay=float(min(delays, default=math.inf)),
        disk=1 / _peak(D, b, c, lambda w: abs(t(w) + 0.5), np.diag(triangle)),
        proved=False,
    )


def _sign_changes(f: Callable[[float], float], zeros: ComplexArray) -> list[float]:
    """The roots of f, each of which is near one of the `zeros` that lie on the imaginary axis."""
    probes = map(inside, itertools.pairwise([0.0, *axis_frequencies(zeros), math.inf]))
    signs = itertools.pairwise((w, f(w) > 0) for w in probes)
    roots = (brentq(f, a, b, xtol=1e-14 * a, disp=False) for (a, s), (b, t) in signs if s != t)
    return list(map(float, roots))


def _peak(
    D: Array, b: Array, c: Array, height: Callable[[float], float], poles: ComplexArray
) -> float:
    """The largest |t + 1/2|: climb wherever it is above the best so far, until it is nowhere."""
    # A level barely above 1/2 blurs the Hamiltonian's eigenvalues, so start from many heights.
    starts = np.unique(np.outer(np.abs(poles), [0, 0.25, 0.5, 1, 2]))
    best = max(0.5, *map(height, starts.tolist()))
    for _ in range(_ROUNDS):
        level = best * (1 + _PEAK_TOLERANCE)
        room = level * level - 0.25
        F = D + np.outer(b, c) * (0.5 / room)
        weight = level / room
        hamiltonian = np.block([[F, np.outer(b, b) * weight], [-np.outer(c, c) * weight, -F.T]])
        bands = itertools.pairwise([0.0, *axis_frequencies(np.linalg.eigvals(hamiltonian))])
        top, band = max(((height(inside(band)), band) for band in bands), default=(0.0, None))
        if top <= level:
            break
        best = max(top, -minimize_scalar(lambda w: -height(w), bounds=band).fun)
    return float(best)
