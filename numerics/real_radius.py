"""A lower bound on the smallest real ‖ΔA‖ + ‖ΔB‖ that destabilizes a closed loop.

An error with the share t in A is [ΔA/√t, ΔB/√(1−t)] G_t, and that block's norm is at most
‖ΔA‖ + ‖ΔB‖. So the least real stability radius of (D, I, G_t) over t is a lower bound. Frequencies
are searched globally, by the level sets of Sreedhar, Van Dooren and Tits (1996); shares on a grid,
refined around the worst. All is in floating point, so the result is computed and not certified.
"""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag
from scipy.special import expit

from lqcheck.numerics.closed_loop import ClosedLoop, between, crossings, summit
from lqcheck.numerics.complex_radius import Peak, spectral_norm
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.real_mu import bound, real_mu
from lqcheck.numerics.types import Progress, silent

TOLERANCE = 1e-5  # the search ends when no frequency can be higher by this share
_ROUNDS = 200
_LOG_ODDS = (0.0, -1.0, 1.0, -2.0, 2.0, -3.5, 3.5, -6.0, 6.0)

Band = tuple[float, float]


@dataclass(frozen=True)
class RealRadius:
    lower: float
    peaks: tuple[Peak, ...]  # where to look for a destabilizing error, the most promising first


def real_radius(
    loop: ClosedLoop, complex_peaks: tuple[Peak, Peak], progress: Progress = silent
) -> RealRadius:
    """The bound, which is never below the complex radius."""
    ceiling = max(complex_peaks, key=lambda peak: peak.height)
    if not ceiling.frequency:
        return RealRadius(ceiling.radius, (ceiling,))
    ends: list[Peak] = []
    for peak in sorted(complex_peaks, key=lambda peak: -peak.height):
        if peak.height > max((end.height for end in ends), default=0.0):
            ends.append(_highest(loop, peak.share, 0.0, peak.frequency))
    found = list(ends)
    if loop.L.any() and _tallest(ends).height * (1 + TOLERANCE) < ceiling.height:
        found += _mixed(loop, _tallest(ends), progress)
    lower = max(ceiling.radius, _tallest(found).radius / (1 + TOLERANCE))
    return RealRadius(lower, tuple(sorted(found, key=lambda peak: -peak.height)))


def _tallest(peaks: list[Peak]) -> Peak:
    return max(peaks, key=lambda peak: peak.height)


def _mixed(loop: ClosedLoop, end: Peak, progress: Progress) -> list[Peak]:
    """The shares strictly between 0 and 1 that are worse than the worse end."""
    # The two blocks of G_t weigh the same where t / (1 − t) = ‖L‖², which may be far from 1.
    even = float(np.clip(2 * np.log(spectral_norm(loop.L)), -24, 24))
    grid = list(dict.fromkeys([*_LOG_ODDS, *(round(even * k / 4) for k in range(1, 5))]))
    best, found = end, []
    for done, odds in enumerate(grid):
        progress("real perturbations", done, len(grid))
        peak = _highest(loop, float(expit(odds)), best.height, best.frequency)
        if peak.height > best.height * (1 + TOLERANCE):
            best = peak
            found.append(peak)
    if not found:
        return []
    shares = sorted([0.0, 1.0, *(float(expit(odds)) for odds in grid)])
    at = shares.index(best.share)
    share = summit(
        lambda t: _climb(loop, t, best.frequency).height, shares[at - 1], shares[at + 1], 1e-3
    )[1]
    return [
        *found,
        _highest(loop, share, best.height, _climb(loop, share, best.frequency).frequency),
    ]


def _climb(loop: ClosedLoop, share: float, start: float) -> Peak:
    """A local maximum over the frequencies near `start`."""

    def height(frequency: float) -> float:
        return real_mu(loop.response(frequency, share))[0]

    reach = loop.width(start) / 2
    nearby = summit(height, max(0, start - reach), start + reach, 1e-4)
    return Peak(*max((height(start), start), nearby), share)


def _highest(loop: ClosedLoop, share: float, floor: float, start: float) -> Peak:
    """The global maximum over frequency, or any lower point if the maximum is below `floor`."""
    best = Peak(spectral_norm(loop.response(0.0, share)), 0.0, share)
    if loop.sharp and not floor:
        best = _tallest([best, _climb(loop, share, start)])
    # Past this frequency even the complex response is below the level.
    level = max(floor, best.height)
    limit = spectral_norm(loop.D) + spectral_norm(loop.output(share)) / level
    bands = _above(loop, share, 1.0, level * (1 + TOLERANCE), [(0.0, limit)])
    for _ in range(_ROUNDS):
        if not bands:
            return best
        low, high = next((band for band in bands if band[0] < start < band[1]), bands[0])
        frequency = start if low < start < high else between(low, high)
        height, gamma = real_mu(loop.response(frequency, share))
        best = _tallest([best, Peak(height, frequency, share)])
        bands.remove((low, high))
        bands += [(low, frequency), (frequency, high)]
        bands = _above(loop, share, gamma, max(floor, best.height) * (1 + TOLERANCE), bands)
    raise UndecidedError("The search over real perturbations did not settle.")


def _above(
    loop: ClosedLoop, share: float, gamma: float, level: float, bands: list[Band]
) -> list[Band]:
    """The parts of `bands` where the bound for this γ exceeds `level`, the highest first."""
    cuts = _crossings(loop, share, gamma, level)
    kept: list[tuple[float, Band]] = []
    for low, high in bands:
        for part in itertools.pairwise([low, *cuts[(low < cuts) & (cuts < high)], high]):
            middle = between(*part)
            if part[0] < middle < part[1] and part[1] - part[0] > 1e-10 * loop.width(middle):
                height = bound(loop.response(middle, share), gamma)
                if height > level:
                    kept.append((height, (float(part[0]), float(part[1]))))
    return [band for _, band in sorted(kept, reverse=True)]


def _crossings(loop: ClosedLoop, share: float, gamma: float, level: float) -> np.ndarray:
    D, C = loop.D, loop.output(share)
    unit = np.eye(len(D))
    if gamma == 1:
        cuts = crossings(D, unit, C, level)
        if loop.sharp:  # rounding may hide the crossings around a very narrow peak
            narrow = loop.poles[-loop.poles.real < 1e-6 * loop.poles.imag]
            cuts = np.append(cuts, narrow.imag[:, None] + np.outer(narrow.real, [-4, -1, 1, 4]))
        return np.unique(cuts)
    # The bound's matrix is T diag(M, conj M) T⁻¹ up to unitary factors, and conj M = −C(iω + D)⁻¹.
    T = np.array([[gamma, gamma], [1, -1]]) / np.sqrt(2 * gamma)
    into, out = np.kron(np.linalg.inv(T), unit), np.kron(T * [1, -1], C)
    return np.unique(crossings(block_diag(D, -D), into, out, level))
