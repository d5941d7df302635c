"""Theorem 3 along sampled paths: R_T = α_T + M_T, each term by its own quadrature.

With V = U − L*X and E_t = exp(D*ᵀt) K exp(D*t), for any gain that leaves the path finite,

    α_T = ∫ VᵀRV dt − 2 ∫ Xᵀ E_{T−t} B V dt,    M_T = 2 ∫ (X − X*)ᵀ (K − E_{T−t}) C dW.

Time integrals use the trapezoid rule, and M_T is a left-point Itô sum. What is left over, the
residual, is of first order in the step.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
import sympy as sp

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.evaluate import matrix
from lqcheck.numerics.linear.flow import Flow, apply, dot
from lqcheck.numerics.model.system import System
from lqcheck.numerics.regret.sample_paths import Paths
from lqcheck.numerics.riccati.enclosure import solve
from lqcheck.numerics.types import EPS, Array
from lqcheck.theory import formulas

SPREADS = 5.0  # the standard deviations of quadrature error that a tolerance allows
_LARGEST = 1e140  # so that doubles can square a cost, and sum the squares
_CHUNK_NUMBERS = 500_000  # 4 MB of doubles in each temporary array


@dataclass(frozen=True)
class Terms:
    """The integrands that a decomposition claims."""

    deviation: sp.Expr = formulas.DEVIATION
    terminal: sp.Expr = formulas.TERMINAL
    martingale: sp.Expr = formulas.MARTINGALE


THEOREM_3 = Terms()


@dataclass(frozen=True)
class Parts:
    """Integrals, with replicates along the last axis."""

    regret: Array
    deviation: Array  # S_T
    terminal: Array
    martingale: Array
    variation: Array  # ⟨M⟩_T

    @property
    def alpha(self) -> Array:
        return self.deviation + self.terminal

    @property
    def residual(self) -> Array:
        return self.regret - self.alpha - self.martingale


@dataclass(frozen=True)
class Running:
    """The integrals of one path from 0 to each of `times`. All use E_{T−t} with the final T.

    So the three parts add up to the regret only at T. Before it, what is left is the difference in
    cost still to come between X and X*, with its sign changed.
    """

    times: Array
    regret: Array
    deviation: Array
    terminal: Array
    martingale: Array


def side_by_side(batches: Sequence[Parts]) -> Parts:
    """The totals of several batches as one."""
    return Parts(*(np.hstack([getattr(b, field.name) for b in batches]) for field in fields(Parts)))


class Decomposition:
    """The integrands of a batch of paths, ready to be summed on its grid or on a coarser one."""

    def __init__(self, system: System, paths: Paths, terms: Terms = THEOREM_3) -> None:
        self.system, self.paths, self._terms = system, paths, terms
        self._lqr = solve(system)
        self._flow = Flow(self._lqr.D)
        steps, replicates, n = paths.shocks.shape
        # [regret, deviation, terminal; start or end of the step; step; replicate]
        self._rates = np.empty((3, 2, steps, replicates))
        self._loading = np.empty((steps + 1, replicates, n))  # the integrand of M_T
        chunk = max(1, _CHUNK_NUMBERS // (n * (n + replicates)))
        with np.errstate(all="ignore"):
            for first in range(0, steps, chunk):
                self._fill(first, min(first + chunk, steps))
            volatility = apply(system.noise.T, self._loading)
            self._variation = variation = dot(volatility, volatility)
            size = max(self._rates.max(), -self._rates.min()) * paths.times[-1]
        if not ((size == 0 or 1 / _LARGEST < size < _LARGEST) and np.isfinite(variation).all()):
            raise UndecidedError(
                f"The cost along a path is outside the range from {1 / _LARGEST:g} to "
                f"{_LARGEST:g}. If the loop is not unstable, rescaling the system will help."
            )

    def by_step(self, stride: int = 1) -> Parts:
        """What each group of `stride` steps adds. The last group takes any steps left over."""
        times = self.paths.times
        starts = self._starts(stride)
        ends = np.append(starts[1:], len(times) - 1)
        halves = (times[ends] - times[starts])[:, None] / 2
        integrals = (self._rates[:, 0, starts] + self._rates[:, 1, ends - 1]) * halves
        shocks = self.paths.shocks if stride == 1 else np.add.reduceat(self.paths.shocks, starts)
        martingale = dot(self._loading[starts], shocks)
        variation = (self._variation[starts] + self._variation[ends]) * halves
        return Parts(integrals[0], integrals[1], integrals[2], martingale, variation)

    def totals(self, stride: int = 1) -> Parts:
        """The integrals from 0 to T, on every `stride`-th point of the grid."""
        return Parts(*(term.sum(axis=0) for term in vars(self.by_step(stride)).values()))

    def running(self, most_points: int = 500) -> Running:
        """The running integrals of the first replicate, thinned."""
        parts, times = self.by_step(), self.paths.times
        kept = np.linspace(0, len(times) - 1, min(most_points, len(times))).round().astype(int)
        terms = parts.regret, parts.deviation, parts.terminal, parts.martingale
        return Running(times[kept], *(np.append(0.0, term[:, 0].cumsum())[kept] for term in terms))

    def tolerance(self) -> Array:
        """How large each path's residual may be, judged by what doubling the step changes.

        The error of a step has a variance of order h³, so the change over a pair of steps has three
        times the variance of the pair's own error. A systematic error of order h or higher is no
        larger than its total change, which is allowed twice over. Neither estimate grows when a
        term is wrong, as an estimate from the residual itself would.
        """
        fine = np.add.reduceat(self.by_step().residual, self._starts(2))
        change = self.by_step(2).residual - fine
        spread = np.hypot.reduce(change, axis=0, initial=0.0) / math.sqrt(3)
        return np.asarray(SPREADS * spread + 2 * np.abs(change.sum(axis=0)) + self.rounding())

    def rounding(self) -> Array:
        """The error of K and of rounding, times the size of the terms before they cancel."""
        system, lqr, paths = self.system, self._lqr, self.paths
        steps = np.diff(paths.times)
        x, gap, excess = (
            np.sqrt(np.einsum("k,kri,kri->ri", steps, values, values))
            for values in (paths.states[1:], paths.gaps[1:], paths.excess_after)
        )
        K, L, R = np.abs(lqr.K), np.abs(lqr.L), np.abs(system.R)
        weight = np.abs(system.Q) + L.T @ R @ L + K @ np.abs(lqr.D) + np.abs(lqr.D.T) @ K
        size = dot(gap @ weight, 2 * x + gap) + dot(excess @ R, excess)
        size += 2 * dot(x @ (K @ np.abs(system.B) + L.T @ R), excess)
        # The martingale's formula subtracts X* from X, which rounds at the size of X.
        subtraction = EPS * SPREADS * np.linalg.norm(x @ K @ np.abs(system.noise), axis=1)
        relative = lqr.error + EPS * (system.states + math.sqrt(len(steps)))
        return np.asarray(relative * size + subtraction)

    def _starts(self, stride: int) -> np.ndarray:
        """The first step of each group of `stride`."""
        return np.arange(max(1, len(self.paths.shocks) // stride)) * stride

    def _fill(self, first: int, last: int) -> None:
        """Evaluate the integrands on the steps from `first` up to `last`."""
        paths, points = self.paths, slice(first, last + 1)
        flow = self._flow(paths.times[-1] - paths.times[points])
        remaining = (flow.swapaxes(1, 2) @ self._lqr.K @ flow)[:, None]
        states, gaps = paths.states[points], paths.gaps[points]
        fixed = known_matrices(self.system)
        moving = {
            formulas.E: remaining,
            formulas.X: states[..., None],
            formulas.X_star: (states - gaps)[..., None],
        }
        self._loading[points] = matrix(self._terms.martingale, fixed | moving)[..., 0, :]
        ends = ((slice(None, -1), paths.excess_before), (slice(1, None), paths.excess_after))
        for end, (at, excesses) in enumerate(ends):
            excess = excesses[first:last]
            values = fixed | {key: value[at] for key, value in moving.items()}
            values[formulas.V] = excess[..., None]
            rates = self._rates[:, end, first:last]
            rates[0] = self._extra_cost(states[at], gaps[at], excess)
            rates[1] = matrix(self._terms.deviation, values)[..., 0, 0]
            rates[2] = matrix(self._terms.terminal, values)[..., 0, 0]

    def _extra_cost(self, states: Array, gaps: Array, excess: Array) -> Array:
        """The policy's running cost less the optimal one's, as differences of squares."""
        L, sums = self._lqr.L, 2 * states - gaps
        input_gaps, input_sums = excess + apply(L, gaps), excess + apply(L, sums)
        of_state = dot(apply(self.system.Q, gaps), sums)
        return of_state + dot(apply(self.system.R, input_gaps), input_sums)


def known_matrices(system: System) -> dict[sp.Basic, Array]:
    """The values of the symbols that do not change with time."""
    return {
        formulas.A: system.A,
        formulas.B: system.B,
        formulas.Q: system.Q,
        formulas.R: system.R,
        formulas.C: system.noise,
        formulas.K: solve(system).K,
    }
