"""Lemma 1's two sides: what it costs to hold a gain L until t₂ before switching to L*.

The state is Markov, so t₁ = 0 with an arbitrary start x is the general case. The policy that
switches at t₁ is then the optimal one, and the difference of regrets is the other's regret.
"""

import copy
from dataclasses import dataclass

import numpy as np
import sympy as sp
from flint import arb, arb_mat

from lqcheck.numerics.evaluate import ball_matrix, matrix
from lqcheck.numerics.linear.flow import Flow, dot
from lqcheck.numerics.model.policy import Decision
from lqcheck.numerics.model.system import System
from lqcheck.numerics.regret.decomposition import Decomposition
from lqcheck.numerics.regret.sample_paths import Paths, sample_paths
from lqcheck.numerics.riccati.enclosure import enclose, solve
from lqcheck.numerics.rigorous.arb_balls import precision, to_balls
from lqcheck.numerics.types import EPS, Array
from lqcheck.theory import proof_formulas as p
from lqcheck.theory.statements import Form

STEPS = 16  # on each side of t₂; few will do, since the quadrature's error cancels


@dataclass(frozen=True)
class Integrands:
    """Those of F, g and β over one interval."""

    F: sp.Expr
    g: sp.Expr
    beta: sp.Expr


def integrands(form: Form) -> tuple[Integrands, Integrands]:
    """Before t₂ and after it."""
    during = Integrands(p.F_DURING, p.G_DURING[form], p.BETA_DURING[form])
    return during, Integrands(p.F_AFTER, p.G_AFTER, p.BETA_AFTER)


@dataclass(frozen=True)
class Mismatch:
    """One coefficient's integrand at one time, as it is and as claimed. The balls are disjoint."""

    coefficient: str
    time: float
    true: arb
    claimed: arb


@dataclass(frozen=True)
class Switch:
    """U = `gain` X from the state `start` until `time`, and then L* for as long again."""

    system: System
    gain: Array
    start: Array
    time: float

    def sample(
        self, claim: tuple[Integrands, Integrands], replicates: int, rng: np.random.Generator
    ) -> tuple[Array, Array, Array]:
        """On each Brownian path: the regret, xᵀFx + 2xᵀg + β, and a bound on their rounding.

        Both sides use the trapezoid rule on one grid, so its error cancels.
        """
        system = self.system
        schedule = Decision(self.gain, self.time), Decision(solve(system).L, 2 * self.time)
        from_start, from_zero = (
            sample_paths(
                system, schedule, step=self.time / STEPS, replicates=replicates, rng=each, start=x
            )
            for x, each in ((self.start, rng), (0 * self.start, copy.deepcopy(rng)))
        )
        batches = [
            (Decomposition(system, paths).totals().regret, *self._claimed(claim, noise))
            for paths, noise in zip(from_start, from_zero, strict=True)
        ]
        regret, claimed, rounding = np.hstack(batches)
        return regret, claimed, rounding

    def _claimed(self, claim: tuple[Integrands, Integrands], noise: Paths) -> tuple[Array, Array]:
        """From the start 0, the optimal state is the noise integral N, and the gap to it is Z."""
        system, lqr, x = self.system, solve(self.system), self.start
        loop, optimal, times = (
            system.A + system.B @ self.gain,
            Flow(lqr.D),
            noise.times[: STEPS + 1],
        )
        flow, trial_flow = optimal(times)[:, None], Flow(loop)(times)[:, None]
        N, Z = noise.optimal_states[..., None], noise.gaps[: STEPS + 1, ..., None]
        M, M_star = (p.stage_weight("corrected", system.Q, system.R, L) for L in (self.gain, lqr.L))
        spectrum, basis = np.linalg.eigh(M - M_star)
        weights = {p.M: M, p.M_star: M_star, p.S_abs: basis * np.abs(spectrum) @ basis.T}
        during = {p.Phi_1: flow, p.Delta: trial_flow - flow, p.Z: Z, p.N: N[: STEPS + 1]}
        after = {p.Phi_1: optimal(times + self.time)[:, None], p.Phi_2: flow, p.N: N[STEPS:]}
        after |= {p.Delta: during[p.Delta][-1], p.Z: Z[-1]}
        total = np.zeros(noise.replicates)
        for terms, values in zip(claim, (weights | during, weights | after), strict=True):
            F, g, beta = (matrix(each, values) for each in (terms.F, terms.g, terms.beta))
            total += np.trapezoid(F @ x @ x + 2 * g[..., 0] @ x + beta[..., 0, 0], times, axis=0)
        reach = ((np.abs(flow) + np.abs(trial_flow)) @ np.abs(x)).max(axis=0)
        reach = reach + (np.abs(noise.states) + np.abs(noise.gaps)).max(axis=0)
        size = 2 * self.time * dot(reach @ (np.abs(M) + np.abs(M_star)), reach)
        products = STEPS + self.time * (np.linalg.norm(loop, 1) + np.linalg.norm(lqr.D, 1))
        return total, (lqr.error + system.states * EPS * products) * size

    def mismatch(self, claim: tuple[Integrands, Integrands], slope: Array) -> Mismatch | None:
        """A proof that the claim fails on the path W_t = `slope` t, or None.

        If the lemma held for every t₂, T and x, the integrands of its two sides would agree at
        each time, power by power of x. Both sides are continuous in W, so a failure on one smooth
        path is a failure with positive probability.
        """
        with precision(192):
            system, lqr = self.system, enclose(self.system)
            exact = system.exact
            A, B, Q, R, C = map(to_balls, (exact.A, exact.B, exact.Q, exact.R, exact.noise))
            L, x, push = to_balls(self.gain), to_balls(self.start[:, None]), C * _column(slope)
            M, M_star = (Q + each.transpose() * R * each for each in (L, lqr.L))
            trial, trial_N = _driven(A + B * L, push, self.time)
            flow, N = _driven(lqr.D, push, self.time)
            values = {p.M: M, p.M_star: M_star, p.Delta: trial - flow, p.Z: trial_N - N}
            held, optimal = (trial * x, trial_N), (flow * x, N)
            for terms, weight, time in zip(claim, (M, M_star), (1, 2), strict=True):
                values |= {p.Phi_1: flow**time, p.Phi_2: flow, p.N: optimal[1]}
                for name, i, j, claimed in _coefficients(terms, values, x):
                    true = held[i].transpose() * weight * held[j]
                    true -= optimal[i].transpose() * M_star * optimal[j]
                    if not true[0, 0].overlaps(claimed):
                        return Mismatch(name, time * self.time, true[0, 0], claimed)
                held, optimal = ((flow * a, flow * b + N) for a, b in (held, optimal))
        return None


def _coefficients(terms: Integrands, values: dict, x: arb_mat) -> list[tuple[str, int, int, arb]]:
    """Each coefficient, with the parts of the state that it pairs: 0 for x's, 1 for the noise's."""
    found = [
        ("xᵀFx", 0, 0, x.transpose() * ball_matrix(terms.F, values) * x),
        ("xᵀg", 0, 1, x.transpose() * ball_matrix(terms.g, values)),
    ]
    if not terms.beta.has(p.S_abs):  # a square root has no enclosure here
        found.append(("β", 1, 1, ball_matrix(terms.beta, values)))
    return [(name, i, j, value[0, 0]) for name, i, j, value in found]


def _column(vector: Array) -> arb_mat:
    return to_balls(vector[:, None])


def _driven(loop: arb_mat, push: arb_mat, time: float) -> tuple[arb_mat, arb_mat]:
    """exp(Dt), and the state that dX/dt = DX + `push` reaches from 0.

    They are the top blocks of the exponential of [D, `push`; 0, 0] t, so D may be singular.
    """
    rows = [row + extra for row, extra in zip(loop.tolist(), push.tolist(), strict=True)]
    rows = (arb_mat([*rows, [0] * len(rows[0])]) * time).exp().tolist()[:-1]
    return arb_mat([row[:-1] for row in rows]), arb_mat([row[-1:] for row in rows])
