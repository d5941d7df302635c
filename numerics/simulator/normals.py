"""Standard normals for the compiled kernel, where NumPy's would take most of the time.

The methods are NumPy's own: Doty-Humphrey's SFC64 for bits, and Marsaglia and Tsang's ziggurat
(2000) for the law. Written here, they compile into one loop with no call for each number. The rare
draw that misses the core of its layer is finished by a NumPy generator.
"""

import functools
import math

import numba
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

from lqcheck.numerics.types import EPS, Array

LAYERS = 1024  # ten bits choose one, which leaves 53 of a word for the position
Words = NDArray[np.uint64]


def new_stream(rng: np.random.Generator) -> Words:
    """A state of SFC64, seeded from `rng`."""
    return rng.integers(2**64, size=4, dtype=np.uint64)


@functools.cache
def ziggurat() -> Array:
    """The half-widths, from the bottom up, of layers of equal area that cover exp(−x²/2).

    The base includes the tail, so its width is nominal. The last entry, for the peak, is zero.
    The tail starts where the layers just reach the peak, which for this many is near 4.
    """
    tail = brentq(lambda start: _stack(start)[1], 3.0, 5.0, xtol=EPS, rtol=4 * EPS)
    return np.array([*_stack(tail)[0], 0.0])


def _stack(tail: float) -> tuple[list[float], float]:
    """The layers above a tail that starts at `tail`, and by how much they overshoot the peak."""
    height = math.exp(-(tail**2) / 2)
    area = tail * height + math.sqrt(math.pi / 2) * math.erfc(tail / math.sqrt(2))
    widths = [area / height, tail]
    while (height := height + area / widths[-1]) < 1 and len(widths) < LAYERS:
        widths.append(math.sqrt(-2 * math.log(height)))
    return widths, height - 1 + (LAYERS - len(widths)) * area


@numba.njit
def fill(out: Array, stream: Words, widths: Array, rng: np.random.Generator) -> None:
    """Fill `out` with independent standard normals, and advance `stream`."""
    a, b, c, counter = stream[0], stream[1], stream[2], stream[3]
    for i in range(len(out)):
        # One round of SFC64, with its published shifts.
        bits = a + b + counter
        counter += np.uint64(1)
        a = b ^ (b >> np.uint64(11))
        b = c + (c << np.uint64(3))
        c = ((c << np.uint64(24)) | (c >> np.uint64(40))) + bits

        # The low 10 bits choose a layer, and the high 53 a signed position along it.
        layer = bits & np.uint64(LAYERS - 1)
        x = (np.int64(bits) >> 11) * 2.0**-52 * widths[layer]
        inner = widths[layer + np.uint64(1)]
        out[i] = x if abs(x) < inner else _at_edge(x, inner, widths[layer], layer == 0, rng)
    stream[0], stream[1], stream[2], stream[3] = a, b, c, counter


@numba.njit
def _at_edge(x: float, inner: float, outer: float, base: bool, rng: np.random.Generator) -> float:
    """In the base, a draw from the tail. Elsewhere `x` if it is under the curve, or a new draw."""
    while base:
        excess = -math.log1p(-rng.random()) / inner
        if excess * excess < -2 * math.log1p(-rng.random()):
            return math.copysign(inner + excess, x)
    bottom, top = math.exp(-outer * outer / 2), math.exp(-inner * inner / 2)
    under = bottom + rng.random() * (top - bottom) < math.exp(-x * x / 2)
    return x if under else rng.standard_normal()
