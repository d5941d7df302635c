"""Does the noise behind a logged trajectory fit the stated model?

R_T = α_T + M_T holds for any continuous path, so a small residual says nothing of the model: a
wrong A only changes the noise that is recovered. But M_T is a martingale, and α_T the part of the
regret that the policy answers for, only if that noise is C times a Brownian motion.

Each test is exact, for any adaptive policy, on a log that was stepped by Euler's rule. Other
simulators differ from that rule by how the drift moves within a step. Each tolerance is what twice
the trapezoid rule's correction for that movement would do to the statistic.
"""

import math

import numpy as np

from lqcheck.checks.results import Measurement, Outcome, Verdict
from lqcheck.checks.tolerances import judge_statistical
from lqcheck.numerics.bounds.self_normalized_bound import bound, normalized
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.linear.van_loan import transition
from lqcheck.numerics.model.system import System
from lqcheck.numerics.regret.log_replay import Log
from lqcheck.numerics.riccati.enclosure import solve
from lqcheck.numerics.types import EPS, Array

LEAST_STEPS = 100
MOST_SLIP = 0.25  # the drift's movement within a step, as a share of the step's noise
PRINTED_DIGITS = 6  # a log is taken to have at least so many

_JOINT, _SINGLE = "drift left in the noise", "drift along one entry"
_MOST, _LEAST = "most noise, over the model's", "least noise, over the model's"
_CORRELATION, _QUIET = "correlation from step to step", "motion where no noise enters"
_CAUSES = {
    **dict.fromkeys((_JOINT, _SINGLE), "its drift is not AX + BU"),
    _MOST: "it has more noise than the model",
    _LEAST: "it has less noise than the model",
    _CORRELATION: "its noise is correlated in time",
    _QUIET: "it leaves the model where no noise enters",
}


def noise_fit(system: System, log: Log, level: float) -> Outcome:
    steps = len(log.steps)
    if steps < LEAST_STEPS:
        raise UndecidedError(f"The log has {steps} steps; testing its noise takes {LEAST_STEPS}.")
    whiten, quiet = _directions(system.noise)
    euler, slip = log.innovations(system)
    noise, slack = (each @ whiten.T / np.sqrt(log.steps) for each in (euler, slip))
    tests, summary = [], f"The noise of its {steps} steps fits the model."
    if len(whiten):
        _require_fine(noise, slack)
        tests += _drift(_regressors(system, log), noise, slack, level / 3)
        blind = _blind_spot(log, whiten, tests[-1])
        tests += [*_scale(noise, slack, level / 3), _correlation(noise, slack, level / 3), blind]
        summary += f" A log this long could hide an error of {blind.observed:.2g} in an entry of A."
    if len(quiet):
        tests.append(_quiet(log, euler @ quiet.T, slip @ quiet.T, quiet))
    outcome = judge_statistical(tests, summary)
    if outcome.verdict is Verdict.HOLDS:
        return outcome
    causes = dict.fromkeys(_CAUSES[test.name] for test in tests if not test.met)
    summary = f"The log does not fit the stated model: {'; '.join(causes)}."
    return Outcome(outcome.verdict, summary, outcome.measurements, outcome.witness)


def _directions(noise: Array) -> tuple[Array, Array]:
    """Rows that turn C ΔW into independent standard increments, and rows that C does not reach."""
    scale = np.linalg.norm(noise, axis=1)
    scale[scale == 0] = 1.0
    basis, strengths, _ = np.linalg.svd(noise / scale[:, None])
    rank = int((strengths > max(noise.shape) * EPS * strengths[0]).sum())
    rows = basis.T / scale
    return rows[:rank] / strengths[:rank, None], rows[rank:]


def _require_fine(noise: Array, slack: Array) -> None:
    size = max(float(np.linalg.norm(noise, 2)), math.sqrt(len(noise)))
    share = float(np.linalg.norm(slack, 2)) / size
    if share > MOST_SLIP:
        raise UndecidedError(
            f"The log is too coarse: within a step the drift moves by {share:.0%} of the noise, "
            f"and {MOST_SLIP:.0%} is the most that can be allowed for. Log more often. If each "
            "input is held until the next sample, say so with --hold."
        )


def _drift(regressors: Array, noise: Array, slack: Array, level: float) -> list[Measurement]:
    """Nothing known before a step predicts its noise: not all of (x, u, 1), nor any one of them.

    The second test is the keener one where a single entry of the model is wrong.
    """
    singles = regressors.shape[1] * noise.shape[1]
    each = (
        _self_normalized(_SINGLE, column[:, None], noise, slack, level / 2 / singles, apart=True)
        for column in regressors.T
    )
    return [
        _self_normalized(_JOINT, regressors, noise, slack, level / 2),
        max(each, key=lambda test: test.observed - _reach(test)),
    ]


def _correlation(noise: Array, slack: Array, level: float) -> Measurement:
    """Nor does the last increment predict the next."""
    earlier = noise[:-1].reshape(-1, 1) / math.sqrt(noise.size)
    later, later_slack = noise[1:].reshape(-1, 1), slack[1:].reshape(-1, 1)
    return _self_normalized(_CORRELATION, earlier, later, later_slack, level)


def _self_normalized(
    name: str, regressors: Array, noise: Array, slack: Array, level: float, apart: bool = False
) -> Measurement:
    """Lemma 2's explicit bound, on the worst noise coordinate or on all together.

    The coordinates are independent, so together their log determinants add up. The bound holds
    however Y is scaled. For regressors of unit size, this scale about minimizes what it can miss.
    """
    unknowns = 1 if apart else regressors.shape[1] * noise.shape[1]
    prior = max(1 / 30, unknowns / (5 * math.log(1 / level)))
    ratios, log_det = normalized(regressors / math.sqrt(prior), np.hstack([noise, slack]))
    combine = np.max if apart else np.linalg.norm
    observed, allowance = (combine(half) for half in np.split(np.linalg.norm(ratios, axis=0), 2))
    limit = math.sqrt(bound(log_det * (1 if apart else noise.shape[1]), level))
    reason = f"Lemma 2's bound, false-alarm chance {level:.1e}; plus the error from finite steps"
    return Measurement(name, float(observed), limit, 2 * float(allowance), reason)


def _reach(test: Measurement) -> float:
    return (test.limit or 0.0) + (test.tolerance or 0.0)


def _blind_spot(log: Log, whiten: Array, single: Measurement) -> Measurement:
    """An error e in A's entry (i, j) shifts the statistic by e √∫x_j²dt, over row i's noise."""
    excitation = np.sqrt((log.steps * log.states[:-1] ** 2).sum(axis=0))
    keenness = np.abs(whiten).max(axis=0)
    weakest = float(excitation.min() * keenness[keenness > EPS * keenness.max()].min())
    size = _reach(single) / weakest if weakest else math.inf
    reason = "in one entry, caught about half the time; it falls as 1/√T"
    return Measurement("largest error in A that could hide", size, None, None, reason)


def _scale(noise: Array, slack: Array, level: float) -> list[Measurement]:
    """The extreme singular values of a Gaussian matrix (Davidson and Szarek, 2001)."""
    steps, size = noise.shape
    spreads = np.linalg.svd(noise, compute_uv=False) / math.sqrt(steps)
    chance = (math.sqrt(size) + math.sqrt(2 * math.log(2 / level))) / math.sqrt(steps)
    tolerance = chance + 2 * float(np.linalg.norm(slack, 2)) / math.sqrt(steps)
    reason = f"singular values of a Gaussian matrix, level {level:.1e}; plus the step's bias"
    return [
        Measurement(_MOST, float(spreads[0]), 1.0, tolerance, reason, "<="),
        Measurement(_LEAST, float(spreads[-1]), 1.0, tolerance, reason, ">="),
    ]


def _quiet(log: Log, euler: Array, slip: Array, quiet: Array) -> Measurement:
    """Where no noise enters, only the step and the printed digits may leave anything over.

    A drift that wanders like a Brownian motion leaves 2/√3 of the trapezoid rule's correction.
    """
    printed = 10.0 ** (1 - PRINTED_DIGITS) * np.abs(log.states[1:]) @ np.abs(quiet).T
    allowed = 2 * np.linalg.norm(slip, axis=0) + np.linalg.norm(printed, axis=0)
    share = np.linalg.norm(euler, axis=0) / np.maximum(allowed, np.finfo(float).tiny ** 0.25)
    reason = f"as a share of the step's error and of rounding to {PRINTED_DIGITS} digits"
    return Measurement(_QUIET, float(share.max()), 1.0, 0.0, reason)


def _regressors(system: System, log: Log) -> Array:
    """√h (x, u, 1), in the units below."""
    values = np.column_stack([log.states[:-1], log.inputs[:-1], np.ones(len(log.steps))])
    return values / regressor_units(system, log) * np.sqrt(log.steps)


def regressor_units(system: System, log: Log) -> Array:
    """√T times the size of each of (x, u, 1) under the optimal policy.

    The bound holds for any units that are fixed in advance, so they must not come from the log.
    """
    lqr, horizon = solve(system), float(log.times[-1] - log.times[0])
    covariance = transition(lqr.D, system.noise @ system.noise.T, horizon)[1]
    variances = np.hstack([np.diag(covariance), np.diag(lqr.L @ covariance @ lqr.L.T), 1.0])
    return np.sqrt(np.where(variances > 0, variances, 1.0) * horizon)
