"""A lower bound on the smallest real ‖ΔA‖ + ‖ΔB‖ that destabilizes a closed loop.

An error with the share t in A is [ΔA/√t, ΔB/√(1−t)] G_t, and that block's norm is at most
‖ΔA‖ + ‖ΔB‖. So the least real stability radius of (D, I, G_t) over t is a lower bound, which
`real_scalings` sharpens. Frequencies are searched globally, by the level sets of Sreedhar, Van
Dooren and Tits (1996); shares on a grid, refined around the worst. All is in floating point, so the
result is computed and not certified.
"""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag
from scipy.special import expit

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.margins.complex_radius import Peak, spectral_norm
from lqcheck.numerics.margins.frequency_response import (
    ONLY_A,
    ONLY_B,
    ClosedLoop,
    between,
    crossings,
    summit,
)
from lqcheck.numerics.margins.real_mu import real_mu
from lqcheck.numerics.margins.real_scalings import Scaling, best_scaling
from lqcheck.numerics.types import Progress, silent

TOLERANCE = 1e-5  # the search ends when no frequency can be higher by this share
_PATIENCE = 12  # rounds without a rise, after which that share is raised
_ROUNDS = 400  # of one sweep, after which it is undecided
_LOG_ODDS = (0.0, -1.0, 1.0, -2.0, 2.0, -3.5, 3.5, -6.0, 6.0)  # the grid of log(t / (1 − t))
_HALVINGS = 5  # of the step around the worst share
_STRETCH = 1.4  # the factor by which the log odds follow a rise past the end of the grid

Band = tuple[float, float]


@dataclass(frozen=True)
class RealRadius:
    lower: float
    peaks: tuple[Peak, ...]  # where to look for a destabilizing error, the most promising first


def real_radius(
    loop: ClosedLoop, complex_peaks: tuple[Peak, Peak], progress: Progress = silent
) -> RealRadius:
    """The bound, which is never below the complex radius.

    The loop must be stable. If the worst complex error is at frequency 0, it is real, and the radii
    are equal. Every constant of this search is a tuning choice.
    """
    worst = max(complex_peaks, key=lambda peak: peak.height)
    if not worst.frequency:
        return RealRadius(worst.radius, (worst,))
    search = _Search(loop)
    for peak in sorted(complex_peaks, key=lambda peak: -peak.height):
        if peak.height > search.ceiling:
            search.sweep(peak.share, peak.frequency)
    if loop.L.any() and search.ceiling < worst.height:
        _mix(search, progress)
    return RealRadius(max(worst.radius, 1 / search.ceiling), tuple(reversed(search.records)))


class _Search:
    """No frequency rises above `ceiling`, at any of the shares that were swept."""

    def __init__(self, loop: ClosedLoop) -> None:
        self.loop, self.ceiling = loop, 0.0
        self.records: list[Peak] = []  # the top of each sweep that raised the ceiling

    def sweep(self, share: float, start: float) -> bool:
        """Cover all frequencies, from `start`. True if this share is the worst so far.

        `bands` holds the frequencies that are not yet known to be below `level`. Each round takes
        one of them and finds its best scaling. That scaling bounds the response at every frequency,
        so it clears all those at which its bound is below the level. The level stays `slack` above
        the highest point found, and a larger slack only makes the radius more cautious.
        """
        loop, floor = self.loop, self.ceiling
        best = Peak(spectral_norm(loop.response(0.0, share)), 0.0, share)
        if loop.sharp and share in (ONLY_A, ONLY_B):
            best = max(best, _climb(loop, share, start), key=lambda peak: peak.height)
        slack, stalls = TOLERANCE, 0
        level = max(floor, best.height * (1 + slack))
        # Past this frequency even the complex response is below the level.
        limit = spectral_norm(loop.D) + spectral_norm(loop.output(share)) / level
        bands = _above(loop, Scaling(share), level, [(0.0, limit)])
        for done in range(_ROUNDS):
            if not bands:
                break
            low, high = next((band for band in bands if band[0] < start < band[1]), bands[0])
            frequency = start if low < start < high else between(low, high)
            height, scaling = best_scaling(loop, frequency, share, floor)
            # On a plateau each round clears only a sliver, so a looser bound is accepted.
            stalls = 0 if height > level * (1 + 10 * slack) else stalls + 1
            flat = slack < 1e-3 and height > 0.99 * best.height
            if stalls > _PATIENCE and (flat or done > _ROUNDS // 2):
                slack, stalls = 3 * slack, _PATIENCE // 2
            best = max(best, Peak(height, frequency, share), key=lambda peak: peak.height)
            level = max(level, best.height * (1 + slack))
            bands.remove((low, high))
            bands = _above(loop, scaling, level, [*bands, (low, frequency), (frequency, high)])
        else:
            raise UndecidedError("The search over real perturbations did not settle.")
        self.ceiling = level
        if best.height > floor:
            self.records.append(best)
        return best.height > floor


def _mix(search: _Search, progress: Progress) -> None:
    """Sweep the shares strictly between 0 and 1, by their log odds.

    First comes the grid, extended toward the share at which both blocks weigh the same. The worst
    share is then followed outward if it is at an end, and refined by steps that halve. Shares in
    between are not covered, which is one reason why the bound is not certified.
    """
    # The two blocks of G_t weigh the same where t / (1 − t) = ‖L‖², which may be far from 1.
    even = float(np.clip(2 * np.log(spectral_norm(search.loop.L)), -24, 24))
    grid = list(dict.fromkeys([*_LOG_ODDS, *(round(even * k / 4) for k in range(1, 5))]))

    def is_worse(odds: float) -> bool:
        return search.sweep(float(expit(odds)), search.records[-1].frequency)

    worst = None
    for done, odds in enumerate(grid):
        progress("real perturbations", done, len(grid))
        if is_worse(odds):
            worst = odds
    if worst is None:
        return
    # A rise toward an end may lead to a spike that was too narrow to see there.
    while 6 <= abs(worst) < 15 and is_worse(_STRETCH * worst):
        worst *= _STRETCH
    for halving in range(_HALVINGS):
        for odds in (worst - 0.7 / 2**halving, worst + 0.7 / 2**halving):
            if is_worse(odds):
                worst = odds
                break


def _climb(loop: ClosedLoop, share: float, start: float) -> Peak:
    """A local maximum over the frequencies near `start`."""

    def height(frequency: float) -> float:
        return real_mu(loop.response(frequency, share))[0]

    reach = loop.width(start) / 2
    nearby = summit(height, max(0, start - reach), start + reach, 1e-4)
    return Peak(*max((height(start), start), nearby), share)


def _above(loop: ClosedLoop, scaling: Scaling, level: float, bands: list[Band]) -> list[Band]:
    """The parts of `bands` where the bound for this scaling exceeds `level`, the highest first.

    No singular value crosses the level between two cuts, so the middle of a part decides for all of
    it. A part narrower than 1e-10 of the distance to the spectrum is dropped: a tuning choice.
    """
    cuts = _crossings(loop, scaling, level)
    kept: list[tuple[float, Band]] = []
    for low, high in bands:
        for part in itertools.pairwise([low, *cuts[(low < cuts) & (cuts < high)], high]):
            middle = between(*part)
            if part[0] < middle < part[1] and part[1] - part[0] > 1e-10 * loop.width(middle):
                height = scaling.bound(loop.response(middle, scaling.share))
                if height > level:
                    kept.append((height, (float(part[0]), float(part[1]))))
    return [band for _, band in sorted(kept, reverse=True)]


def _crossings(loop: ClosedLoop, scaling: Scaling, level: float) -> np.ndarray:
    """The frequencies at which this scaling's bound may equal `level`, in order.

    A sharp loop adds cuts at one and at four half-widths on each side of every pole whose damping
    ratio is below 1e-6. These figures are tuning choices, and an extra cut costs only time.
    """
    D, C, gamma = loop.D, loop.output(scaling.share), scaling.gamma
    unit = np.eye(len(D))
    if scaling.is_plain:
        cuts = crossings(D, unit, C, level)
        if loop.sharp:  # rounding may hide the crossings around a very narrow peak
            narrow = loop.poles[-loop.poles.real < 1e-6 * loop.poles.imag]
            cuts = np.append(cuts, narrow.imag[:, None] + np.outer(narrow.real, [-4, -1, 1, 4]))
        return np.unique(cuts)
    # The bound's matrix is T diag(M, conj M) T⁻¹ up to unitary factors, and conj M = −C(iω + D)⁻¹.
    T = np.array([[gamma, gamma], [1, -1]]) / np.sqrt(2 * gamma)
    into, out = np.kron(np.linalg.inv(T), unit), np.kron(T * [1, -1], C)
    return np.unique(crossings(block_diag(D, -D), into, out * scaling.weights(*C.shape), level))
