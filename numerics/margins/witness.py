"""Real errors ΔA and ΔB that are proved to destabilize a closed loop."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from lqcheck.numerics.margins.complex_radius import Peak, spectral_norm
from lqcheck.numerics.margins.frequency_response import ONLY_A, ONLY_B, ClosedLoop
from lqcheck.numerics.margins.real_mu import smallest_error
from lqcheck.numerics.rigorous import rational
from lqcheck.numerics.rigorous.arb_balls import precision, proves_unstable, shows_unstable, to_balls
from lqcheck.numerics.rigorous.double_balls import BallMatrix
from lqcheck.numerics.types import EPS, Array, ComplexArray

_LEADING = 8  # singular directions kept of a large response
_SMALL = 24  # states up to which every crossing is proved from the exact loop
_LARGE = 60  # states past which only the leading directions are searched
_WORTH_TRYING = 1.0001  # another candidate is sought only if it could be smaller by this factor
_ENLARGEMENTS = (1e-5, 3e-4, 4e-3, 0.1)  # shares of an error that are added, until it crosses


@dataclass(frozen=True)
class Witness:
    """A + dA and B + dB put an eigenvalue on or past the boundary, near ±i·frequency."""

    dA: Array
    dB: Array
    frequency: float
    size: float  # a proved bound on ‖dA‖ + ‖dB‖, above it only by rounding


def find_witness(loop: ClosedLoop, places: Iterable[Peak], lower: float) -> Witness | None:
    """The smallest confirmed error among those aimed at `places`, given a lower bound on all.

    Confirmed means that D + dA + dB L is proved to have an eigenvalue with Re λ ≥ 0. None if no
    candidate is. The constants of the search are tuning choices: they affect how small the witness
    is, and not whether it destabilizes.
    """
    candidates: list[Witness] = []
    for peak in places:
        least = min((found.size for found in candidates), default=np.inf)
        if least > _WORTH_TRYING * max(lower, peak.radius):
            candidates.append(_aimed(loop, peak.frequency, peak.share))
            if peak.frequency and candidates[-1].size > _WORTH_TRYING * peak.radius:
                candidates += _of_rank_one(loop, peak.frequency)
    # At frequency 0 the worst error is real, so there is always a witness to fall back on.
    for share in (ONLY_A, ONLY_B):
        least = min((found.size for found in candidates), default=np.inf)
        if least > _WORTH_TRYING * lower and least * spectral_norm(loop.response(0.0, share)) > 1:
            candidates.append(_aimed(loop, 0.0, share))
    for candidate in sorted(candidates, key=lambda found: found.size):
        if 0 < candidate.size < np.inf and (confirmed := _confirmed(loop, candidate)):
            return confirmed
    return None


def _sized(dA: Array, dB: Array, frequency: float) -> Witness:
    return Witness(dA + 0.0, dB + 0.0, frequency, spectral_norm(dA) + spectral_norm(dB))


def _proved_size(found: Witness) -> float:
    """An upper bound on ‖dA‖ + ‖dB‖.

    It holds for the doubles and for their decimals, which are within half a unit of them. The last
    factor covers the rounding of the sum.
    """
    changes = (M for M in (found.dA, found.dB) if M.any())
    norms = (BallMatrix(M, np.spacing(np.abs(M))).norm_at_most(spectral_norm(M)) for M in changes)
    return sum(norms) * (1 + 4 * EPS)


def _aimed(loop: ClosedLoop, frequency: float, share: float) -> Witness:
    """An error that puts an eigenvalue at i·frequency, up to rounding.

    The least real Δ that makes I − ΔM singular, for M = G_t (iωI − D)⁻¹, is split so that Δ G_t =
    dA + dB L.
    """
    M, (m, n) = loop.response(frequency, share), loop.L.shape
    error = smallest_error(M) if n <= _LARGE or not frequency else _in_leading_subspace(M)
    error[np.abs(error) < EPS * np.abs(error).max()] = 0.0
    dA = np.zeros((n, n)) if share == ONLY_B else error[:, :n] * np.sqrt(share)
    dB = np.zeros((n, m)) if share == ONLY_A else error[:, -m:] * np.sqrt(1 - share)
    return _sized(dA, dB, frequency)


def _of_rank_one(loop: ClosedLoop, frequency: float) -> list[Witness]:
    """An error v uᵀ in B, at a nearby frequency where the response from v to u is real.

    There the real response may have a spike, too narrow for a search to land on.

    If h = uᵀL(iωI − D)⁻¹v is real, then dB = vuᵀ/h gives the eigenvalue iω. A zero of Im h is
    sought within a tenth of the response's scale (a tuning choice), and the list is empty if its
    sign does not change.
    """
    left, _, right = np.linalg.svd(loop.response(frequency, ONLY_B).real, full_matrices=False)
    u, v = left[:, 0], right[0]

    def response(at: float) -> complex:
        return complex(u @ loop.response(at, ONLY_B) @ v)

    reach = min(loop.width(frequency), frequency) / 10
    low, high = frequency - reach, frequency + reach
    if np.sign(response(low).imag) * np.sign(response(high).imag) >= 0:
        return []
    found = brentq(lambda at: response(at).imag, low, high, xtol=1e-12 * reach, disp=False)
    height = response(found).real
    return [_sized(0 * loop.D, np.outer(v, u) / height, found)] if height else []


def _in_leading_subspace(M: ComplexArray) -> Array:
    """The same search on real subspaces that hold M's leading directions and their images."""
    leading = np.linalg.svd(M, full_matrices=False)[2][:_LEADING]
    right = np.linalg.qr(np.vstack([leading.real, leading.imag]).T)[0]
    image = M @ right
    left = np.linalg.qr(np.hstack([image.real, image.imag]))[0]
    return right @ smallest_error(left.T @ image) @ left.T


def _confirmed(loop: ClosedLoop, aimed: Witness) -> Witness | None:
    """Enlarge the error a little, until its loop is proved to have crossed the boundary.

    The aimed error only reaches the boundary, where balls cannot tell the side. The first step adds
    some 30 roundings of D's largest entry, kept between 1e-7 and 3e-4 of the error.
    """
    # Where it costs little, go far enough that the crossing shows in plain doubles too.
    first = float(np.clip(30 * EPS * np.abs(loop.D).max() / aimed.size, 1e-7, 3e-4))
    steps = [first, *(step for step in _ENLARGEMENTS if step > 2 * first)]
    quick = [(step, _crosses_in_doubles) for step in steps if step < 1e-3]
    exact = [(step, _crosses_as_written) for step in steps]
    for step, crosses in exact if len(loop.D) <= _SMALL else quick + exact:
        found = replace(aimed, dA=aimed.dA * (1 + step), dB=aimed.dB * (1 + step))
        if crosses(loop, found) and (size := _proved_size(found)) < np.inf:
            return replace(found, size=size)
    return None


def _crosses_in_doubles(loop: ClosedLoop, found: Witness) -> bool:
    D, dA, dB, L = map(BallMatrix.rounded, (loop.D, found.dA, found.dB, loop.L))
    return shows_unstable(D + dA + dB @ L)


def _crosses_as_written(loop: ClosedLoop, found: Witness) -> bool:
    """For the decimals that are printed, taken exactly."""
    D, L = loop.rationals()
    true = D + rational.from_floats(found.dA) + rational.from_floats(found.dB) * L
    with precision(loop.bits):
        return proves_unstable(to_balls(true), near=complex(0, found.frequency))
