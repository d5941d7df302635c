"""The true stability margin of one gain: a proof below it, and a destabilizing plant above it."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from flint import fmpq, fmpq_mat

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.linear.lyapunov import solve_lyapunov
from lqcheck.numerics.margins.certificate_check import Certificate
from lqcheck.numerics.margins.certify import ProvedMargin, certify
from lqcheck.numerics.margins.complex_radius import Peak, peaks
from lqcheck.numerics.margins.frequency_response import ClosedLoop
from lqcheck.numerics.margins.real_radius import real_radius
from lqcheck.numerics.margins.witness import Witness, find_witness
from lqcheck.numerics.rigorous import polynomials, rational
from lqcheck.numerics.rigorous.arb_balls import shows_unstable
from lqcheck.numerics.rigorous.double_balls import BallMatrix
from lqcheck.numerics.types import EPS, Progress, silent

REAL_BY_DEFAULT = 60  # states, up to which real perturbations are searched without being asked
_JUDGED_FIRST = 40  # states, up to which exact algebra is cheap


@dataclass(frozen=True)
class Bracket:
    """What could be established. None stands for what was not."""

    complex_radius: float | None = None
    proof: ProvedMargin | None = None
    real_lower: float | None = None
    witness: Witness | None = None


def close_loop(A: fmpq_mat, B: fmpq_mat, gain: fmpq_mat, delta: fmpq) -> ClosedLoop:
    """A + B·gain + δI, formed exactly before it is rounded."""
    D = A + B * gain + rational.identity(A.nrows()) * delta
    try:
        return ClosedLoop(rational.to_floats(D), rational.to_floats(gain), (D, gain))
    except (OverflowError, np.linalg.LinAlgError):
        raise UndecidedError("The closed loop overflows double precision.") from None


def is_worth_trying(loop: ClosedLoop) -> bool:
    """Whether a loop looks stable, and is so large that a certificate is the quickest judge."""
    blur = 100 * EPS * np.abs(loop.balanced).max()
    return len(loop.D) > _JUDGED_FIRST and bool(loop.poles.real.max() < -blur)


def unstable_mode(loop: ClosedLoop) -> complex | None:
    """An eigenvalue that is proved to be on or right of the axis, or None if the loop is stable.

    Stability is proved only later, by the certificate. A loop that doubles cannot judge is judged
    exactly, and sharpened.
    """
    rightmost = complex(loop.poles[loop.poles.real.argmax()])
    if rightmost.real < 0 and _is_clearly_stable(loop):
        return None
    if shows_unstable(BallMatrix.rounded(loop.D)):
        return rightmost
    try:
        mode = polynomials.unstable_root(polynomials.characteristic(loop.rationals()[0]))
    except UndecidedError:
        if rightmost.real < 0:
            return None
        raise UndecidedError(
            "The closed loop looks unstable in doubles, and is too large to judge exactly."
        ) from None
    if mode is None:
        loop.sharpen()
    return mode


def _is_clearly_stable(loop: ClosedLoop) -> bool:
    """Whether a Lyapunov function of the balanced loop outweighs any rounding error in it."""
    n = len(loop.D)
    H = solve_lyapunov(loop.balanced / np.abs(loop.balanced).max(), np.eye(n))
    return bool(n * EPS * np.abs(H).max() < 0.01 and np.linalg.eigvalsh(H)[0] > 0)


def bracket(
    claim: Certificate, loop: ClosedLoop, real: bool, progress: Progress = silent
) -> Bracket:
    """The margins of a stable loop. `claim` names the plant; its margin and proof are filled in."""
    progress("complex perturbations", 0, 1)
    try:
        highest = peaks(loop)
    except UndecidedError:
        return Bracket()
    proof = certify(claim, loop, highest, progress)
    places: tuple[Peak, ...] = tuple(sorted(highest, key=lambda peak: peak.radius))
    radius, lower = places[0].radius, None
    if real or not places[0].frequency:
        with suppress(UndecidedError):
            found = real_radius(loop, highest, progress)
            lower, places = found.lower, found.peaks
        # The complex radius bounds the real one too, only less sharply.
        lower = lower or radius
    progress("destabilizing plant", 0, 1)
    witness = find_witness(loop, places, lower or radius)
    if proof is None and witness is None:
        return Bracket()  # nothing bears out what was computed
    # Proofs outrank what was computed in floating point.
    least = float(proof.margin) if proof else 0.0
    most = witness.size if witness else np.inf
    if lower is not None:
        # A bound that the witness contradicts gives way to the next weaker one.
        lower = max(least, next(bound for bound in (lower, radius, least) if bound <= most))
    return Bracket(min(max(radius, least), most), proof, lower, witness)
