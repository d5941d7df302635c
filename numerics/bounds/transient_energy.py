"""∫₀^∞ ‖exp(Dt)‖² dt, the transient energy in ε₀: by quadrature, and as a proved enclosure."""

import math

import numpy as np
from flint import arb, arb_mat
from scipy.integrate import quad
from scipy.linalg import expm

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.linear.lyapunov import solve_lyapunov
from lqcheck.numerics.rigorous import arb_balls
from lqcheck.numerics.types import EPS, Array

MAX_PANELS = 5000  # a limit on time, and a tuning choice
_FIRST_INSTANT = 1e-6  # in units of 1/‖D‖₁: until then exp(Dt) is taken for the identity


def gramian_norm(D: Array) -> float:
    """‖∫ exp(Dᵀt) exp(Dt) dt‖, which is also the norm of the inverse Lyapunov operator.

    The integral is the X with DᵀX + XD + I = 0. D must be stable.
    """
    return float(np.linalg.norm(solve_lyapunov(D, np.eye(len(D))), 2))


def settling_time(D: Array) -> float:
    """A time, within a factor 2 of the first, at which ‖exp(Dt)‖² is below rounding.

    D must be stable. From t = 1/‖D‖₁, the time is doubled by squaring exp(Dt). It gives up if the
    norm passes 1/EPS, where rounding is as large as the identity that it started from, or if t‖D‖₁
    passes 1/EPS², a generous limit that ends the loop.
    """
    time = 1 / float(np.linalg.norm(D, 1))
    power = expm(D * time)
    while (size := float(np.linalg.norm(power))) ** 2 > EPS:
        if size * EPS > 1 or time * EPS**2 * np.linalg.norm(D, 1) > 1:
            raise UndecidedError("The closed loop is too close to instability for doubles.")
        time, power = 2 * time, power @ power
    return time


def transient_integral(D: Array) -> float:
    """∫₀^∞ ‖exp(Dt)‖² dt for a stable D: an estimate, where `transient_ball` is a proof.

    Adaptive quadrature in log t spends equal effort on every time scale. The integrand counts as 1
    up to `_FIRST_INSTANT`, and as 0 after the settling time. The tolerance and the numbers of
    panels are tuning choices: a larger D gets fewer, as each point costs a matrix exponential.
    """
    start = _FIRST_INSTANT / float(np.linalg.norm(D, 1))

    def integrand(log_time: float) -> float:
        time = math.exp(log_time)
        return time * float(np.linalg.norm(expm(D * time), 2)) ** 2

    limits = math.log(start), math.log(settling_time(D))
    panels = 200 if len(D) <= 12 else 20
    return start + quad(integrand, *limits, epsabs=0, epsrel=1e-8, limit=panels, full_output=1)[0]


def transient_ball(D: arb_mat, accuracy: float = 1e-3) -> arb:
    """An enclosure whose relative radius is about `accuracy`.

    On a panel [t, t + h], exp(Ds) is within r = h²/8 · sup ‖D² exp(Ds)‖ of its chord. The norm is
    convex, so it is at most the chord of its end values plus r; and it is at least the chord of
    uᵀexp(Ds)v minus r, for any unit u and v. What lies past the last panel is at most ‖exp(DT)‖²
    times the whole.

    D must be stable. The first step is about √accuracy / ‖D‖, which puts r below `accuracy`. Steps
    are powers of two, so that times add exactly. When to double a step and when to stop are tuning
    choices: they change the enclosure's width, and not its truth.
    """
    square, speed = D * D, arb_balls.norm(D).upper()
    step = 2.0 ** math.floor(math.log2(math.sqrt(accuracy) / float(speed)))
    time, here, size = 0.0, (D * 0).exp(), arb(1)
    peak = (speed * step).exp().upper()  # sup ‖exp(Ds)‖ so far, which covers any next step
    low = high = arb(0)
    for _ in range(MAX_PANELS):
        bend = arb_balls.norm(square * here).upper() * peak / 8
        allowed = accuracy * max(float(size), math.sqrt(accuracy))
        while 2 * step <= time and float(bend) * 4 * step**2 <= allowed:
            step *= 2
        there = (D * (arb(time) + step)).exp()
        next_size, slack = arb_balls.norm(there).upper(), bend * step * step
        high += step * _mean_square(size + slack, next_size + slack)
        ends = [end - slack for end in _along_top_direction(here, there)]
        if all(end > 0 for end in ends):
            low += step * _mean_square(*ends)
        peak = peak.max(size + slack).max(next_size + slack).upper()
        time, here, size = time + step, there, next_size
        if size * size < accuracy:
            return low.union(high / (1 - size * size))
    raise UndecidedError("∫‖exp(Dt)‖²dt oscillates for too long to be enclosed.")


def _mean_square(start: arb, end: arb) -> arb:
    """The mean of f² over a panel on which f is linear, from its end values."""
    return (start * start + start * end + end * end) / 3


def _along_top_direction(*matrices: arb_mat) -> list[arb]:
    """uᵀMv ≤ ‖M‖ for each M, with u and v the leading unit singular vectors of their sum."""
    left, _, right = np.linalg.svd(sum(arb_balls.midpoint(matrix) for matrix in matrices))
    u, v = arb_balls.to_balls(left[:, :1]), arb_balls.to_balls(right[:1].T)
    lengths = ((u.transpose() * u)[0, 0] * (v.transpose() * v)[0, 0]).sqrt()
    return [(u.transpose() * matrix * v)[0, 0] / lengths for matrix in matrices]
