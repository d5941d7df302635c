"""The random steps by which a descent changes a point.

The parts of a point are laid out in one vector x. A step is a pair (u, v), and leads to
x·exp(u) + v. Factors cross many orders of magnitude, and sums cross zero. Either can be taken
backward, or twice as far. Besides single entries, the steps change what papers' bounds depend on:
the size of a whole matrix, the unit of one state, the distance to instability, and structure.
"""

from collections.abc import Callable, Collection

import numpy as np

from lqcheck.checks.search.families import Rng, pick
from lqcheck.checks.search.points import AXES, POSITIVE, Point, below_diagonal, role
from lqcheck.numerics.types import Array

Step = tuple[Array | float, Array | float]

LARGEST = 1e8  # no entry grows past this, and none that must be positive falls below its inverse

# The power of a state's unit, or of an input's, by which each axis of a part changes.
_UNIT_POWERS = {"nn": (1, -1), "nm": (1, -1), "mn": (1, -1), "n": (-2,), "m": (-2,)}


class Layout:
    """Where each part of a point lies in the vector. The `idle` parts are left as they are."""

    def __init__(self, point: Point, idle: Collection[str] = ()) -> None:
        self._point = point
        moving = {name: part for name, part in point.parts.items() if name not in idle}
        ends = np.cumsum([part.size for part in moving.values()]).tolist()
        self.size = ends[-1]
        self.slices = {
            name: slice(end - part.size, end)
            for (name, part), end in zip(moving.items(), ends, strict=True)
        }
        self.names = [name for name, part in moving.items() if part.size]
        self.signed = [name for name in self.names if role(name) not in POSITIVE]
        self.squares = [name for name in self.names if AXES[role(name)] == "nn"]
        sizes = [point.parts[name].size for name in self.names]
        self.owner = np.repeat(np.arange(len(sizes)), sizes)  # each entry's place in `names`
        self.starts = np.cumsum([0, *sizes[:-1]])
        self.positive = np.array([role(name) in POSITIVE for name in self.names])[self.owner]
        self._low = np.where(self.positive, 1 / LARGEST, -LARGEST)
        self._high = np.full(self.size, LARGEST)
        if "share" in self.slices:
            self._high[self.slices["share"]] = 1

    def vector(self, point: Point) -> Array:
        return np.concatenate([point.parts[name].ravel() for name in self.slices])

    def point(self, x: Array) -> Point:
        old = self._point
        parts = {name: x[at].reshape(old.parts[name].shape) for name, at in self.slices.items()}
        return Point(old.family, {**old.parts, **parts}, old.blocks, old.discrete, old.copies)

    def after(self, x: Array, step: Step, length: float) -> Array:
        factors = np.exp(np.minimum(np.maximum(length * step[0], -30.0), 30.0))
        y = np.minimum(np.maximum(x * factors + length * step[1], self._low), self._high)
        y[np.abs(y) < LARGEST**-2] = 0
        return y

    def part(self, x: Array, name: str) -> Array:
        return x[self.slices[name]].reshape(self._point.parts[name].shape)

    def typical(self, x: Array) -> Array:
        """For each entry, the size of its part's largest. A part that is zero counts as small."""
        largest = np.maximum.reduceat(np.abs(x), self.starts)
        return np.where(largest > 0, largest, 0.3)[self.owner]

    def only(self, name: str, values: Array | float) -> Array:
        """A vector that is zero outside one part."""
        spread = np.zeros(self.size)
        spread[self.slices[name]] = np.ravel(values)
        return spread

    def unit_powers(self, letter: str, index: int) -> Array:
        """How each entry changes with the unit of one state (n) or input (m)."""
        powers = np.zeros(self.size)
        for name in self.names:
            axes, part = AXES[role(name)], self.part(powers, name)
            if axes == letter.upper():
                rows, columns = below_diagonal(len(self._point.parts["q" if axes == "N" else "r"]))
                part += (columns == index).astype(float) - (rows == index)
            for axis, runs_over in enumerate(axes):
                if runs_over == letter:
                    part.swapaxes(0, axis)[index] += _UNIT_POWERS[axes][axis]
        return powers

    def any_unit(self, rng: Rng) -> Array:
        letter, name = pick(rng, (("n", "q"), ("n", "q"), ("m", "r")))
        return self.unit_powers(letter, pick(rng, range(len(self._point.parts[name]))))


def _few(layout: Layout, rng: Rng) -> Array:
    """Gaussian numbers in one to three entries. A small part is as likely as a large one."""
    z = np.zeros(layout.size)
    for _ in range(pick(rng, (1, 1, 2, 3))):
        at = layout.slices[pick(rng, layout.names)]
        z[pick(rng, range(at.start, at.stop))] = rng.normal()
    return z


def _added(layout: Layout, x: Array, z: Array) -> Step:
    """A step of z in units of each part's size, or by the factor exp(z) for what is positive."""
    return z * layout.positive, z * layout.typical(x) * ~layout.positive


def _stretch_few(layout: Layout, x: Array, rng: Rng) -> Step:
    return _few(layout, rng), 0.0


def _shift_few(layout: Layout, x: Array, rng: Rng) -> Step:
    return _added(layout, x, _few(layout, rng))


def _stretch_many(layout: Layout, x: Array, rng: Rng) -> Step:
    return rng.normal(size=layout.size) * (rng.random(layout.size) < 0.5), 0.0


def _shift_part(layout: Layout, x: Array, rng: Rng) -> Step:
    chosen = layout.owner == pick(rng, range(len(layout.names)))
    return _added(layout, x, rng.normal(size=layout.size) * chosen / 2)


def _shift_all(layout: Layout, x: Array, rng: Rng) -> Step:
    return _added(layout, x, rng.normal(size=layout.size) / 4)


def _scale_part(layout: Layout, x: Array, rng: Rng) -> Step:
    return layout.only(pick(rng, layout.names), rng.normal()), 0.0


def _scale_parts(layout: Layout, x: Array, rng: Rng) -> Step:
    """Whole powers of one factor, as in a change of the units of time, cost or input."""
    powers = np.round(rng.normal(size=len(layout.names)))
    return powers[layout.owner] * rng.normal(), 0.0


def _change_unit(layout: Layout, x: Array, rng: Rng) -> Step:
    """Of one state or input, in all the parts or in some of them."""
    chosen = rng.random(len(layout.names)) < pick(rng, (1, 0.6))
    return layout.any_unit(rng) * chosen[layout.owner] * rng.normal(), 0.0


def _shift_spectrum(layout: Layout, x: Array, rng: Rng) -> Step:
    if not layout.squares:
        return 0.0, 0.0
    name = pick(rng, layout.squares)
    M = layout.part(x, name)
    size = np.abs(M.diagonal()).max() or np.abs(M).max() or 1.0
    return 0.0, layout.only(name, rng.normal() * size * np.eye(len(M)))


def leap(layout: Layout, rng: Rng) -> Step:
    """One part, many orders of magnitude larger or smaller. A wrong exponent shows only far out."""
    orders = pick(rng, (-1, 1)) * rng.uniform(1, 7)
    return layout.only(pick(rng, layout.names), orders * np.log(10)), 0.0


def restructure(layout: Layout, x: Array, rng: Rng) -> Step:
    """A jump to a part with more structure, or with one entry zero or of the other sign."""
    name = pick(rng, layout.names)
    M = layout.part(x, name)
    if role(name) in POSITIVE:
        target = pick(rng, (1.0, M.min(), M.max()))
        return layout.only(name, np.log(target / M)), 0.0
    ways = ["zero", "negate", "zero entry", "zero entry", "negate entry", "negate entry", "drop"]
    if M.ndim == 2 and min(M.shape) > 1:
        ways += ["rank one", "orthogonal", "diagonal"]
        ways += ["symmetric", "skew", "triangular", "Jordan"] * (name in layout.squares)
    return 0.0, layout.only(name, _structured(M, pick(rng, ways), rng) - M)


def _structured(M: Array, way: str, rng: Rng) -> Array:
    if way in ("rank one", "orthogonal"):
        U, singular, V = np.linalg.svd(M, full_matrices=False)
        return singular[0] * (U[:, :1] @ V[:1] if way == "rank one" else U @ V)
    entry = (np.arange(M.size) == pick(rng, range(M.size))).reshape(M.shape)
    results: dict[str, Callable[[], Array]] = {
        "zero": lambda: 0 * M,
        "negate": lambda: -M,
        "zero entry": lambda: np.where(entry, 0, M),
        "negate entry": lambda: np.where(entry, -M, M),
        "drop": lambda: np.where(np.abs(M) < np.abs(M).max() / 4, 0, M),
        "diagonal": lambda: M * np.eye(*M.shape),
        "symmetric": lambda: (M + M.T) / 2,
        "skew": lambda: (M - M.T) / 2,
        "triangular": lambda: np.triu(M),
        "Jordan": lambda: M[0, 0] * np.eye(len(M)) + np.abs(M).max() * np.eye(len(M), k=1),
    }
    return results[way]()


def onward(layout: Layout, x: Array, earlier: Array, rng: Rng) -> Step:
    """The way from an earlier point, once more. It follows a ridge that single steps fall off."""
    by_factor = layout.positive | ((x * earlier > 0) & (rng.random() < 0.7))
    ratios = np.where(by_factor, x, 1) / np.where(by_factor, earlier, 1)
    return np.log(ratios), np.where(by_factor, 0, x - earlier)


# Steps whose length a descent adapts, each with the length that it starts from.
SCALED: dict[Callable[[Layout, Array, Rng], Step], float] = {
    _stretch_few: 1.0,
    _shift_few: 0.5,
    _stretch_many: 0.4,
    _shift_part: 0.5,
    _shift_all: 0.3,
    _scale_part: 1.5,
    _scale_parts: 1.0,
    _change_unit: 1.0,
    _shift_spectrum: 0.5,
}
