"""Hypothesis strategies for the kinds of system on which bounds tend to be tight.

Every strategy here is made of booleans. For a number, Hypothesis also tries constants that it
mines from whichever modules are loaded, and caches those in the working folder: the search would
then depend on more than its seed, and leave files behind.
"""

import functools
from collections.abc import Callable, Sequence
from typing import TypeVar

import hypothesis
import numpy as np
from hypothesis import strategies as st

from lqcheck.checks.search.points import Point
from lqcheck.numerics.types import Array

T = TypeVar("T")
Parts = dict[str, Array]
Rng = np.random.Generator


def _generic(rng: Rng, n: int, m: int, extreme: float) -> Parts:
    """Gaussian A and B, in units of time and input that vary."""
    time, unit = extreme ** rng.uniform(-0.5, 0.5, 2)
    return {"A": time * rng.normal(size=(n, n)), "B": unit * rng.normal(size=(n, m))}


def _barely_stabilizable(rng: Rng, n: int, m: int, extreme: float) -> Parts:
    """The last mode is unstable or nearly so, and the input hardly reaches it."""
    A, B = np.triu(rng.normal(size=(n, n))), rng.normal(size=(n, m))
    A[-1, -1] = rng.choice([1, 1 / extreme, -1 / extreme])
    B[-1] /= extreme
    return {"A": A, "B": B}


def _non_normal(rng: Rng, n: int, m: int, extreme: float) -> Parts:
    """Stable modes, coupled one way and strongly."""
    A = np.sqrt(extreme) * np.triu(rng.normal(size=(n, n)), 1) - np.diag(rng.uniform(0.5, 2, n))
    return {"A": A, "B": rng.normal(size=(n, m)) / rng.choice([1, extreme])}


def _cheap_control(rng: Rng, n: int, m: int, extreme: float) -> Parts:
    """The input costs little, and so do the states that it drives; yet the gain is modest."""
    unit = np.where(np.arange(n) < max(1, n - m), 1.0, 1 / extreme)
    coupling = np.minimum(1, unit[None, :] / unit[:, None]) * np.triu(rng.normal(size=(n, n)), 1)
    D = 2 * coupling - np.diag(rng.uniform(0.5, 3, n))
    return {"D": D, "L": rng.normal(size=(m, n)) / 2, "q": unit**2, "r": np.full(m, extreme**-2)}


def _jordan(rng: Rng, n: int, m: int, extreme: float) -> Parts:
    """A closed loop with given Jordan blocks, in a basis that may be near to orthogonal."""
    return {"P": np.eye(n) + rng.normal(size=(n, n)) / extreme, "L": rng.normal(size=(m, n)) / 2}


FAMILIES: dict[str, Callable[[Rng, int, int, float], Parts]] = {
    "generic": _generic,
    "jordan": _jordan,
    "cheap-control": _cheap_control,
    "barely-stabilizable": _barely_stabilizable,
    "non-normal": _non_normal,
}


def _bits(count: int) -> st.SearchStrategy[int]:
    return st.tuples(*[st.booleans()] * count).map(
        lambda bits: sum(bit << place for place, bit in enumerate(bits))
    )


def _among(options: Sequence[T]) -> st.SearchStrategy[T]:
    return _bits(len(options).bit_length() + 1).map(lambda k: options[k % len(options)])


@st.composite
def _block_sizes(draw: st.DrawFn, states: int) -> tuple[int, ...]:
    sizes = [1]
    for _ in range(states - 1):
        if draw(st.booleans()):
            sizes.append(0)
        sizes[-1] += 1
    return tuple(sorted(sizes, reverse=True))


@st.composite
def systems(draw: st.DrawFn, families: Sequence[str], states: Sequence[int]) -> Point:
    """Hypothesis chooses the structure, how extreme it is, and the seed of the entries."""
    family, n = draw(_among(families)), draw(_among(states))
    m = draw(_among([1, *range(1, n + 1)]))
    extreme = draw(_among([3.0, 10.0, 100.0, 1000.0]))
    blocks = draw(_block_sizes(n)) if family == "jordan" else ()
    sheared = draw(st.booleans()) and family != "cheap-control"
    rng = np.random.default_rng([draw(_bits(16)), n, m])
    parts = FAMILIES[family](rng, n, m, extreme)
    if blocks:
        parts["rates"] = rng.lognormal(0.3, 0.7, len(blocks))
    for name, size in (("q", n), ("r", m)):
        parts[name] = parts.get(name, 1.0) * rng.lognormal(0, 1, size)
        parts[f"{name}_shear"] = sheared * rng.normal(size=size * (size - 1) // 2)
    return Point(family, parts, blocks)


@functools.lru_cache(maxsize=16)
def generate(
    families: tuple[str, ...], states: tuple[int, ...], count: int, seed: int
) -> tuple[Point, ...]:
    """`count` systems. Every setting is given, so that no profile of the caller's changes them."""
    points: list[Point] = []

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=count,
        database=None,
        derandomize=False,
        deadline=None,
        backend="hypothesis",
        phases=[hypothesis.Phase.generate],
        verbosity=hypothesis.Verbosity.quiet,
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(systems(families, states))
    def collect(point: Point) -> None:
        points.append(point)

    collect()
    return tuple(points)
