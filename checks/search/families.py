"""The kinds of system on which bounds tend to be tight, and random draws from them."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from lqcheck.checks.search.points import Point
from lqcheck.numerics.linear.kronecker import solve_doubles
from lqcheck.numerics.types import Array

T = TypeVar("T")
Parts = dict[str, Array]
Rng = np.random.Generator

_EXTREMES = (3.0, 10.0, 100.0, 1000.0)  # how far a family's own trait is taken
_RESCALED = 0.2  # the share of draws in which one matrix is made very large or very small
_SPECTRAL_RADII = (0.1, 0.5, 0.9, 0.99, 1.0, 1.1, 2.0, 5.0)  # of a plant in discrete time


def pick(rng: Rng, options: Sequence[T]) -> T:
    return options[int(rng.random() * len(options))]


def any_matrix(rng: Rng, rows: int, columns: int) -> Array:
    """Entries of order one: Gaussian, or with a structure that makes inequalities tight."""
    M = rng.normal(size=(rows, columns))
    style = pick(rng, ("full", "full", "full", "rank one", "identity", "signs", "one entry"))
    if style == "rank one":
        return M[:, :1] * M[:1]
    if style == "identity":
        return np.eye(rows, columns) * np.sign(M[0, 0])
    if style == "signs":
        return np.sign(M) if rng.random() < 0.5 else np.ones_like(M)
    if style == "one entry":
        return M * (np.abs(M) == np.abs(M).max())
    return M


def any_weight(rng: Rng, size: int) -> tuple[Array, Array]:
    """The diagonal and the shear of a positive definite matrix."""
    diagonal, shear = rng.lognormal(0, 1, size), rng.normal(size=size * (size - 1) // 2)
    style = pick(rng, ("identity", "multiple", "above one", "modest", "modest", "wide"))
    if style in ("identity", "multiple"):
        return np.full(size, 1.0 if style == "identity" else diagonal[0] ** 2), 0 * shear
    sheared = rng.random() < 0.5
    if style == "above one":  # papers often assume Q ⪰ I and R ⪰ I
        return 1 + diagonal**2, sheared * shear / 4
    return diagonal ** (3 if style == "wide" else 1), sheared * shear


def _generic(rng: Rng, n: int, m: int, extreme: float) -> Parts:
    """Gaussian A and B, in units of time and input that vary. A is stable a third of the time."""
    time, unit = extreme ** rng.uniform(-0.5, 0.5, 2)
    A = rng.normal(size=(n, n)) - pick(rng, (0, 0, 1.5 * n**0.5)) * np.eye(n)
    return {"A": time * A, "B": unit * rng.normal(size=(n, m))}


def _barely_stabilizable(rng: Rng, n: int, m: int, extreme: float) -> Parts:
    """The last mode is unstable or nearly so, and the input hardly reaches it."""
    A, B = np.triu(rng.normal(size=(n, n))), rng.normal(size=(n, m))
    A[-1, -1] = pick(rng, (1, 1 / extreme, -1 / extreme))
    B[-1] /= extreme
    return {"A": A, "B": B}


def _non_normal(rng: Rng, n: int, m: int, extreme: float) -> Parts:
    """Stable modes, coupled one way and strongly."""
    A = np.sqrt(extreme) * np.triu(rng.normal(size=(n, n)), 1) - np.diag(rng.uniform(0.5, 2, n))
    return {"A": A, "B": rng.normal(size=(n, m)) / pick(rng, (1, extreme))}


def _cheap_control(rng: Rng, n: int, m: int, extreme: float) -> Parts:
    """The input costs little, and so do the states that it drives; yet the gain is modest."""
    unit = np.where(np.arange(n) < max(1, n - m), 1.0, 1 / extreme)
    coupling = np.minimum(1, unit[None, :] / unit[:, None]) * np.triu(rng.normal(size=(n, n)), 1)
    D = 2 * coupling - np.diag(rng.uniform(0.5, 3, n))
    return {"D": D, "L": rng.normal(size=(m, n)) / 2, "q": unit**2, "r": np.full(m, extreme**-2)}


def _jordan(rng: Rng, n: int, m: int, extreme: float) -> Parts:
    """A closed loop with given Jordan blocks, in a basis that may be near to orthogonal."""
    return {"P": np.eye(n) + rng.normal(size=(n, n)) / extreme, "L": rng.normal(size=(m, n)) / 2}


def _symmetric(rng: Rng, n: int, m: int, extreme: float) -> Parts:
    """A is symmetric, skew or zero, plus a multiple of I. The inputs often act alike."""
    M = any_matrix(rng, n, n)
    A = pick(rng, (M + M.T, M - M.T, -M @ M.T, 0 * M, np.diag(np.diag(M))))
    A = A + pick(rng, (0, 0, 1, -1, -1 / extreme, -extreme)) * np.eye(n)
    return {"A": A, "B": np.eye(n, m) if rng.random() < 0.5 else any_matrix(rng, n, m)}


def _chain(rng: Rng, n: int, m: int, extreme: float) -> Parts:
    """Integrators, lags or delays in a row or in a ring, with the input at the end."""
    A = pick(rng, (1, 1, extreme**0.5, extreme**-0.5)) * np.eye(n, k=1)
    A[-1] += pick(rng, (0 * A[0], np.eye(n)[0], rng.normal(size=n)))
    A += pick(rng, (0, 0, 1, -1, -0.5, -1 / extreme)) * np.eye(n)
    return {"A": A, "B": np.eye(n, m)[::-1] * pick(rng, (1, 1, extreme, 1 / extreme))}


def _oscillating(rng: Rng, n: int, m: int, extreme: float) -> Parts:
    """Modes on the edge of stability, or just to one side of it."""
    M = rng.normal(size=(n, n))
    A = M - M.T + pick(rng, (0, 1, -1, -1)) * np.diag(rng.random(n)) / extreme
    return {"A": A, "B": rng.normal(size=(n, m)) / pick(rng, (1, extreme))}


def _sparse(rng: Rng, n: int, m: int, extreme: float) -> Parts:
    """Small whole numbers, many of them zero, as in a textbook's example."""
    A, B = np.round(rng.normal(size=(n, n))), np.round(0.8 * rng.normal(size=(n, m)))
    B[-1, 0] = 1
    return {"A": A, "B": B}


def _badly_scaled(rng: Rng, n: int, m: int, extreme: float) -> Parts:
    """Each of A, B, Q and R has a size of its own, and each state may have a unit of its own."""
    a, b, q, r = (10 * extreme) ** rng.uniform(-1, 1, 4)
    unit = pick(rng, (1.0, extreme)) ** rng.uniform(-0.5, 0.5, (n, 1))
    plant = _generic(rng, n, m, 1.0)
    A, B = a * plant["A"] * unit / unit.T, b * plant["B"] * unit
    return {"A": A, "B": B, "q": np.full(n, q), "r": np.full(m, r)}


def _repeated(rng: Rng, n: int, m: int, extreme: float) -> Parts:
    """The system of which `draw` takes several copies."""
    return pick(rng, (_generic, _symmetric, _badly_scaled))(rng, n, m, extreme)


FAMILIES: dict[str, Callable[[Rng, int, int, float], Parts]] = {
    "generic": _generic,
    "jordan": _jordan,
    "cheap-control": _cheap_control,
    "barely-stabilizable": _barely_stabilizable,
    "non-normal": _non_normal,
    "symmetric": _symmetric,
    "repeated": _repeated,
    "chain": _chain,
    "oscillating": _oscillating,
    "sparse": _sparse,
    "badly-scaled": _badly_scaled,
}


def draw(
    rng: Rng, family: str, states: int, inputs: Sequence[int] | None = None, discrete: bool = False
) -> Point:
    """One system. By default it has from one input to one more than it has states."""
    n, extreme = states, pick(rng, _EXTREMES)
    m = pick(rng, inputs or (1, 1, n, n, n + 1, pick(rng, range(1, n + 1))))
    copies = 1
    if family == "repeated":
        m = m if inputs or m % n == 0 else pick(rng, _divisors(n)[1:] or [m])
        copies = pick(rng, [k for k in _divisors(n)[1:] if m % k == 0] or [1])
        n, m = n // copies, m // copies
    parts = FAMILIES[family](rng, n, m, extreme)
    blocks = _block_sizes(rng, n) if family == "jordan" else ()
    if blocks:
        parts["rates"] = rng.lognormal(0.3, 0.7, len(blocks))
    if discrete and "A" in parts:
        parts["A"] = _in_discrete_time(rng, parts["A"], family)
    for name, size in (("q", n), ("r", m)):
        if family == "cheap-control":  # its weights are balanced against each other already
            diagonal, shear = rng.lognormal(0, 1, size), np.zeros(size * (size - 1) // 2)
        else:
            diagonal, shear = any_weight(rng, size)
        parts[name], parts[f"{name}_shear"] = parts.get(name, 1.0) * diagonal, shear
    if "A" in parts and rng.random() < _RESCALED:
        name = pick(rng, "ABqr")
        parts[name] = parts[name] * 10.0 ** pick(rng, (-4, -3, -2, -1, 1, 2, 3, 4))
    return Point(family, parts, blocks, discrete, copies)


def _divisors(n: int) -> list[int]:
    return [k for k in range(1, n + 1) if n % k == 0]


def _block_sizes(rng: Rng, states: int) -> tuple[int, ...]:
    sizes = [1]
    for _ in range(states - 1):
        if rng.random() < 0.5:
            sizes.append(0)
        sizes[-1] += 1
    return tuple(sorted(sizes, reverse=True))


def _in_discrete_time(rng: Rng, A: Array, family: str) -> Array:
    """A as it is, or scaled to a spectral radius, or sampled by the trapezoid rule.

    Sampling takes the imaginary axis to the unit circle, so it keeps a mode near the edge there.
    """
    near_edge = family in ("barely-stabilizable", "oscillating")
    way = "sampled" if near_edge else pick(rng, ("as it is", "scaled", "sampled"))
    radius, unit = np.abs(np.linalg.eigvals(A)).max(), np.eye(len(A))
    if way == "as it is" or radius < 1e-6:
        return A
    if way == "scaled":
        return A * pick(rng, _SPECTRAL_RADII) / radius
    half_step = A * pick(rng, (0.01, 0.2, 0.8)) / radius
    return solve_doubles(unit - half_step, unit + half_step)
