"""The simulator beside Diffrax and sdeint, and the cost of whole replicates, on the X-29A.

Run `python benchmarks/simulation.py`. Times are CPU times on one core, after compilation. The
contestants take turns, so that other load on the machine falls on all alike, and each figure is the
median of its turns. `commands.py` times the whole command.
"""

import functools
import os
import time
import tracemalloc
from dataclasses import replace

import numba
import numpy as np

import lqcheck
from lqcheck.numerics.experiments.experiment import Experiment
from lqcheck.numerics.learning.baselines import Dither, Greedy, Thompson
from lqcheck.numerics.learning.oracle import ball_oracle
from lqcheck.numerics.learning.randomized_estimates import Schedule
from lqcheck.numerics.linear.van_loan import covariance_root, transition
from lqcheck.numerics.simulator import normals
from lqcheck.numerics.simulator.coupled_state import Pair, SimulatedPlant
from lqcheck.numerics.simulator.kernel import walk
from lqcheck.numerics.simulator.stepping import step_through

STEP = 0.05
STEPS = 400_000
BATCHES = (100, 1000, 4000)  # the paths that Diffrax advances at once


def median_times(works, turns=21):
    times = np.zeros((1 + turns, len(works)))
    for turn, k in np.ndindex(times.shape):
        start = time.process_time()
        works[k]()
        times[turn, k] = time.process_time() - start
    return np.median(times[1:], axis=0)


def diffrax_euler(drift, diffusion, batch):
    """Euler's method for the state, ∫ξξᵀdt and ∫X dWᵀ, in doubles, saving only the end."""
    import diffrax
    import jax
    import jax.numpy as jnp

    jax.config.update("jax_enable_x64", True)
    size, sources = diffusion.shape
    steps = STEPS // batch
    zero = jnp.zeros(size), jnp.zeros((size, size)), jnp.zeros((sources, sources))

    # A term of its own spares Diffrax a dense diffusion matrix for the integrals.
    class Noise(diffrax.AbstractTerm):
        path: diffrax.AbstractPath

        def vf(self, t, y, args):
            return y[0][-sources:]

        def contr(self, t0, t1, **options):
            return self.path.evaluate(t0, t1)

        def prod(self, state, increment):
            return diffusion @ increment, zero[1], jnp.outer(state, increment)

    def solve(key):
        flow = diffrax.ODETerm(lambda t, y, args: (drift @ y[0], jnp.outer(y[0], y[0]), zero[2]))
        terms = diffrax.MultiTerm(flow, Noise(diffrax.UnsafeBrownianPath((sources,), key)))
        options = {"adjoint": diffrax.ForwardMode(), "max_steps": steps + 1}
        return diffrax.diffeqsolve(
            terms, diffrax.Euler(), 0, steps * STEP, STEP, zero, **options
        ).ys

    run, keys = jax.jit(jax.vmap(solve)), jax.random.split(jax.random.key(0), batch)
    return lambda: jax.block_until_ready(run(keys)), STEPS


def sdeint_euler(drift, diffusion, rng):
    import sdeint

    size, sources = diffusion.shape
    times = STEP * np.arange(20_001)

    def run():
        shocks = sdeint.deltaW(len(times) - 1, sources, STEP, rng)
        terms = (lambda y, t: drift @ y), (lambda y, t: diffusion)
        path = sdeint.itoEuler(*terms, np.zeros(size), times, dW=shocks)[:-1]
        return STEP * path.T @ path, path[:, -sources:].T @ shocks

    return run, len(times) - 1


@numba.njit
def own_normals(out, stream, widths):
    normals.fill(out, len(out), stream, widths)


def bare_normals(per_step, draw):
    out = np.empty(10_000 * per_step)
    return lambda: [draw(out) for _ in range(STEPS // 10_000)], STEPS


def per_step(title, own, drift, diffusion, rng):
    """Each row is some work, and the number of steps in it."""
    stream, size = normals.new_stream(rng), len(drift)
    rows = {
        "lqcheck, exact steps": (own, STEPS),
        "its normals alone": bare_normals(
            size, lambda out: own_normals(out, stream, normals.ziggurat())
        ),
        "as many from NumPy": bare_normals(size, lambda out: rng.standard_normal(out=out)),
    }
    rows |= {f"Diffrax Euler, {b} paths": diffrax_euler(drift, diffusion, b) for b in BATCHES}
    rows["sdeint Euler"] = sdeint_euler(drift, diffusion, rng)
    works, steps = zip(*rows.values(), strict=True)
    times = median_times(works) / steps
    print(title)
    for name, seconds in zip(rows, times, strict=True):
        print(f"  {name:28}{seconds * 1e9:9.1f} ns a step{seconds / times[0]:9.2f} × lqcheck")


def kernels(plant):
    rng = np.random.Generator(np.random.SFC64(0))
    pair = Pair(plant, 0.9 * plant.gain)
    loop = plant.A + plant.B @ pair.inputs
    propagator, covariance = transition(loop, plant.noise @ plant.noise.T, STEP)
    root = covariance_root(covariance)

    def alone():
        return walk(propagator, root, np.zeros(4), STEPS, 4, rng)

    def both(steps=STEPS):
        return step_through(pair, np.zeros(8), steps * STEP, steps, rng)

    per_step("The state X and its Gram matrices", alone, loop, plant.noise, rng)
    per_step("The pair (X, X*), as `simulate` steps it", both, pair.drift, pair.diffusion, rng)
    for steps in (10**3, 10**7):
        tracemalloc.start()
        both(steps)
        print(
            f"Peak memory for {steps:.0e} steps: {tracemalloc.get_traced_memory()[1] / 1e3:.0f} kB"
        )
        tracemalloc.stop()


def replicates(plant):
    paper = Experiment(plant, Schedule(), ball_oracle(plant), 1e14, seed=0, excitation=False)
    rows = {
        "Algorithm 1 to T = 1e14": paper,
        "the same to T = 1e4": replace(paper, horizon=1e4),
        **{
            f"{rival.__name__} to T = 1e14": replace(paper, policy=rival())
            for rival in (Thompson, Dither, Greedy)
        },
    }
    times = median_times([functools.partial(each.replicate, 0) for each in rows.values()])
    print("One replicate")
    for name, seconds in zip(rows, times, strict=True):
        print(f"  {name:28}{seconds * 1e3:9.1f} ms{seconds / times[0]:9.2f} × the first")


if __name__ == "__main__":
    x29a = SimulatedPlant.of(lqcheck.load("x29a"))
    replicates(x29a)
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    kernels(x29a)
