"""Real errors ΔA and ΔB that are proved to destabilize a closed loop."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from flint import arb, arb_mat

from lqcheck.numerics.balls import precision, proves_unstable, to_balls
from lqcheck.numerics.closed_loop import ONLY_A, ONLY_B, ClosedLoop
from lqcheck.numerics.complex_radius import Peak, spectral_norm
from lqcheck.numerics.real_mu import smallest_error
from lqcheck.numerics.types import EPS, Array, ComplexArray

_LEADING = 8  # singular directions kept of a large response
_ALWAYS_PRECISE = 24


@dataclass(frozen=True)
class Witness:
    """A + dA and B + dB put an eigenvalue on or past the boundary, near ±i·frequency."""

    dA: Array
    dB: Array
    frequency: float
    size: float  # ‖dA‖ + ‖dB‖, rounded up by the error bound of the norms


def find_witness(loop: ClosedLoop, places: Iterable[Peak], lower: float) -> Witness | None:
    """The smallest confirmed error among those aimed at `places`, given a lower bound on all."""
    candidates: list[Witness] = []
    for peak in places:
        least = min((found.size for found in candidates), default=np.inf)
        if least > 1.0001 * max(lower, peak.radius):
            candidates.append(_aimed(loop, peak.frequency, peak.share))
    # At frequency 0 the worst error is real, so there is always a witness to fall back on.
    for share in (ONLY_A, ONLY_B):
        least = min((found.size for found in candidates), default=np.inf)
        if least > 1.0001 * lower and least * spectral_norm(loop.response(0.0, share)) > 1:
            candidates.append(_aimed(loop, 0.0, share))
    for candidate in sorted(candidates, key=lambda found: found.size):
        if candidate.size and (confirmed := _confirmed(loop, candidate)):
            return confirmed
    return None


def _sized(dA: Array, dB: Array, frequency: float) -> Witness:
    size = (spectral_norm(dA) + spectral_norm(dB)) * (1 + 8 * sum(dB.shape) * EPS)
    return Witness(dA + 0.0, dB + 0.0, frequency, size)


def _aimed(loop: ClosedLoop, frequency: float, share: float) -> Witness:
    """An error that puts an eigenvalue at i·frequency, up to rounding."""
    M, (m, n) = loop.response(frequency, share), loop.L.shape
    error = smallest_error(M) if n <= 60 or not frequency else _in_leading_subspace(M)
    error[np.abs(error) < EPS * np.abs(error).max()] = 0.0
    dA = np.zeros((n, n)) if share == ONLY_B else error[:, :n] * np.sqrt(share)
    dB = np.zeros((n, m)) if share == ONLY_A else error[:, -m:] * np.sqrt(1 - share)
    return _sized(dA, dB, frequency)


def _in_leading_subspace(M: ComplexArray) -> Array:
    """The same search on real subspaces that hold M's leading directions and their images."""
    leading = np.linalg.svd(M, full_matrices=False)[2][:_LEADING]
    right = np.linalg.qr(np.vstack([leading.real, leading.imag]).T)[0]
    image = M @ right
    left = np.linalg.qr(np.hstack([image.real, image.imag]))[0]
    return right @ smallest_error(left.T @ image) @ left.T


def _confirmed(loop: ClosedLoop, aimed: Witness) -> Witness | None:
    """Enlarge the error a little, until its loop is proved to have crossed the boundary."""
    for overshoot, thorough in _attempts(loop, aimed.size):
        found = _sized(aimed.dA * (1 + overshoot), aimed.dB * (1 + overshoot), aimed.frequency)
        with precision(512 if loop.sharp else 128):
            if proves_unstable(_perturbed(loop, found), thorough=thorough):
                return found
    return None


def _attempts(loop: ClosedLoop, size: float) -> Iterator[tuple[float, bool]]:
    # Where it costs little, go far enough that the crossing shows in plain doubles too.
    first = float(np.clip(30 * EPS * np.abs(loop.D).max() / size, 1e-7, 3e-4))
    steps = [first, *(step for step in (1e-5, 1e-3, 4e-3) if step > 2 * first)]
    if len(loop.D) > _ALWAYS_PRECISE:
        yield from ((step, False) for step in steps)
    yield from ((step, True) for step in (*steps, 0.1, 1.0))


def _perturbed(loop: ClosedLoop, found: Witness) -> arb_mat:
    """The true loop, whether the witness is read as binary doubles or as the decimals printed."""
    D, L = map(to_balls, loop.exact or (loop.D, loop.L))
    either = arb(1, EPS)
    return D + to_balls(found.dA) * either + to_balls(found.dB) * either * L
