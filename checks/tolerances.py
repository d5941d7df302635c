"""Error models that turn data into a tolerance, and measurements into a verdict."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from flint import arb
from scipy.special import bdtrc, stdtrit  # scipy.stats would take a third of a second to import

from lqcheck.checks.results import Measurement, Outcome, Relation, Verdict
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.types import EPS, Array


def mean_equals(name: str, samples: Array, expected: float, level: float) -> Measurement:
    """A two-sided Student test of the mean of independent samples.

    Far tails are sensitive to skew, which costs and regrets have. So the quantile is widened by
    the first Cornish–Fisher term of the studentized mean, |skew| (2z² + 1) / (6√n).
    """
    count = len(samples)
    error = float(samples.std(ddof=1)) / math.sqrt(count)
    quantile = -float(stdtrit(count - 1, level / 2))
    if error > 0:
        skew = float((((samples - samples.mean()) / samples.std()) ** 3).mean())
        quantile += abs(skew) * (2 * quantile**2 + 1) / (6 * math.sqrt(count))
    reason = f"{quantile:.1f} standard errors of {count} samples, false-alarm chance {level:.0e}"
    return Measurement(name, float(samples.mean()), expected, quantile * error, reason, "=")


def most_by_chance(level: float, trials: int, chance: float) -> float:
    """The least count that a binomial variable exceeds with a probability of `level` at most."""
    return float((bdtrc(np.arange(trials), trials, chance) > level).sum())


def widened(test: Measurement, bias: float, why: str = "") -> Measurement:
    """A statistical test that also allows for a systematic error of up to `bias`."""
    reason = f"{test.reason}; plus {why}" if why else test.reason
    return replace(test, tolerance=(test.tolerance or 0.0) + bias, reason=reason)


def enclosed(name: str, observed: arb, relation: Relation, limit: arb | float) -> Measurement:
    """A comparison of two balls. If it is not met, then no numbers in the balls meet it."""
    limit = arb(limit)
    middle, bound = float(observed.mid()), float(limit.mid())
    width = float(observed.rad() + limit.rad())
    tolerance = width + 2 * EPS * (width + abs(middle) + abs(bound))
    return Measurement(
        name, middle, bound, tolerance, "rounding, as bounded by ball arithmetic", relation
    )


def judge_enclosed(
    measurements: Sequence[Measurement], summary: str, witness: Mapping[str, Any]
) -> Outcome:
    """The verdict on comparisons made by `enclosed`: `holds`, or `refuted` by `witness`."""
    missed = _missed(measurements)
    if not missed:
        return Outcome(Verdict.HOLDS, summary, tuple(measurements))
    summary = f"Violated, in ball arithmetic: {'; '.join(m.name for m in missed)}."
    return Outcome(Verdict.REFUTED, summary, tuple(measurements), witness)


def require_resolution(relative_error: float, what: str) -> None:
    """Refuse a vacuous pass: one whose tolerance could not tell a figure from 1% more."""
    if not relative_error < 0.01:
        raise UndecidedError(
            f"The system is too ill-conditioned to compute {what} to 1%. "
            "Better scaled states or weights would settle it."
        )


def judge_statistical(measurements: Sequence[Measurement], summary: str) -> Outcome:
    """`holds`, or `refuted` by the measurements that fall outside their confidence limits."""
    missed = _missed(measurements)
    if not missed:
        return Outcome(Verdict.HOLDS, summary, tuple(measurements))
    witness = {m.name: {"observed": m.observed, "limit": m.limit} for m in missed}
    names = "; ".join(m.name for m in missed)
    summary = f"Outside its confidence limit: {names}."
    return Outcome(Verdict.REFUTED, summary, tuple(measurements), witness)


def judge_rounded(
    measurements: Sequence[Measurement],
    summary: str,
    confirm: Callable[[], Mapping[str, Any] | None] = lambda: None,
) -> Outcome:
    """The verdict on a deterministic claim that was measured in floating point.

    A miss is `refuted` only if `confirm`, working in exact or ball arithmetic, returns a witness.
    """
    missed = _missed(measurements)
    if not missed:
        return Outcome(Verdict.HOLDS, summary, tuple(measurements))
    names = "; ".join(m.name for m in missed)
    if witness := confirm():
        summary = f"Violated ({names}), and confirmed in ball arithmetic."
        return Outcome(Verdict.REFUTED, summary, tuple(measurements), witness)
    summary = f"Missed in floating point ({names}), but not confirmed in ball arithmetic."
    return Outcome(Verdict.INCONCLUSIVE, summary, tuple(measurements))


def _missed(measurements: Sequence[Measurement]) -> list[Measurement]:
    limited = [m for m in measurements if m.limit is not None]
    if not limited:
        raise ValueError("a verdict needs at least one measurement with a limit")
    for m in limited:
        if not (math.isfinite(m.observed) and math.isfinite(m.tolerance or 0.0)):
            raise UndecidedError(f"{m.name} left the range of doubles; rescale the system.")
    return [m for m in limited if not m.met]
