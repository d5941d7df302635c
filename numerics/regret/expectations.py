"""Exact expectations under a gain schedule, from the equation of the second moment S = E XXᵀ,

    dS/dt = DS + SDᵀ + CCᵀ.

E R_T is the difference of two expected costs, each in closed form. E α_T is a quadrature of
Theorem 3's integrand against S. Neither uses the other, nor any step of the theorem's proof.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import sympy as sp

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.evaluate import matrix
from lqcheck.numerics.linear.flow import Flow
from lqcheck.numerics.linear.van_loan import transition
from lqcheck.numerics.model.policy import Decision
from lqcheck.numerics.model.schedule import Schedule, pieces
from lqcheck.numerics.model.system import System
from lqcheck.numerics.regret.decomposition import THEOREM_3, Terms, known_matrices
from lqcheck.numerics.riccati.enclosure import solve
from lqcheck.numerics.types import EPS, Array
from lqcheck.theory import formulas

_NODES = 8  # of the Gauss rule
_REACH = 1.5  # a panel's width times the rates within it; the rule then errs by under 10⁻¹⁵
_FORGOTTEN = 50.0  # e-foldings after which a mode no longer counts
_MOST_WORK = 1e10  # panels × (states³ + the interpreter's share)


@dataclass(frozen=True)
class Expectation:
    """A value, and an estimate of its rounding error."""

    value: float
    error: float

    def __add__(self, other: "Expectation") -> "Expectation":
        return Expectation(self.value + other.value, self.error + other.error)

    def __neg__(self) -> "Expectation":
        return Expectation(-self.value, self.error)


@dataclass(frozen=True)
class Expectations:
    """Both sides of Theorem 3's equality."""

    regret: Expectation
    deviation: Expectation
    terminal: Expectation

    @property
    def alpha(self) -> Expectation:
        return self.deviation + self.terminal


def expectations(
    system: System, schedule: Schedule, start: Array | None = None, terms: Terms = THEOREM_3
) -> Expectations:
    """E R_T, and the two integrals of E α_T: the squared deviation and the terminal correction."""
    regret = expected_regret(system, schedule, start)
    rule = _TerminalRule(system, schedule[-1].until, terms.terminal)
    deviation, moments = _along(
        system, schedule, start, lambda L: matrix(terms.deviation, _as_quadratic_form(system, L))
    )
    terminal = Expectation(0.0, 0.0)
    with np.errstate(all="ignore"):
        for (gain, begin, end), moment in zip(pieces(schedule), moments, strict=True):
            terminal += _finite(rule.integrate(gain, moment, begin, end))
    return Expectations(regret, deviation, _chained(terminal, system, schedule))


def expected_cost(system: System, gain: Array, horizon: float, start: Array | None = None) -> float:
    """E ∫₀ᵀ (XᵀQX + UᵀRU) dt under U = `gain` X, stable or not, from `start` or the system's x0."""
    return _cost(system, (Decision(gain, horizon),), start).value


def expected_regret(system: System, schedule: Schedule, start: Array | None = None) -> Expectation:
    """E R_T: the schedule's expected cost, less that of the optimal gain."""
    optimal = (Decision(solve(system).L, schedule[-1].until),)
    return _cost(system, schedule, start) + -_cost(system, optimal, start)


def _cost(system: System, schedule: Schedule, start: Array | None) -> Expectation:
    return _along(system, schedule, start, lambda L: system.Q + L.T @ system.R @ L)[0]


def _along(
    system: System, schedule: Schedule, start: Array | None, weight: Callable[[Array], Array]
) -> tuple[Expectation, list[Array]]:
    """∫ tr(`weight`(L) S) dt over the schedule, and S at the start of each of its pieces."""
    start = system.x0 if start is None else start
    moments, total = [np.outer(start, start)], Expectation(0.0, 0.0)
    with np.errstate(all="ignore"):
        for gain, begin, end in pieces(schedule):
            part, following = _integral(system, gain, weight(gain), moments[-1], end - begin)
            total += part
            moments.append(following)
    return _chained(total, system, schedule), moments[:-1]


def _chained(total: Expectation, system: System, schedule: Schedule) -> Expectation:
    """Each piece hands its rounding on to the next, in S."""
    inherited = _rounding(system, len(schedule) - 1) * abs(total.value)
    return Expectation(total.value, total.error + inherited)


def _integral(
    system: System, gain: Array, weight: Array, moment: Array, span: float
) -> tuple[Expectation, Array]:
    """∫ tr(`weight` S) dt over `span`, and S at its end.

    Van Loan's exponential covers a short step, which is then doubled. Doubling k times amplifies
    rounding by 2ᵏ, but only for as long as the propagator has not decayed.
    """
    loop, diffusion = system.A + system.B @ gain, system.noise @ system.noise.T
    halvings = max(0, math.frexp(np.linalg.norm(loop, 1) * span)[1])
    short = math.ldexp(span, -halvings)
    propagator, covariance = transition(loop, diffusion, short)
    from_start = transition(loop, moment, short)[1]
    from_noise = _integrated_covariance(loop, diffusion, short)
    amplification = 1.0
    for doubled in range(halvings):
        elapsed = math.ldexp(short, doubled)
        from_start = from_start + propagator @ from_start @ propagator.T
        from_noise = from_noise + elapsed * covariance + propagator @ from_noise @ propagator.T
        covariance = covariance + propagator @ covariance @ propagator.T
        amplification *= 1 + min(1.0, float(np.linalg.norm(propagator, 1)))
        propagator = propagator @ propagator
    integral = from_start + from_noise
    error = _rounding(system, amplification) * _size(weight, integral)
    part = _finite(Expectation(float((weight * integral).sum()), float(error)))
    return part, propagator @ moment @ propagator.T + covariance


def _integrated_covariance(loop: Array, diffusion: Array, step: float) -> Array:
    """∫₀ʰ ∫₀ᵗ exp(Ds) W exp(Dᵀs) ds dt, for a step h that is short for D.

    That is h ∫₀ʰ (1 − s/h) exp(Ds) W exp(Dᵀs) ds. The flow of F = [D, −I/h; 0, D] takes [I; I] to
    [1 − s/h; 1] exp(Ds), so the integral is the off-diagonal block of a covariance under F.
    """
    n = len(loop)
    drift = np.block([[loop, -np.eye(n) / step], [np.zeros((n, n)), loop]])
    return step * transition(drift, np.tile(diffusion, (2, 2)), step)[1][:n, n:]


class _TerminalRule:
    """Gauss–Legendre quadrature of an integrand that holds E_{T−t}.

    Panels are halved until they resolve the modes that are still alive in them: those of S since
    the last switch, and those of E back from the horizon. So stiffness costs only its logarithm.
    """

    def __init__(self, system: System, horizon: float, integrand: sp.Expr) -> None:
        self.system, self.horizon, self.integrand = system, horizon, integrand
        self.lqr = solve(system)
        self.flow, self.modes = Flow(self.lqr.D), np.linalg.eigvals(self.lqr.D)
        nodes, weights = np.polynomial.legendre.leggauss(_NODES)
        self.nodes, self.weights = (nodes + 1) / 2, weights / 2
        self.panels_left = int(_MOST_WORK / (system.states**3 + 200_000))

    def integrate(self, gain: Array, moment: Array, begin: float, end: float) -> Expectation:
        """The integral from `begin` to `end` under `gain`, where S starts at `moment`."""
        system = self.system
        loop, diffusion = system.A + system.B @ gain, system.noise @ system.noise.T
        modes, values = np.linalg.eigvals(loop), _as_quadratic_form(system, gain)
        speed = float(np.linalg.norm(loop, 1) + np.linalg.norm(self.lqr.D, 1))
        law = functools.cache(lambda span: transition(loop, diffusion, span))

        def advanced(moment: Array, span: float) -> Array:
            propagator, covariance = law(span)
            return propagator @ moment @ propagator.T + covariance

        total = Expectation(0.0, 0.0)
        # S at the panel's start, the time before it, its width, and the time after it.
        panels = [(moment, 0.0, end - begin, self.horizon - end)]
        while panels:
            moment, before, width, after = panels.pop()
            if not (terminal_rate := _living_rate(self.modes, after)):
                continue
            if width * (_living_rate(modes, before) + terminal_rate) > _REACH:
                half = width / 2
                panels.append((advanced(moment, half), before + half, half, after))
                panels.append((moment, before, half, after + half))
                continue
            moments = np.array([advanced(moment, width * node) for node in self.nodes])
            amplification = 1 + speed * (after + width)
            total += self._panel(values, moments, width, after, amplification)
        return total

    def _panel(
        self, values: dict, moments: Array, width: float, after: float, amplification: float
    ) -> Expectation:
        self.panels_left -= 1
        if self.panels_left < 0:
            raise UndecidedError(
                "E α_T needs too many quadrature panels for a system of this size. "
                "Fewer gains, or a horizon with fewer oscillations, would fit."
            )
        flow = self.flow(after + width * (1 - self.nodes))
        remaining = flow.swapaxes(1, 2) @ self.lqr.K @ flow
        forms = matrix(self.integrand, values | {formulas.E: remaining})
        value = width * self.weights @ (forms * moments).sum(axis=(1, 2))
        size = width * self.weights @ _size(forms, moments)
        relative = self.lqr.error + _rounding(self.system, amplification)
        return Expectation(float(value), float(relative * size))


def _living_rate(modes: np.ndarray, age: float) -> float:
    """The largest modulus among the modes that have not died away in the time `age`."""
    return float(np.abs(modes[modes.real * age > -_FORGOTTEN]).max(initial=0.0))


def _as_quadratic_form(system: System, gain: Array) -> dict[sp.Basic, Array]:
    """With X = I and V = L − L*, an integrand that is quadratic in X evaluates to its matrix."""
    state = {formulas.X: np.eye(system.states), formulas.V: gain - solve(system).L}
    return known_matrices(system) | state


def _size(weight: Array, moment: Array) -> Array:
    """A bound on tr(weight · moment) that allows no cancellation."""
    spread = np.sqrt(np.abs(np.diagonal(moment, axis1=-2, axis2=-1)))
    return np.asarray(np.einsum("...i,...ij,...j->...", spread, np.abs(weight), spread))


def _rounding(system: System, amplification: float) -> float:
    """A product of n×n matrices errs by n roundings, and a moment takes a chain of about eight."""
    return 8 * system.states * EPS * amplification


def _finite(expectation: Expectation) -> Expectation:
    if not math.isfinite(expectation.value + expectation.error):
        raise UndecidedError(
            "The expected cost left the range of doubles: the loop is unstable, or the horizon is "
            "vast. Gains here act as U = LX, so one made for U = −KX needs its sign changed."
        )
    return expectation
