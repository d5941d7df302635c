"""Judges a regret decomposition: its residual path by path, and its means against exact values."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from lqcheck.checks.results import Measurement, Outcome, Verdict
from lqcheck.checks.tolerances import judge_statistical, mean_equals, most_by_chance, widened
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.regret.decomposition import Decomposition, Parts, side_by_side
from lqcheck.numerics.types import Array

# A path's tolerance is five estimated standard deviations, so far fewer paths than this exceed it.
STRAY_SHARE = 0.05
BLUNT = 0.25  # a tolerance of this share of the terms could hide a wrong one


@dataclass(frozen=True)
class Sample:
    """Totals of independent paths: on their own grid, and at 2, 4, … times its step."""

    levels: tuple[Parts, ...]
    tolerance: Array
    rounding: Array
    coarseness: float

    @classmethod
    def of(cls, batches: Iterable[Decomposition], levels: int = 2) -> "Sample":
        rows = [
            (
                [batch.totals(2**k) for k in range(levels)],
                batch.tolerance(),
                batch.rounding(),
                batch.paths.coarseness,
            )
            for batch in batches
        ]
        totals, tolerances, roundings, coarseness = zip(*rows, strict=True)
        joined = tuple(side_by_side(level) for level in zip(*totals, strict=True))
        return cls(joined, np.hstack(tolerances), np.hstack(roundings), max(coarseness))

    @property
    def parts(self) -> Parts:
        return self.levels[0]


def rms(values: Array) -> float:
    return float(np.hypot.reduce(values, initial=0.0)) / math.sqrt(len(values))


def strays(sample: Sample, level: float) -> Measurement:
    """How many residuals exceed their own tolerance. The count is binomial whatever their law."""
    count = len(sample.tolerance)
    outside = int((~(np.abs(sample.parts.residual) <= sample.tolerance)).sum())
    allowed = most_by_chance(level, count, STRAY_SHARE)
    reason = (
        f"finite time steps may spoil {STRAY_SHARE:.0%} of the {count} paths; "
        f"binomial test, false-alarm chance {level:.1e}"
    )
    return Measurement("paths on which R ≠ α + M", outside, 0.0, allowed, reason)


def agreement(stray: Measurement, total: int, what: str) -> str:
    """What `strays` found, in a sentence. `what` names the paths."""
    kept = total - int(stray.observed)
    which = f"all {total}" if kept == total else f"{kept} of {total}"
    return f"R = α + M on {which} {what}, to within the error of the time steps."


def sizes(sample: Sample) -> list[Measurement]:
    """The residual beside its tolerance and the terms."""
    parts = sample.parts
    figures = (
        ("typical size of R − α − M", parts.residual, "R_T − α_T − M_T"),
        (
            "typical size allowed for it",
            sample.tolerance,
            "from the change when the step is doubled",
        ),
        ("typical squared deviation", parts.deviation, "the first integral of α_T"),
        ("typical terminal correction", parts.terminal, "the second integral of α_T"),
        (
            "typical martingale",
            parts.martingale,
            "M_T; each typical size is a root mean square over the paths",
        ),
    )
    return [Measurement(name, rms(values), None, None, why) for name, values, why in figures]


def judge_paths(
    sample: Sample, tests: list[Measurement], summary: str, remedy: str, negligible: float = 0.0
) -> Outcome:
    outcome = judge_statistical([*tests, *sizes(sample)], summary)
    if outcome.verdict is Verdict.HOLDS:
        require_power(sample, remedy, negligible)
    return outcome


def require_power(sample: Sample, remedy: str, negligible: float = 0.0) -> None:
    """Refuse a pass that a wrong term would have earned too, unless it would be `negligible`."""
    parts, tolerance = sample.parts, sample.tolerance
    size = rms(np.abs(parts.deviation) + np.abs(parts.terminal) + np.abs(parts.martingale))
    if size and not rms(tolerance) <= max(BLUNT * size, negligible):
        raise UndecidedError(
            f"The residual's tolerance, {rms(tolerance):.2g}, is too wide beside terms of size "
            f"{size:.2g}. {remedy}"
        )


def order(sample: Sample, level: float) -> Measurement | None:
    """The power of the step by which the residual falls; None if it is down to rounding."""
    residuals = np.abs([parts.residual for parts in sample.levels])
    if np.median(residuals[0]) <= np.median(sample.rounding) or not residuals.all():
        return None
    slopes = np.diff(np.log2(residuals), axis=0)
    fit = mean_equals("order at which R − α − M falls to 0", slopes.mean(axis=0), 1.0, level)
    curvature = float(np.ptp(slopes.mean(axis=1)))
    why = "the change in the order when the step is doubled"
    return replace(widened(fit, curvature, why), relation=">=")


def sampled_mean(
    name: str, fine: Array, coarse: Array, expected: float, rounding: float, level: float
) -> Measurement:
    """A Monte Carlo mean against its exact value.

    Paths are exact, so the only bias is the trapezoid rule's. That is of second order: a third of
    the change from `fine` to `coarse`, where the step is doubled. The whole change is allowed.
    """
    bias = abs(float((coarse - fine).mean())) + rounding
    return widened(
        mean_equals(name, fine, expected, level), bias, "the error from finite time steps"
    )
