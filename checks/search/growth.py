"""Larger systems made from a small one on which a bound is nearly tight.

A bound that fails only with many states usually has the wrong dependence on their number. Its worst
case then repeats the pattern of the worst case with fewer states, which is far easier to find.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from lqcheck.checks.search.families import Rng, pick
from lqcheck.checks.search.points import AXES, Point, below_diagonal, role
from lqcheck.numerics.types import Array

Indices = np.ndarray

_WAYS = ("alike", "apart", "merged", "banded")
_OWN_WAY = 0.2  # the chance that a part of the plant grows in another way than the rest
_FLATTENED = 0.15  # the chance that a part's entries get one size, as a bound on each would allow
_SMALLEST, _EDGE_STEPS = 1 / 16, 5  # how far a part is scaled down, and the bisections back up


def grown(rng: Rng, point: Point, states: int, inputs: Sequence[int] | None) -> Point:
    """A random extension to more states. The point must not prescribe Jordan blocks."""
    point = point.expanded()
    n, m = point.shape
    more_inputs = m + states - n
    keeps_pace = m >= n and (inputs is None or more_inputs in inputs)
    # For each new state or input, the old one that it takes after.
    origins = {"n": _origins(rng, n, states), "m": np.arange(m)}
    if keeps_pace:
        origins["m"] = np.concatenate([origins["n"], np.arange(n, m)])
    usual = pick(rng, _WAYS)
    parts = {}
    for name, part in point.parts.items():
        axes = AXES[role(name)]
        way = pick(rng, _WAYS) if _is_free(name) or rng.random() < _OWN_WAY else usual
        if axes in ("N", "M"):
            larger = _grown_shear(part, origins[axes.lower()], way)
        elif len(axes) == 2 and (axes == "nn" or keeps_pace):
            larger = _grown_matrix(part, origins[axes[0]], origins[axes[1]], way)
        else:
            larger = part[np.ix_(*(origins[letter] for letter in axes))]
        if len(axes) == 2 and rng.random() < _FLATTENED:
            larger = np.sign(larger) * np.abs(larger).max()
        parts[name] = larger
    return point.with_parts(parts)


def scaled_to_fit(rng: Rng, point: Point, score: Callable[[Point], float]) -> tuple[float, Point]:
    """The score and the point, with one part scaled down until the hypotheses are just met.

    A matrix's norm grows with its size, so an extension often breaks a hypothesis that bounds it.
    """
    best = score(point), point
    arrays = [name for name in point.parts if len(AXES[role(name)]) == 2 or name.endswith("vector")]
    if math.isfinite(best[0]):
        return best
    name = pick(rng, [name for name in arrays if _is_free(name)] or arrays[:1])
    inside, outside, factor = _SMALLEST, 1.0, _SMALLEST
    for _ in range(1 + _EDGE_STEPS):
        scaled = point.with_parts({name: factor * point.parts[name]})
        if math.isfinite(found := score(scaled)):
            inside, best = factor, (found, scaled)
        elif factor == _SMALLEST:
            break
        else:
            outside = factor
        factor = math.sqrt(inside * outside)
    return best


def _is_free(name: str) -> bool:
    return name != role(name)


def _origins(rng: Rng, old: int, new: int) -> Indices:
    extra = rng.integers(old, size=pick(rng, (1, new - old)))
    return np.sort(np.concatenate([np.arange(old), np.resize(extra, new - old)]))


def _grown_matrix(M: Array, rows: Indices, columns: Indices, way: str) -> Array:
    """The ways differ in how two states that take after the same one act on each other."""
    i, j = np.indices((len(rows), len(columns)))
    if way == "banded":  # each diagonal goes on as it was, and the new ones as the outermost
        offsets = np.clip(j - i, 1 - M.shape[0], M.shape[1] - 1)
        return np.vectorize(lambda offset: np.median(M.diagonal(offset)))(offsets)
    larger = M[np.ix_(rows, columns)]
    twins = (rows[i] == columns[j]) & (i != j)
    if way == "merged":  # as each acts on itself, which keeps the rank
        return larger
    if way == "apart" or min(M.shape) == 1:  # not at all
        return np.where(twins, 0.0, larger)
    first = np.minimum(rows[i], min(M.shape) - 2)  # as the old one and its neighbour do
    return np.where(twins, np.where(i < j, M[first, first + 1], M[first + 1, first]), larger)


def _grown_shear(shear: Array, origins: Indices, way: str) -> Array:
    size = origins.max() + 1
    triangle = np.zeros((size, size))
    triangle[below_diagonal(size)] = shear
    return _grown_matrix(triangle, origins, origins, way)[below_diagonal(len(origins))]
