"""A claim's free variables and its second plant: how they are drawn, and their values at a point.

A variable is stored in the parts "name:role" of a point. Two kinds are stored so that they stay
valid while the search moves: a fraction as its odds, and a stabilizing gain as its offset from the
optimal one. `fixed` replaces those by the values themselves, which is what a witness needs.
"""

import math
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from lqcheck.checks.search.arithmetic import Matrix, Number
from lqcheck.checks.search.case import Case
from lqcheck.checks.search.families import Parts, Rng, any_matrix, any_weight, pick
from lqcheck.checks.search.loops import RoughLoop
from lqcheck.checks.search.points import AXES, Point, weight
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.types import Array

KINDS = (
    "positive",
    "real",
    "fraction",
    "count",
    "vector",
    "input-vector",
    "matrix",
    "symmetric",
    "definite",
    "input-definite",
    "gain",
    "stabilizing-gain",
)

LARGEST_COUNT = 100  # a claim may loop that many times in every trial

# The roles of the two parts from which `weight` builds a positive definite matrix.
_FACTORS = {"definite": ("diagonal", "shear"), "input-definite": ("input-diagonal", "input-shear")}

# A free matrix is often a perturbation, and a wrong power of its norm shows only when it is tiny. A
# descent seldom gets there if the bound is tight for large ones, so this share starts there.
_TINY, _TINY_ORDERS = 1 / 3, (2, 7)

_GAIN_ATTEMPTS = 8  # offsets that are tried for one stabilizing gain
_EDGE_STEPS = 8  # bisections toward the edge of the stabilizing gains


def draw_second_plant(rng: Rng, point: Point) -> Parts:
    n, m = len(point.parts["q"]), len(point.parts["r"])
    # The worst difference tends to lie in A alone or in B alone, and at the radius or near zero.
    on_A, on_B = pick(rng, ((1, 1), (1, 0.01), (0.01, 1), (1, 0), (0, 1)))
    return {
        "dA": on_A * any_matrix(rng, n, n),
        "dB": on_B * any_matrix(rng, n, m),
        "share": np.array([pick(rng, (1, 1, 1, 1, 0.1, 0.003))]),
    }


def draw_variable(rng: Rng, name: str, kind: str, point: Point) -> Parts:
    """The parts of one variable, for one copy of the point's system."""
    n, m = len(point.parts["q"]), len(point.parts["r"])
    size = np.exp(pick(rng, (0.5, 1.5, 3, 6)) * rng.normal())
    if kind in _FACTORS:
        diagonal, shear = any_weight(rng, n if kind == "definite" else m)
        first, second = _FACTORS[kind]
        return {f"{name}:{first}": size * diagonal, f"{name}:{second}": shear}
    if kind == "count":  # rounded up by `value`, so that the search can vary it like any other part
        return {f"{name}:count": np.array([LARGEST_COUNT ** rng.uniform(-0.2, 1)])}
    if kind == "stabilizing-gain":
        offset = np.zeros((m, n))  # if doubles cannot solve the system, its trial is left out
        with suppress(UndecidedError, np.linalg.LinAlgError), np.errstate(all="ignore"):
            offset = _stabilizing_offset(rng, Case(RoughLoop.at(point)))
        return {f"{name}:offset": offset}
    if kind in ("positive", "fraction"):
        return {f"{name}:{'odds' if kind == 'fraction' else kind}": np.array([size])}
    axes = AXES[kind]
    rows, columns = {"": (1, 1), "n": (n, 1), "m": (m, 1), "nn": (n, n), "mn": (m, n)}[axes]
    is_matrix = len(axes) == 2
    if is_matrix and rng.random() < _TINY:
        size = 10 ** -rng.uniform(*_TINY_ORDERS)
    value = size * any_matrix(rng, rows, columns)
    return {f"{name}:{kind}": value if is_matrix else value.ravel()}


def fixed(point: Point, kinds: Mapping[str, str], case: Case) -> Point:
    """The point with each odds and each offset replaced by the value that it stands for."""
    for name, kind in kinds.items():
        if (odds := point.parts.get(f"{name}:odds")) is not None:
            point = point.with_parts({f"{name}:{kind}": odds / (1 + odds)}, (f"{name}:odds",))
        if (offset := point.parts.get(f"{name}:offset")) is not None:
            gain = case.L + _gain_unit(case) * offset
            point = point.with_parts({f"{name}:{kind}": gain}, (f"{name}:offset",))
    return point


def value(name: str, kind: str, parts: Mapping[str, Matrix]) -> Number:
    """A variable at a fixed point, in doubles or in rationals."""
    if kind in _FACTORS:
        return weight(*(parts[f"{name}:{factor}"] for factor in _FACTORS[kind]))
    part = parts[f"{name}:{kind}"]
    if kind == "count":
        return min(int(math.ceil(part[0])), LARGEST_COUNT)  # noqa: RUF046  (FLINT gives its own type)
    if kind == "symmetric":
        return (part + part.T) / 2
    return part.copy() if AXES[kind] else part[0]


def require_kind(case: Case, kind: str, variable: Number) -> None:
    """Leaves the case out unless the variable is of its kind, where its parts do not ensure it."""
    if kind == "fraction":
        case.assume(variable < 1)
    if kind == "stabilizing-gain":
        case.assume(_stabilizes(case, variable))


def _stabilizes(case: Case, gain: Matrix) -> bool:
    return bool(case._decay_of(case.A + case.B @ gain) > 0)


def _gain_unit(case: Case) -> float:
    """The size of a change in the gain that moves the loop by about its own size."""
    speed = 1.0 if case._loop.discrete else np.abs(case.D).max()
    return float(speed / np.abs(case.B).max())


def _stabilizing_offset(rng: Rng, case: Case) -> Array:
    """Near the optimal gain, far from it, or near the edge of stability.

    The stabilizing gains are not convex, so an offset is not just shortened until it stabilizes.
    """
    unit = _gain_unit(case)

    def stabilizes(offset: Array) -> bool:
        return _stabilizes(case, case.L + unit * offset)

    inside, outside = np.zeros_like(case.L), None
    for attempt in range(_GAIN_ATTEMPTS):
        if rng.random() < 0.2:  # a multiple of the optimal gain, zero among them
            offset = pick(rng, (-1, -0.49, -0.3, 0.1, 1, 30)) * case.L / unit
        else:
            size = 10 ** (rng.uniform(-2, 2) - attempt / 3)
            offset = size * any_matrix(rng, case.inputs, case.states)
        if stabilizes(offset):
            inside = offset
            break
        outside = offset
    if outside is not None and (rng.random() < 0.3 or not inside.any()):
        for _ in range(_EDGE_STEPS):
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if stabilizes(middle) else (inside, middle)
    return inside
