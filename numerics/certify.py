"""Finds the two matrices of a margin certificate. Only the checker decides whether they prove it.

For a margin r, X is the stabilizing solution of DᵀX + XD + s(X² + W) = 0 with s a little above r.
For errors in A, W = I. For errors in B, W = LᵀL + εI, with ε as large as the two radii allow, so
that the inequality is strict in every direction.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from decimal import ROUND_FLOOR, Context, Decimal

import numpy as np
from flint import arb, arb_mat, ctx, fmpq, fmpq_mat, fmpz, fmpz_mat

from lqcheck.numerics import precise
from lqcheck.numerics.balls import midpoint, precision, to_balls
from lqcheck.numerics.certificate_check import Certificate, channel_flaw
from lqcheck.numerics.closed_loop import ClosedLoop
from lqcheck.numerics.complex_radius import Peak
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.lyapunov import Lyapunov
from lqcheck.numerics.riccati_doubles import schur_solution
from lqcheck.numerics.types import Progress, silent

# The shares of the computed radius that are tried, and whether high precision is tried too.
_ATTEMPTS = ((0.999, True), (0.992, False), (0.9, False), (0.5, True), (0.01, False))
_DIGITS = 6
_NEWTON_STEPS = 12
_MOST_BITS = 1024


def certify(
    claim: Certificate, loop: ClosedLoop, peaks: tuple[Peak, Peak], progress: Progress = silent
) -> Certificate | None:
    """`claim` with the largest margin that the checker accepted, and its proof."""
    in_A, in_B = (peak.radius for peak in peaks)
    for share, thorough in _ATTEMPTS:
        s = min(in_A, in_B) * (1 + share) / 2
        if not 0 < s < math.inf:
            break
        # ‖[L; √ε I](iωI − D)⁻¹‖² ≤ 1/in_B² + ε/in_A², which must stay below 1/s².
        epsilon = arb(in_A / s) ** 2 * (1 - (s / in_B) ** 2) / 2
        found: Certificate | None = replace(claim, margin=_round_down(min(in_A, in_B) * share))
        for done, (channel, weight) in enumerate((("A", None), ("B", epsilon.mid()))):
            progress("certificate", done, 2)
            found = found and _prove(found, channel, _solutions(loop, s, weight, thorough))
        if found:
            return found
    return None


def _round_down(value: float) -> fmpq:
    """A short decimal, so that the figure printed is the figure proved."""
    return fmpq(*Context(_DIGITS, ROUND_FLOOR).plus(Decimal(value)).as_integer_ratio())


def _prove(claim: Certificate, channel: str, solutions: Iterator[fmpq_mat]) -> Certificate | None:
    for X in solutions:
        candidate = replace(claim, **{f"X_{channel}": X})
        if channel_flaw(candidate, channel) is None:
            return candidate
    return None


def _solutions(
    loop: ClosedLoop, s: float, epsilon: arb | None, thorough: bool
) -> Iterator[fmpq_mat]:
    """Ever more accurate solutions: in doubles, refined by Newton, then in high precision."""
    n = len(loop.D)
    with suppress(UndecidedError):
        with np.errstate(all="ignore"):
            W = np.eye(n) if epsilon is None else loop.L.T @ loop.L + float(epsilon) * np.eye(n)
            X = to_balls(schur_solution(loop.D, -s * np.eye(n), s * W))
        yield _decimal(X, 18)
        with precision(192):
            refined = _decimal(_refine(X, *_equation(loop, s, epsilon), s), 45)
        yield refined
    for bits in precise.ladder(2 * n, 256) if thorough else ():
        if bits > _MOST_BITS:
            break
        with suppress(UndecidedError):
            with precision(bits):
                D, weight = _equation(loop, s, epsilon)
                solved = _decimal(precise.riccati(D, precise.identity(n) * -s, weight), bits // 5)
            yield solved


def _equation(loop: ClosedLoop, s: float, epsilon: arb | None) -> tuple[arb_mat, arb_mat]:
    """D and sW at the working precision."""
    D, L = map(to_balls, loop.exact or (loop.D, loop.L))
    unit = precise.identity(D.nrows())
    return D, (unit if epsilon is None else L.transpose() * L + unit * epsilon) * s


def _refine(X: arb_mat, D: arb_mat, weight: arb_mat, s: float) -> arb_mat:
    """Newton's method, with residuals in high precision and corrections in doubles."""
    previous = arb("inf")
    for _ in range(_NEWTON_STEPS):
        half = X * (D + X * (s / 2))
        residual = half + half.transpose() + weight
        size = precise.frobenius(residual)
        if not size < 1e3 * previous or size < 1e-30 * precise.frobenius(weight):
            break
        step = Lyapunov(midpoint(D + X * s)).solve(midpoint(residual))
        X, previous = precise.symmetric(X + to_balls(step)), size
    return X


def _decimal(X: arb_mat, digits: int) -> fmpq_mat:
    """X with a fixed number of decimals, which keeps `digits` digits of its least diagonal entry."""
    n = X.nrows()
    diagonal = [X[i, i] for i in range(n)]
    if not (all(entry > 0 for entry in diagonal) and precise.frobenius(X).is_finite()):
        raise UndecidedError("The solution is not positive definite.")
    places = max(0, digits - math.floor(min(float(entry.log_base(10)) for entry in diagonal)))
    with precision(max(ctx.prec, 4 * (digits + places))):
        scaled = (X * arb(fmpz(10) ** places)).mid().entries()
        whole = [entry.floor().mid().unique_fmpz() for entry in scaled]
    return fmpq_mat(fmpz_mat(n, n, whole)) / fmpz(10) ** places
