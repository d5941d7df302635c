"""A short episode, in exact steps, in memory that does not grow with their number.

The states on the grid and the increments of W have their exact joint law, whatever the step. Only
the integrals are approximate: ∫ dt is a trapezoid sum, and ∫ X dWᵀ is a left-point sum.
"""

import numpy as np

from lqcheck.numerics.exact_step import covariance_root, transition
from lqcheck.numerics.pair import Pair, Stretch
from lqcheck.numerics.types import Array

CHUNK = 1024  # the steps held at once: few enough to stay in the processor's cache


def step_through(
    pair: Pair, start: Array, duration: float, steps: int, rng: np.random.Generator
) -> Stretch:
    """Advance the pair by `duration`, in `steps` equal steps."""
    from lqcheck.numerics.kernel import propagate

    size, n, step = len(start), pair.states, duration / steps
    propagator, root = _one_step(pair, step)
    mixing = np.ascontiguousarray(root[:size, :size].T)
    gram, moment = np.zeros((size, size)), np.zeros((n, size))
    path, normals = np.empty((CHUNK + 1, size)), np.empty((CHUNK, size))
    path[0] = start
    for done in range(0, steps, CHUNK):
        count = min(CHUNK, steps - done)
        rng.standard_normal(out=normals[:count])
        np.matmul(normals[:count], mixing, out=path[1 : count + 1])
        propagate(propagator, path[: count + 1])
        gram += path[:count].T @ path[:count]
        moment += path[:count, n:].T @ normals[:count]
        path[0] = path[count]
    end = path[0].copy()
    if not np.isfinite(gram).all():
        return Stretch(end, gram, np.full_like(pair.plant.noise, np.nan))

    # Part of each ΔW is independent of the path. Given the path, its sum against X is Gaussian
    # with covariance Σ XXᵀ, so it is drawn once here and not at every step.
    unseen = covariance_root(gram[n:, n:]) @ rng.standard_normal(pair.plant.noise.shape)
    noise = np.hstack([moment, unseen]) @ root[size:].T
    return Stretch(end, step * (gram + (np.outer(end, end) - np.outer(start, start)) / 2), noise)


def _one_step(pair: Pair, step: float) -> tuple[Array, Array]:
    """The pair's propagator, and a lower-triangular root of the covariance of (Z, X, ΔW)."""
    size, sources = pair.diffusion.shape
    drift = np.zeros((size + sources, size + sources))
    drift[:size, :size] = pair.drift
    diffusion = np.vstack([pair.diffusion, np.eye(sources)])
    propagator, covariance = transition(drift, diffusion @ diffusion.T, step)
    root = np.transpose(np.linalg.qr(covariance_root(covariance).T, mode="r"))
    return np.ascontiguousarray(propagator[:size, :size]), root * np.copysign(1.0, np.diag(root))
