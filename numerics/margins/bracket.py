"""The true stability margin of one gain: a proof below it, and a destabilizing plant above it."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np
from flint import fmpq, fmpq_mat

from lqcheck.numerics.errors import InputError, UndecidedError
from lqcheck.numerics.linear.lyapunov import solve_lyapunov
from lqcheck.numerics.margins.certificate_check import Certificate
from lqcheck.numerics.margins.certify import ProvedMargin, certify
from lqcheck.numerics.margins.complex_radius import Peak, peaks
from lqcheck.numerics.margins.frequency_response import ClosedLoop
from lqcheck.numerics.margins.real_radius import real_radius
from lqcheck.numerics.margins.witness import Witness, find_witness
from lqcheck.numerics.riccati.solvability import describe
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


def true_margins(
    claim: Certificate,
    loop: ClosedLoop,
    notes: list[str],
    progress: Progress,
    *,
    own: bool,
    real: bool,
) -> Bracket:
    """The bracket of any loop, stable or not. `notes` gains the reason for each gap in it.

    `own` says that the gain is the user's, and not the optimal one rounded to doubles. `real` asks
    for real perturbations above `REAL_BY_DEFAULT` states too.
    """
    search = partial(bracket, claim, loop, real or len(loop.D) <= REAL_BY_DEFAULT, progress)
    found = search() if is_worth_trying(loop) else None
    was_sharp = loop.sharp
    if not (found and found.proof) and (mode := unstable_mode(loop)) is not None:
        _refuse_users_part(claim, mode, own)
        notes.append(
            "The optimal gain exists, but no longer stabilizes the model once it is rounded to "
            "doubles. So the gain as reported has no margin at all."
        )
        nothing = Witness(np.zeros(loop.D.shape), np.zeros(loop.L.T.shape), abs(mode.imag), 0.0)
        return Bracket(0.0, None, 0.0, nothing)
    if found is None or loop.sharp != was_sharp:
        found = search()
    if found.proof is None:
        notes.append("No proof was found: the closed loop is too ill-conditioned for its size.")
    elif float(found.proof.margin) < 0.99 * (found.complex_radius or 0):
        notes.append(
            "The closed loop is so ill-conditioned that only part of its margin was proved."
        )
    if found.real_lower is None and found.complex_radius is not None:
        notes.append(f"Above {REAL_BY_DEFAULT} states, real_lower is computed on request (--real).")
    if found.real_lower and found.witness and found.witness.size > 1.01 * found.real_lower:
        notes.append("The smallest real error that does harm is between real_lower and upper.")
    if found.witness is None:
        notes.append("No destabilizing plant could be confirmed.")
    return found


def _refuse_users_part(claim: Certificate, mode: complex, own: bool) -> None:
    """Raise if the loop misses its decay rate because of the user's gain, or the rate asked for."""
    A, B, L, rate = claim.A, claim.B, claim.gain, claim.delta
    nominal = close_loop(A, B, L, fmpq())
    unstable = unstable_mode(nominal) if rate else mode
    if unstable is None:
        raise InputError(
            f"The model's own closed loop decays at the rate {-nominal.poles.real.max():.6g}, so "
            f"delta = {float(rate):.6g} leaves no margin. Ask for a lower rate."
        )
    if not own:
        return
    message = (
        f"The gain does not stabilize the model: A + B·gain has an eigenvalue at "
        f"{describe(unstable)}."
    )
    if unstable_mode(close_loop(A, B, -L, fmpq())) is None:
        message += (
            " Its negative does. lqcheck's sign convention is U = +gain·X, where MATLAB's lqr and "
            "python-control use U = −K X: pass −K."
        )
    raise InputError(message)
