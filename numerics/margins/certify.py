"""Finds the two matrices of a margin certificate, and proves their inequalities in balls.

For a margin r, X is the stabilizing solution of DᵀX + XD + s(X² + W) = 0 with s a little above r.
For errors in A, W = I. For errors in B, W = LᵀL + εI, with an ε > 0 that the two radii allow, so
that the inequality is strict in every direction.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import ROUND_FLOOR, Context, Decimal

import numpy as np
from flint import arb, arb_mat, ctx, fmpq, fmpq_mat, fmpz, fmpz_mat

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.margins.certificate_check import Certificate, channel_flaw, flaw
from lqcheck.numerics.margins.complex_radius import Peak
from lqcheck.numerics.margins.frequency_response import ClosedLoop
from lqcheck.numerics.riccati.doubles import approximations
from lqcheck.numerics.riccati.refinement import iterates
from lqcheck.numerics.rigorous import high_precision
from lqcheck.numerics.rigorous.arb_balls import precision, to_balls
from lqcheck.numerics.rigorous.double_balls import BallMatrix, scalar
from lqcheck.numerics.rigorous.rational import to_double
from lqcheck.numerics.types import Array, Progress, silent

# The shares of the computed radius that are tried, and whether high precision is tried too.
_ATTEMPTS = ((0.999, True), (0.992, False), (0.9, False), (0.5, True), (0.01, False))
_DIGITS = 6  # significant digits of the margin
_DOUBLE_DIGITS = 18  # kept of a matrix that was found in doubles, which 17 digits determine
_REFINED_BITS, _REFINED_DIGITS = 192, 45  # Newton's precision, and the digits that are kept of it
_CONVERGED = 1e-30  # Newton's residual over ‖sW‖
_NEWTON_STEPS = 12
_MOST_BITS = 1024


@dataclass(frozen=True)
class ProvedMargin:
    """A proved margin. Matrices that were proved in doubles are kept so until they are written."""

    claim: Certificate  # without its matrices
    matrices: dict[str, Array | fmpq_mat]

    @property
    def margin(self) -> fmpq:
        return self.claim.margin

    def certificate(self) -> Certificate:
        """The proof in decimals, once the independent checker has accepted it."""
        X_A, X_B = (
            X if isinstance(X, fmpq_mat) else _decimal(to_balls(X), _DOUBLE_DIGITS)
            for X in (self.matrices["A"], self.matrices["B"])
        )
        certificate = replace(self.claim, X_A=X_A, X_B=X_B)
        if reason := flaw(certificate):
            raise UndecidedError(f"The checker did not accept the certificate. {reason}")
        return certificate


def certify(
    claim: Certificate, loop: ClosedLoop, peaks: tuple[Peak, Peak], progress: Progress = silent
) -> ProvedMargin | None:
    """The largest margin that could be proved for the plant and gain of `claim`.

    The loop must be stable, and `peaks` its highest responses to errors in A and in B. The margin r
    is a share of the smaller radius, and s lies between r and that radius. Then the solution X
    leaves DᵀX + XD + r(X² + GᵀG) = −(s − r)X² − (sW − rGᵀG) ≺ 0, with room for rounding. None if no
    share works.

    The shares, the room of at most 1%, and taking about a quarter of the ε allowed are tuning
    choices, as are the precisions and limits below. A poor one loses margin, and no proof rests on
    them.
    """
    in_A, in_B = (peak.radius for peak in peaks)
    for share, thorough in _ATTEMPTS:
        # A low share is tried because the radii may be wrong, so little is built on them.
        room = min(1 - share, 0.02) / 2
        s = min(in_A, in_B) * share * (1 + room)
        if not 0 < s < math.inf:
            break
        # ‖[L; √ε I](iωI − D)⁻¹‖² ≤ 1/in_B² + ε/in_A², which must stay below 1/s².
        epsilon = (arb(in_A) / s) ** 2 * (1 - (s / in_B) ** 2) * share / 4
        claim, matrices = replace(claim, margin=_round_down(min(in_A, in_B) * share)), {}
        for done, (channel, weight) in enumerate((("A", None), ("B", epsilon.mid()))):
            progress("certificate", done, 2)
            solutions = _solutions(loop, s, weight, thorough)
            proved = next((X for X in solutions if _proves(claim, loop, channel, X)), None)
            if proved is None:
                break
            matrices[channel] = proved
        else:
            progress("certificate", 2, 2)
            return ProvedMargin(claim, matrices)
    return None


def _round_down(value: float) -> fmpq:
    """A short decimal, so that the figure printed is the figure proved."""
    return fmpq(*Context(_DIGITS, ROUND_FLOOR).plus(Decimal(value)).as_integer_ratio())


def _proves(claim: Certificate, loop: ClosedLoop, channel: str, X: Array | fmpq_mat) -> bool:
    """Whether X ≻ 0 and DᵀX + XD + r(X² + GᵀG) ≺ 0 are proved, with G = I for A and L for B."""
    if isinstance(X, fmpq_mat):
        return channel_flaw(replace(claim, X_A=X, X_B=X), channel) is None
    if not np.array_equal(X, X.T):
        return False
    n, form = len(X), BallMatrix.exact(X)
    G = scalar(1, n) if channel == "A" else BallMatrix.rounded(loop.L)
    r = scalar(to_double(claim.margin), n)
    with np.errstate(all="ignore"):
        product = form @ BallMatrix.rounded(loop.D)
        dissipation = -(product + product.T + r @ (form @ form + G.T @ G))
        return dissipation.is_positive_definite() and form.is_positive_definite()


def _solutions(
    loop: ClosedLoop, s: float, epsilon: arb | None, thorough: bool
) -> Iterator[Array | fmpq_mat]:
    """Ever more accurate solutions: in doubles, refined by Newton, then in high precision.

    The equation is DᵀX + XD + s(X² + W) = 0. W is I if `epsilon` is None, and else LᵀL + εI. Each
    result is only a candidate, for `_proves` to judge.
    """
    n = len(loop.D)
    with np.errstate(all="ignore"):
        W = np.eye(n) if epsilon is None else loop.L.T @ loop.L + float(epsilon) * np.eye(n)
        equation = loop.D, -s * np.eye(n), s * W
    seeds = []
    for X in approximations(*equation):
        seeds.append(X)
        yield X
    for X in reversed(seeds):
        with suppress(UndecidedError):
            with precision(_REFINED_BITS):
                refined = _refine(to_balls(X), *_equation(loop, s, epsilon), s)
                written = _decimal(refined, _REFINED_DIGITS)
            yield written
    for bits in high_precision.ladder(2 * n, 256) if thorough else ():
        if bits > max(_MOST_BITS, loop.bits):
            break
        with suppress(UndecidedError):
            with precision(bits):
                D, weight = _equation(loop, s, epsilon)
                solved = high_precision.riccati(D, high_precision.identity(n) * -s, weight)
                written = _decimal(solved, bits // 5)  # two thirds of the digits that it has
            yield written


def _equation(loop: ClosedLoop, s: float, epsilon: arb | None) -> tuple[arb_mat, arb_mat]:
    """D and sW at the working precision."""
    D, L = map(to_balls, loop.rationals())
    unit = high_precision.identity(D.nrows())
    return D, (unit if epsilon is None else L.transpose() * L + unit * epsilon) * s


def _refine(X: arb_mat, D: arb_mat, weight: arb_mat, s: float) -> arb_mat:
    """X after Newton's method on DᵀX + XD + sX² + weight = 0. D + sX must be stable."""

    def at(X: arb_mat) -> tuple[arb_mat, arb_mat]:
        half = X * (D + X * (s / 2))
        return D + X * s, half + half.transpose() + weight

    for refined, _, residual, _ in iterates(at, X, _NEWTON_STEPS):
        X = refined
        if residual < _CONVERGED * high_precision.norm_bound(weight):
            break
    return X


def _decimal(X: arb_mat, digits: int) -> fmpq_mat:
    """X to a fixed number of places, which keeps `digits` of its least diagonal entry.

    The scaling is done with 4 bits for each digit, which is log₂ 10 rounded up.
    """
    n = X.nrows()
    diagonal = [X[i, i] for i in range(n)]
    if not (all(entry > 0 for entry in diagonal) and high_precision.norm_bound(X).is_finite()):
        raise UndecidedError("The solution is not positive definite.")
    places = max(0, digits - math.floor(min(float(entry.log_base(10)) for entry in diagonal)))
    with precision(max(ctx.prec, 4 * (digits + places))):
        scaled = (X * arb(fmpz(10) ** places)).mid().entries()
        whole = [entry.floor().mid().unique_fmpz() for entry in scaled]
    return fmpq_mat(fmpz_mat(n, n, whole)) / fmpz(10) ** places
