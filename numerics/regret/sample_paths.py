"""Exact sample paths of a policy and of the optimal policy, on one Brownian path.

Under a frozen gain L, the state X, its gap Δ = X − X* to the optimal policy's state, and the
Brownian motion solve one linear equation,

    dX = (A + BL) X dt + C dW,    dΔ = (D*Δ + B(L − L*)X) dt,

so a step of any length is drawn from its exact Gaussian law. Carrying Δ rather than X* keeps its
digits when L is close to L*.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields

import numpy as np

from lqcheck.numerics.errors import InputError, UndecidedError
from lqcheck.numerics.linear.flow import apply, propagate
from lqcheck.numerics.linear.van_loan import covariance_root, transition
from lqcheck.numerics.model.policy import Decision, Observation, Policy
from lqcheck.numerics.model.schedule import Schedule, checked, fastest_rate, pieces
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati.enclosure import solve
from lqcheck.numerics.types import Array

RESOLUTION = 0.1  # the default step, in time constants of the fastest mode
COARSEST = 0.5  # past this, doubling the step no longer tells the size of its error
LEAST_STEPS = 500  # the default step is no longer than the horizon over this
MOST_NUMBERS = 10_000_000  # in one stored path
MOST_DECISIONS = 20_000
_BATCH_NUMBERS = 1_500_000


@dataclass(frozen=True)
class Paths:
    """Replicates on one grid of N steps. Arrays are [time or step, replicate, coordinate].

    V = U − L*X may jump at a grid point, so each step has it at both of its ends.
    """

    times: Array  # N + 1
    states: Array  # X, N + 1
    gaps: Array  # X − X*, N + 1
    excess_before: Array  # V at the start of each step
    excess_after: Array  # V at the end of each step
    shocks: Array  # C ΔW
    increments: Array  # ΔW
    coarseness: float  # the longest step, in time constants of the fastest mode

    @property
    def optimal_states(self) -> Array:
        return self.states - self.gaps

    @property
    def replicates(self) -> int:
        return int(self.states.shape[1])


def sample_paths(
    system: System,
    policy: Policy | Schedule,
    *,
    horizon: float | None = None,
    step: float | None = None,
    replicates: int = 1,
    rng: np.random.Generator,
    start: Array | None = None,
    multiple: int = 2,
) -> Iterator[Paths]:
    """Paths from `start` (by default the system's x0), in batches of bounded size.

    Each gain is held for a whole `multiple` of equal steps, none longer than `step`, so that a
    coarser grid still meets every switch. A schedule ends at its last `until`. An adaptive policy
    runs to the `horizon`, and gets a batch for each replicate.
    """
    start = system.x0 if start is None else start
    if isinstance(policy, Policy):
        if horizon is None:
            raise InputError("A policy needs a horizon.")
        for _ in range(replicates):
            yield _run_policy(_Grid(system, horizon, step, multiple), policy, start, rng)
        return
    if len(policy) * (2 * system.states + system.noise.shape[1]) ** 2 > MOST_NUMBERS:
        raise UndecidedError(f"{len(policy)} gains are too many to simulate at this size.")
    grid = _Grid(system, policy[-1].until, step, multiple)
    stretches = [grid.stretch(*piece) for piece in pieces(policy)]
    batch = max(1, _BATCH_NUMBERS // grid.numbers)
    for done in range(0, replicates, batch):
        parts = [_origin(system, start, min(batch, replicates - done))]
        for stretch in stretches:
            parts.append(stretch.draw(parts[-1], rng))
        yield _joined(parts)


class _Stretch:
    """Equal steps under one gain."""

    def __init__(self, system: System, gain: Array, times: Array, rate: float) -> None:
        lqr, n, w = solve(system), system.states, system.noise.shape[1]
        self.system, self.times, self.excess = system, times, gain - lqr.L
        drift = np.zeros((2 * n + w, 2 * n + w))
        drift[:n, :n] = system.A + system.B @ gain
        drift[n : 2 * n, : 2 * n] = np.hstack([system.B @ self.excess, lqr.D])
        loading = np.vstack([system.noise, np.zeros((n, w)), np.eye(w)])
        step = (times[-1] - times[0]) / (len(times) - 1)
        self.coarseness = float(step * rate)
        with np.errstate(all="ignore"):
            propagator, covariance = transition(drift, loading @ loading.T, step)
        _require_finite(covariance, times[-1])
        self.propagator, self.root = propagator[: 2 * n, : 2 * n], covariance_root(covariance)

    def draw(self, previous: Paths, rng: np.random.Generator) -> Paths:
        """The continuation of `previous`, with the point that they share."""
        n = self.system.states
        start = np.hstack([previous.states[-1], previous.gaps[-1]])
        shape = (len(self.times) - 1, len(start), len(self.root))
        draws = apply(self.root, rng.standard_normal(shape))
        with np.errstate(all="ignore"):
            joint = propagate(self.propagator, start, draws[..., : 2 * n])
        _require_finite(joint[-1], self.times[-1])
        states, gaps, increments = joint[..., :n], joint[..., n:], draws[..., 2 * n :]
        excess, shocks = apply(self.excess, states), apply(self.system.noise, increments)
        ends = excess[:-1], excess[1:]
        return Paths(self.times, states, gaps, *ends, shocks, increments, self.coarseness)


@dataclass
class _Grid:
    """Chooses the steps of one path, and refuses a path that would not fit in memory."""

    system: System
    horizon: float
    step: float | None
    multiple: int
    numbers: int = 0

    def stretch(self, gain: Array, begin: float, end: float) -> _Stretch:
        system = self.system
        rate = fastest_rate(system.A + system.B @ gain, solve(system).D)
        if self.step is None:
            wanted = (end - begin) * max(rate / RESOLUTION, LEAST_STEPS / self.horizon)
        else:
            wanted = (end - begin) / self.step
        groups = math.ceil(min(wanted, MOST_NUMBERS) / self.multiple * (1 - 1e-12))
        count = self.multiple * max(1, groups)
        width = 3 * system.states + 2 * system.inputs + system.noise.shape[1]
        self.numbers += count * width
        if self.numbers > MOST_NUMBERS:
            raise UndecidedError(
                f"A path of this system may have {MOST_NUMBERS // width} steps, and reaching "
                f"t = {end:g} takes more. A shorter horizon or a longer step would fit."
            )
        return _Stretch(system, gain, np.linspace(begin, end, count + 1), rate)


def _run_policy(grid: _Grid, policy: Policy, start: Array, rng: np.random.Generator) -> Paths:
    system = grid.system
    own, noise = rng.spawn(2)
    policy.reset(own)
    parts = [_origin(system, start, 1)]
    gain = np.zeros_like(system.B.T)
    while (now := float(parts[-1].times[-1])) < grid.horizon:
        if len(parts) > MOST_DECISIONS:
            raise InputError(f"The policy made over {MOST_DECISIONS} decisions by t = {now:g}.")
        answer = policy.decide(_observe(system, gain, parts[-1]))
        place = f"The policy's decision at t = {now:g}"
        if not isinstance(answer, Decision):
            raise InputError(f"{place} is a {type(answer).__name__}, not a lqcheck.Decision.")
        decision = checked(system, answer.gain, answer.until, now, place)
        gain, end = decision.gain, min(decision.until, grid.horizon)
        parts.append(grid.stretch(gain, now, end).draw(parts[-1], noise))
    return _joined(parts)


def _observe(system: System, gain: Array, part: Paths) -> Observation:
    """∫Y dXᵀ is taken as V [A B]ᵀ + ∫Y dWᵀCᵀ: the raw sum ΣY ΔXᵀ would bias least squares."""
    states = part.states[:, 0]
    regressors = np.hstack([states, states @ gain.T])
    before, after, steps = regressors[:-1], regressors[1:], np.diff(part.times)
    with np.errstate(all="ignore"):
        gram = ((before.T * steps) @ before + (after.T * steps) @ after) / 2
        cross = gram @ np.hstack([system.A, system.B]).T + before.T @ part.shocks[:, 0]
    _require_finite(cross, part.times[-1])
    return Observation(float(part.times[-1]), states[-1].copy(), gram, cross)


def _origin(system: System, start: Array, replicates: int) -> Paths:
    """Paths of no steps."""
    states = np.tile(start, (1, replicates, 1))
    sizes = (system.inputs, system.states, system.noise.shape[1])
    excess, shocks, increments = (np.zeros((0, replicates, size)) for size in sizes)
    gaps = np.zeros_like(states)
    return Paths(np.zeros(1), states, gaps, excess, excess, shocks, increments, 0.0)


def _joined(parts: list[Paths]) -> Paths:
    arrays = {}
    for field in fields(Paths)[:-1]:
        first, *rest = (getattr(part, field.name) for part in parts)
        shared = len(first)  # the origin has one point and no step
        arrays[field.name] = np.concatenate([first, *(array[shared:] for array in rest)])
    return Paths(**arrays, coarseness=max(part.coarseness for part in parts))


def _require_finite(values: Array, time: float) -> None:
    if not np.isfinite(values).all():
        raise UndecidedError(
            f"The state left the range of doubles by t = {time:g}: the loop is unstable. "
            "Gains here act as U = LX, so one made for U = −KX needs its sign changed."
        )
