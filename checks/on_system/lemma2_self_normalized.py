"""Lemma 2: a stochastic integral is small beside its own Gram matrix.

The printed bound is an O(·), which no finite run can judge. Its explicit form is that of the method
of mixtures: for an adapted Y, with V = ∫YYᵀdt, and for each noise coordinate j, with probability at
least 1 − p and at all times,

    ‖(I + V)^−½ ∫Y dW_j‖² ≤ log det(I + V) + 2 log(1/p).

Y is held between samples. It is still adapted, so the sums are the integrals and the step adds no
error. Each path has one j, which makes the count of paths that ever cross the bound binomial.
"""

import math

import numpy as np
import sympy as sp

from lqcheck.checks.context import Context
from lqcheck.checks.derivation_checks import general_proof
from lqcheck.checks.hypotheses import some_noise
from lqcheck.checks.results import Measurement, Outcome
from lqcheck.checks.spec import Spec
from lqcheck.checks.tolerances import judge_statistical, most_by_chance
from lqcheck.numerics.bounds.self_normalized_bound import EXPLICIT_BOUND, bound, normalized
from lqcheck.numerics.model.policy import Decision
from lqcheck.numerics.regret.sample_paths import Paths, sample_paths
from lqcheck.numerics.riccati.enclosure import solve
from lqcheck.numerics.types import Array

PATHS, STEPS = 1500, 64
PROBABILITY = 0.2  # large, so that crossings are common enough to count
GROWTH = 1.07  # a step, of the scalar Y: a V that spans many scales comes nearest to the bound
LOOKS = (4, 16, STEPS)  # the steps at which the vector Y is tried
_STIFFEST = 1e4  # ‖D*‖ times the step, at most


def coverage(context: Context, formula: sp.Expr = EXPLICIT_BOUND) -> Outcome:
    """For Y the optimal policy's state, as in Theorem 4, and for a scalar Y that is made of it."""
    system, rng = context.system, context.rng("lemma-2")
    lqr = solve(system)
    decay = -np.linalg.eigvals(lqr.D).real.max()
    step = 1 / max(4 * decay, float(np.linalg.norm(lqr.D, 1)) / _STIFFEST)
    schedule = (Decision(lqr.L, STEPS * step),)
    origin = np.zeros(system.states)
    scale = _scale(next(sample_paths(system, schedule, step=step, rng=rng, start=origin)))
    crossed = np.zeros(2, dtype=int)
    for paths in sample_paths(system, schedule, step=step, replicates=PATHS, rng=rng, start=origin):
        regressors = (paths.states[:-1] / scale).swapaxes(0, 1)
        chosen = rng.integers(system.noise.shape[1], size=paths.replicates)
        noise = paths.increments[:, np.arange(paths.replicates), chosen].T / math.sqrt(step)
        crossed += (
            _scalar_crossings(regressors, noise, formula),
            _crossings(regressors, noise, formula),
        )
    allowed = most_by_chance(context.level / 2, PATHS, PROBABILITY) / PATHS
    reason = f"a share of {PATHS} paths; binomial test, false-alarm chance {context.level / 2:.1e}"
    measurements = [
        Measurement(
            f"paths over the bound, {name}",
            count / PATHS,
            PROBABILITY,
            allowed - PROBABILITY,
            reason,
        )
        for name, count in zip(("scalar Y", "Y = X"), crossed.tolist(), strict=True)
    ]
    summary = f"At p = {PROBABILITY:g}, {crossed.max() / PATHS:.1%} of the paths cross the bound."
    return judge_statistical(measurements, summary)


def _scale(pilot: Paths) -> Array:
    """The size of each coordinate on a path of its own, since Y may not look ahead."""
    size = np.abs(pilot.states[:, 0]).max(axis=0)
    return np.where(size > 0, size, 1.0)


def _crossings(regressors: Array, noise: Array, formula: sp.Expr) -> int:
    looks = [normalized(regressors[:, :steps], noise[:, :steps, None]) for steps in LOOKS]
    ratios, log_dets = (np.array(each) for each in zip(*looks, strict=True))
    beyond = (ratios**2).sum(axis=(2, 3)) > bound(log_dets, PROBABILITY, formula)
    return int(beyond.any(axis=0).sum())


def _scalar_crossings(regressors: Array, noise: Array, formula: sp.Expr) -> int:
    """Y has the sign of the sum of the state's coordinates, and is tried after every step."""
    scalar = np.sign(regressors.sum(axis=2)) * GROWTH ** np.arange(STEPS) / 2
    gram, integral = 1 + (scalar**2).cumsum(axis=1), (scalar * noise).cumsum(axis=1)
    beyond = integral**2 / gram > bound(np.log(gram), PROBABILITY, formula)
    return int(beyond.any(axis=1).sum())


SPECS: tuple[Spec[Context], ...] = (
    Spec(
        "lemma-2/coverage",
        "corrected",
        "‖(I + V)^−½ ∫Y dW_j‖² ≤ log det(I + V) + 2 log(1/p) at all times, but for a chance p.",
        coverage,
        needs=(some_noise,),
        statistical=True,
    ),
)
PROOFS = (general_proof("lemma-2", "corrected", "the explicit bound"),)
