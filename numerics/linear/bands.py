"""Bands of frequency on which a system's gain is below 1, found without a grid.

The system is H(s) = C (sI − A)⁻¹ B + e·I, with complex matrices and a real e in [0, 1). It has a
singular value 1 at s = iω exactly when iω is an eigenvalue of a Hamiltonian matrix (Boyd,
Balakrishnan and Kabamba, 1989). This module only searches: `rigorous.bounded_gain` proves.
"""

import itertools
import math
from collections.abc import Iterable

import numpy as np
from scipy.optimize import brentq

Band = tuple[float, float]  # closed at both ends, and the upper one may be infinite
EVERY_FREQUENCY: Band = (0.0, math.inf)

# Rounding moves an eigenvalue off the axis. To take one too many costs only a test, so this share
# of its size is generous.
_NEAR_AXIS = 1e-2
_SHARP = 1e-9  # the relative accuracy of a band's ends
_AROUND = np.array([1e-4, 1e-2, 0.1, 0.5, 2, 10, 1e2, 1e4])


def axis_frequencies(eigenvalues: np.ndarray) -> list[float]:
    """The positive ω, in order, for which iω may be one of the eigenvalues."""
    finite = eigenvalues[np.isfinite(eigenvalues)]
    return sorted(set(finite.imag[np.abs(finite.real) < _NEAR_AXIS * finite.imag].tolist()))


def low_gain_bands(
    A: np.ndarray, B: np.ndarray, C: np.ndarray, e: float = 0.0, *, near: float = 1.0
) -> list[Band]:
    """Where ‖H(iω)‖ < 1, for ω ≥ 0. The frequency `near` is of special interest to the caller.

    A large gain at one frequency can blur the eigenvalues at others. So they only say where to
    look, beside a few probes around `near`, and the gain itself places the ends of the bands.
    """
    room = 1 - e * e
    F = A + B @ C * (e / room) if e else A
    hamiltonian = np.block([[F, B @ B.conj().T / room], [-C.conj().T @ C / room, -F.conj().T]])
    crossings = axis_frequencies(np.linalg.eigvals(hamiltonian))
    unit, direct = np.eye(len(A)), e * np.eye(len(C), B.shape[1])

    def excess(frequency: float) -> float:
        H = C @ np.linalg.solve(1j * frequency * unit - A, B) + direct
        return math.log(np.linalg.svd(H, compute_uv=False)[0] + 1e-300)

    probes = {0.0, near, *((near or 1.0) * _AROUND).tolist()}
    probes |= set(map(inside, itertools.pairwise([0.0, *crossings, math.inf])))
    probes |= {w * (1 + side * _SHARP) for w in crossings for side in (-1, 1)}
    is_low = [(w, excess(w) < 0) for w in sorted(probes)]
    ends = [0.0] if is_low[0][1] else []
    for (a, was_low), (b, now_low) in itertools.pairwise(is_low):
        if was_low != now_low and b - a < 3 * _SHARP * b:
            ends.append(a if was_low else b)
        elif was_low != now_low:
            ends.append(float(brentq(excess, a, b, xtol=1e-300, rtol=_SHARP, disp=False)))
    return union(zip(ends[::2], [*ends[1::2], math.inf], strict=False))


def inside(band: Band) -> float:
    """A frequency well inside a band, in units of time that make 1 a typical frequency."""
    low, high = band
    if high == math.inf:
        return max(2 * low, 1.0)
    return math.sqrt(low * high) if low else min(high / 2, 1.0)


def union(bands: Iterable[Band]) -> list[Band]:
    """The same frequencies, as disjoint bands in order."""
    merged: list[Band] = []
    for low, high in sorted(bands):
        if merged and low <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(high, merged[-1][1])
        else:
            merged.append((low, high))
    return merged


def intersection(first: list[Band], second: list[Band]) -> list[Band]:
    """The frequencies that are in both lists, less single points."""
    overlaps = ((max(a, c), min(b, d)) for a, b in first for c, d in second)
    return union(band for band in overlaps if band[0] < band[1])


def gaps(bands: Iterable[Band]) -> list[Band]:
    """The frequencies from 0 up that the bands leave out, with their ends."""
    ends = [0.0, *itertools.chain(*union(bands)), math.inf]
    return [(low, high) for low, high in zip(ends[::2], ends[1::2], strict=True) if low < high]


def holds(bands: list[Band], frequency: float) -> bool:
    return any(low <= frequency <= high for low, high in bands)
