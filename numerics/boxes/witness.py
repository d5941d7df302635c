"""The nearest point of a growing box at which the loop fails. Doubles search, and Routh decides."""

import math
from dataclasses import dataclass
from decimal import ROUND_DOWN, ROUND_UP, Context
from fractions import Fraction

import numpy as np
from scipy.optimize import minimize

from lqcheck.numerics.boxes.budget import Budget
from lqcheck.numerics.boxes.doubles import Sampler, to_float
from lqcheck.numerics.boxes.loop import Box, Point, box_at, scale_of
from lqcheck.numerics.rigorous.intervals import End, Undefined
from lqcheck.numerics.types import Array

# The scales at which every ray is sampled. The steps are of 19%, and longer toward both ends.
_SCALES = 2.0 ** np.r_[-40:-8:4, -8:-4, -4:6:0.25, 6:12, 12:41:4]
_SECONDS_OF_RAYS = 1.0  # estimated; it sets how many rays there are
_FEWEST_RAYS, _MOST_RAYS = 8, 300
_POLISHED = 3  # of the best rays
_CLOSE = 1e-7  # a witness is sought this far past the boundary, as a share of its scale
_OVERSHOOTS = (_CLOSE, 1e-5, 1e-3, 0.1, 1.0)  # more, where doubles misplace the boundary


@dataclass(frozen=True)
class Failure:
    """A point that the stable box does not reach, and the least scale that holds it.

    `cause` is "unstable" if the loop is not stable there. It is "undefined" if the model has no
    value there or on the way there, as when a denominator passes through zero.
    """

    point: Point
    scale: End
    cause: str


class WitnessSearch:
    """Looks along rays from the nominal point.

    A ray is a vector z in [−1, 1]ᵈ. At scale k it reaches, in each parameter, the share |z| of the
    way to one end of its range at that scale. So nothing here depends on units.
    """

    def __init__(self, sampler: Sampler, ranges: Box) -> None:
        self.sampler, self.ranges, family = sampler, ranges, sampler.family
        self.loop, self.names = family.loop, family.names
        room = [[to_float(end - self.loop.nominal[n]) for end in ranges[n]] for n in self.names]
        self.down: Array = -np.array(room)[:, 0]
        self.up: Array = np.array(room)[:, 1]
        self._divisors = list(map(family.as_expression, family.divisors))
        nominal = self.loop.ranges({})
        self._positive = [nominal.of(divisor)[0] > 0 for divisor in self._divisors]

    def first(self, budget: Budget) -> Failure | None:
        """The best failure that rays lead to."""
        rays = self._rays()
        crossings = self._crossings(rays, _SCALES, 6)
        found: list[tuple[Array, float]] = []
        for i in np.argsort(crossings, kind="stable")[:_POLISHED]:
            if math.isfinite(crossings[i]) and (not found or budget.left > 0):
                found.append(self._polished(rays[i], crossings[i]))
        confirmed = (self._confirmed(*each, budget) for each in sorted(found, key=lambda f: f[1]))
        return next(filter(None, confirmed), None)

    def near(self, point: Point, budget: Budget) -> Failure | None:
        """The best failure found from a point that seems to fail."""
        direct = self.failure_at(point)
        change = np.array([to_float(point[n] - self.loop.nominal[n]) for n in self.names])
        reach = self._ray_to(change)
        if not 0 < (scale := np.abs(reach).max()) < math.inf:
            return direct
        better = self._confirmed(*self._polished(reach / scale, scale), budget)
        if direct and not (better and better.scale <= direct.scale):
            return self._pulled_in(direct, Fraction(0), budget)
        return better

    def failure_at(self, point: Point) -> Failure | None:
        """The point as a failure, if it is proved to be one."""
        scale = scale_of(point, self.ranges, self.loop.nominal)
        try:
            ranges = self.loop.ranges(box_at(point))
            for divisor, positive in zip(self._divisors, self._positive, strict=True):
                low, high = ranges.of(divisor)
                if high <= 0 if positive else low >= 0:
                    return Failure(point, scale, "undefined")
            stable = self.loop.is_stable(point)
        except Undefined as error:
            return Failure(point, scale, "undefined") if error.surely else None
        return Failure(point, scale, "unstable") if stable is False else None

    def _rays(self) -> Array:
        """The corners, or as many as can be afforded; the axes; and others at random."""
        count = _SECONDS_OF_RAYS / (self.sampler.cost * len(_SCALES) / 2)
        count, d = int(np.clip(count, _FEWEST_RAYS, _MOST_RAYS)), len(self.names)
        rng = np.random.default_rng(0)
        corners = 1.0 - 2 * (rng.permutation(2**d)[:count, None] >> np.arange(d) & 1)
        inner = rng.uniform(-1, 1, (min(count // 4, 16 * (d - 1)), d))
        rays = np.vstack([corners, np.eye(d), -np.eye(d), inner])
        rays *= np.where(rays > 0, self.up, self.down) > 0
        rays = rays[rays.any(axis=1)]
        return np.unique(rays / np.abs(rays).max(axis=1, keepdims=True), axis=0)

    def _points(self, reaches: Array) -> Array:
        return self.sampler.nominal + reaches * np.where(reaches > 0, self.up, self.down)

    def _ray_to(self, change: Array) -> Array:
        room = np.where(change > 0, self.up, self.down)
        return np.divide(change, room, out=np.zeros(len(room)), where=room > 0)

    def _crossings(self, rays: Array, scales: Array, halvings: int) -> Array:
        """A failing scale of each ray, just past its first. Rays far behind the best get ∞."""
        low, high = np.zeros(len(rays)), np.full(len(rays), np.inf)
        for scale in scales:
            going = np.flatnonzero(np.isinf(high))
            if not len(going) or scale > 1.5 * high.min():
                break
            fails = self.sampler.growth(self._points(scale * rays[going])) >= 0
            high[going[fails]], low[going[~fails]] = scale, scale
        found = np.flatnonzero(np.isfinite(high))
        for _ in range(halvings if len(found) else 0):
            middle = (low[found] + high[found]) / 2
            fails = self.sampler.growth(self._points(middle[:, None] * rays[found])) >= 0
            high[found[fails]], low[found[~fails]] = middle[fails], middle[~fails]
        return high

    def _crossing(self, ray: Array, guess: float) -> float:
        factors = np.r_[0.125:1:0.125, 0.99, 1, 1.0001, 1.01, 1.1]
        return float(self._crossings(ray[None], guess * factors, 26)[0])

    def _polished(self, ray: Array, guess: float) -> tuple[Array, float]:
        """A ray that fails sooner, if a local search finds one: least k with growth ≥ 0."""
        scale = min(self._crossing(ray, guess), guess)
        decay, d = abs(self.sampler.growth(self.sampler.nominal[None])[0]) or 1.0, len(ray)
        if d == 1:
            return ray, scale

        def growth(x: Array) -> Array:
            values = self.sampler.growth(self._points(scale * x[..., -1:] * x[..., :-1]))
            return np.minimum(values / decay, 1e3)

        def slopes(x: Array) -> Array:
            values = growth(np.vstack([x, x - 1e-7 * np.eye(d + 1)]))
            return (values[0] - values[1:]) / 1e-7

        sides = zip(self.down > 0, self.up > 0, strict=True)
        x = minimize(
            lambda x: x[-1],
            np.r_[ray, 1.0],
            jac=lambda x: np.eye(d + 1)[-1],
            method="SLSQP",
            bounds=[*((-float(down), float(up)) for down, up in sides), (0.01, 1.1)],
            constraints={"type": "ineq", "fun": lambda x: growth(x[None]), "jac": slopes},
            options={"maxiter": 30, "ftol": 1e-9},
        ).x
        if (length := np.abs(x[:-1]).max()) > 0:
            turned = (x[:-1] / length).round(6)
            if (sooner := self._crossing(turned, scale * x[-1] * length)) < scale:
                return turned, sooner
        return ray, scale

    def _confirmed(self, ray: Array, scale: float, budget: Budget) -> Failure | None:
        nominal = self.loop.nominal
        change = {
            name: Fraction(scale * z) * abs(Fraction(self.ranges[name][int(z > 0)]) - nominal[name])
            for name, z in zip(self.names, ray, strict=True)
        }
        for overshoot in _OVERSHOOTS:
            if failure := self.failure_at(self._along(change, 1 + Fraction(overshoot))):
                # Doubles may also see a failure late, so the point just before must be stable.
                before = 1 - 100 * Fraction(_CLOSE)
                if overshoot == _CLOSE and not self.failure_at(self._along(change, before)):
                    return failure
                return self._pulled_in(failure, Fraction(0), budget)
        return None

    def _pulled_in(self, failure: Failure, low: Fraction, budget: Budget) -> Failure:
        """Bisects the way to a failure, in exact arithmetic."""
        change = {name: value - self.loop.nominal[name] for name, value in failure.point.items()}
        high = Fraction(1)
        while high - low > _CLOSE * high and budget.left > 0:
            middle = (low + high) / 2
            if nearer := self.failure_at(self._along(change, middle)):
                failure, high = min(failure, nearer, key=lambda each: each.scale), middle
            else:
                low = middle
        return failure

    def _along(self, change: Point, share: Fraction) -> Point:
        """The nominal point plus a share of the change, in decimals that keep 8 digits of that."""
        point = {}
        for name, step in change.items():
            value, moved = self.loop.nominal[name], share * step
            point[name] = value + moved
            if moved and point[name]:
                digits = 8 + max(0, len(str(int(abs(point[name] / moved)))))
                outward = ROUND_UP if (moved > 0) == (point[name] > 0) else ROUND_DOWN
                rounding = Context(prec=digits, rounding=outward)
                point[name] = Fraction(rounding.divide(*point[name].as_integer_ratio()))
        return point
