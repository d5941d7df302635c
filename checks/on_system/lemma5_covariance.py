"""Lemma 5: the empirical covariance of the state converges.

If a gain with a stable loop D is applied from some time on, then

    (1/T) ∫ X Xᵀ dt → Σ = ∫₀^∞ exp(Ds) CCᵀ exp(Dᵀs) ds,

which solves DΣ + ΣDᵀ + CCᵀ = 0. The lemma states no rate; its proof leaves a martingale over T,
which falls as T^(−1/2). The integral is taken by the rectangle rule on exact samples, several to
each time in which the loop forgets. That sum has the integral's mean, whatever the step.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lqcheck.checks.context import Context
from lqcheck.checks.derivation_checks import general_proof
from lqcheck.checks.hypotheses import some_noise
from lqcheck.checks.results import Measurement, Outcome
from lqcheck.checks.spec import Spec
from lqcheck.checks.tolerances import judge_statistical, mean_equals, widened
from lqcheck.numerics.linear.flow import apply, dot, propagate
from lqcheck.numerics.linear.lyapunov import solve_lyapunov
from lqcheck.numerics.linear.stationary import Stationary, stationary
from lqcheck.numerics.linear.van_loan import covariance_root, transition
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati.enclosure import solve
from lqcheck.numerics.types import Array

REPLICATES = 256
STEPS_PER_MEMORY = 4
SETTLING = 20  # memories between the start, at zero, and the window that is averaged
WINDOWS = (16, 512)  # the shortest and the longest T, in memories
DIRECTIONS = 3
_BATCH_NUMBERS = 1_000_000


@dataclass(frozen=True)
class _Runs:
    loop: Array
    law: Stationary
    averages: Array  # standardized, [window, replicate, i, j]
    start_bias: float  # the share of a variance that is missing, for having started at zero


def stationary_covariance(loop: Array, noise: Array) -> Array:
    return solve_lyapunov(loop.T, noise @ noise.T)


def convergence(
    context: Context,
    limit: Callable[[Array, Array], Array] = stationary_covariance,
    exponent: float = -0.5,
) -> Outcome:
    """The averages against the claimed `limit`, and the `exponent` at which they near it."""
    runs = context.shared(_runs)
    claimed = runs.law.standardized(limit(runs.loop, context.system.noise))
    level = context.level / (DIRECTIONS + 2)
    errors = np.array([np.linalg.norm(each - claimed, axis=(1, 2)) for each in runs.averages])
    rate = _rate(errors, exponent, level)
    size = float(np.median(errors[-1]) / np.linalg.norm(claimed))
    horizon = WINDOWS[-1] * runs.law.memory
    measurements = [
        *_limits(runs, claimed, context.rng("lemma-5 directions"), level),
        rate,
        Measurement("relative error of one path", size, None, None, f"median, T = {horizon:.3g}"),
    ]
    summary = f"The error falls as T^{rate.observed:.2f}, to {size:.1%} at T = {horizon:.3g}."
    return judge_statistical(measurements, summary)


def _limits(
    runs: _Runs, claimed: Array, rng: np.random.Generator, level: float
) -> list[Measurement]:
    """The variance of all coordinates together, and along a few random directions."""
    size = len(claimed)
    weights = {"mean variance over its prediction": np.eye(size) / size}
    for i, direction in enumerate(rng.standard_normal((DIRECTIONS, size)), 1):
        projector = np.outer(direction, direction) / dot(direction, direction)
        weights[f"variance along direction {i}"] = projector
    measurements = []
    for name, weight in weights.items():
        samples = np.tensordot(runs.averages[-1], weight)
        test = mean_equals(name, samples, float(np.tensordot(claimed, weight)), level)
        bias = (runs.start_bias + runs.law.error) * float(np.abs(weight).sum())
        measurements.append(widened(test, bias))
    return measurements


def _rate(errors: Array, exponent: float, level: float) -> Measurement:
    """Each path's own slope of log error against log T.

    Over a window of w memories the error's law is that of the limit up to a relative O(1/w): a
    correlation that lasts up to 1.5 memories is cut at both ends, and the skew is of that order.
    """
    span = math.log(WINDOWS[-1] / WINDOWS[0])
    slopes = np.log(errors[-1] / errors[0]) / span
    test = mean_equals("power of T in the average's error", slopes, exponent, level)
    return widened(test, 1.5 / WINDOWS[0] / span, "O(1/T)")


def _runs(context: Context) -> _Runs:
    system, rng = context.system, context.rng("lemma-5")
    loop, diffusion = _stable_loop(system), system.noise @ system.noise.T
    law = stationary(loop, system.noise)
    propagator, covariance = transition(loop, diffusion, law.memory / STEPS_PER_MEMORY)
    root, settling = covariance_root(covariance), SETTLING * STEPS_PER_MEMORY
    steps = settling + WINDOWS[-1] * STEPS_PER_MEMORY
    batch = max(1, _BATCH_NUMBERS // (steps * system.states))
    averages = np.empty((len(WINDOWS), REPLICATES, len(law.spread), len(law.spread)))
    for first in range(0, REPLICATES, batch):
        shape = (steps, min(batch, REPLICATES - first), system.states)
        states = propagate(propagator, np.zeros(shape[-1]), apply(root, rng.standard_normal(shape)))
        for index, window in enumerate(WINDOWS):
            seen = states[settling : settling + window * STEPS_PER_MEMORY].transpose(1, 0, 2)
            average = seen.swapaxes(1, 2) @ seen / seen.shape[1]
            averages[index, first : first + batch] = law.standardized(average)
    left = np.linalg.matrix_power(propagator, settling)
    missing = law.standardized(left @ law.covariance @ left.T)
    return _Runs(loop, law, averages, float(np.abs(missing).max()))


def _stable_loop(system: System) -> Array:
    """Under 1.5 L*, which is stabilizing if Q ⪰ 0; or under L*, if that decays much faster."""
    lqr = solve(system)
    loop = lqr.D + system.B @ lqr.L / 2
    abscissa, optimal = (np.linalg.eigvals(each).real.max() for each in (loop, lqr.D))
    return loop if abscissa < optimal / 4 else lqr.D


SPECS: tuple[Spec[Context], ...] = (
    Spec(
        "lemma-5/convergence",
        "printed",
        "Under a stabilizing gain, (1/T) ∫XXᵀdt tends to the stationary covariance, as T^(−1/2).",
        convergence,
        needs=(some_noise,),
        statistical=True,
    ),
)
PROOFS = (general_proof("lemma-5", "printed", "the exact error of the time average of XXᵀ"),)
