"""The smallest complex ‖ΔA‖ + ‖ΔB‖ that destabilizes a closed loop.

It is the smaller of 1/‖(sI − D)⁻¹‖∞ and 1/‖L(sI − D)⁻¹‖∞: the worst error lies wholly in A or
wholly in B. Each norm comes from the level-set method of Boyd, Balakrishnan, Bruinsma and
Steinbuch, which finds the narrow peaks that a grid of frequencies misses.
"""

import functools
import itertools
import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.margins.frequency_response import (
    ONLY_A,
    ONLY_B,
    ClosedLoop,
    between,
    crossings,
    summit,
)
from lqcheck.numerics.types import Array, ComplexArray

TOLERANCE = 1e-7  # no frequency is left at which the response is higher by this share
_ROUNDS = 20  # of level sets, which converge quadratically and so need few
_SHORTLIST = 4  # the starts, bands or poles that are followed up, where all would be too dear
_SMALL = 16  # up to here every pole is tried as a start
_LARGE = 40  # past here high precision is dear, so doubles choose the bands that get it


@dataclass(frozen=True)
class Peak:
    """The height of a response at a frequency, for the share `share` of the error in A."""

    height: float
    frequency: float
    share: float

    @property
    def radius(self) -> float:
        return 1 / self.height if self.height else math.inf


@dataclass(frozen=True)
class ComplexRadius:
    """D + dA + dB L has the eigenvalue i·frequency. The error is real if the frequency is 0."""

    radius: float
    frequency: float
    dA: np.ndarray
    dB: np.ndarray


def complex_radius(D: Array, L: Array) -> ComplexRadius:
    """The radius of a stable D = A + BL, in doubles. For a decay rate δ, pass D + δI.

    If the highest response has the singular value σ and the vectors u and v, the error vuᴴ/σ
    attains the radius 1/σ.
    """
    loop = ClosedLoop(D, L)
    peak = max(peaks(loop), key=lambda peak: peak.height)
    left, _, right = np.linalg.svd(loop.response(peak.frequency, peak.share), full_matrices=False)
    worst = np.outer(right[0], left[:, 0]).conj() * peak.radius
    dA, dB = (worst, 0 * L.T) if peak.share == ONLY_A else (0 * D, worst)
    return ComplexRadius(peak.radius, peak.frequency, dA, dB)


def peaks(loop: ClosedLoop) -> tuple[Peak, Peak]:
    """The highest response to an error in A alone, and in B alone.

    The loop must be stable. If doubles are not accurate at the peaks, the loop is sharpened in
    place and searched again. The two tolerances for that are tuning choices.
    """
    found = _highest(loop, ONLY_A), _highest(loop, ONLY_B)
    # High precision is cheap for a small loop. For a larger one, doubles need only serve the proof.
    tolerance = 1e-7 if len(loop.D) <= _SMALL else 1e-4
    if all(loop.is_accurate(peak.frequency, peak.share, tolerance) for peak in found):
        return found
    loop.sharpen()
    return peaks(loop)


def spectral_norm(M: Array | ComplexArray) -> float:
    """‖M‖ = √λmax(MMᴴ), from the smaller Gram matrix, scaled so that it cannot overflow."""
    size = float(np.abs(M).max())
    if not math.isfinite(size):
        raise UndecidedError("The closed loop's frequency response overflows double precision.")
    if not size:
        return 0.0
    M = M / size if len(M) <= M.shape[1] else M.T / size
    top = eigh(M @ M.conj().T, eigvals_only=True, driver="ev", check_finite=False)[-1]
    return size * math.sqrt(top)


def _highest(loop: ClosedLoop, share: float) -> Peak:
    """The maximum over ω of ‖G_t (iωI − D)⁻¹‖, for a stable D.

    Each round finds the frequencies at which the response crosses a level just above the best so
    far, and climbs in the band whose middle is highest. It ends when no band is above the level, or
    after `_ROUNDS`. A tie goes to frequency 0, where the worst error is real. All the constants are
    tuning choices: the result is computed, and only `certify` proves a margin.
    """
    C = loop.output(share)
    if not C.any():
        return Peak(0.0, 0.0, share)

    @functools.cache
    def height(frequency: float) -> float:
        return spectral_norm(loop.response(frequency, share))

    tried = sorted(((height(w), w) for w in _starts(loop, C)), reverse=True)
    best = tried[0]
    # Where doubles blur the Hamiltonian's eigenvalues, the runners-up deserve a climb too.
    for _, start in tried[: _SHORTLIST if loop.sharp and len(loop.D) <= _SMALL else 1]:
        if start:
            reach = loop.width(start)
            best = max(best, summit(height, max(0, start - reach), start + reach, 1e-4))
    for _ in range(_ROUNDS):
        level = best[0] * (1 + TOLERANCE)
        bands = list(itertools.pairwise([0.0, *crossings(loop.D, np.eye(len(loop.D)), C, level)]))
        if loop.sharp and len(loop.D) > _LARGE:
            bands = sorted(bands, key=lambda band: -_roughly(loop, between(*band), share))[
                :_SHORTLIST
            ]
        top, band = max(((height(between(*band)), band) for band in bands), default=(0.0, (0, 0)))
        if top <= level:
            break
        best = max((top, between(*band)), summit(height, *band))
    if (at_rest := height(0.0)) * (1 + TOLERANCE) >= best[0]:
        best = at_rest, 0.0
    return Peak(best[0], float(best[1]), share)


def _roughly(loop: ClosedLoop, frequency: float, share: float) -> float:
    """The height in doubles, to rank bands by. One that they cannot compute comes first."""
    try:
        return spectral_norm(loop.rough_response(frequency, share))
    except UndecidedError:
        return math.inf


def _starts(loop: ClosedLoop, C: Array) -> set[float]:
    """Frequency 0, and the poles: all of them, or those whose own term is the highest.

    The term of a pole λ with right and left eigenvectors v and w, where wᴴv = 1, peaks at ‖Cv‖‖w‖ /
    |Re λ|. How many poles are taken is a tuning choice.
    """
    poles = loop.poles
    if len(poles) <= _SMALL:
        return {0.0, *np.abs(poles.imag).tolist(), *np.abs(poles).tolist()}
    if loop.sharp:  # the eigenvectors in doubles mean nothing
        slowest = np.abs(poles[np.argsort(-poles.real)[:12]].imag)
        return {0.0, *slowest.tolist(), *np.quantile(np.abs(poles), [0, 0.25, 0.5, 0.75]).tolist()}
    with np.errstate(all="ignore"):
        try:
            duals = np.linalg.norm(np.linalg.inv(loop.modes), axis=1)
        except np.linalg.LinAlgError:
            duals = np.ones(len(poles))
        terms = np.linalg.norm(C @ loop.modes, axis=0) * duals / np.abs(poles.real)
    chosen = [*np.argsort(-terms)[:_SHORTLIST], poles.real.argmax()]
    return {0.0, *np.abs(poles[chosen].imag).tolist()}
