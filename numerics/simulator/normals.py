"""Standard normals for the compiled kernel, where NumPy's would take most of the time.

The methods are NumPy's own: Doty-Humphrey's SFC64 for bits, and Marsaglia and Tsang's ziggurat
(2000) for the law. Written here, they compile into one loop with no call for each number.
"""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lqcheck.numerics.linear.native import piece
from lqcheck.numerics.types import Array

LAYERS = 1024  # ten bits choose one, which leaves 53 of a word for the position
TAIL = 4.038849846109504  # where the tail must start for that many layers to just reach the peak
Words = NDArray[np.uint64]


def new_stream(rng: np.random.Generator) -> Words:
    """Two states of SFC64, seeded from `rng`. The second serves the rare draws at an edge."""
    return np.asarray(rng.bit_generator.random_raw(8))


@functools.cache
def ziggurat() -> Array:
    """The half-widths, from the bottom up, of layers of equal area that cover exp(−x²/2).

    The base includes the tail, so its width is nominal. The last entry, for the peak, is zero.
    """
    height = math.exp(-(TAIL**2) / 2)
    area = TAIL * height + math.sqrt(math.pi / 2) * math.erfc(TAIL / math.sqrt(2))
    widths = [area / height, TAIL]
    while len(widths) < LAYERS:
        height += area / widths[-1]
        widths.append(math.sqrt(-2 * math.log(height)))
    return np.array([*widths, 0.0])


@piece
def fill(out: Array, count: int, stream: Words, widths: Array) -> None:
    """Put `count` independent standard normals in `out`, and advance `stream`."""
    state, i = (stream[0], stream[1], stream[2], stream[3]), np.uint64(0)
    while i < np.uint64(count):
        # The low 10 bits choose a layer, and the high 53 a signed position along it.
        bits, state = _round(state)
        layer = bits & np.uint64(LAYERS - 1)
        x = (np.int64(bits) >> 11) * 2.0**-52 * widths[layer]
        inner = widths[layer + np.uint64(1)]
        if abs(x) >= inner:
            x = _at_edge(x, inner, widths[layer], layer == 0, stream)
            if math.isnan(x):
                continue
        out[i] = x
        i += np.uint64(1)
    stream[0], stream[1], stream[2], stream[3] = state


@piece
def _round(state: Any) -> Any:
    """One round of SFC64, with its published shifts: 64 bits, and the next state."""
    a, b, c, counter = state
    bits = a + b + counter
    rotated = (c << np.uint64(24)) | (c >> np.uint64(40))
    mixed = b ^ (b >> np.uint64(11)), c + (c << np.uint64(3))
    return bits, (mixed[0], mixed[1], rotated + bits, counter + np.uint64(1))


@piece
def _at_edge(x: float, inner: float, outer: float, base: bool, stream: Words) -> float:
    """In the base, a draw from the tail. Elsewhere `x` if it is under the curve, or else NaN."""
    while base:
        excess = -math.log(_uniform(stream)) / inner
        if excess * excess < -2 * math.log(_uniform(stream)):
            return math.copysign(inner + excess, x)
    bottom, top = math.exp(-outer * outer / 2), math.exp(-inner * inner / 2)
    return x if bottom + _uniform(stream) * (top - bottom) < math.exp(-x * x / 2) else math.nan


@piece
def _uniform(stream: Words) -> float:
    """A number in (0, 1], from the second state."""
    bits, state = _round((stream[4], stream[5], stream[6], stream[7]))
    stream[4], stream[5], stream[6], stream[7] = state
    return ((bits >> np.uint64(11)) + np.uint64(1)) * 2.0**-53
